import { expect, test } from 'vitest';
import { defineFormat, FileOutputFormat, LineRecordWriter } from '../../src/index.js';
import { formatChecks } from '../../src/testing/index.js';
import { bothWays, inChunks } from './support.js';

const ROWS = 30_000;
const CSV = `id,city,note\n${Array.from({ length: ROWS }, (_, id) => `${id},${id % 3 ? '北京' : 'Oslo'},${id % 50 ? 'fine' : 'a=b'}\n`).join('')}`;

function formatOf(createRecordWriter: (out: any) => any) {
  class Own extends FileOutputFormat {
    createRecordWriter = createRecordWriter;
  }
  return defineFormat({ name: 'own', rows: 'flat', create: (options) => new Own(options) });
}

/** Writes fields between equals signs, which it escapes within them. */
function assignments(out: any, avoided = '=') {
  const write = (fields: (string | null)[]) =>
    out.writeText(`${fields.map((field) => String(field).replaceAll('=', '%3D')).join('=')}\n`);
  return {
    write: (_key: unknown, value: any) => write([value].flat()),
    writeRow: (_key: unknown, row: any) => write(row.fields()),
    spellingOf: (_key: unknown, { length }: any) => ({
      out,
      pieces: Array.from({ length }, (_, index) => [index, index < length - 1 ? '=' : '\n']).flat(),
      avoided,
    }),
    writeRun: (bytes: Uint8Array, start: number, end: number) => out.writeBytes(bytes, start, end),
    close() {},
    abort() {},
  };
}

async function convertWith(format: unknown) {
  const options = { format, partitionBy: 'city', charset: 'GBK' };
  const { byBatch, byRecord, inRuns } = await bothWays({ inputs: { 'a.csv': inChunks(CSV) }, options });
  expect(byBatch).toEqual(byRecord);
  expect(byBatch.report?.records).toBe(ROWS);
  return { inRuns, text: Object.values(byBatch.files!).join('') };
}

test('a format that declares its spelling gets runs, and single rows for what it avoids', async () => {
  const { inRuns, text } = await convertWith(formatOf(assignments));
  expect(inRuns).toBeGreaterThan(ROWS * 0.8);
  expect(text).toContain('\n4947=fine\n4950=a%3Db\n4953=fine\n');
});

test('a subclass that replaces writeRow inherits no spelling', async () => {
  class Marking extends LineRecordWriter {
    constructor(readonly target: any) {
      super(target);
    }
    override writeRow(key: any, value: any) {
      this.target.writeText('> ');
      super.writeRow(key, value);
    }
  }
  const { inRuns, text } = await convertWith(formatOf((out) => new Marking(out)));
  expect([inRuns, text.match(/^> /gm)?.length]).toEqual([0, ROWS]);
});

test('a spelling does not count where the writer was given another output than the file', async () => {
  const shouting = (out: any) => assignments({ writeText: (text: string) => out.writeText(text.toUpperCase()) });
  const { inRuns, text } = await convertWith(formatOf(shouting));
  expect([inRuns, text.includes('fine')]).toEqual([0, false]);
});

test('the test kit passes a true spelling, and fails one that leaves an escape out', async () => {
  const records = ['a', 'b', 'c'].map((text) => [null, ['id', text]] as const);
  const check = (avoided: string) =>
    formatChecks({ format: formatOf((out) => assignments(out, avoided)), records })
      .find(({ name }) => name.includes('by batches'))!
      .run();
  await check('=');
  await expect(check('')).rejects.toThrow('spellingOf must avoid');
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  appendToFile,
  CsvOutputFormat,
  JsonLinesOutputFormat,
  MapFileOutputFormat,
  MemoryFileSystem,
} from '../../src/index.js';
import {
  NullOutputFormat,
  readRecords,
  save,
  SequenceFileOutputFormat,
  TextOutputFormat,
  verify,
} from '../../src/index.js';
import type { RecordWriter } from '../../src/index.js';
import { bytesOf, savedTexts } from '../support/memory.js';
import { temporaryDirectory } from '../support/temporary.js';

type Next = RecordWriter<any, any>;

const layer =
  (make: (next: Next) => Partial<Next>) =>
  (next: Next): Next => ({ ...next, ...make(next) });
const keeping = (test: (value: any) => boolean) =>
  layer((next) => ({ write: (key, value) => (test(value) ? next.write(key, value) : undefined) }));
const lines = (text: string) => [...text].map((value) => [null, value] as const);
/** This layer holds all the records of a file back, and writes them in reverse when it is closed. */
const reversing = layer((next) => {
  const held: [unknown, unknown][] = [];
  return {
    write: (key, value) => void held.unshift([key, value]),
    async close() {
      for (const pair of held) await next.write(...pair);
      await next.close();
    },
  };
});

it.each<[string, any, any[]]>([
  [
    'csv',
    CsvOutputFormat,
    [
      [null, { n: '1' }],
      [null, { n: '2' }],
      [null, { n: '3' }],
    ],
  ],
  [
    'jsonl',
    JsonLinesOutputFormat,
    [
      [null, { n: 1 }],
      [null, { n: 2 }],
      [null, { n: 3 }],
    ],
  ],
  ['text', TextOutputFormat, lines('123')],
  [
    'sequence',
    SequenceFileOutputFormat,
    [
      ['a', '1'],
      ['b', '2'],
      ['c', '3'],
    ],
  ],
  [
    'sequence',
    MapFileOutputFormat,
    [
      ['a', '1'],
      ['b', '2'],
      ['c', '3'],
    ],
  ],
])('counts what is really written, which is still %s', async (name, Format, pairs) => {
  const fileSystem = new MemoryFileSystem();
  const report = await save(pairs, '/out', new Format({ wrap: keeping((it) => it !== pairs[1][1]) }), { fileSystem });
  expect([report.records, report.files[0].records, report.files[0].layout.format]).toEqual([2, 2, name]);
  const found = [];
  for await (const pair of readRecords('/out', { fileSystem })) found.push(pair);
  expect(found).toEqual([pairs[0], pairs[2]]);
  expect(await verify('/out', { fileSystem })).toMatchObject({ ok: true, records: 2 });
});

it('leaves no file for a path whose records are all dropped, and counts none', async () => {
  const format = new TextOutputFormat({ path: '{1}/{part}', wrap: keeping((it) => it === 'a') });
  expect(await savedTexts(lines('abab'), format)).toEqual({ 'a/part-00000': 'a\na\n' });
  const report = await save(lines('bb'), '/out', format, { fileSystem: new MemoryFileSystem() });
  expect([report.records, report.files]).toEqual([0, []]);
  expect(await savedTexts(lines('bb'), new TextOutputFormat({ wrap: keeping(() => false) }))).toEqual({
    'part-00000': '',
  });
});

it('rolls by the records that are written, and gives each file a layer and its path', async () => {
  const paths: unknown[] = [];
  const wrap = (next: Next, path: unknown) => (paths.push(path), keeping((it) => it !== '-')(next));
  expect(await savedTexts(lines('a--bc-d-'), new TextOutputFormat({ maxRecords: 2, wrap }))).toEqual({
    'part-00000-c000': 'a\nb\n',
    'part-00000-c001': 'c\nd\n',
  });
  expect(paths).toEqual(['part-00000-c000', 'part-00000-c001', 'part-00000-c002']);
});

it('lets a layer write when it is closed: in a job, to a stream and in an append', async () => {
  const format = new TextOutputFormat({ wrap: reversing });
  expect(await savedTexts(lines('abc'), format)).toEqual({ 'part-00000': 'c\nb\na\n' });
  expect(String(await bytesOf(lines('abc'), format))).toBe('c\nb\na\n');
  const file = join(temporaryDirectory(), 'log');
  for (const text of ['ab', 'cd']) expect((await appendToFile(lines(text), file, format)).records).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe('b\na\nd\nc\n');
});

it('counts through the null format', async () => {
  expect(
    (await save(lines('aba'), 'unused', new NullOutputFormat({ wrap: keeping((it) => it === 'a') }))).records,
  ).toBe(2);
});

it('waits for, and closes, the writer behind a careless layer', async () => {
  const wrap = (next: Next) => ({
    write: (key: any, value: any) => void next.write(key, value),
    close() {},
    abort() {},
  });
  const pairs = Array.from({ length: 3000 }, () => [null, 'x'.repeat(999)] as const);
  const texts = await savedTexts(pairs, new TextOutputFormat({ wrap }), { memoryBudget: 1 << 16 });
  expect(texts['part-00000'].length).toBe(3_000_000);
});

describe('a layer that fails', () => {
  const fail = () => {
    throw new Error('oops');
  };
  it.each<[string, any, RegExp]>([
    ['to be made', fail, /^record 1: wrap failed: oops/],
    ['to be a writer', () => ({ write() {} }), /wrap returned no RecordWriter, as the result has no close/],
    ['in write', layer(() => ({ write: fail })), /^record 1: write failed in the layer that wrap made: oops/],
    ['later in write', layer(() => ({ write: async () => fail() })), /write failed in the layer that wrap made: oops/],
    ['in close', layer(() => ({ close: fail })), /^close failed in the layer that wrap made: oops/],
    ['by aborting its file', layer((next) => ({ close: () => next.abort() })), /aborted/],
  ])('%s is named, and nothing is published', async (_name, wrap, message) => {
    const fileSystem = new MemoryFileSystem();
    await expect(save(lines('a'), '/out', new TextOutputFormat({ wrap }), { fileSystem })).rejects.toThrow(message);
    expect(await fileSystem.stat('/out')).toBeUndefined();
  });
});

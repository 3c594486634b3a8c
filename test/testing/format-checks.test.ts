import { describe, expect, it } from 'vitest';
import {
  CsvOutputFormat,
  FileOutputFormat,
  JsonLinesOutputFormat,
  MapFileOutputFormat,
  MultipleTextOutputFormat,
  SequenceFileOutputFormat,
  TextOutputFormat,
  type FormatOptions,
  type RecordOutput,
} from '../../src/index.js';
import { formatChecks, type FormatUnderTest } from '../../src/testing/index.js';
import { pairsOf } from '../formats/sequence/support.js';

const records = [
  ['a', '1'],
  ['b', '北京'],
  ['c', '3'],
] as const;
const refused = ['b', Symbol('no text')] as const;
const binary = { read: (file: Buffer) => pairsOf(file), binary: true };

describe.each<[string, any, Partial<FormatUnderTest<any, any>>]>([
  ['text', TextOutputFormat, {}],
  ['multiple text', MultipleTextOutputFormat, {}],
  ['CSV', CsvOutputFormat, {}],
  ['JSON Lines', JsonLinesOutputFormat, {}],
  ['SequenceFile', SequenceFileOutputFormat, binary],
  ['MapFile', MapFileOutputFormat, binary],
])('%s', (_name, Format, more) => {
  const subject = { create: (options: FormatOptions<any, any>) => new Format(options), records, refused, ...more };
  for (const check of formatChecks<any, any>(subject)) it(check.name, check.run);
});

/** A format that numbers its lines, with one fault built in. */
class Numbered extends FileOutputFormat<string, any> {
  readonly #fault: string;
  readonly #shared = { count: 0 };

  constructor(options: FormatOptions<string, any>, fault: string) {
    super(fault === 'drops its options' ? {} : options);
    this.#fault = fault;
  }

  createRecordWriter(out: RecordOutput) {
    const fault = this.#fault;
    const state = fault === 'shares a counter' ? this.#shared : { count: 0 };
    const write = (key: string, value: any) => {
      if (fault === 'counts a refused record') state.count++;
      const line = `${state.count} ${key} ${value}\n`;
      if (fault === 'loses a record' && key === 'b') return;
      if (fault === 'skips the charset') out.writeBytes(Buffer.from(line));
      else out.writeText(line);
      state.count++;
    };
    const close = () => {
      if (fault === 'needs a record' && state.count === 0) throw new Error('no last record');
    };
    return { write, close, abort() {} };
  }
}

async function failedChecks(fault: string) {
  const failed: string[] = [];
  for (const { name, run } of formatChecks<string, any>({
    create: (options) => new Numbered(options, fault),
    records,
    refused,
  })) {
    await run().catch(() => failed.push(name));
  }
  return failed;
}

it('passes a sound format of one’s own', async () => {
  expect(await failedChecks('none')).toEqual([]);
});

it.each([
  ['drops its options', 'works with every codec'],
  ['shares a counter', 'keeps files apart that are open at the same time'],
  ['counts a refused record', 'goes on after a refused record as if it had not come'],
  ['loses a record', 'writes every record'],
  ['skips the charset', 'writes all its text in the charset'],
  ['needs a record', 'completes a file without records'],
])('fails a format that %s', async (fault, check) => {
  expect(await failedChecks(fault)).toContain(check);
});

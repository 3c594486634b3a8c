import { Readable, PassThrough } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/commands.js';
import { flagsOf, optionOf } from '../../src/cli/arguments.js';
import {
  appendInputs,
  cat,
  commitJob,
  convert,
  csvFormat,
  CsvOutputFormat,
  defineFormat,
  merge,
} from '../../src/index.js';
import { readRecords, save, SequenceFileOutputFormat, setupJob, TextOutputFormat } from '../../src/index.js';
import { appendToFile, FileOutputFormat } from '../../src/index.js';
import { Collector, visibleTexts } from '../support/memory.js';
import { diskWith, valuesIn } from './support.js';

const ORDERS = 'id,city,item\n001,北京,tea\n002,上海,"rice, 5 kg"\n\n003,北京,\n';
const FILES = {
  '/a.csv': ORDERS,
  '/a.txt': 'x|1|北\ny||\n',
  '/a.jsonl': '{"id":15793596808644609,"city":"北京","item":{"a":[1,null]}}\n{"id":2,"city":"a\\tb","item":null}\n',
};
const passing = (next: any) => next;

async function converted(input: string, options: any, files: Record<string, string> = FILES) {
  const fileSystem = await diskWith(files);
  try {
    await convert(input, '/out', { fileSystem, ...options });
    return await visibleTexts(fileSystem);
  } finally {
    fileSystem.assertClean();
  }
}

async function pairsIn(fileSystem: any, path: string) {
  const pairs = [];
  for await (const pair of readRecords(path, { fileSystem })) pairs.push(pair);
  return pairs;
}

it('converts, partitions and reports', async () => {
  const fileSystem = await diskWith(FILES);
  const report = await convert(['/a.csv'], '/out', { partitionBy: 'city', format: 'jsonl', sync: false, fileSystem });
  expect(report).toMatchObject({ records: 3, blankRows: 1, files: { length: 2 } });
  expect(await visibleTexts(fileSystem)).toEqual({
    'city=上海/part-00000': '{"id":"002","item":"rice, 5 kg"}\n',
    'city=北京/part-00000': '{"id":"001","item":"tea"}\n{"id":"003","item":null}\n',
  });
});

it('has an option for each flag of write', async () => {
  const flags = [...flagsOf(COMMANDS[0]).values()].filter(({ name }) => !['output', 'json', 'quiet'].includes(name));
  expect(flags.length).toBeGreaterThan(50);
  for (const flag of flags) {
    const camelCase = flag.name.replace(/^no-/, '').replace(/-(.)/g, (_all, letter) => letter.toUpperCase());
    expect(optionOf(flag)[0]).toBe(camelCase);
    await converted('/a.csv', { [camelCase]: undefined });
  }
  await expect(converted('/a.csv', { partitonBy: 'city' })).rejects.toThrow(/Did you mean "partitionBy"/);
});

describe('through a hook or a layer', () => {
  const choices = [
    {},
    { key: 1 },
    { value: 2 },
    { key: [1, 2], value: 3 },
    { value: [3, 1] },
    { partitionBy: 'city' },
    { path: '{2}/{part}' },
  ];
  const sequence = { format: 'sequence' };

  it.each(Object.keys(FILES).flatMap((input) => ['text', 'csv', 'jsonl'].map((format) => [input, format])))(
    'gives the bytes that rows give, from %s to %s',
    async (input, format) => {
      for (const choice of choices) {
        const lines = input === '/a.txt' && { delimiter: '|', columns: ['id', 'city', 'item'] };
        const options = { format, ...choice, ...lines };
        const outcome = (more: object) => converted(input, { ...options, ...more }).catch((error) => error.code);
        const direct = await outcome({});
        expect(await outcome({ wrap: passing }), JSON.stringify(choice)).toEqual(direct);
        expect(await outcome({ generateActualValue: (_: any, value: any) => value })).toEqual(direct);
      }
    },
  );

  it('does so for any CSV and for lines without names', async () => {
    const field = fc.string({ unit: fc.constantFrom('a', '北', ' ', ',', '"', '\n', '|', '\\'), maxLength: 3 });
    const rows = fc.array(fc.array(field, { minLength: 2, maxLength: 2 }), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(
      rows,
      fc.constantFrom('text', 'csv', 'jsonl'),
      fc.boolean(),
      async (table, format, isCsv) => {
        const quoted = table.map((row) => row.map((it) => (it === '' ? '' : `"${it.replaceAll('"', '""')}"`)).join());
        const text = (isCsv ? ['a,b', ...quoted] : table.map((row) => row.join('|'))).join('\n');
        const options = isCsv ? { format, inputFormat: 'csv', delimiter: ',' } : { format, delimiter: '|' };
        const outcome = (more: object) =>
          converted('/in', { ...options, ...more }, { '/in': text }).catch((error) => error.code);
        expect(await outcome({ wrap: passing })).toEqual(await outcome({}));
      },
    );
    await fc.assert(property, { seed: 11, numRuns: 150 });
  });

  it('hands over plain values, which may be changed', async () => {
    const wrap = (next: any) => ({
      ...next,
      write: (key: any, { item, ...rest }: any) => (item ? next.write(key, { ...rest, size: item.length }) : undefined),
    });
    expect(await converted('/a.csv', { wrap })).toEqual({ 'part-00000': 'id,city,size\n001,北京,3\n002,上海,10\n' });
    await expect(converted('/a.csv', { wrap, format: 'text' })).rejects.toThrow(
      /line 2: the fields are id, city, size, but the header/,
    );
    const generateFileNameForKeyValue = (_key: any, { id }: any) => id;
    expect(Object.keys(await converted('/a.csv', { generateFileNameForKeyValue })).sort()).toEqual([
      '001',
      '002',
      '003',
    ]);
  });

  it('keeps the types of a SequenceFile, and never drops a key', async () => {
    const fileSystem = await diskWith(FILES);
    await save(
      [
        [1, 2n],
        [3, 4n],
      ],
      '/in',
      new SequenceFileOutputFormat({ keyType: 'int', valueType: 'long' }),
      { fileSystem },
    );
    await convert('/in', '/out', { fileSystem, generateActualValue: (_key, value: any) => value * 2n });
    expect(await pairsIn(fileSystem, '/out')).toEqual([
      [1, 4n],
      [3, 8n],
    ]);
    await save([['k', 'v']], '/lake/day=mon', new SequenceFileOutputFormat(), { fileSystem });
    await convert('/lake', '/again', { fileSystem, partitionBy: 'day', wrap: passing });
    expect(await pairsIn(fileSystem, '/again/day=mon')).toEqual([['k', 'v']]);
    await convert('/in', '/text', { fileSystem, format: 'text', wrap: passing });
    expect(await visibleTexts(fileSystem, '/text')).toEqual({ 'part-00000': '1\t2\n3\t4\n' });
    await expect(converted('/a.txt', { ...sequence, generateActualKey: () => 'k' })).rejects.toThrow(
      /the key has the string "k"/,
    );
  });
});

it('takes a class, a function, an instance and a definition', async () => {
  const expected = { 'part-00000': ORDERS.replace('\n\n', '\n') };
  for (const format of [
    CsvOutputFormat,
    (options: any) => new CsvOutputFormat(options),
    new CsvOutputFormat(),
    csvFormat,
  ]) {
    expect(await converted('/a.csv', { format })).toEqual(expected);
  }
  await expect(converted('/a.csv', { format: new TextOutputFormat(), key: 1 })).rejects.toThrow(
    /made already cannot take `key`/,
  );
  const careless = defineFormat({ name: 'careless', create: () => new TextOutputFormat() });
  await expect(converted('/a.txt', { format: careless, codec: 'gzip' })).rejects.toThrow(
    /does not take the option codec/,
  );
});

it('reads streams, whose names may tell their format', async () => {
  const fileSystem = await diskWith(FILES);
  const named = { name: 'upload.csv', read: () => Readable.from(['item,id,city\n', Buffer.from('x,4,y\n')]) };
  await convert(['/a.csv', named], '/out', { fileSystem, value: 'id' });
  await convert(Readable.from(['a\nb']), '/lines', { fileSystem });
  expect([await valuesIn(fileSystem, '/out'), await valuesIn(fileSystem, '/lines')]).toEqual([
    ['001', '002', '003', '4'].map((id) => ({ id })),
    ['a', 'b'],
  ]);
  await expect(convert(Readable.from([{ a: 1 }]), '/x', { fileSystem })).rejects.toThrow(/neither bytes nor/);
});

it('runs as one task of a job', async () => {
  const fileSystem = await diskWith(FILES);
  const job = await setupJob('/out', { fileSystem });
  const receipts = await Promise.all([0, 1].map((task) => convert('/a.csv', '/out', { job, task, fileSystem })));
  expect((await commitJob('/out', job, receipts, { fileSystem })).records).toBe(6);
});

it('adds batches until a signal ends the stream', async () => {
  const fileSystem = await diskWith();
  const [stream, stop] = [new PassThrough(), new AbortController()];
  const onCommit = () => void (stream.write('c\n'), stop.abort());
  stream.write('a\nb\n');
  const report = await convert(stream, '/out', { fileSystem, commitEvery: 5, onCommit, signal: stop.signal });
  expect(report.records).toBe((await valuesIn(fileSystem, '/out')).length);
  expect((await valuesIn(fileSystem, '/out')).slice(0, 3)).toEqual(['a', 'b', 'c']);
});

it('leaves no input open when the job is skipped or refused', async () => {
  const files = { ...FILES, '/out/old': 'x' };
  expect(await converted('/a.csv', { mode: 'ignore' }, files)).toEqual({ old: 'x' });
  await expect(converted('/a.csv', {}, files)).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
  await expect(converted('/a.csv', { key: 'nope' })).rejects.toThrow(/no field "nope"/);
});

it('appends inputs to one file, and prints files', async () => {
  const fileSystem = await diskWith(FILES);
  for (let i = 0; i < 2; i++) await appendInputs('/a.csv', '/all.csv.gz', { fileSystem, value: 'id' });
  const stream = new Collector();
  await cat('/all.csv.gz', stream, { fileSystem });
  expect([String(stream.bytes), stream.writableEnded]).toEqual([`id\n${'001\n002\n003\n'.repeat(2)}`, false]);
});

it('names each option as the function that was called does', async () => {
  const fileSystem = await diskWith({ '/gbk.txt': Buffer.from('b1b1bea9c9cfbaa3', 'hex') });
  await expect(convert('/gbk.txt', '/out', { fileSystem })).rejects.toThrow('give `inputCharset: "GBK"`');
  await expect(valuesIn(fileSystem, '/gbk.txt')).rejects.toThrow('give `charset: "GBK"`');
  await expect(merge('/gbk.txt', '/all', { fileSystem })).rejects.toThrow('give `input.charset: "GBK"`');
});

it.each<[object, RegExp]>([
  [{ name: 'custom', create() {} }, /needs a name of its own/],
  [{ name: 'a' }, /neither create nor read/],
  [{ name: 'a', create() {}, extention: '.a' }, /Did you mean "extension"/],
  [{ name: 'a', create() {}, extension: 'a' }, /starts with a dot/],
  [{ name: 'a', create() {}, join: 'records' }, /needs create and read/],
  [{ name: 'a', create() {}, options: { codec: { type: 'string' } } }, /every format has that name/],
  [{ name: 'a', create() {}, options: { width: { type: 'int' } } }, /type is none of/],
  [{ name: 'a', create() {}, options: { width: { type: 'number', default: '1' } } }, /default is no number/],
])('refuses a wrong definition (%#)', (specification, message) => {
  expect(() => defineFormat(specification as any)).toThrow(message);
});

describe('a defined format of pairs', () => {
  class Pairs extends FileOutputFormat {
    createRecordWriter(out: any) {
      return { write: (key: unknown, value: unknown) => out.writeText(`${key}=${value}\n`), close() {}, abort() {} };
    }
  }
  const specification = {
    name: 'pairs',
    create: (options: any) => new Pairs(options),
    async *read(input: any) {
      for await (const line of input.lines()) yield line.split('=');
    },
  };
  const format = defineFormat(specification);

  it('keeps its pairs under Hive directories, or says that they have no room for the values', async () => {
    const fileSystem = await diskWith({ '/d.csv': 'name,text,day\na,1,mon\nb,2,tue\n' });
    await convert('/d.csv', '/in', { fileSystem, format, key: 'name', value: 'text', partitionBy: 'day' });
    await convert('/in', '/out', { fileSystem, inputFormat: format, partitionBy: 'day' });
    expect(await visibleTexts(fileSystem)).toEqual({ 'day=mon/part-00000': 'a=1\n', 'day=tue/part-00000': 'b=2\n' });
    await convert('/in', '/plain', { fileSystem, inputFormat: format, format: Pairs, partitionBy: 'day' });
    expect(await visibleTexts(fileSystem, '/plain')).toEqual(await visibleTexts(fileSystem));
    await expect(convert('/in', '/x', { fileSystem, inputFormat: format })).rejects.toThrow(/no room.*"day="/);
    await expect(merge('/in', '/all', { fileSystem, input: { format } })).rejects.toThrow(/no room.*"day="/);
    const stream = new Collector();
    await cat('/in', stream, { fileSystem, format });
    expect(String(stream.bytes)).toBe('a=1\tmon\nb=2\ttue\n');
  });

  it('never appends a record to an unended line', async () => {
    const fileSystem = await diskWith({ '/d/a': 'a=1' });
    await expect(appendToFile([['b', 2]], '/d/a', format.create(), { fileSystem })).rejects.toThrow(
      /does not end with a line feed/,
    );
    const ended = defineFormat({ ...specification, layout: { lineEnding: '\n' } });
    await appendToFile([['b', 2]], '/d/a', ended.create(), { fileSystem });
    await appendToFile([['c', 3]], '/d/a', format.create(), { fileSystem });
    expect(await visibleTexts(fileSystem, '/d')).toEqual({ a: 'a=1\nb=2\nc=3\n' });
  });
});

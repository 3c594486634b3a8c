// Reading, merging and compacting what a job wrote.
import { text } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  compact,
  CsvOutputFormat,
  JsonLinesOutputFormat,
  merge,
  readManifest,
  readRecords,
  save,
  SequenceFileOutputFormat,
  TextOutputFormat,
  verify,
  type CsvFormatOptions,
  type FileOutputFormat,
} from '../../src/index.js';
import { writeWholeFile } from '../../src/fs/whole-files.js';
import { bytesOf, savedTexts, visibleContents, visibleTexts } from '../support/memory.js';
import { diskWith, valuesIn } from './support.js';

const keyless = (values: unknown[]) => values.map((value) => [null, value] as const);

async function saved(values: unknown[], format: FileOutputFormat<any, any>) {
  const fileSystem = await diskWith();
  await save(keyless(values), '/out', format, { fileSystem });
  return fileSystem;
}

const csvOptions = fc.record<CsvFormatOptions>(
  {
    charset: fc.constantFrom('UTF-8', 'GBK', 'UTF-16', 'UTF-16LE'),
    codec: fc.constantFrom('gzip', 'snappy', 'lz4-frame'),
    delimiter: fc.constantFrom('\t', '|'),
    excel: fc.boolean(),
    nullValue: fc.constant('\\N'),
    quoting: fc.constant('all'),
  },
  { requiredKeys: [] },
);
const cell = fc.option(fc.string({ unit: fc.constantFrom(...'a0東|,"= \'\n\r\t', '\\N'), maxLength: 4 }));
const rows = fc.array(fc.record({ a: cell, b: cell }, { noNullPrototype: true }), { minLength: 1, maxLength: 6 });

describe('readRecords', () => {
  it('gives back any CSV output by what its job recorded', async () => {
    const property = fc.asyncProperty(rows, csvOptions, fc.boolean(), async (values, options, isNarrow) => {
      const written = isNarrow ? values.map(({ a }) => ({ a })) : values;
      const fileSystem = await saved(written, new CsvOutputFormat({ ...options, maxRecords: 2 }));
      expect(await valuesIn(fileSystem, '/out')).toEqual(written);
    });
    await fc.assert(property, { seed: 5, numRuns: 200 });
  });

  it('restores Hive values below the directory that is named, and says where a record is from', async () => {
    const values = [
      { n: 1, day: '10:02', city: null },
      { n: 2, day: '10:02', city: 'a/b' },
    ];
    const fileSystem = await saved(values, new JsonLinesOutputFormat({ partitionBy: ['day', 'city'] }));
    expect(await valuesIn(fileSystem, '/out')).toEqual(values);
    expect(await valuesIn(fileSystem, '/out/day=10%3A02')).toEqual([
      { n: 1, city: null },
      { n: 2, city: 'a/b' },
    ]);
    expect(await valuesIn(fileSystem, '/out', { partitions: false })).toEqual([{ n: 1 }, { n: 2 }]);
    const records = readRecords('/out', { fileSystem });
    for await (const [key] of records) if (key === null) break;
    expect(records.place).toMatchObject({ line: 1, partition: { day: '10:02', city: null } });
    fileSystem.assertClean();
  });

  it('reads a directory of another program: in order, without hidden names', async () => {
    const hidden = ['_SUCCESS', '.part-0.crc', '_temporary/0/part-0', 'part-3._COPYING_'].map((name) => [
      `/in/${name}`,
      'x',
    ]);
    const fileSystem = await diskWith({ '/in/part-1': 'b', '/in/part-0': 'a\n\n', ...Object.fromEntries(hidden) });
    expect(await valuesIn(fileSystem, '/in')).toEqual(['a', '', 'b']);
    expect(await valuesIn(fileSystem, '/i?/part-[1-9]')).toEqual(['b']);
  });

  it('hands columns with numbers for names to the formats in their order', async () => {
    const values = keyless(await valuesIn(await diskWith({ '/in.csv': 'k,b,2024,2023\nx,y,2,3\n' }), '/in.csv'));
    expect(await savedTexts(values, new CsvOutputFormat({ partitionBy: 1 }))).toEqual({
      'k=x/part-00000': 'b,2024,2023\ny,2,3\n',
    });
    expect(String(await bytesOf(values, new JsonLinesOutputFormat()))).toBe(
      '{"k":"x","b":"y","2024":"2","2023":"3"}\n',
    );
  });

  it.each([{}, { skipLines: 1 }])('renames the columns of an output with %o', async (options) => {
    const fileSystem = await saved([{ a: '1' }, { a: '2' }], new CsvOutputFormat({ maxRecords: 1 }));
    expect(await valuesIn(fileSystem, '/out', { columns: ['p'], ...options })).toEqual([{ p: '1' }, { p: '2' }]);
  });

  it('goes on past bad records if it is told how', async () => {
    const [fileSystem, bad] = [await diskWith({ '/in.csv': 'a,b\n1,2\n3\n"4"x,5\n6,7\n' }), [] as unknown[]];
    await expect(valuesIn(fileSystem, '/in.csv')).rejects.toMatchObject({
      code: 'INVALID_RECORD',
      path: '/in.csv',
      line: 3,
    });
    const values = await valuesIn(fileSystem, '/in.csv', {
      onBadRecord: ({ line }, text) => void bad.push([line, text]),
    });
    expect(values).toEqual([
      { a: '1', b: '2' },
      { a: '6', b: '7' },
    ]);
    expect(bad).toEqual([
      [3, '3'],
      [4, '"4"x,5'],
    ]);
  });

  it('refuses a manifest whose delimiter is no text, which would otherwise be ignored', async () => {
    const fileSystem = await saved(['a'], new TextOutputFormat({ separator: ';' }));
    const path = '/out/.partfile/.deeper/.than/.globs/.reach/.manifest-00000001';
    const manifest = await text(fileSystem.read(path));
    await fileSystem.remove(path);
    await writeWholeFile(fileSystem, path, manifest.replace('";"', 'false'));
    await expect(valuesIn(fileSystem, '/out')).rejects.toThrow(/part-00000: its manifest is damaged: the separator/);
  });

  it('notices a changed or missing file, which the codec would not', async () => {
    const fileSystem = await saved(['a', 'b'], new TextOutputFormat({ maxRecords: 1 }));
    await fileSystem.remove('/out/part-00000-c001');
    await expect(valuesIn(fileSystem, '/out')).rejects.toThrow(/c001: the file is missing/);
    await writeWholeFile(fileSystem, '/out/part-00000-c001', 'B\n');
    await expect(valuesIn(fileSystem, '/out')).rejects.toMatchObject({ code: 'CORRUPT_DATA' });
    expect(await valuesIn(fileSystem, '/out', { verify: false })).toEqual(['a', 'B']);
  });
});

describe('merge and compact', () => {
  it('give the bytes that one file would have had', async () => {
    const property = fc.asyncProperty(rows, csvOptions, async (values, options) => {
      const fileSystem = await saved(values, new CsvOutputFormat({ ...options, maxRecords: 2 }));
      const single = await bytesOf(keyless(values), new CsvOutputFormat({ ...options, codec: 'none' }));
      await merge('/out', '/merged.gz', { fileSystem });
      expect(gunzipSync(fileSystem.readFile('/merged.gz'))).toEqual(single);
      await compact('/out', { fileSystem });
      expect(Object.values(await visibleContents(fileSystem))).toEqual([
        await bytesOf(keyless(values), new CsvOutputFormat(options)),
      ]);
      expect((await verify('/out', { fileSystem })).problems).toEqual([]);
      fileSystem.assertClean();
    });
    await fc.assert(property, { seed: 6, numRuns: 150 });
  });

  it('join SequenceFiles', async () => {
    const format = new SequenceFileOutputFormat({ keyType: 'null', valueType: 'int', codec: 'lz4', maxRecords: 1 });
    const fileSystem = await saved([1, 2, 3], format);
    await merge('/out', '/all.seq', { fileSystem });
    expect((await compact('/out', { fileSystem })).joined).toHaveLength(1);
    expect(await valuesIn(fileSystem, ['/all.seq', '/out'])).toEqual([1, 2, 3, 1, 2, 3]);
  });

  it('leave files with a trailer apart', async () => {
    class Counted extends TextOutputFormat {
      override createRecordWriter(out: any) {
        return { write: () => out.writeText('row\n'), close: () => out.writeText('end\n'), abort() {} };
      }
    }
    const fileSystem = await saved([1, 2], new Counted({ maxRecords: 1 }));
    await expect(merge('/out', '/all', { fileSystem })).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    expect(await compact('/out', { fileSystem })).toEqual({ joined: [], untouched: 2 });
  });
});

describe('merge', () => {
  it('ends a last line, aligns columns and restores Hive values', async () => {
    const fileSystem = await diskWith({
      '/a/1': 'x',
      '/a/2': '\ufeffy\n',
      '/b/k=1/p.csv': 'a,b\n1,2',
      '/b/k=2/p.csv': 'b,a\n4,3\n',
    });
    await merge('/a', '/a.txt', { fileSystem });
    await merge('/b', '/b.csv', { fileSystem });
    expect(['/a.txt', '/b.csv'].map((path) => String(fileSystem.readFile(path)))).toEqual([
      'x\ny\n',
      'a,b,k\n1,2,1\n3,4,2\n',
    ]);
  });

  it.each([
    ['other columns', { '/in/2.csv': 'a,c\n3,4\n' }, {}, 'INVALID_INPUT'],
    ['another format', { '/in/2.jsonl': '{}\n' }, {}, 'INVALID_INPUT'],
    ['a character that the charset lacks', { '/in/2.csv': 'a,b\n😀,4\n' }, { charset: 'GBK' }, 'UNMAPPABLE_CHARACTER'],
  ])('keeps the old file when an input has %s', async (_what, more, options, code) => {
    const fileSystem = await diskWith({ '/in/1.csv': 'a,b\n1,2\n', '/to/all.csv': 'old', ...more });
    await expect(merge('/in', '/to/all.csv', { fileSystem, overwrite: true, ...options })).rejects.toMatchObject({
      code,
    });
    expect([await fileSystem.list('/to'), String(fileSystem.readFile('/to/all.csv'))]).toEqual([
      [{ name: 'all.csv', type: 'file' }],
      'old',
    ]);
    fileSystem.assertClean();
  });
});

describe('compact', () => {
  it('keeps to one partition, to one kind of file and to the target size', async () => {
    const format = (options = {}) => new TextOutputFormat({ path: '{1}/{part}', maxRecords: 1, ...options });
    const fileSystem = await saved(['a\t1', 'a\t2', 'a\t3', 'a\t4', 'b\t1', 'b\t2'], format());
    await save(keyless(['a\t北']), '/out', format({ charset: 'UTF-16' }), { fileSystem, mode: 'append' });
    const before = (await valuesIn(fileSystem, '/out')).sort();
    const { joined, untouched } = await compact('/out/a', { fileSystem, targetSize: 9 });
    expect([joined.map(({ from }) => from.length), untouched]).toEqual([[2, 2], 1]);
    expect(Object.values(await visibleTexts(fileSystem))).toEqual(
      expect.arrayContaining(['a\t1\na\t2\n', 'a\t3\na\t4\n', 'b\t1\n']),
    );
    expect((await valuesIn(fileSystem, '/out')).sort()).toEqual(before);
    expect((await readManifest('/out', { fileSystem })).files.reduce((sum, { records }) => sum + records, 0)).toBe(7);
  });

  it('refuses a directory that is no output', async () => {
    const fileSystem = await diskWith({ '/in/a': 'a\n', '/in/b': 'b\n' });
    await expect(compact('/in', { fileSystem })).rejects.toMatchObject({ code: 'NOT_AN_OUTPUT' });
  });
});

// CSV and JSON Lines from the library's values.
import { describe, expect, it } from 'vitest';
import {
  CsvOutputFormat,
  JsonLinesOutputFormat,
  JsonNumber,
  MemoryFileSystem,
  openContinuous,
  type CsvFormatOptions,
} from '../../src/index.js';
import { bytesOf, savedTexts, visibleTexts } from '../support/memory.js';

const keyless = (values: unknown[]) => values.map((value) => [null, value] as const);
const csv = async (values: unknown[], options: CsvFormatOptions = {}) =>
  String(await bytesOf(keyless(values), new CsvOutputFormat(options)));

describe('CSV', () => {
  it.each<[unknown[], CsvFormatOptions, string]>([
    [[[' a ', null, 'null', '', 'a"b']], {}, '" a ",,null,"","a""b"\n'],
    [[[0, false, 2n ** 64n, new Date(0), [1]]], {}, '0,false,18446744073709551616,1970-01-01T00:00:00.000Z,[1]\n'],
    [[{ a: 1, b: 2 }, { b: 4, a: 3 }, { a: 5 }], {}, 'a,b\n1,2\n3,4\n5,\n'],
    [[new Map([['a,', 1]])], {}, '"a,"\n1\n'],
    [[{ a: 1, b: 2, c: 3 }], { columns: ['c', 'a'] }, 'c,a\n3,1\n'],
    [[[1, 'a,\tb']], { columns: ['x', 'y'], delimiter: '\t' }, 'x\ty\n1\t"a,\tb"\n'],
    [[{ a: 1 }], { header: false, lineEnding: '\r\n' }, '1\r\n'],
    [[], { columns: ['a'] }, 'a\n'],
    [[[null, '\\N']], { nullValue: '\\N' }, '\\N,"\\N"\n'],
    [[[1.5]], { serializer: (datum) => (datum as number).toFixed(2) }, '1.50\n'],
    [[['=1+1', -1, '-1', '@x', '007', 7]], { excel: true }, '\ufeff\'=1+1,-1,-1,\'@x,"=""007""",7\r\n'],
  ])('writes %o with %o', async (values, options, expected) => {
    expect(await csv(values, options)).toBe(expected);
  });

  it.each<[string, unknown[], CsvFormatOptions]>([
    ['a field without a column', [{ a: 1 }, { a: 1, b: 2 }], {}],
    ['a row of another width', [[1, 2, 3]], { columns: ['a', 'b'] }],
    ['bytes', [[Buffer.of(1)]], {}],
    ['a record of two nulls', [null], {}],
  ])('refuses %s', async (_what, values, options) => {
    await expect(csv(values, options)).rejects.toMatchObject({ code: 'INVALID_RECORD', record: values.length });
  });

  it('refuses other columns in a later file, where no header would show them', async () => {
    const format = new CsvOutputFormat({ header: false, maxRecords: 1 });
    await expect(savedTexts(keyless([{ a: 1 }, { b: 2 }]), format)).rejects.toThrow(/"b" would be lost/);
  });

  it('keeps the order of the columns from batch to batch', async () => {
    const fileSystem = new MemoryFileSystem();
    const writer = await openContinuous('/out', new CsvOutputFormat(), { fileSystem, commitRecords: 1 });
    for (const value of [{ a: 1, b: 2 }, { b: 4, a: 3 }, { b: 6 }]) await writer.write(null, value);
    await writer.close();
    expect(Object.values(await visibleTexts(fileSystem)).sort()).toEqual(['a,b\n,6\n', 'a,b\n1,2\n', 'a,b\n3,4\n']);
  });

  it('gives every file of a job the mark, and the columns in one order', async () => {
    const values = keyless([
      { k: 1, a: 'a', b: 'b' },
      { b: 'b', a: 'a', k: 2 },
    ]);
    const file = '\ufeffa,b\r\na,b\r\n';
    expect(await savedTexts(values, new CsvOutputFormat({ partitionBy: 'k', excel: true }))).toEqual({
      'k=1/part-00000': file,
      'k=2/part-00000': file,
    });
  });
});

describe('JSON Lines', () => {
  const cycle: unknown[] = [];
  cycle.push(cycle);

  it.each([
    [null, { id: 15793596808644609n, price: new JsonNumber('0.10') }, '{"id":15793596808644609,"price":0.10}\n'],
    ['k', null, '"k"\n'],
    ['k', 0, '{"key":"k","value":0}\n'],
    [null, null, 'null\n'],
    [
      null,
      [new Map([['a', new Set([1])]]), Buffer.from('hi'), new Date(0), 'a\nb'],
      '[{"a":[1]},"aGk=","1970-01-01T00:00:00.000Z","a\\nb"]\n',
    ],
  ])('writes %o, %o', async (key, value, expected) => {
    expect(String(await bytesOf([[key, value]], new JsonLinesOutputFormat()))).toBe(expected);
  });

  const unwritable = { NaN, Infinity, 'an invalid Date': new Date(NaN), 'a function': () => 1, 'a RegExp': /x/, cycle };

  it.each(Object.keys(unwritable))('refuses %s', async (name) => {
    const value = unwritable[name as keyof typeof unwritable];
    await expect(bytesOf([[null, { value }]], new JsonLinesOutputFormat())).rejects.toMatchObject({
      code: 'INVALID_RECORD',
    });
  });
});

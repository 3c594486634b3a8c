import { describe, expect, it } from 'vitest';
import {
  escapePathSegment,
  fromHadoopConfiguration,
  MultipleTextOutputFormat,
  TextOutputFormat,
} from '../../src/index.js';
import type { TextFormatOptions } from '../../src/index.js';
import { savedTexts } from '../support/memory.js';

const saved = (pairs: any[], options: TextFormatOptions<any, any>, jobOptions = {}) =>
  savedTexts(pairs, new TextOutputFormat(options), jobOptions);
const names = async (...args: Parameters<typeof saved>) => Object.keys(await saved(...args)).sort();
const values = (...list: unknown[]) => list.map((value) => [null, value]);
const serializer = (datum: unknown) => JSON.stringify(datum instanceof Map ? [...datum] : datum);

describe('the hooks', () => {
  it("run in Hadoop's order, the leaf once, and the last two on the original pair", async () => {
    const calls: string[] = [];
    const note = <T>(call: string, result: T) => (calls.push(call), result);
    class Traced extends MultipleTextOutputFormat<string, string> {
      override generateLeafFileName(name: string) {
        return note(`leaf ${name}`, 'L');
      }
      override generateFileNameForKeyValue(key: string, value: string, leaf: string) {
        return note(`name ${key} ${value} ${leaf}`, `${key}/${leaf}`);
      }
      override getInputFileBasedOutputFileName(name: string, task: { inputFile?: string }) {
        return note(`input ${name} ${task.inputFile}`, `${name}.txt`);
      }
      override generateActualKey(key: string, value: string) {
        return note(`key ${key} ${value}`, null);
      }
      override generateActualValue(key: string, value: string) {
        return note(`value ${key} ${value}`, value + key);
      }
    }
    const files = await savedTexts(Object.entries({ a: '1', b: '2' }), new Traced(), { inputFile: 'in' });
    expect(files).toEqual({ 'a/L.txt': '1a\n', 'b/L.txt': '2b\n' });
    expect(calls.slice(0, 6)).toEqual([
      'leaf part-00000',
      'name a 1 L',
      'input a/L in',
      'key a 1',
      'value a 1',
      'name b 2 L',
    ]);
  });

  it('can be options', async () => {
    const files = await saved([['a/b', 1]], {
      generateLeafFileName: (name, { task }) => `${task}_${name}`,
      generateFileNameForKeyValue: (key, _value, leaf) => `${escapePathSegment(key)}/${leaf}`,
      generateActualKey: () => null,
    });
    expect(files).toEqual({ 'a%2Fb/0_part-00000': '1\n' });
  });

  it.each(['..', '../x', '/x', 'a\0b', '_SUCCESS', '_x', 'a/.x', '', 'a//b', undefined])(
    'may not return %j',
    async (path) => {
      const saving = saved([['k', 'v']], { generateFileNameForKeyValue: () => path as string });
      await expect(saving).rejects.toMatchObject({ code: 'INVALID_PATH', record: 1 });
    },
  );

  it('keep the cause of their failure', async () => {
    const cause = new Error('no such user');
    const generateActualKey = () => {
      throw cause;
    };
    await expect(saved([['k', 'v']], { generateActualKey })).rejects.toMatchObject({ code: 'USER_CODE_FAILED', cause });
  });

  it.each([
    ['/logs/2026/a.txt', 2, '2026/a.txt'],
    ['hdfs://node:8020/logs/a.txt.gz', 5, 'logs/a.txt'],
    ['../a.txt', 3, 'a.txt'],
  ])('name the output after %s', async (inputFile, numOfTrailingLegs, name) => {
    expect(await names([['k', 'v']], { numOfTrailingLegs }, { inputFile })).toEqual([name]);
  });
});

describe('a task without records', () => {
  it('leaves an empty file if its path is fixed', async () => {
    expect(await saved([], {})).toEqual({ 'part-00000': '' });
    expect(await saved([], { path: 'orders.txt' })).toEqual({ 'orders.txt': '' });
  });

  it('leaves none if the format is lazy or routes', async () => {
    expect(await savedTexts([], new MultipleTextOutputFormat())).toEqual({});
    for (const options of [
      { lazy: true },
      { path: '{1}/{part}' },
      { partitionBy: 1 },
      { generateFileNameForKeyValue: () => 'a' },
    ]) {
      expect(await saved([], options)).toEqual({});
    }
  });
});

describe('extensions', () => {
  it("adds the codec's once to a name that the user spelt out", async () => {
    expect(await names([['k', 'v']], { codec: 'gzip', path: 'orders' })).toEqual(['orders.gz']);
    expect(await names([['k', 'v']], { codec: 'gzip', path: '{key}.gz' })).toEqual(['k.gz']);
    expect(await names([['k', 'v']], { codec: 'gzip', generateLeafFileName: () => 'orders.gz' })).toEqual([
      'orders.gz',
    ]);
  });

  it('keeps apart keys that differ by it', async () => {
    expect(await names(Object.entries({ a: 1, 'a.gz': 2 }), { codec: 'gzip', path: '{key}' })).toEqual([
      'a.gz',
      'a.gz.gz',
    ]);
  });

  it('refuses plain text under a name that Hadoop would decompress', async () => {
    await expect(saved([['k', 'v']], { path: 'orders.gz' })).rejects.toThrow(/Hadoop would read it as gzip/);
  });
});

describe('templates', () => {
  it('find fields in strings, arrays, objects and maps', async () => {
    expect(await names(values('a|b|c'), { path: '{2}/{3}', fieldDelimiter: '|' })).toEqual(['b/c']);
    expect(await names(values(['a', 'b']), { path: '{y}/{1}', fieldNames: ['x', 'y'], serializer })).toEqual(['b/a']);
    expect(await names(values({ x: 1n }, new Map([['x', true]])), { path: '{x}', serializer: () => '' })).toEqual([
      '1',
      'true',
    ]);
  });

  it('take {key} from the key, or else from the field of that name', async () => {
    const pairs = [['a', { key: 'x' }], ...values({ key: 'b' }, {})];
    expect(await names(pairs, { path: 'k={key}', serializer })).toEqual(['k=__HIVE_DEFAULT_PARTITION__', 'k=a', 'k=b']);
  });

  it('give awkward keys sibling directories', async () => {
    const pairs = ['a', 'a/', 'a/b', 'a%2Fb', 'a=', '13:14', '..', '_SUCCESS'].map((key) => [key, null]);
    const directories = (await names(pairs, { path: '{key}/p' })).map((path) => path.slice(0, -2));
    expect(directories.sort()).toEqual(['%2E.', '%5FSUCCESS', '13%3A14', 'a', 'a%252Fb', 'a%2F', 'a%2Fb', 'a%3D']);
  });

  it.each([
    ['a\tb', '{3}', /record 1: the record has 2 fields, so field 3 is missing/],
    [{ City: 1 }, '{city}', /no field "city". Did you mean "City"/],
    [{ town: 1 }, '{constructor}', /no field "constructor"/],
    [['a'], '{city}', /no names/],
  ])('name the field that %j lacks', async (value, path, message) => {
    await expect(saved(values(value), { path, serializer })).rejects.toThrow(message);
  });
});

describe('Hive partitions', () => {
  it('leave their fields out of the records', async () => {
    const record = { day: '2024-10-24 10:02:04', n: 1, city: '北京' };
    expect(await saved(values(record), { partitionBy: ['city', 'day'], serializer })).toEqual({
      'city=北京/day=2024-10-24 10%3A02%3A04/part-00000': '{"n":1}\n',
    });
    expect(await saved(values('a\tb\tc'), { partitionBy: 2 })).toEqual({ 'field2=b/part-00000': 'a\tc\n' });
    expect(await saved(values(['a', 'b']), { partitionBy: 'x', fieldNames: ['x', 'y'], serializer })).toEqual({
      'x=a/part-00000': '["b"]\n',
    });
  });

  it('send null and the empty string to the default partition, but not "null"', async () => {
    const records = [null, '', 'null', undefined].map((k, n) => ({ k, n }));
    expect(await saved(values(...records), { partitionBy: 'k', serializer })).toEqual({
      'k=__HIVE_DEFAULT_PARTITION__/part-00000': '{"n":0}\n{"n":1}\n{"n":3}\n',
      'k=null/part-00000': '{"n":2}\n',
    });
  });

  it('do not cut a position out of a value that a hook has made', async () => {
    const files = await saved(values(['a', 'b', 'c']), {
      partitionBy: 1,
      generateActualValue: (_k, v) => `${v[1]}\t${v[2]}`,
    });
    expect(files).toEqual({ 'field1=a/part-00000': 'b\tc\n' });
  });
});

describe('fromHadoopConfiguration', () => {
  it('maps current, deprecated and Spark keys', () => {
    const options = fromHadoopConfiguration({
      'mapred.textoutputformat.separator': ',',
      'spark.hadoop.mapreduce.output.fileoutputformat.compress': 'TRUE',
      'mapreduce.output.fileoutputformat.compress.codec': 'org.apache.hadoop.io.compress.GzipCodec',
      'mapreduce.output.basename': 'orders',
      'mapreduce.job.name': 'ignored',
      'mapreduce.map.output.compress': true,
    });
    expect(options).toEqual({ separator: ',', codec: 'gzip', baseName: 'orders-r' });
  });

  it('compresses only when told to, and then with deflate by default', () => {
    expect(fromHadoopConfiguration({ 'mapred.output.compression.codec': 'gzip' })).toEqual({});
    expect(fromHadoopConfiguration({ 'mapred.output.compress': true })).toEqual({ codec: 'deflate' });
    expect(fromHadoopConfiguration({ 'mapred.output.compress': true }, 'sequence')).toEqual({
      codec: 'deflate',
      compression: 'record',
    });
  });

  it('refuses a misspelt key or value', () => {
    expect(() => fromHadoopConfiguration({ 'mapreduce.output.textoutputformat.seperator': ',' })).toThrow(
      /Did you mean/,
    );
    expect(() => fromHadoopConfiguration({ 'mapred.output.compress': 'yes' })).toThrow(/true or false/);
  });
});

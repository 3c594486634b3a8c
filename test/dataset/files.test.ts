import { existsSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { defineDataset, parallelize, sequenceFile, textFile } from '../../src/dataset/index.js';
import { MapFileOutputFormat } from '../../src/formats/sequence/public.js';
import { MemoryFileSystem, NullOutputFormat, TextOutputFormat } from '../../src/index.js';
import { visibleTexts } from '../support/memory.js';
import { allFiles, temporaryDirectory } from '../support/temporary.js';
import { failureOf, partitionsOf, range } from './support.js';

const BEIJING_IN_GBK = Buffer.from('b1b1bea90a', 'hex');

function inputs() {
  const root = temporaryDirectory();
  mkdirSync(join(root, 'in'));
  writeFileSync(join(root, 'in/a.txt'), 'one\r\ntwo');
  writeFileSync(join(root, 'in/b.txt.gz'), gzipSync(BEIJING_IN_GBK));
  for (const empty of ['0.txt', 'aa.txt']) writeFileSync(join(root, 'in', empty), '');
  writeFileSync(join(root, 'in/_SUCCESS'), 'hidden');
  return { at: (path: string) => join(root, path), lines: textFile(join(root, 'in'), { charset: 'GBK' }) };
}

async function saved(save: (directory: string, options: { fileSystem: MemoryFileSystem }) => Promise<unknown>) {
  const fileSystem = new MemoryFileSystem();
  await save('/out', { fileSystem });
  return visibleTexts(fileSystem);
}

describe('textFile', () => {
  it('makes a partition of each file with data, in a directory, a glob or a list', async () => {
    const { at, lines } = inputs();
    expect(await partitionsOf(lines)).toEqual([['one', 'two'], ['北京']]);
    expect(await partitionsOf(textFile([at('in/*.txt'), at('in/a.txt')]))).toEqual([
      ['one', 'two'],
      ['one', 'two'],
    ]);
  });

  it('opens only the files that take needs, and names a file that it cannot read', async () => {
    const { at, lines } = inputs();
    truncateSync(at('in/b.txt.gz'), 15);
    expect(await lines.take(2)).toEqual(['one', 'two']);
    await expect(lines.take(3)).rejects.toMatchObject({ code: 'CORRUPT_DATA', path: at('in/b.txt.gz') });
    await expect(textFile(at('none')).count()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  it("names the file in the error of a user's function", async () => {
    const { at, lines } = inputs();
    await expect(lines.map((line) => line[2].length).count()).rejects.toThrow(
      `${at('in/b.txt.gz')}: map failed in partition 1`,
    );
  });

  it('reads an output by the charset and codec that its job recorded, and can replace it', async () => {
    const [fileSystem, lines] = [new MemoryFileSystem(), range(20_000).map((n) => `北京${n}`)];
    await parallelize(lines, 3).saveAsTextFile('/out', { fileSystem, charset: 'GBK', codec: 'lz4' });
    const output = textFile('/out', { fileSystem });
    await output.map((line) => `${line}!`).saveAsTextFile('/out', { fileSystem, mode: 'overwrite' });
    expect((await output.collect()).join('')).toBe(`${lines.join('!')}!`);
  });
});

describe("the input's name", () => {
  it('reaches the path hooks, through coalesce too', async () => {
    const { lines } = inputs();
    for (const dataset of [lines, lines.coalesce(1).mapPartitions((elements) => elements)]) {
      expect(await saved((out, options) => dataset.saveAsTextFile(out, { ...options, numOfTrailingLegs: 2 }))).toEqual({
        'in/a.txt': 'one\ntwo\n',
        'in/b.txt': '北京\n',
      });
    }
  });

  it('ends with its file, and does not pass a shuffle', async () => {
    const named = defineDataset({ partitions: ['x'], compute: (name) => [name], inputFile: (name) => name });
    const mixed = named.union(parallelize(['y']), named, named.repartition(1)).coalesce(1);
    const getInputFileBasedOutputFileName = (_name: string, task: any) => task.inputFile ?? 'unknown';
    const files = await saved((out, options) =>
      mixed.saveAsTextFile(out, { ...options, getInputFileBasedOutputFileName }),
    );
    expect(files).toEqual({ x: 'x\nx\n', unknown: 'y\nx\n' });
  });
});

describe('saving', () => {
  it('makes a task of each partition, empty or not, and writes arrays as tuples', async () => {
    const dataset = parallelize([1.5, ['a', [null, 2n]]], 3);
    expect(await saved((out, options) => dataset.saveAsTextFile(out, options))).toEqual({
      'part-00000': '',
      'part-00001': '1.5\n',
      'part-00002': '(a,(null,2))\n',
    });
    const serializer = (datum: unknown) => JSON.stringify(datum);
    expect(await saved((out, options) => parallelize([[1]]).saveAsTextFile(out, { ...options, serializer }))).toEqual({
      'part-00000': '[1]\n',
    });
  });

  it('commits an empty output for no partitions', async () => {
    const out = join(temporaryDirectory(), 'out');
    mkdirSync(`${out}-in`);
    await textFile(`${out}-in`).saveAsTextFile(out);
    expect(allFiles(out).filter((name) => !name.startsWith('.partfile'))).toEqual(['_SUCCESS']);
  });

  it('computes nothing when the output exists', async () => {
    const { at } = inputs();
    const failing = parallelize([1]).sortBy(() => expect.unreachable());
    await expect(failing.saveAsTextFile(at('in'))).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
    expect(await failing.saveAsTextFile(at('in'), { mode: 'ignore' })).toMatchObject({ skipped: true });
  });

  it.each([
    [null, 'INVALID_RECORD', 'saveAsTextFile failed in partition 1: an element is null'],
    [{}, 'INVALID_RECORD', 'saveAsTextFile failed in partition 1: the value is an object'],
    ['😀', 'UNMAPPABLE_CHARACTER', 'saveAsTextFile failed in partition 1'],
  ])('refuses %j, and leaves the old output as it was', async (element, code, message) => {
    const out = join(temporaryDirectory(), 'out');
    await parallelize(['北京']).saveAsTextFile(out, { charset: 'GBK' });
    const before = allFiles(out);
    const error = await failureOf(
      parallelize(['new', element], 2).saveAsTextFile(out, { charset: 'GBK', mode: 'overwrite' }),
    );
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(message)]);
    expect([allFiles(out), readFileSync(join(out, 'part-00000'))]).toEqual([before, BEIJING_IN_GBK]);
  });

  it.each([0, 1, 2])('publishes nothing when task %i cannot complete its file', async (failing) => {
    class Fragile extends TextOutputFormat<null, number> {
      override createRecordWriter() {
        let last: number;
        return {
          write: (_key: null, value: number) => void (last = value),
          close: () => expect(last).not.toBe(failing),
          abort() {},
        };
      }
    }
    const out = join(temporaryDirectory(), 'out');
    await failureOf(
      parallelize(range(3), 3)
        .map((n) => [null, n])
        .saveAsHadoopFile(out, new Fragile()),
    );
    expect(existsSync(out)).toBe(false);
  });

  it('refuses a misspelt option of the job or of the format', async () => {
    await expect(parallelize([]).saveAsTextFile('out', { mdoe: 'append' } as any)).rejects.toThrow('"mode"');
    await expect(parallelize([]).saveAsObjectFile('out', { codek: 'gzip' } as any)).rejects.toThrow('"codec"');
  });

  it('only counts with the null format', async () => {
    const out = join(temporaryDirectory(), 'out');
    expect(await parallelize([['a', 1]]).saveAsHadoopFile(out, new NullOutputFormat())).toMatchObject({ records: 1 });
    expect(existsSync(out)).toBe(false);
  });

  it('writes SequenceFiles and MapFiles that sequenceFile reads', async () => {
    const fileSystem = new MemoryFileSystem();
    const pairs = parallelize(
      [
        ['b', 2],
        ['a', 1],
        ['c', 3],
      ],
      2,
    );
    await pairs.saveAsSequenceFile('/sequence', { fileSystem, valueType: 'int', codec: 'gzip' });
    expect(await partitionsOf(sequenceFile('/sequence', { fileSystem }))).toEqual(await partitionsOf(pairs));
    await pairs.sortByKey().saveAsHadoopFile('/map', new MapFileOutputFormat({ valueType: 'int' }), { fileSystem });
    expect(await sequenceFile('/map', { fileSystem }).collect()).toEqual([
      ['a', 1],
      ['b', 2],
      ['c', 3],
    ]);
  });
});

import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MapFileOutputFormat, type MapFileOptions } from '../../../src/formats/sequence/map/map-file-output-format.js';
import { MemoryFileSystem } from '../../../src/fs/memory.js';
import { openJob } from '../../../src/job/job.js';
import { save, type SaveOptions } from '../../../src/job/save.js';
import { openMapFile } from '../../../src/formats/sequence/map/open-map-file.js';
import { readSequenceFile } from '../../../src/formats/sequence/read/read-sequence-file.js';
import { bytesOf, visibleContents } from '../../support/memory.js';
import { temporaryDirectory } from '../../support/temporary.js';
import {
  collect,
  fileOf,
  KINDS,
  LAYOUTS,
  MARKER,
  numbered,
  pairsOf,
  POINT,
  syncPositions,
  type Pair,
} from './support.js';

const PART = '/out/part-00000';

async function saved(pairs: Pair[], options: MapFileOptions<any, any>, saveOptions: SaveOptions = {}) {
  const fileSystem = new MemoryFileSystem();
  await save(pairs, '/out', new MapFileOutputFormat(options), { fileSystem, ...saveOptions });
  return { fileSystem, writables: [POINT] };
}

test.each(LAYOUTS)('with $compression compression by $codec, the data is a plain SequenceFile', async (layout) => {
  const options = { ...layout, syncMarker: MARKER };
  const place = await saved(numbered(20), options);
  const files = await visibleContents(place.fileSystem);
  expect(Object.keys(files).sort()).toEqual(['part-00000/data', 'part-00000/index']);
  expect(files['part-00000/data']).toEqual(await fileOf(numbered(20), options));
  expect(await (await openMapFile(PART, place)).get('key 000019')).toBe(numbered(20)[19][1]);
});

test('the index holds the first key and every 128th, with its position', async () => {
  const files = await visibleContents((await saved(numbered(300), {})).fileSystem);
  const entryFor = async (i: number) => [numbered(300)[i][0], BigInt((await fileOf(numbered(i))).length)];
  expect(await pairsOf(files['part-00000/index'])).toEqual(await Promise.all([0, 128, 256].map(entryFor)));
});

test('the index holds at most one key for each block', async () => {
  const options = { codec: 'lz4', blockSize: 1000, indexInterval: 1, syncMarker: MARKER };
  const files = await visibleContents((await saved(numbered(300), options)).fileSystem);
  const positions = (await pairsOf(files['part-00000/index'])).map(([, position]) => Number(position));
  expect(positions).toEqual(syncPositions(files['part-00000/data']));
});

describe.each(KINDS)('with compression $compression', (layout) => {
  test('get finds the first record of every key, and no other', async () => {
    const keys = fc.array(fc.integer({ min: -10, max: 10 }), { maxLength: 60, size: 'max' });
    const sizes = [fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 200 })] as const;
    const property = fc.asyncProperty(keys, ...sizes, async (unsorted, indexInterval, blockSize) => {
      const pairs = unsorted.toSorted((a, b) => a - b).map((key, i): Pair => [key, i]);
      const place = await saved(pairs, { ...layout, keyType: 'vint', valueType: 'int', indexInterval, blockSize });
      const map = await openMapFile(PART, place);
      for (let key = -11; key <= 11; key++) expect(await map.get(key)).toBe(pairs.find(([k]) => k === key)?.[1]);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test('routed and rolled files in little memory each get their own index', async () => {
    const pairs = numbered(2000, 200);
    const options = {
      ...layout,
      maxRecords: 60,
      indexInterval: 7,
      generateFileNameForKeyValue: (key: any) => key.at(-1),
    };
    const place = await saved(pairs, options, { memoryBudget: 64 << 10, maxOpenFiles: 1 });
    const directories = (await place.fileSystem.list('/out')).filter(({ name }) => !/^[_.]/.test(name));
    const all: Pair[] = [];
    for (const { name } of directories) {
      const read = await collect(readSequenceFile(`/out/${name}`, place));
      const [key, value] = read.at(-1)!;
      expect(await (await openMapFile(`/out/${name}`, place)).get(key)).toBe(value);
      all.push(...read);
    }
    expect([directories.length, all.sort()]).toEqual([40, pairs]);
  });
});

test.each<[any, unknown[]]>([
  ['text', ['', 'b', 'ba', '\uff5e', '😀']],
  ['bytes', [[], [0], [127, 255], [128]].map((bytes) => Buffer.from(bytes))],
  ['double', [-Infinity, -0, 0, Infinity, NaN]],
  ['vlong', [-(2n ** 63n), -200n, 2n ** 62n, 2n ** 62n + 1n]],
  ['boolean', [false, true]],
  [POINT, [-1, 2].map((x) => ({ x, name: '' }))],
])("keys %# go in Java's order, and a refused one leaves the file usable", async (keyType, keys) => {
  const place = { fileSystem: new MemoryFileSystem() };
  const job = await openJob('/out', new MapFileOutputFormat<any, 'int'>({ keyType, valueType: 'int' }), place);
  const task = job.openTask();
  for (const [i, key] of keys.entries()) {
    await task.write(key, i);
    if (i > 0) expect(() => task.write(keys[i - 1], -1)).toThrow(/is less than the key before it/);
  }
  await job.commit([await task.commit()]);
  const options = { ...place, writables: [POINT] };
  const map = await openMapFile(PART, options);
  expect(await collect(readSequenceFile(PART, options))).toEqual(keys.map((key, i) => [key, i]));
  expect(await Promise.all(keys.map((key) => map.get(key)))).toEqual([...keys.keys()]);
});

test('on local disk, get starts at its entry, and an index that points past the data is refused', async () => {
  const out = join(temporaryDirectory(), 'out');
  await save(numbered(1000), out, new MapFileOutputFormat(), { sync: false });
  const [part, data] = [join(out, 'part-00000'), join(out, 'part-00000/data')];
  writeFileSync(data, readFileSync(data).fill(0x7f, 200, 300));
  const map = await openMapFile(part);
  expect(await map.get('key 000900')).toBe(numbered(1000)[900][1]);
  await expect(map.get('key 000100')).rejects.toMatchObject({ code: 'CORRUPT_DATA', path: data });
  await expect(map.get(7)).rejects.toThrow(/the key has the number 7/);
  truncateSync(data, 5000);
  await expect(openMapFile(part)).rejects.toMatchObject({ code: 'CORRUPT_DATA', path: join(part, 'index') });
  await expect(openMapFile(out)).rejects.toThrow(/not a MapFile/);
});

test('a MapFile needs ordered keys and a directory', async () => {
  expect(() => new MapFileOutputFormat({ keyType: { ...POINT, compare: undefined } })).toThrow(/need an order/);
  expect(() => new MapFileOutputFormat({ indexInterval: 0 })).toThrow(/indexInterval/);
  await expect(bytesOf([['k', 'v']], new MapFileOutputFormat())).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});

test('a dry run counts the records', async () => {
  const report = await save(numbered(9), '/out', new MapFileOutputFormat({ codec: 'gzip' }), { dryRun: true });
  expect(report.records).toBe(9);
});

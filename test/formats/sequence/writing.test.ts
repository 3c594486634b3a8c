import { describe, expect, test } from 'vitest';
import { resolveCodec } from '../../../src/codec/registry.js';
import { SequenceFileOutputFormat } from '../../../src/formats/sequence/sequence-file-output-format.js';
import { openRecordWriter } from '../../../src/kit/stream-writer.js';
import { MemoryFileSystem } from '../../../src/fs/memory.js';
import { save, type SaveOptions } from '../../../src/job/save.js';
import { readSequenceFile } from '../../../src/formats/sequence/read/read-sequence-file.js';
import { noise } from '../../codec/samples.js';
import { Collector, visibleContents } from '../../support/memory.js';
import { fileOf, KINDS, LAYOUTS, MARKER, numbered, pairsOf, POINT, syncPositions } from './support.js';
import type { Options, Pair } from './support.js';

async function saved(pairs: Pair[], options: Options, saveOptions: SaveOptions = {}) {
  const fileSystem = new MemoryFileSystem();
  const report = await save(pairs, '/out', new SequenceFileOutputFormat(options), { fileSystem, ...saveOptions });
  const files: Record<string, Pair[]> = {};
  for (const [path, bytes] of Object.entries(await visibleContents(fileSystem)))
    files[path] = await pairsOf(bytes, { writables: [POINT] });
  return { fileSystem, report, files };
}

test('a plain file is its header and its records', async () => {
  const header = `SEQ\x06\x19org.apache.hadoop.io.Text\x20org.apache.hadoop.io.IntWritable\0\0`;
  const metadata = '\0\0\0\x02\x01a\x012\x01b\x011';
  const record = '\0\0\0\x06\0\0\0\x02\x01k\0\0\0\x07';
  const file = await fileOf([['k', 7]], { valueType: 'int', metadata: { b: '1', a: '2' } });
  expect(file.toString('latin1')).toBe(header + metadata + String(MARKER) + record);
});

test('sync entries come every 102,400 bytes, or before each block', async () => {
  const pairs = Array.from({ length: 2500 }, (): Pair => ['', 'x'.repeat(90)]);
  const headerSize = (await fileOf([])).length;
  expect(syncPositions(await fileOf(pairs))).toEqual([headerSize + 102_400, headerSize + 204_820]);
  const blocks = syncPositions(await fileOf(pairs, { codec: 'lz4', blockSize: 50_000 }));
  expect([blocks[0], blocks.length]).toEqual([(await fileOf([], { codec: 'lz4' })).length, 5]);
});

test('each file has a marker of its own', async () => {
  const [a, b] = [await fileOf([], { syncMarker: undefined }), await fileOf([], { syncMarker: undefined })];
  expect(a.subarray(-16)).not.toEqual(b.subarray(-16));
});

test.each<[Options, string, string | undefined]>([
  [{}, 'none', undefined],
  [{ codec: 'snappy' }, 'block', 'org.apache.hadoop.io.compress.SnappyCodec'],
  [{ compression: 'record' }, 'record', 'org.apache.hadoop.io.compress.DefaultCodec'],
])('the header of %j names the compression %s', async (options, compression, codecClass) => {
  const metadata = JSON.parse('{ "来源": "订单", "__proto__": "kept", "empty": "" }');
  const { fileSystem } = await saved([], { ...options, keyType: POINT, metadata });
  const header = await readSequenceFile('/out/part-00000', { fileSystem }).header();
  const classes = { keyClass: POINT.className, valueClass: 'org.apache.hadoop.io.Text' };
  expect(header).toEqual({ ...classes, compression, codecClass, metadata });
});

describe.each(LAYOUTS)('$compression compression with $codec', (layout) => {
  test('keeps empty files, empty sections, many blocks and a large record', async () => {
    const bytes = (size: number): Pair => [null, noise(size)];
    const large = layout.codec === 'bzip2' ? 20_000 : 300_000;
    const options = { ...layout, keyType: 'null', valueType: 'bytes', blockSize: 500 };
    const pairs = [bytes(0), bytes(large), ...Array.from({ length: 40 }, (_, i) => bytes(i))];
    const read = await pairsOf(await fileOf(pairs, options));
    expect(read.map(([, value]) => value.toString('hex'))).toEqual(pairs.map(([, value]) => value.toString('hex')));
    expect(await pairsOf(await fileOf([], options))).toEqual([]);
    expect(await pairsOf(await fileOf([[null, null]], { ...options, valueType: 'null' }))).toEqual([[null, null]]);
  });

  test('runs every hook, and adds no extension', async () => {
    const hooks: Options = {
      generateLeafFileName: (name) => `${name}.seq`,
      generateFileNameForKeyValue: (key, _value, leaf) => `${String(key)}/${leaf}`,
      getInputFileBasedOutputFileName: (name, task) => `${task.inputFile}/${name}`,
      generateActualKey: (_key, value) => String(value).length,
      generateActualValue: (key, value) => `${String(key)}:${String(value)}`,
    };
    const pairs: Pair[] = [
      ['a', 'x'],
      ['b', 'yy'],
      ['a', 'zzz'],
    ];
    const { files } = await saved(pairs, { ...layout, ...hooks, keyType: 'int' }, { inputFile: 'in' });
    expect(files).toEqual({
      'in/a/part-00000.seq': [
        [1, 'a:x'],
        [3, 'a:zzz'],
      ],
      'in/b/part-00000.seq': [[2, 'b:yy']],
    });
  });
});

describe.each(KINDS)('with compression $compression', (layout) => {
  test.each([{ maxRecords: 4 }, { maxBytes: 120 }])('rolling by %j gives whole files', async (limit) => {
    const { files } = await saved(numbered(10), { ...layout, ...limit });
    const inOrder = Object.keys(files)
      .sort()
      .map((path) => files[path]);
    expect(inOrder).toEqual([0, 4, 8].map((start) => numbered(10).slice(start, start + 4)));
  });

  test('many files in little memory keep their records in order', async () => {
    const pairs = numbered(4000, 100);
    const generateFileNameForKeyValue = (key: unknown) => String(key).slice(-2);
    const { files } = await saved(
      pairs,
      { ...layout, generateFileNameForKeyValue },
      { memoryBudget: 64 << 10, maxOpenFiles: 2 },
    );
    expect(Object.keys(files)).toHaveLength(100);
    for (const [name, read] of Object.entries(files)) expect(read).toEqual(pairs.filter(([key]) => key.endsWith(name)));
  });

  test('a refused record leaves no byte', async () => {
    const [options, stream] = [{ ...layout, valueType: POINT, syncMarker: MARKER }, new Collector()];
    const writer = openRecordWriter(stream, new SequenceFileOutputFormat<any, any>(options));
    const good: Pair = ['k', { x: 1, name: 'a' }];
    for (const [key, value, code] of [
      [7, good[1], 'INVALID_RECORD'],
      ['k', { x: 1, name: null }, 'INVALID_RECORD'],
      ['k', { x: 1, name: 'half \ud83d' }, 'UNMAPPABLE_CHARACTER'],
      ['k', null, 'USER_CODE_FAILED'],
    ]) {
      expect(() => writer.write(key, value)).toThrow(expect.objectContaining({ code }));
      await writer.write(...good);
    }
    await writer.close();
    expect(stream.bytes).toEqual(await fileOf([good, good, good, good], options));
  });

  test('a lone surrogate can be replaced, and is counted', async () => {
    const pairs: Pair[] = [['\ud83d', `${'a'.repeat(120)}\ude00`]];
    const { files, report } = await saved(pairs, { ...layout, unmappable: () => '<missing>' });
    expect([files['part-00000'], report.replaced]).toEqual([[['<missing>', `${'a'.repeat(120)}<missing>`]], 2]);
  });
});

test.each(['record', 'block'] as const)(
  "%s compression takes a codec of one's own that stores",
  async (compression) => {
    const codec = { ...resolveCodec('none'), name: 'stored', hadoopClass: 'com.example.Stored' };
    const file = await fileOf(numbered(3000), { codec, compression, blockSize: 1000 });
    expect(await pairsOf(file, { codecs: [codec] })).toEqual(numbered(3000));
    await expect(pairsOf(file)).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringMatching(/Stored.*codecs/),
    });
  },
);

test.each(['record', 'block'] as const)('a codec that fails in %s compression fails the job', async (compression) => {
  const encode = () => Promise.reject(new Error('no luck'));
  const codec = { ...resolveCodec('gzip'), compressSync: undefined, createEncoder: () => ({ encode }) };
  await expect(saved(numbered(3000), { codec, compression, blockSize: 1000 })).rejects.toThrow('no luck');
});

test('the level applies inside the file', async () => {
  const sizeAt = async (level: number) => (await fileOf(numbered(500), { codec: 'gzip', level })).length;
  expect(await sizeAt(9)).toBeLessThan((await sizeAt(0)) / 3);
});

test.each<[object, RegExp]>([
  [{ codec: 'lz4-frame' }, /lz4-frame has none/],
  [{ codec: 'gzip', compression: 'none' }, /contradicts/],
  [{ codec: 'none', compression: 'block' }, /contradicts/],
  [{ compression: 'blocks' }, /block/],
  [{ charset: 'GBK' }, /always UTF-8/],
  [{ metadata: { count: 1 } }, /metadata/],
  [{ metadata: new Map() }, /metadata/],
  [{ syncMarker: Buffer.alloc(15) }, /16 bytes/],
  [{ blockSize: 0 }, /blockSize/],
  [{ codec: 'snappy', level: 1 }, /no level/],
  [{ keytype: 'int' }, /keyType/],
])('the options %j are refused', (options, message) => {
  expect(() => new SequenceFileOutputFormat(options)).toThrow(
    expect.objectContaining({ code: 'INVALID_OPTION', message: expect.stringMatching(message) }),
  );
});

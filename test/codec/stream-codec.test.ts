import { PassThrough, Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { compress, decompress, MemoryFileSystem, save, streamCodec, TextOutputFormat } from '../../src/index.js';
import { codecChecks } from '../../src/testing/codec-checks.js';
import { visibleContents } from '../support/memory.js';
import { chunked, decodeFile, encodeFile, lines } from './samples.js';

const CORRUPT = { code: 'CORRUPT_DATA' };
const BROTLI = {
  name: 'brotli',
  extension: '.br',
  compress: zlib.createBrotliCompress,
  decompress: zlib.createBrotliDecompress,
};
const brotli = streamCodec(BROTLI);
const quickBrotli = streamCodec({
  ...BROTLI,
  levels: { min: 0, max: 5, default: 2 },
  compress: ({ level }) => zlib.createBrotliCompress({ params: { [zlib.constants.BROTLI_PARAM_QUALITY]: level } }),
});
const members = streamCodec({
  name: 'members',
  extension: '.gz',
  hadoopClass: 'org.apache.hadoop.io.compress.GzipCodec',
  levels: { min: 0, max: 9, default: 6 },
  appendable: true,
  matches: (head) => head[0] === 0x1f && head[1] === 0x8b,
  compress: zlib.createGzip,
  decompress: zlib.createGunzip,
});
const plain = (compress: () => Transform, decompress: () => Transform = () => new PassThrough()) =>
  streamCodec({ name: 'plain', extension: '.plain', compress, decompress });

describe.each([
  ['brotli', brotli],
  ['brotli with levels', quickBrotli],
  ['gzip, as an appendable format', members],
  ['streams that pass on the very chunks', plain(() => new PassThrough())],
])('%s', (_label, codec) => {
  for (const check of codecChecks(codec)) test(check.name, check.run);
});

test('files of many blocks, written in turns, are each one stream', async () => {
  const fileSystem = new MemoryFileSystem();
  const keys = Array.from({ length: 150 }, (_, key) => `k${key}`);
  const pairs = [1, 2, 3, 4].flatMap((round) => keys.map((key) => [key, String(lines(200, round))] as const));
  const format = new TextOutputFormat({ codec: quickBrotli, generateFileNameForKeyValue: (key) => String(key) });
  await save(pairs, '/out', format, { fileSystem, maxOpenFiles: 4, memoryBudget: 64 << 10 });
  const files = await visibleContents(fileSystem);
  for (const key of keys) {
    const expected = pairs.flatMap((pair) => (pair[0] === key ? `${pair.join('\t')}\n` : [])).join('');
    expect(String(zlib.brotliDecompressSync(files[`${key}.br`])) === expected, key).toBe(true);
  }
});

test('a file that is cut at any byte is refused', async () => {
  const file = await encodeFile(brotli, [lines(12), lines(9, 2)]);
  for (let size = 0; size < file.length; size++) {
    await expect(decodeFile(brotli, file.subarray(0, size)), String(size)).rejects.toMatchObject(CORRUPT);
  }
});

test('a second stream is refused and not dropped, wherever the chunks end', async () => {
  const stream = await compress(brotli, lines(12));
  for (const chunkSize of [1, 7, stream.length, 2 * stream.length]) {
    await expect(decodeFile(brotli, Buffer.concat([stream, stream]), chunkSize)).rejects.toThrow('after the end');
  }
});

test('a bomb is decoded in small pieces', async () => {
  const bomb = await compress(quickBrotli, Buffer.alloc(64 << 20));
  for await (const piece of brotli.decode(chunked(bomb))) expect(piece.length).toBeLessThanOrEqual(1 << 20);
  await expect(decompress(brotli, bomb, 1 << 20)).rejects.toThrow('expands to more than');
});

test('the level reaches the stream, and is refused where there are none', async () => {
  const text = lines(3000);
  const [stored, packed] = [await compress(members, text, 0), await compress(members, text, 9)];
  expect([stored.length > text.length, packed.length < text.length / 2]).toEqual([true, true]);
  await expect(compress(brotli, text, 3)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});

test.each<[string, () => Transform]>([
  ['fails on a chunk', () => new Transform({ transform: (_chunk, _encoding, done) => done(new Error('no luck')) })],
  ['fails at its end', () => new PassThrough({ flush: (done) => done(new Error('no luck')) })],
  [
    'is closed halfway',
    () =>
      new Transform({
        transform() {
          this.destroy();
        },
      }),
  ],
])('a stream that %s fails the job and the reader', async (_fault, create) => {
  const fileSystem = new MemoryFileSystem();
  const format = new TextOutputFormat({ codec: plain(create) });
  await expect(save([[null, 'a']], '/out', format, { fileSystem })).rejects.toThrow('the codec plain failed');
  await expect(decodeFile(plain(create, create), lines(3))).rejects.toMatchObject(CORRUPT);
});

test('a file that is given up, and a reader that stops early, close their streams', async () => {
  const made: Transform[] = [];
  const create = () => made[made.push(new PassThrough()) - 1];
  const encoder = plain(create).createEncoder(undefined);
  await encoder.encode(lines(3));
  encoder.abort!();
  for await (const piece of plain(create, create).decode(chunked(lines(9), 5))) if (piece.length > 0) break;
  expect(made.map(({ destroyed }) => destroyed)).toEqual([true, true]);
});

test.each([
  ['a stream in place of its function', { ...BROTLI, compress: new PassThrough() }, 'two functions'],
  ['a misspelt option', { ...BROTLI, levles: {} }, 'levels'],
  ['an extension without a dot', { ...BROTLI, extension: 'br' }, 'extension'],
])('%s is refused', (_fault, options, message) => {
  expect(() => streamCodec(options as any)).toThrow(message);
});

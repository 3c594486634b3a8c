import { deflateSync, gunzipSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compressBlock, decompress, decompressBlock, resolveCodec } from '../../src/codec/public.js';
import { flipped, IMPLEMENTATIONS, lines, noise } from './samples.js';

const CORRUPT = { code: 'CORRUPT_DATA' };
const HELLO = Buffer.from('hello\n');

test.each([
  ['snappy', '061468656c6c6f0a'],
  ['snappy-framed', '061468656c6c6f0a'],
  ['lz4', '6068656c6c6f0a'],
  ['lz4-frame', '6068656c6c6f0a'],
  ['none', '68656c6c6f0a'],
])('a block of %s has no frame', async (codec, expected) => {
  expect((await compressBlock(codec, HELLO)).toString('hex')).toBe(expected);
});

test('a block of deflate is raw, and has the level that was asked for', async () => {
  const text = lines(90_000);
  const [stored, packed] = [await compressBlock('deflate', text, 0), await compressBlock('deflate', text)];
  expect([stored, packed].map((block) => inflateRawSync(block).equals(text))).toEqual([true, true]);
  expect([stored.length > text.length, packed.length < text.length / 2]).toEqual([true, true]);
});

test("deflate reads a block that ends in part of a zlib trailer, as Avro's Python writers leave it", async () => {
  expect(await decompressBlock('deflate', deflateSync(HELLO).subarray(2, -1), 6)).toEqual(HELLO);
});

test('a codec that declares nothing gives a whole stream', async () => {
  expect(gunzipSync(await compressBlock('gzip', HELLO))).toEqual(HELLO);
  for (const codec of ['zstd', 'bzip2']) {
    expect(await decompress(codec, await compressBlock(codec, HELLO))).toEqual(HELLO);
  }
});

describe.each(IMPLEMENTATIONS)('%s', (_label, codec) => {
  test('a block of any size comes back, within an exact limit or none', async () => {
    for (const bytes of [lines(0), lines(1), noise(70_000), lines(20_000), Buffer.alloc(3 << 20)]) {
      const block = await compressBlock(codec, bytes);
      for (const limit of [bytes.length, Infinity]) {
        expect((await decompressBlock(codec, block, limit)).equals(bytes)).toBe(true);
      }
      if (bytes.length === 0) continue;
      await expect(decompressBlock(codec, block, bytes.length - 1)).rejects.toMatchObject({
        ...CORRUPT,
        reason: expect.stringContaining(`expands to more than ${bytes.length - 1} bytes`),
      });
    }
  });

  test('a damaged block is refused, or stays within the limit', async () => {
    const [bytes, block] = [lines(60), await compressBlock(codec, lines(60))];
    const property = fc.asyncProperty(fc.noBias(fc.nat(block.length * 8 - 1)), async (bit) => {
      await decompressBlock(codec, flipped(block, bit), bytes.length).then(
        ({ length }) => expect(length).toBeLessThanOrEqual(bytes.length),
        (error) => expect(error).toMatchObject(CORRUPT),
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
    await expect(decompressBlock(codec, block.subarray(0, -1), bytes.length)).rejects.toMatchObject(CORRUPT);
    await expect(decompressBlock(codec, Buffer.alloc(0), bytes.length)).rejects.toMatchObject(CORRUPT);
  });
});

test("a plug-in's declaration is used, held to the limit, and checked", async () => {
  const reversing = (bytes: Uint8Array) => bytes.toReversed();
  const codec = { ...resolveCodec('none'), rawBlocks: { compress: reversing, decompress: reversing } };
  expect(String(await compressBlock(codec, HELLO))).toBe('\nolleh');
  await expect(decompressBlock(codec, HELLO, 5)).rejects.toMatchObject(CORRUPT);
  expect(() => resolveCodec({ ...codec, rawBlocks: { compress: reversing } as any })).toThrow('rawBlocks');
});

test('a wrong level, limit or input is refused as an option', async () => {
  const calls = [
    compressBlock('snappy', HELLO, 3),
    compressBlock('lz4', 'text' as any),
    decompressBlock('lz4', HELLO, -1),
    decompressBlock('lz4', HELLO, undefined as any),
  ];
  const codes = await Promise.all(calls.map((call) => call.catch((error) => error.code)));
  expect(codes).toEqual(calls.map(() => 'INVALID_OPTION'));
});

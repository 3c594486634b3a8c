import * as lz4Napi from 'lz4-napi';
import type { Codec } from '../../src/codec/codec.js';
import { createLz4Blocks } from '../../src/codec/lz4/blocks.js';
import { createLz4Frame } from '../../src/codec/lz4/frame.js';
import { createLz4 } from '../../src/codec/lz4/lz4.js';
import type { BlockFormat } from '../../src/codec/pieces.js';
import { codecNames, resolveCodec, resolveLevel } from '../../src/codec/registry.js';
import { createSnappyBlocks } from '../../src/codec/snappy/blocks.js';
import { createSnappyFramed } from '../../src/codec/snappy/framed.js';
import { createSnappy } from '../../src/codec/snappy/snappy.js';
import { portableFrameMaker } from '../../src/codec/zstd/encode.js';
import { createZstd } from '../../src/codec/zstd/zstd.js';

export const COMPRESSING = codecNames.filter((name) => name !== 'none');

const lz4CodecsOf = (blocks: BlockFormat) => [createLz4(() => blocks), createLz4Frame(() => blocks)];
const portableSnappy = createSnappyBlocks(undefined);

/** These are the two LZ4 codecs as they are where the optional peer `lz4` is not installed. */
export const LZ4_FALLBACKS = lz4CodecsOf(createLz4Blocks(undefined, lz4Napi));

/** These are the codecs as they are where no add-on can load, as in a bundle. */
export const PORTABLE = [
  ...lz4CodecsOf(createLz4Blocks(undefined, undefined)),
  createSnappy(() => portableSnappy),
  createSnappyFramed(() => portableSnappy),
  createZstd(portableFrameMaker),
];

/** This lists every codec that compresses, in each implementation that works on another thread. */
export const THREADED: [label: string, codec: Codec][] = [
  ...COMPRESSING.map((name): [string, Codec] => [name, resolveCodec(name)]),
  ...LZ4_FALLBACKS.map((codec): [string, Codec] => [`${codec.name} without the add-on`, codec]),
];

/** This lists every codec that compresses, in each of its implementations. */
export const IMPLEMENTATIONS: [label: string, codec: Codec][] = [
  ...THREADED,
  ...PORTABLE.map((codec): [string, Codec] => [`portable ${codec.name}`, codec]),
];

/** Bytes that do not compress, the same for the same seed. */
export function noise(size: number, seed = 1): Buffer {
  const bytes = Buffer.alloc(size);
  for (let i = 0; i < size; i++) bytes[i] = (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >>> 24;
  return bytes;
}

/** Lines of about 25 bytes. */
export function lines(count: number, seed = 1): Buffer {
  return Buffer.from(Array.from(noise(count, seed), (pick, i) => `${i}\t北京 value ${pick * 977}\n`).join(''));
}

/** One line that does not compress. */
export function noisyLine(size: number): Buffer {
  return Buffer.concat([noise(size).map((byte) => (byte === 10 || byte === 13 ? 32 : byte)), Buffer.from('\n')]);
}

export function split(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

export async function* chunked(bytes: Uint8Array, size = 65_536): AsyncGenerator<Uint8Array> {
  yield* split(bytes, size);
}

/** A file as a writer makes it, with all blocks in flight at once. */
export async function encodeFile(codec: Codec, blocks: Uint8Array[], level?: number): Promise<Buffer> {
  const encoder = codec.createEncoder(resolveLevel(codec, level));
  const parts = await Promise.all([encoder.header?.(), ...blocks.map((block) => encoder.encode(block))]);
  return Buffer.concat([...parts, await encoder.trailer?.()].filter((part) => part !== undefined));
}

export async function decodeFile(codec: Codec, file: Uint8Array, chunkSize?: number): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  for await (const part of codec.decode(chunked(file, chunkSize))) parts.push(part);
  return Buffer.concat(parts);
}

export function flipped(bytes: Uint8Array, bit: number): Buffer {
  const copy = Buffer.from(bytes);
  copy[bit >> 3] ^= 1 << (bit & 7);
  return copy;
}

/** The levels of gzip and deflate. */
export const EVERY_LEVEL = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

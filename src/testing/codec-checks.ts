import assert from 'node:assert/strict';
import { resolveCodec, type Codec } from '../codec/public.js';
import type { ConformanceCheck } from './check.js';

/** These options say what a format cannot do, so that {@link codecChecks} does not ask for it. */
export interface CodecCheckOptions {
  /** Set this to false if the format cannot tell that a file is cut short. One that adds no bytes is never asked to. */
  detectsTruncation?: boolean;
}

const DEFAULT_BLOCK_SIZE = 256 * 1024;
const HEAD_SIZE = 512 * 1024;

/** Gives bytes that do not compress, and the same ones for the same seed. */
function noise(size: number, seed: number): Buffer {
  const bytes = Buffer.alloc(size);
  for (let i = 0; i < size; i++) bytes[i] = (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >>> 24;
  return bytes;
}

function lines(size: number, seed: number): Buffer {
  const picks = noise(Math.ceil(size / 8), seed);
  return Buffer.from(Array.from(picks, (pick, i) => `${i}\tvalue ${pick}\n`).join('')).subarray(0, size);
}

/** A large block comes before small ones, so that results which are not kept in order come in out of order. */
function mixedBlocks(seed: number): Buffer[] {
  return [lines(90_000, seed), noise(1, seed), noise(5000, seed), Buffer.alloc(30_000), lines(300, seed + 1)];
}

function assertSame(actual: Uint8Array, expected: Uint8Array, what: string): void {
  if (Buffer.compare(actual, expected) === 0) return;
  let at = 0;
  while (actual[at] === expected[at]) at++;
  assert.fail(`${what}: got ${actual.length} bytes for ${expected.length}, and the first difference is at byte ${at}`);
}

/** Uses an encoder as harshly as a writer may: it does not wait between blocks, and overwrites each that is done. */
async function encode(codec: Codec, blocks: Buffer[], level = codec.levels?.default): Promise<Buffer> {
  const copyOf = (result: Uint8Array, method: string): Buffer => {
    assert.ok(ArrayBuffer.isView(result), `${method} must give a Uint8Array`);
    return Buffer.from(result);
  };
  const encoder = codec.createEncoder(level);
  const parts = encoder.header ? [copyOf(encoder.header(), 'header')] : [];
  await Promise.resolve(); // This lets another file start in between.
  const lent = blocks.map((block) => Buffer.concat([noise(3, 0), block]).subarray(3));
  const results = lent.map(async (block) => encoder.encode(block));
  void Promise.allSettled(results);
  for (const [i, result] of results.entries()) {
    parts.push(copyOf(await result, 'encode'));
    lent[i].fill(0xaa);
  }
  if (encoder.trailer) parts.push(copyOf(await encoder.trailer(), 'trailer'));
  return Buffer.concat(parts);
}

async function decode(codec: Codec, file: Uint8Array, chunkSize: number = 65_536): Promise<Buffer> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < file.length; at += chunkSize) yield new Uint8Array(file.subarray(at, at + chunkSize));
  }
  const [kept, copies]: Uint8Array[][] = [[], []];
  for await (const chunk of codec.decode(chunks())) {
    assert.ok(ArrayBuffer.isView(chunk), 'decode must yield Uint8Arrays');
    kept.push(chunk);
    copies.push(Buffer.from(chunk));
  }
  const decoded = Buffer.concat(copies);
  assertSame(Buffer.concat(kept), decoded, 'a chunk was changed after decode had yielded it');
  return decoded;
}

async function roundTrip(codec: Codec, blocks: Buffer[], level?: number, chunkSize?: number): Promise<void> {
  const decoded = await decode(codec, await encode(codec, blocks, level), chunkSize);
  assertSame(decoded, Buffer.concat(blocks), 'the file does not decode to what was written');
}

async function checkTruncation(codec: Codec): Promise<void> {
  const block = lines(5000, 1);
  const file = await encode(codec, [block]);
  if (file.length === block.length) return;
  for (const size of [file.length - 1, file.length >> 1]) {
    await assert.rejects(
      decode(codec, file.subarray(0, size)),
      `${size} of ${file.length} bytes decoded without error`,
    );
  }
}

async function checkSourceFailure(codec: Codec): Promise<void> {
  const file = await encode(codec, [lines(5000, 1)]);
  async function* failing(): AsyncGenerator<Uint8Array> {
    yield file;
    throw new Error('the disk failed');
  }
  await assert.rejects(async () => {
    for await (const chunk of codec.decode(failing())) void chunk;
  }, 'decode hid a failure of its source');
}

async function checkAppending(codec: Codec): Promise<void> {
  const [first, second] = [lines(3000, 1), lines(2000, 2)];
  const file = Buffer.concat([await encode(codec, [first]), await encode(codec, [second])]);
  for (const chunkSize of [file.length, 1]) {
    assertSame(await decode(codec, file, chunkSize), Buffer.concat([first, second]), 'two streams in one file');
  }
}

async function checkMatching(codec: Codec): Promise<void> {
  for (const blocks of [[lines(6, 1)], mixedBlocks(1)]) {
    assert.ok(codec.matches?.((await encode(codec, blocks)).subarray(0, HEAD_SIZE)), 'it does not match its own file');
  }
  for (const size of [0, 1, 5000])
    assert.ok(!codec.matches?.(lines(size, 1)), `it matches ${size} bytes of plain text`);
}

async function checkShortcuts(codec: Codec): Promise<void> {
  for (const value of [lines(0, 1), lines(1, 1), lines(700, 1), noise(3000, 1)]) {
    const file = await encode(codec, value.length > 0 ? [value] : []);
    assertSame(codec.decompressSync?.(file, value.length) ?? value, value, 'decompressSync');
    const stream = codec.compressSync?.(value, codec.levels?.default);
    if (stream !== undefined) assertSame(await decode(codec, stream), value, 'compressSync');
  }
}

async function checkRawBlocks(codec: Codec, raw: NonNullable<Codec['rawBlocks']>): Promise<void> {
  const values = [lines(0, 1), ...mixedBlocks(1), noise(1 << 20, 1)];
  const blocks = await Promise.all(values.map(async (value) => raw.compress(value, codec.levels?.default)));
  const decoded = await Promise.all(blocks.map(async (block, i) => raw.decompress(block, values[i].length)));
  for (const [i, value] of values.entries()) {
    assertSame(decoded[i], value, 'a raw block does not decode to what was written');
    assertSame(await raw.decompress(blocks[i], value.length + 1000), value, 'a raw block with a generous limit');
    if (value.length === 0) continue;
    await assert.rejects(async () => raw.decompress(blocks[i], value.length - 1), 'a raw block outgrew its limit');
  }
}

/**
 * Gives the checks that a codec must pass to be safe in any job. An optional member is checked if the codec has it.
 *
 * @example
 * ```ts
 * for (const check of codecChecks(myCodec)) test(check.name, check.run);
 * ```
 */
export function codecChecks(codec: Codec, options: CodecCheckOptions = {}): ConformanceCheck[] {
  const checks: ConformanceCheck[] = [];
  const add = (name: string, run: () => Promise<unknown>): number =>
    checks.push({ name, run: async () => void (await run()) });

  add('has a valid name, extension and methods', async () => resolveCodec(codec));
  add('reads back a file without blocks', () => roundTrip(codec, []));
  add('reads back every byte value', () => roundTrip(codec, [Buffer.from(Array.from({ length: 256 }, (_, i) => i))]));
  add('reads back blocks that were encoded at the same time', () => roundTrip(codec, mixedBlocks(1)));
  add('reads back an oversized block that does not compress', () =>
    roundTrip(codec, [noise(Math.max(1 << 20, (codec.blockSize ?? DEFAULT_BLOCK_SIZE) + 100_001), 1), lines(9, 1)]),
  );
  add('decodes a file that arrives byte by byte', () => roundTrip(codec, [lines(900, 1), noise(99, 1)], undefined, 1));
  add('keeps files apart that are open at the same time', () =>
    Promise.all([1, 2, 3].map((seed) => roundTrip(codec, mixedBlocks(seed)))),
  );
  add('passes on a failure of the source', () => checkSourceFailure(codec));
  if (options.detectsTruncation ?? true) add('refuses a file that is cut short', () => checkTruncation(codec));
  if (codec.levels) {
    const { min, max } = codec.levels;
    add('works at its lowest and highest level', () =>
      Promise.all([min, max].map((level) => roundTrip(codec, mixedBlocks(1), level))),
    );
  }
  if (codec.appendable) add('reads an appended stream as a continuation', () => checkAppending(codec));
  const { rawBlocks } = codec;
  if (rawBlocks) add('reads back its raw blocks, within their limit', () => checkRawBlocks(codec, rawBlocks));
  if ('matches' in codec) add('tells its own files from plain text', () => checkMatching(codec));
  if ('compressSync' in codec || 'decompressSync' in codec) {
    add('gives the same bytes through its synchronous shortcuts', () => checkShortcuts(codec));
  }
  return checks;
}

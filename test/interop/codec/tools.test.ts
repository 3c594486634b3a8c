import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createBrotliCompress, createBrotliDecompress } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compress } from '../../../src/codec/buffers.js';
import { detectCodec, resolveCodec } from '../../../src/codec/registry.js';
import { streamCodec } from '../../../src/codec/stream-codec.js';
import { decodeFile, encodeFile, EVERY_LEVEL, lines, noise, PORTABLE, split } from '../../codec/samples.js';
import { runOrFail } from '../../support/command.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { requireProgram } from '../support/tools.mjs';

const TEXT = lines(50_000);
const RUNS = Buffer.from('aaaab'.repeat(30_000) + 'c'.repeat(70_000));
const MIXED = Buffer.concat([TEXT.subarray(0, 400_000), noise(150_000), RUNS]);

function tool(program: string, args: string[], input: Uint8Array): Buffer {
  const path = join(temporaryDirectory(), 'input');
  writeFileSync(path, input);
  return runOrFail(requireProgram(program), [...args, '-c', path]).bytes;
}

const TOOLS: [codec: string, program: string, settings: string[]][] = [
  ['gzip', 'gzip', ['-1', '-9']],
  ['deflate', 'pigz', ['-z', '-z -i -1']],
  ['lz4-frame', 'lz4', ['-1', '-9 -BD -B4', '-BX --content-size -B5', '--no-frame-crc']],
  ['zstd', 'zstd', ['-1', '-15 --no-check', '--long=27 --no-content-size']],
  ['bzip2', 'bzip2', ['-1', '-9']],
];

describe.each(TOOLS)('%s and the %s command', (name, program, settings) => {
  const codec = resolveCodec(name);

  test.each([...new Set([codec.levels?.min, undefined, codec.levels?.max])])(
    'it reads ours at level %s',
    async (level) => {
      for (const blocks of [[], [lines(1)], [MIXED], [lines(3), ...split(MIXED, 200_000)]]) {
        const file = await encodeFile(codec, blocks, level);
        expect(tool(program, ['-d'], file).equals(Buffer.concat(blocks))).toBe(true);
      }
    },
  );

  test.each(settings)('we read what it writes with %s, alone and joined', async (flags) => {
    const inputs = [MIXED, Buffer.alloc(0), lines(1)];
    const files = inputs.map((input) => tool(program, flags.split(' '), input));
    for (const file of files) expect(detectCodec('unnamed', file.subarray(0, 512 * 1024)).name).toBe(name);
    expect((await decodeFile(codec, files[1])).length).toBe(0);
    expect((await decodeFile(codec, Buffer.concat(files), 9973)).equals(Buffer.concat(inputs))).toBe(true);
  });
});

test.each(EVERY_LEVEL)('gzip -t passes our deflate at level %i', async (level) => {
  expect(tool('gzip', ['-t'], await encodeFile(resolveCodec('gzip'), [lines(3), MIXED, TEXT], level))).toHaveLength(0);
});

test.each([
  ['lz4-frame', 'lz4', '-9 -BD -B4'],
  ['zstd', 'zstd', '-3'],
])('portable %s and the %s command read each other', async (name, program, flags) => {
  const codec = PORTABLE.find((it) => it.name === name)!;
  expect(
    tool(program, ['-d'], await encodeFile(codec, [lines(3), MIXED, TEXT])).equals(
      Buffer.concat([lines(3), MIXED, TEXT]),
    ),
  ).toBe(true);
  expect((await decodeFile(codec, tool(program, flags.split(' '), MIXED))).equals(MIXED)).toBe(true);
});

test('a stream codec of brotli and the brotli command read each other', async () => {
  const [compress, decompress] = [createBrotliCompress, createBrotliDecompress];
  const codec = streamCodec({ name: 'brotli', extension: '.br', compress, decompress });
  for (const blocks of [[], split(MIXED, 50_000)]) {
    expect(tool('brotli', ['-d'], await encodeFile(codec, blocks)).equals(Buffer.concat(blocks))).toBe(true);
  }
  expect((await decodeFile(codec, tool('brotli', ['-5'], MIXED), 9973)).equals(MIXED)).toBe(true);
});

test('bzip2 reads thousands of short, periodic blocks', async () => {
  const unit = fc.uint8Array({ minLength: 1, maxLength: 24, max: 2 });
  const blocks = fc
    .sample(fc.tuple(unit, fc.integer({ min: 1, max: 300 })), { seed: 1, numRuns: 3000 })
    .map(([bytes, size]) => Buffer.alloc(size, bytes));
  expect(tool('bzip2', ['-d'], await encodeFile(resolveCodec('bzip2'), blocks)).equals(Buffer.concat(blocks))).toBe(
    true,
  );
});

test.each([
  ['gzip', 'pigz', '-6'],
  ['bzip2', 'bzip2', '-9'],
  ['zstd', 'zstd', '-3'],
])('%s is at most 3%% larger than what %s %s writes', async (name, program, level) => {
  const codec = resolveCodec(name);
  const ours = await encodeFile(codec, split(TEXT, codec.blockSize!));
  expect(ours.length / tool(program, [level], TEXT).length).toBeLessThan(1.03);
});

test('lz4 -t passes a short file', async () => {
  expect(runOrFail(requireProgram('lz4'), ['-t'], { input: await compress('lz4-frame', lines(1)) }).status).toBe(0);
});

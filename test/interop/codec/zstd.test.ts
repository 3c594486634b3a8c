// partfile has its own decoder for Zstandard. The zstd command decides what each file holds, sound or damaged.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decompress } from '../../../src/codec/buffers.js';
import { flipped, lines, noise } from '../../codec/samples.js';
import { PROJECT_ROOT, run, runOrFail } from '../../support/command.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { requireProgram } from '../support/tools.mjs';

const CODE = readFileSync(join(PROJECT_ROOT, 'node_modules/typescript/lib/typescript.js'));
const size = fc.oneof(fc.nat(300), fc.nat(5000), fc.noBias(fc.nat(200_000)));
const part = fc.oneof(
  fc.tuple(size, fc.noBias(fc.nat(CODE.length))).map(([length, at]) => CODE.subarray(at, at + length)),
  fc.tuple(size, fc.nat()).map(([length, seed]) => lines(length >> 4, seed)),
  fc.tuple(size, fc.nat(), fc.integer({ min: 1, max: 256 })).map(([n, seed, k]) => noise(n, seed).map((it) => it % k)),
  fc.tuple(size, fc.uint8Array({ minLength: 1, maxLength: 9 })).map(([length, unit]) => Buffer.alloc(length, unit)),
);
const INPUTS = fc.sample(fc.array(part, { maxLength: 4 }), { seed: 1, numRuns: 120 }).map((it) => Buffer.concat(it));

/** Runs the command over all the files at once, and gives what it made of each. */
function zstd(flags: string, files: Uint8Array[]): (Buffer | undefined)[] {
  const cwd = temporaryDirectory();
  const [from, to] = flags === '-d' ? ['.zst', ''] : ['', '.zst'];
  for (const [index, file] of files.entries()) writeFileSync(join(cwd, index + from), file);
  const args = ['-q', ...flags.split(' '), ...readdirSync(cwd)];
  (flags === '-d' ? run : runOrFail)(requireProgram('zstd'), args, { cwd });
  const made = new Set(readdirSync(cwd));
  return files.map((_, index) => (made.has(index + to) ? readFileSync(join(cwd, index + to)) : undefined));
}

test.each([
  '--fast=5',
  '-1',
  '-3 --no-content-size',
  '-7 --zstd=wlog=10',
  '-9 --target-compressed-block-size=1400',
  '-5 --no-compress-literals',
  '-19',
])('what the command writes with %s is read', async (flags) => {
  for (const [index, file] of zstd(`--no-check ${flags}`, INPUTS).entries()) {
    expect((await decompress('zstd', file!)).equals(INPUTS[index]), `input ${index}`).toBe(true);
  }
});

test.each(['-1', '-3 --long=27'])(
  'a frame far larger than its window, or its repeats, is read with %s',
  async (flags) => {
    const input = Buffer.concat([CODE, noise(60 << 20), CODE]);
    expect((await decompress('zstd', zstd(flags, [input])[0]!)).equals(input)).toBe(true);
  },
);

test('a block of very many short sequences is read', async () => {
  const words = noise(3 * 512);
  const picks = noise(2 * 200_000, 7);
  const wordAt = (index: number) => words.subarray(3 * (picks.readUInt16LE(2 * index) % 512)).subarray(0, 3);
  const input = Buffer.concat(Array.from({ length: 200_000 }, (_, index) => wordAt(index)));
  expect((await decompress('zstd', zstd('-19', [input])[0]!)).equals(input)).toBe(true);
});

test('a damaged file without a checksum is refused, or read as the command reads it', async () => {
  const sound = zstd(
    '--no-check -19',
    INPUTS.filter(({ length }) => length > 100 && length < 20_000),
  );
  const bits = fc.sample(fc.noBias(fc.nat()), { seed: 1, numRuns: 4000 });
  // Half of the flips fall among the first bytes, which hold the headers and the tables.
  const damaged = bits.map((bit, index) => {
    const file = sound[index % sound.length]!;
    return flipped(file, bit % (8 * (bit & 1024 ? file.length : Math.min(file.length, 80))));
  });
  let accepted = 0;
  for (const [index, theirs] of zstd('-d', damaged).entries()) {
    const ours = await decompress('zstd', damaged[index]).catch(
      (error) => void expect(error.code).toBe('CORRUPT_DATA'),
    );
    if (ours === undefined) continue;
    expect(theirs?.equals(ours), `file ${index}`).toBe(true);
    accepted++;
  }
  expect(accepted).toBeGreaterThan(100);
});

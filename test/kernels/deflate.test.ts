import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { crc32, deflateSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CHECKSUMS } from '../../src/codec/deflate/checksums.js';
import { FINAL_BLOCK } from '../../src/codec/deflate/encode.js';
import { deflateFlushed } from '../../src/codec/deflate/flushed.js';
import { perform } from '../../src/codec/deflate/task.js';
import { deflateByKernel } from '../../src/kernels/deflate.js';
import { lines, noise } from '../codec/samples.js';

const SIZE = 400_000;
const fileOf = (name: string) => readFileSync(createRequire(import.meta.url).resolve(name));
const TEXTS = {
  lines: lines(9000).subarray(0, SIZE),
  code: fileOf('typescript').subarray(2_000_000, 2_000_000 + SIZE),
  declarations: fileOf('typescript/lib/lib.dom.d.ts').subarray(0, SIZE),
  'Chinese JSON': fileOf('typescript/lib/zh-cn/diagnosticMessages.generated.json'),
};

test.each(Object.entries(TEXTS))(
  '%s is as small as zlib makes it, within 3% by default and wholly at level 9',
  (_, text) => {
    const sizeAt = (level: number) => perform(text, { level }).bytes.length;
    expect(sizeAt(6) / deflateFlushed(text, 6).length).toBeLessThan(1.03);
    expect(sizeAt(9)).toBeLessThanOrEqual(deflateFlushed(text, 9).length);
    expect(sizeAt(1)).toBeGreaterThan(sizeAt(2));
    expect(sizeAt(2)).toBeGreaterThanOrEqual(sizeAt(6));
  },
);

const ofFewLetters = (size: number, letters: string) =>
  noise(size).map((byte) => letters.charCodeAt(byte % letters.length));

test.each([
  ['one byte', Buffer.alloc(SIZE)],
  ['two bytes in turn', Buffer.alloc(SIZE, 'ab')],
  ['long runs', Buffer.alloc(SIZE, `${' '.repeat(999)}x`)],
  ['a repeated string of two letters', Buffer.alloc(SIZE, ofFewLetters(300, '01'))],
  ['a repeated string of four letters', Buffer.alloc(SIZE, ofFewLetters(9000, 'ACGT'))],
  ['four letters at random', ofFewLetters(SIZE, 'ACGT')],
])('cheap literals do not hide the matches in %s', (_, text) => {
  for (const level of [6, 7]) {
    expect(deflateByKernel(text, level)!.length / deflateFlushed(text, 6).length, `level ${level}`).toBeLessThan(1.25);
  }
});

test.each([1, 2, 3, 4, 5, 6, 7, 8, 9])('at level %i, no block depends on the one before it', (level) => {
  const block = Buffer.concat([TEXTS.code.subarray(0, 70_000), noise(500), Buffer.alloc(5000, 'ab')]);
  const [first, second] = [Buffer.alloc(200_000, 'ab'), TEXTS.code].map((before) => {
    deflateByKernel(before, level);
    return Buffer.from(deflateByKernel(block, level)!);
  });
  expect(first.equals(second)).toBe(true);
  expect(inflateRawSync(Buffer.concat([first, Buffer.from(FINAL_BLOCK)])).equals(block)).toBe(true);
});

test('the checksums of two parts join to those that zlib gives the whole', () => {
  const part = fc
    .tuple(fc.nat(200_000), fc.uint8Array({ minLength: 1 }))
    .map(([size, bytes]) => Buffer.alloc(size, bytes));
  const joins = fc.property(part, part, (first, second) => {
    const whole = Buffer.concat([first, second]);
    const zlibStream = deflateSync(whole, { level: 0 });
    const joined = Object.values(CHECKSUMS).map(({ of, join }) => join(of(first), of(second), second.length));
    expect(joined).toEqual([zlibStream.readUInt32BE(zlibStream.length - 4), crc32(whole)]);
  });
  fc.assert(joins, { seed: 13, numRuns: 60 });
});

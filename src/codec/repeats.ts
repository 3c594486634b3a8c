// The portable forms of Snappy and LZ4 share this code, as both formats are literals and repeats of earlier bytes.
import { isSliceOver, nextSlice } from '../base/pace.js';
import type { RawCompressor } from './pieces.js';

const LARGEST_OFFSET = 0xffff;
const LARGEST_TABLE_LOG = 14;
/** LZ4 allows no repeat to start in the last 12 bytes, or to reach into the last 5. Snappy loses little by the same. */
const [START_MARGIN, END_MARGIN] = [12, 5];
/** Up to this length, a loop is done before a native copy has begun. */
const LONGEST_LOOP = 48;

let table: Int32Array | undefined;

/**
 * Reports each repeat of four bytes or more, with the start of the literals before it, and returns where the last
 * literals start. The same bytes always give the same repeats.
 */
export function findRepeats(
  bytes: Uint8Array,
  report: (literalsStart: number, at: number, offset: number, length: number) => void,
): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const log = Math.min(LARGEST_TABLE_LOG, 32 - Math.clz32(bytes.length));
  const lastSeen = (table ??= new Int32Array(1 << LARGEST_TABLE_LOG)).fill(0, 0, 1 << log);
  const stop = bytes.length - END_MARGIN;
  let literalsStart = 0;
  for (let at = 1; at < bytes.length - START_MARGIN;) {
    const word = words.getInt32(at, true);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - log);
    const offset = at - lastSeen[slot];
    lastSeen[slot] = at;
    if (offset > LARGEST_OFFSET || words.getInt32(at - offset, true) !== word) {
      // The steps grow where nothing repeats, so that such data passes quickly.
      at += 1 + ((at - literalsStart) >> 6);
      continue;
    }
    let end = at + 4;
    while (end < stop && bytes[end] === bytes[end - offset]) end++;
    report(literalsStart, at, offset, end - at);
    at = literalsStart = end;
  }
  return literalsStart;
}

/** Copies the bytes from `start` to `end` to `at`, and returns where they end there. */
export function copyLiterals(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): number {
  if (end - start > LONGEST_LOOP) target.set(source.subarray(start, end), at);
  else for (let from = start, to = at; from < end;) target[to++] = source[from++];
  return at + end - start;
}

/** Repeats the bytes that lie `offset` before `at`, which may overlap the result, and returns where that ends. */
export function copyRepeat(output: Uint8Array, at: number, offset: number, length: number): number {
  for (const end = at + length; at < end; at++) output[at] = output[at - offset];
  return at;
}

/** Makes a compressor of a function that has to run on this thread, and lets the event loop turn between its blocks. */
export function onThisThread(compressSync: RawCompressor['compressSync']): RawCompressor {
  return {
    compressSync,
    async compress(bytes) {
      while (isSliceOver()) await nextSlice();
      return compressSync(bytes);
    },
  };
}

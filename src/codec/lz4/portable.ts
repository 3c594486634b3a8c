// This is LZ4's block format in JavaScript, for where no add-on can load. A block is a run of sequences. Each has a
// token with two lengths, its literals, and the offset of a repeat, which the last sequence lacks.
import { checkBlock } from '../corrupt.js';
import { copyLiterals, copyRepeat, findRepeats } from '../repeats.js';

/** A length of this much in a token goes on in further bytes, up to the first that is not 255. */
const LONG = 15;
const SHORTEST_REPEAT = 4;

/** Gives the most that `size` bytes can grow to. */
export function lz4Bound(size: number): number {
  return size + Math.floor(size / 255) + 16;
}

export function compressLz4(bytes: Uint8Array): Uint8Array {
  const output = Buffer.allocUnsafe(lz4Bound(bytes.length));
  let size = 0;

  function putRestOf(length: number): void {
    for (let rest = length - LONG; rest >= 0; rest -= 255) output[size++] = Math.min(rest, 255);
  }

  function putLiterals(start: number, end: number, repeatLength: number): void {
    output[size++] = (Math.min(end - start, LONG) << 4) | Math.min(repeatLength, LONG);
    putRestOf(end - start);
    size = copyLiterals(bytes, start, end, output, size);
  }

  const lastLiterals = findRepeats(bytes, (literalsStart, at, offset, length) => {
    putLiterals(literalsStart, at, length - SHORTEST_REPEAT);
    output[size++] = offset;
    output[size++] = offset >> 8;
    putRestOf(length - SHORTEST_REPEAT);
  });
  putLiterals(lastLiterals, bytes.length, 0);
  return output.subarray(0, size);
}

/**
 * Goes through a block whose output starts at `at`, and returns where that ends. It throws if the block is damaged.
 * Without `output` it only measures, which is the one way to learn the decoded size.
 */
export function walkLz4(block: Uint8Array, at: number, output?: Uint8Array): number {
  const room = output?.length ?? Infinity;
  for (let from = 0; ;) {
    checkBlock(from < block.length);
    const token = block[from++];
    let length = token >> 4;
    for (let more = length === LONG ? 255 : 0; more === 255; length += more) more = block[from++];
    checkBlock(from + length <= block.length && at + length <= room);
    if (output) copyLiterals(block, from, from + length, output, at);
    at += length;
    if ((from += length) === block.length) return at;

    const offset = block[from++] | (block[from++] << 8);
    length = token & LONG;
    for (let more = length === LONG ? 255 : 0; more === 255; length += more) more = block[from++];
    length += SHORTEST_REPEAT;
    checkBlock(offset > 0 && offset <= at && at + length <= room);
    if (output) copyRepeat(output, at, offset, length);
    at += length;
  }
}

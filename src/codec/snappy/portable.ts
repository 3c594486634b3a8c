// This is Snappy's block format in JavaScript, for where the add-on cannot load. A block is its decoded size and then
// elements, each of which starts with a tag whose low two bits give its kind.
import { checkBlock } from '../corrupt.js';
import { copyLiterals, copyRepeat, findRepeats } from '../repeats.js';

const Kind = { LITERALS: 0, NEAR_REPEAT: 1, REPEAT: 2, FAR_REPEAT: 3 };
/** A longer run of literals states its length in one to four bytes after the tag. */
const MOST_LITERALS_IN_TAG = 60;
const LONGEST_REPEAT = 64;

export function compressSnappy(bytes: Uint8Array): Uint8Array {
  const output = Buffer.allocUnsafe(32 + bytes.length + Math.floor(bytes.length / 6));
  let size = 0;
  let rest = bytes.length;
  for (; rest >= 0x80; rest >>>= 7) output[size++] = rest | 0x80;
  output[size++] = rest;

  function putLiterals(start: number, end: number): void {
    if (start === end) return;
    const stated = end - start - 1;
    const width = stated < MOST_LITERALS_IN_TAG ? 0 : 4 - (Math.clz32(stated) >> 3);
    output[size++] = (width === 0 ? stated : MOST_LITERALS_IN_TAG - 1 + width) << 2;
    if (width > 0) size = output.writeUIntLE(stated, size, width);
    size = copyLiterals(bytes, start, end, output, size);
  }

  const lastLiterals = findRepeats(bytes, (literalsStart, at, offset, length) => {
    putLiterals(literalsStart, at);
    for (; length > 0; length -= LONGEST_REPEAT) {
      const isNear = length >= 4 && length < 12 && offset < 2048;
      if (isNear) output[size++] = ((offset >> 8) << 5) | ((length - 4) << 2) | Kind.NEAR_REPEAT;
      else output[size++] = ((Math.min(length, LONGEST_REPEAT) - 1) << 2) | Kind.REPEAT;
      output[size++] = offset;
      if (!isNear) output[size++] = offset >> 8;
    }
  });
  putLiterals(lastLiterals, bytes.length);
  return output.subarray(0, size);
}

/** Throws unless the block holds exactly `size` bytes, which is what it states first. */
export function decompressSnappy(block: Buffer, size: number): Uint8Array {
  const output = Buffer.allocUnsafe(size);
  let from = block.findIndex((byte) => byte < 0x80) + 1;
  let at = 0;
  while (from < block.length) {
    const tag = block[from++];
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    const width = kind === Kind.LITERALS ? Math.max(0, length - MOST_LITERALS_IN_TAG) : 1 << (kind - 1);
    checkBlock(from + width <= block.length);
    let number = width === 0 ? 0 : block.readUIntLE(from, width);
    from += width;
    if (kind === Kind.LITERALS) {
      if (width > 0) length = number + 1;
      checkBlock(from + length <= block.length && at + length <= size);
      at = copyLiterals(block, from, (from += length), output, at);
      continue;
    }
    if (kind === Kind.NEAR_REPEAT) {
      length = 4 + ((tag >> 2) & 7);
      number |= (tag >> 5) << 8;
    }
    checkBlock(number > 0 && number <= at && at + length <= size);
    at = copyRepeat(output, at, number, length);
  }
  checkBlock(at === size);
  return output;
}

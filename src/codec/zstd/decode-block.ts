// A compressed block of Zstandard holds literals and then sequences. Each sequence takes some literals and repeats
// some of the earlier output.
import { slabOf } from '../../bytes/pool.js';
import { checkBlock } from '../corrupt.js';
import { bitsAt, readHuffman, readHuffmanTable, readStateTable, stateTable, topOf, type CodeTable } from './entropy.js';

export const LARGEST_BLOCK: number = 128 * 1024;
/** Copies go by whole words, so they may touch this many bytes beyond their end. */
export const OVERHANG = 16;

/** Readers look a little before a block, and at worst a table's length beyond it, before they notice damage. */
const MARGIN = 512;
/** All decoders share these buffers, as each block is decoded without a pause. */
const BLOCK = slabOf(Buffer.alloc(MARGIN + LARGEST_BLOCK + MARGIN));
const LITERALS = slabOf(Buffer.alloc(LARGEST_BLOCK + OVERHANG));

const LiteralsType = { STORED: 0, REPEATED_BYTE: 1, NEW_CODE: 2, LAST_CODE: 3 };
const TableMode = { PREDEFINED: 0, ONE_SYMBOL: 1, NEW: 2, LAST: 3 };
const LARGEST_OFFSET_CODE = 27;

const times = (count: number, value: number): number[] => new Array<number>(count).fill(value);

/** Gives each code of a length its number of extra bits in the low byte, and its least value above that. */
function lengthCodes(least: number, extraBits: number[]): Int32Array {
  return Int32Array.from(extraBits, (count) => (((least += 1 << count) - (1 << count)) << 8) | count);
}

const WIDE = [7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const LITERAL_LENGTHS = lengthCodes(0, [...times(16, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, ...WIDE]);
const MATCH_LENGTHS = lengthCodes(3, [...times(32, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, ...WIDE]);

/** The format fixes these for literal lengths, offsets and match lengths, in that order. */
const FIELDS = [
  {
    maxLog: 9,
    alphabet: LITERAL_LENGTHS.length,
    predefined: stateTable(6, [4, 3, ...times(11, 2), 1, 1, 1, ...times(9, 2), 3, 2, ...times(5, 1), ...times(4, -1)]),
  },
  { maxLog: 8, alphabet: 32, predefined: stateTable(5, [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)]) },
  {
    maxLog: 9,
    alphabet: MATCH_LENGTHS.length,
    predefined: stateTable(6, [1, 4, 3, ...times(6, 2), ...times(37, 1), ...times(7, -1)]),
  },
];

/** Decodes the compressed blocks of one frame. A block may use the codes and the offsets of those before it. */
export class BlockDecoder {
  #huffman: CodeTable | undefined;
  readonly #tables: CodeTable[] = [];
  #recentOffsets: readonly number[] = [1, 4, 8];
  #at: number = 0;

  /** Writes to `output` from `start`, up to `limit` at most, and returns the end. What lies before `start` is history. */
  decode(block: Uint8Array, output: Buffer, start: number, limit: number): number {
    BLOCK.bytes.set(block, (this.#at = MARGIN));
    const end = MARGIN + block.length;
    const literalCount = this.#readLiterals(end);
    let count = this.#read(1);
    if (count === 255) count = this.#read(2) + 0x7f00;
    else if (count >= 128) count = ((count - 128) << 8) + this.#read(1);
    if (count > 0) {
      this.#readTables(end);
      return this.#runSequences(count, end, literalCount, output, start, limit);
    }
    checkBlock(this.#at === end && start + literalCount <= limit);
    return start + LITERALS.bytes.copy(output, start, 0, literalCount);
  }

  #read(size: number): number {
    return BLOCK.bytes.readUIntLE((this.#at += size) - size, size);
  }

  /** Puts the literals in their buffer, and returns how many there are. */
  #readLiterals(blockEnd: number): number {
    const position = 8 * this.#at;
    const [type, form] = [bitsAt(BLOCK.view, position, 2), bitsAt(BLOCK.view, position + 2, 2)];
    const isCoded = type >= LiteralsType.NEW_CODE;
    const width = (isCoded ? [10, 10, 14, 18] : [5, 12, 5, 20])[form];
    const count = bitsAt(BLOCK.view, position + (width === 5 ? 3 : 4), width);
    const size = isCoded ? bitsAt(BLOCK.view, position + 4 + width, width) : type === LiteralsType.STORED ? count : 1;
    let start = this.#at + ((4 + (isCoded ? 2 * width : width)) >> 3);
    const end = (this.#at = start + size);
    checkBlock(count <= LARGEST_BLOCK && end < blockEnd);
    if (type === LiteralsType.STORED) BLOCK.bytes.copy(LITERALS.bytes, 0, start, end);
    if (type === LiteralsType.REPEATED_BYTE) LITERALS.bytes.fill(BLOCK.bytes[start], 0, count);
    if (!isCoded) return count;

    if (type === LiteralsType.NEW_CODE) [this.#huffman, start] = readHuffmanTable(BLOCK.view, start);
    // There is one stream, or there are four after the sizes of the first three.
    const last = form === 0 ? 0 : 3;
    const share = Math.ceil(count / (last + 1));
    for (let stream = 0, from = start + 2 * last; stream <= last; stream++) {
      const to = stream === last ? end : from + BLOCK.bytes.readUInt16LE(start + 2 * stream);
      checkBlock(this.#huffman !== undefined && to <= end && last * share <= count);
      const target = LITERALS.bytes.subarray(stream * share, Math.min(count, (stream + 1) * share));
      readHuffman(this.#huffman!, BLOCK.view, from, to, target);
      from = to;
    }
    return count;
  }

  #readTables(blockEnd: number): void {
    const modes = this.#read(1);
    for (const [index, { maxLog, alphabet, predefined }] of FIELDS.entries()) {
      const mode = (modes >> (6 - 2 * index)) & 3;
      if (mode === TableMode.PREDEFINED) this.#tables[index] = predefined;
      if (mode === TableMode.ONE_SYMBOL) this.#tables[index] = { log: 0, entries: Int32Array.of(this.#read(1)) };
      if (mode === TableMode.NEW) {
        [this.#tables[index], this.#at] = readStateTable(BLOCK.view, this.#at, maxLog, alphabet);
      }
      const table = this.#tables[index] as CodeTable | undefined;
      checkBlock(table !== undefined && (table.entries[0] & 0xff) < alphabet && (modes & 3) === 0);
      checkBlock(this.#at < blockEnd);
    }
  }

  /** This is the hot loop. It has no closure, as a variable that one captures is loaded anew at each use. */
  #runSequences(
    total: number,
    end: number,
    literalCount: number,
    output: Buffer,
    start: number,
    limit: number,
  ): number {
    const [view, literals, words] = [BLOCK.view, LITERALS.view, slabOf(output).view];
    const [literalTable, offsetTable, matchTable] = this.#tables;
    const [forLiterals, forOffsets, forMatches] = [literalTable.entries, offsetTable.entries, matchTable.entries];
    const bottom = 8 * this.#at;
    let position = topOf(view, this.#at, end) | 0;
    let literalEntry = forLiterals[bitsAt(view, (position -= literalTable.log), literalTable.log)];
    let offsetEntry = forOffsets[bitsAt(view, (position -= offsetTable.log), offsetTable.log)];
    let matchEntry = forMatches[bitsAt(view, (position -= matchTable.log), matchTable.log)];
    const recent = this.#recentOffsets;
    let offset = recent[0] | 0;
    let second = recent[1] | 0;
    let third = recent[2] | 0;
    let count = total | 0;
    let at = start | 0;
    let used = 0;
    for (;;) {
      const offsetCode = offsetEntry & 0xff;
      const matchCode = MATCH_LENGTHS[matchEntry & 0xff];
      const literalCode = LITERAL_LENGTHS[literalEntry & 0xff];
      let value = (1 << offsetCode) + bitsAt(view, (position -= offsetCode), offsetCode > 24 ? 24 : offsetCode);
      if (offsetCode > 24) value += bitsAt(view, position + 24, offsetCode - 24) << 24;
      let matchLength = matchCode >> 8;
      let literalLength = literalCode >> 8;
      if (((matchCode | literalCode) & 0xff) !== 0) {
        matchLength += bitsAt(view, (position -= matchCode & 0xff), matchCode & 0xff);
        literalLength += bitsAt(view, (position -= literalCode & 0xff), literalCode & 0xff);
      }

      // The values 1 to 3 name recent offsets. After no literals they are shifted by one, as the last would be no use.
      const choice = value > 3 ? 4 : literalLength === 0 ? value : value - 1;
      if (choice > 0) {
        const chosen = choice === 4 ? value - 3 : choice === 1 ? second : choice === 2 ? third : offset - 1;
        if (choice > 1) third = second;
        second = offset;
        offset = chosen;
      }

      const matchAt = at + literalLength;
      const matchEnd = matchAt + matchLength;
      if (position < bottom || used + literalLength > literalCount || matchEnd > limit) break;
      if (offsetCode > LARGEST_OFFSET_CODE || offset <= 0 || offset > matchAt) break;
      // The first word is copied even if it is not needed, which costs less than a branch that is hard to predict.
      let from = used;
      do words.setInt32(at, literals.getInt32(from, true), true);
      while (((from += 4), (at += 4)) < matchAt);
      used += literalLength;
      if (offset < 4) for (at = matchAt; at < matchEnd; at++) output[at] = output[at - offset];
      else {
        for (at = matchAt; at < matchEnd; at += 16) {
          words.setInt32(at, words.getInt32(at - offset, true), true);
          words.setInt32(at + 4, words.getInt32(at + 4 - offset, true), true);
          words.setInt32(at + 8, words.getInt32(at + 8 - offset, true), true);
          words.setInt32(at + 12, words.getInt32(at + 12 - offset, true), true);
        }
      }
      at = matchEnd;
      if (--count === 0) break;

      const matchWidth = (matchEntry >> 8) & 0xff;
      let width = matchWidth + ((literalEntry >> 8) & 0xff);
      const both = bitsAt(view, (position -= width), width);
      literalEntry = forLiterals[(literalEntry >> 16) + (both >> matchWidth)];
      matchEntry = forMatches[(matchEntry >> 16) + (both & ((1 << matchWidth) - 1))];
      width = (offsetEntry >> 8) & 0xff;
      offsetEntry = forOffsets[(offsetEntry >> 16) + bitsAt(view, (position -= width), width)];
    }
    checkBlock(count === 0 && position === bottom && at + literalCount - used <= limit);
    this.#recentOffsets = [offset, second, third];
    return at + LITERALS.bytes.copy(output, at, used, literalCount);
  }
}

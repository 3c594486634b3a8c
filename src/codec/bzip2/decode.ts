import { addBlockCrc, BLOCK_MAGIC, BYTES_PER_LEVEL, createCrcTable, END_MAGIC, levelOf } from './format.js';
import { undoRandomising } from './random.js';
import { checkBlock, CUT_SHORT } from '../corrupt.js';
import { PAUSE, type Input, type Parsing } from '../parser.js';

const GROUP_SIZE = 50;
const LONGEST_CODE = 20;
/** No step between two calls of `refill` reads as many bytes as this. */
const LOOKAHEAD = 256;
const OUTPUT_CHUNK = 64 * 1024;
const STEPS_PER_PAUSE = 64 * 1024;

let crcTable: Int32Array | undefined;

class BitReader {
  #bits: number = 0;
  #count: number = 0;

  constructor(readonly input: Input) {}

  get isLow(): boolean {
    return this.input.available < LOOKAHEAD && !this.input.isComplete;
  }

  refill(): Parsing<boolean> {
    return this.input.has(LOOKAHEAD);
  }

  /** Reads up to 24 bits. */
  read(count: number): number {
    const { input } = this;
    for (; this.#count < count; this.#count += 8) {
      if (input.at === input.bytes.length) throw input.fault(CUT_SHORT);
      this.#bits = (this.#bits << 8) | input.bytes[input.at++];
    }
    return (this.#bits >>> (this.#count -= count)) & ((1 << count) - 1);
  }

  readWide(count: 32 | 48): number {
    return this.read(count - 24) * 2 ** 24 + this.read(24);
  }
}

/** A canonical Huffman code is given by the number of codes of each length, and the symbols in the order of theirs. */
interface Code {
  readonly counts: Int32Array;
  readonly symbols: readonly number[];
}

function* readCode(bits: BitReader, alphabet: number): Parsing<Code> {
  const counts = new Int32Array(LONGEST_CODE + 1);
  const lengths: number[] = [];
  for (let length = bits.read(5); lengths.length < alphabet;) {
    if (bits.isLow) yield* bits.refill();
    checkBlock(length >= 1 && length <= LONGEST_CODE);
    if (bits.read(1) === 1) length += 1 - 2 * bits.read(1);
    else counts[(lengths[lengths.length] = length)]++;
  }
  return { counts, symbols: [...lengths.keys()].sort((a, b) => lengths[a] - lengths[b]) };
}

function readSymbol(bits: BitReader, { counts, symbols }: Code): number {
  for (let length = 1, code = 0, shorter = 0; ; length++) {
    checkBlock(length <= LONGEST_CODE);
    code = (code << 1) | bits.read(1);
    if (code < counts[length]) return symbols[shorter + code];
    code -= counts[length];
    shorter += counts[length];
  }
}

/** Reads which bytes a block uses, and the code of each of its groups of symbols. */
function* readTables(bits: BitReader): Parsing<{ usedBytes: number[]; groupCodes: Code[] }> {
  const usedBytes: number[] = [];
  for (let rows = bits.read(16), row = 0; row < 16; row++) {
    if (rows & (0x8000 >> row)) for (let i = 0; i < 16; i++) if (bits.read(1)) usedBytes.push(row * 16 + i);
  }
  const [codeCount, groupCount] = [bits.read(3), bits.read(15)];
  checkBlock(usedBytes.length > 0 && codeCount >= 2 && codeCount <= 6);
  const recent = [0, 1, 2, 3, 4, 5];
  const selectors: number[] = [];
  while (selectors.length < groupCount) {
    if (bits.isLow) yield* bits.refill();
    let position = 0;
    while (bits.read(1) === 1) checkBlock(++position < codeCount);
    const selector = recent[position];
    selectors.push((recent.copyWithin(1, 0, position)[0] = selector));
  }
  const codes: Code[] = [];
  while (codes.length < codeCount) codes.push(yield* readCode(bits, usedBytes.length + 2));
  return { usedBytes, groupCodes: selectors.map((selector) => codes[selector]) };
}

/** Undoes the Huffman, zero-run and move-to-front steps. */
function* readLastBytes(bits: BitReader, largest: number): Parsing<Uint8Array> {
  const { usedBytes, groupCodes } = yield* readTables(bits);
  const recent = Uint8Array.from(usedBytes);
  let bytes = new Uint8Array(Math.min(largest, groupCodes.length * GROUP_SIZE * 4));
  let [size, run, digit] = [0, 0, 1];
  for (const [group, code] of groupCodes.entries()) {
    if (bits.isLow) yield* bits.refill();
    else if (group % 1024 === 1023) yield PAUSE;
    for (let i = 0; i < GROUP_SIZE; i++) {
      const symbol = readSymbol(bits, code);
      if (symbol < 2) {
        run += digit << symbol;
        digit <<= 1;
        checkBlock(run <= largest);
        continue;
      }
      const isEnd = symbol > usedBytes.length;
      const needed = size + run + (isEnd ? 0 : 1);
      if (needed > bytes.length) {
        checkBlock(needed <= largest);
        const grown = new Uint8Array(Math.min(largest, 2 * needed));
        grown.set(bytes);
        bytes = grown;
      }
      for (digit = 1; run > 0; run--) bytes[size++] = recent[0];
      if (isEnd) return bytes.subarray(0, size);
      const byte = recent[symbol - 1];
      for (let position = symbol - 1; position > 0; position--) recent[position] = recent[position - 1];
      bytes[size++] = recent[0] = byte;
    }
  }
  throw bits.input.fault('a block has no end');
}

/** Undoes the Burrows-Wheeler transform, in place. */
function* restoreOrder(bytes: Uint8Array, origin: number): Parsing {
  const starts = new Int32Array(257);
  for (let row = 0; row < bytes.length; row++) starts[bytes[row] + 1]++;
  for (let byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
  const links = new Int32Array(bytes.length);
  for (let row = 0; row < bytes.length; row++) links[starts[bytes[row]]++] = (row << 8) | bytes[row];
  for (let i = 0, link = origin << 8; i < bytes.length; i++) {
    bytes[i] = link = links[link >> 8];
    if (i % STEPS_PER_PAUSE === STEPS_PER_PAUSE - 1) yield PAUSE;
  }
}

/** Expands runs, which can make 45 MB of one block, and returns the checksum of the result. */
function* expandRuns(bytes: Uint8Array): Parsing<number> {
  const table = (crcTable ??= createCrcTable());
  let crc = -1;
  for (let at = 0, previous = -1, same = 0; at < bytes.length;) {
    const room = Math.min(OUTPUT_CHUNK, 2 * bytes.length);
    const output = Buffer.allocUnsafe(room + 255);
    let size = 0;
    while (at < bytes.length && size < room) {
      const byte = bytes[at++];
      if (same === 4) {
        output.fill(previous, size, (size += byte));
        same = 0;
      } else {
        same = byte === previous ? same + 1 : 1;
        output[size++] = previous = byte;
      }
    }
    for (let i = 0; i < size; i++) crc = (crc << 8) ^ table[(crc >>> 24) ^ output[i]];
    yield output.subarray(0, size);
  }
  return ~crc >>> 0;
}

function* parseOneStream(input: Input): Parsing {
  const level = levelOf(yield* input.take(4));
  if (level === undefined) throw input.fault('it holds bytes that are no stream');
  const bits = new BitReader(input);
  for (let streamCrc = 0; ;) {
    yield* bits.refill();
    const [magic, crc] = [bits.readWide(48), bits.readWide(32)];
    if (magic === END_MAGIC && crc === streamCrc) return;
    if (magic === END_MAGIC) throw input.fault('the checksum of a stream is wrong');
    checkBlock(magic === BLOCK_MAGIC);
    const isRandomised = bits.read(1) === 1;
    const origin = bits.read(24);
    const bytes = yield* readLastBytes(bits, level * BYTES_PER_LEVEL);
    checkBlock(origin < bytes.length);
    yield* restoreOrder(bytes, origin);
    if (isRandomised) undoRandomising(bytes);
    if ((yield* expandRuns(bytes)) !== crc) throw input.fault('the checksum of a block is wrong');
    streamCrc = addBlockCrc(streamCrc, crc);
  }
}

export function* parseBzip2(input: Input): Parsing {
  do yield* parseOneStream(input);
  while (yield* input.has(1));
}

// This file reads Zstandard's two entropy codes. Their streams run backwards, so a position counts bits from the start
// of the block, and a reader lowers it before it takes the bits above it.
import { checkBlock } from '../corrupt.js';

/** An entry holds a symbol in its low byte, then the number of bits to read, then the base of the next state. */
export interface CodeTable {
  readonly log: number;
  readonly entries: Int32Array;
}

const LONGEST_HUFFMAN_CODE = 11;

const highBit = (value: number): number => 31 - Math.clz32(value);

/** Gives up to 25 bits from `position` upwards. */
export function bitsAt(view: DataView, position: number, count: number): number {
  return (view.getInt32(position >> 3, true) >> (position & 7)) & ((1 << count) - 1);
}

/** Gives the position of the set bit that marks the top of the stream from `start` to `end`. */
export function topOf(view: DataView, start: number, end: number): number {
  checkBlock(start < end && view.getUint8(end - 1) !== 0);
  return 8 * (end - 1) + highBit(view.getUint8(end - 1));
}

/** Builds the table of a finite-state code from each symbol's share of the states. A share of -1 means less than one. */
export function stateTable(log: number, shares: readonly number[]): CodeTable {
  const size = 1 << log;
  const entries = new Int32Array(size);
  let free = size;
  for (let symbol = 0; symbol < shares.length; symbol++) if (shares[symbol] < 0) entries[--free] = symbol;
  for (let symbol = 0, state = 0; symbol < shares.length; symbol++) {
    for (let count = 0; count < shares[symbol]; count++) {
      entries[state] = symbol;
      do state = (state + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (state >= free);
    }
  }
  const next = shares.map(Math.abs);
  for (let state = 0; state < size; state++) {
    const number = next[entries[state]]++;
    const count = log - highBit(number);
    entries[state] |= (((number << count) - size) << 16) | (count << 8);
  }
  return { log, entries };
}

/** Reads the description of a finite-state code, which runs forwards, and gives its table and where it ends. */
export function readStateTable(view: DataView, at: number, maxLog: number, alphabet: number): [CodeTable, number] {
  const log = 5 + bitsAt(view, 8 * at, 4);
  checkBlock(log <= maxLog);
  const shares: number[] = [];
  let position = 8 * at + 4;
  for (let left = 1 << log; left > 0; left -= Math.abs(shares[shares.length - 1])) {
    // A value takes one bit less if it is among the `spare` smallest.
    const width = highBit(left + 1);
    const spare = (2 << width) - 2 - left;
    let value = bitsAt(view, position, width);
    position += width;
    if (value >= spare && bitsAt(view, position++, 1) === 1) value += (1 << width) - spare;
    shares.push(value - 1);
    for (let zeros = value === 1 ? 3 : 0; zeros === 3 && shares.length <= alphabet; position += 2) {
      zeros = bitsAt(view, position, 2);
      for (let count = 0; count < zeros; count++) shares.push(0);
    }
    checkBlock(shares.length <= alphabet);
  }
  return [stateTable(log, shares), (position + 7) >> 3];
}

/** Two states take turns on one stream, until one of them would need more bits than are left. */
function readCodedWeights(view: DataView, at: number, end: number): number[] {
  const [{ log, entries }, start] = readStateTable(view, at, 6, LONGEST_HUFFMAN_CODE + 2);
  let position = topOf(view, start, end) - 2 * log;
  checkBlock(position >= 8 * start);
  let [state, other] = [bitsAt(view, position + log, log), bitsAt(view, position, log)];
  const weights: number[] = [];
  while (position >= 8 * start) {
    const count = (entries[state] >> 8) & 0xff;
    checkBlock(weights.push(entries[state] & 0xff) < 255);
    [state, other] = [other, (entries[state] >> 16) + bitsAt(view, (position -= count), count)];
  }
  return [...weights, entries[state] & 0xff];
}

/** Reads the description of a Huffman code, and gives its table and where it ends. */
export function readHuffmanTable(view: DataView, at: number): [CodeTable, number] {
  const header = view.getUint8(at++);
  const end = at + (header < 128 ? header : (header - 126) >> 1);
  const nibble = (_: unknown, index: number): number => bitsAt(view, 8 * at + 4 * (index ^ 1), 4);
  const weights = header < 128 ? readCodedWeights(view, at, end) : Array.from({ length: header - 127 }, nibble);
  // The last weight is not stored, as it is the one that brings the total to a power of two.
  const total = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
  const log = highBit(total) + 1;
  const rest = (1 << log) - total;
  checkBlock(total > 0 && log <= LONGEST_HUFFMAN_CODE && (rest & (rest - 1)) === 0);
  weights.push(highBit(rest) + 1);
  const entries = new Int32Array(1 << log);
  for (let weight = 1, filled = 0; weight <= log; weight++) {
    for (let symbol = -1; (symbol = weights.indexOf(weight, symbol + 1)) >= 0;) {
      const entry = ((log + 1 - weight) << 8) | symbol;
      for (const stop = filled + (1 << (weight - 1)); filled < stop;) entries[filled++] = entry;
    }
  }
  return [{ log, entries }, end];
}

/** Fills `target` from the Huffman stream between `start` and `end`, which must hold exactly that much. */
export function readHuffman(table: CodeTable, view: DataView, start: number, end: number, target: Uint8Array): void {
  const { log, entries } = table;
  const bottom = 8 * start;
  let position = topOf(view, start, end);
  let at = 0;
  for (; at < target.length && position > bottom; at++) {
    const entry = entries[bitsAt(view, position - log, log)];
    target[at] = entry;
    position -= entry >> 8;
  }
  checkBlock(at === target.length && position === bottom);
}

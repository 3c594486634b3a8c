// Writes tokens as a block of RFC 1951, in whichever of its three forms is the shortest.
import { add, get, put } from '../words';
import { findCodes, findLengths } from './huffman';
import { TOKENS } from './memory';
import { DISTANCE_COUNTS, DISTANCE_SYMBOLS, KIND_COUNTS, TOKEN_KINDS } from './tokens';

const END_OF_BLOCK: u32 = 256;
const SYMBOLS: u32 = 286;
const FIXED_SYMBOLS: u32 = 288;
const HEADER_SYMBOLS: u32 = 19;
const LARGEST_STORED: u32 = 0xffff;
const COUNTS: usize = memory.data(288 * 4, 4);
const LENGTHS: usize = memory.data(288 * 4, 4);
const CODES: usize = memory.data(288 * 4, 4);
const DISTANCE_LENGTHS: usize = memory.data(32 * 4, 4);
const DISTANCE_CODES: usize = memory.data(32 * 4, 4);
/** The lengths of both codes in one list, and then its run-length form: a symbol, with its extra bits from bit 8. */
const ALL_LENGTHS: usize = memory.data(320 * 4, 4);
const RUNS: usize = memory.data(320 * 4, 4);
const HEADER_COUNTS: usize = memory.data(19 * 4, 4);
const HEADER_LENGTHS: usize = memory.data(19 * 4, 4);
const HEADER_CODES: usize = memory.data(19 * 4, 4);
const HEADER_ORDER: usize = memory.data<u32>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
/** For each kind of token, its code with any extra bits, and from bit 24 how many bits that is. */
const KIND_BITS: usize = memory.data(512 * 4, 4);
/** For the distance of a token: its code, from bit 16 that code's length, and from bit 24 the length with the extra bits. */
const DISTANCE_BITS: usize = memory.data(32 * 4, 4);

let output: usize = 0;
/** Fewer than eight bits wait here between calls. */
let waiting: u64 = 0;
let waitingCount: u32 = 0;
let runCount: u32 = 0;
let usedSymbols: u32 = 0;
let usedDistances: u32 = 0;
let usedHeaderSymbols: u32 = 0;

export function startOutput(at: usize): void {
  output = at;
  waiting = waitingCount = 0;
}

/** Ends on a byte boundary, by an empty stored block where one is needed, and gives the end. */
export function endOutput(): usize {
  if (waitingCount > 0) writeStored(0, 0);
  return output;
}

/** Writes the tokens up to `tokensEnd`, which stand for the input from `start` to `end`, and clears their counts. */
export function writeBlock(tokensEnd: usize, start: usize, end: usize): void {
  const extraBits = countSymbols();
  useFixedLengths();
  const fixedBits = codedBits();
  findLengths(COUNTS, SYMBOLS, 15, LENGTHS);
  findLengths(DISTANCE_COUNTS, DISTANCE_SYMBOLS, 15, DISTANCE_LENGTHS);
  const dynamicBits = codedBits() + planHeader();
  const size = u32(end - start);
  if (min(fixedBits, dynamicBits) + extraBits >= 8 * size + 40 * (size / LARGEST_STORED + 1)) {
    for (; start < end; start += LARGEST_STORED) writeStored(start, min(u32(end - start), LARGEST_STORED));
  } else if (fixedBits <= dynamicBits) {
    useFixedLengths();
    writeBits(0b010, 3);
    writeTokens(tokensEnd, FIXED_SYMBOLS);
  } else {
    writeHeader();
    writeTokens(tokensEnd, SYMBOLS);
  }
  memory.fill(KIND_COUNTS, 0, TOKEN_KINDS * 4);
  memory.fill(DISTANCE_COUNTS, 0, DISTANCE_SYMBOLS * 4);
}

/** `excess` is a match's length less 3. */
function extraBitsOfLength(excess: u32): u32 {
  return excess === 255 ? 0 : 29 - clz(excess | 4);
}

function symbolOfLength(excess: u32): u32 {
  const extraBits = extraBitsOfLength(excess);
  return excess === 255 ? 285 : 257 + 4 * extraBits + (excess >> extraBits);
}

function extraBitsOfDistance(symbol: u32): u32 {
  return max<u32>(symbol >> 1, 1) - 1;
}

/** Turns the counts of the tokens into those of the symbols, and gives the number of extra bits. */
function countSymbols(): u32 {
  let extraBits: u32 = 0;
  memory.copy(COUNTS, KIND_COUNTS, 256 * 4);
  memory.fill(COUNTS + 256 * 4, 0, 32 * 4);
  put(COUNTS, END_OF_BLOCK, 1);
  for (let excess: u32 = 0; excess < 256; excess++) {
    add(COUNTS, symbolOfLength(excess), get(KIND_COUNTS, 256 + excess));
    extraBits += get(KIND_COUNTS, 256 + excess) * extraBitsOfLength(excess);
  }
  for (let symbol: u32 = 0; symbol < DISTANCE_SYMBOLS; symbol++) {
    extraBits += get(DISTANCE_COUNTS, symbol) * extraBitsOfDistance(symbol);
  }
  return extraBits;
}

function useFixedLengths(): void {
  for (let symbol: u32 = 0; symbol < FIXED_SYMBOLS; symbol++) {
    put(LENGTHS, symbol, symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
  }
  for (let symbol: u32 = 0; symbol < DISTANCE_SYMBOLS; symbol++) put(DISTANCE_LENGTHS, symbol, 5);
}

function weighed(counts: usize, lengths: usize, symbols: u32): u32 {
  let bits: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) bits += get(counts, symbol) * get(lengths, symbol);
  return bits;
}

function codedBits(): u32 {
  return weighed(COUNTS, LENGTHS, SYMBOLS) + weighed(DISTANCE_COUNTS, DISTANCE_LENGTHS, DISTANCE_SYMBOLS);
}

function extraBitsInHeader(symbol: u32): u32 {
  return symbol < 16 ? 0 : symbol === 18 ? 7 : symbol - 14;
}

function addRun(symbol: u32, extra: u32): u32 {
  put(RUNS, runCount++, symbol | (extra << 8));
  add(HEADER_COUNTS, symbol, 1);
  return extraBitsInHeader(symbol);
}

/** Works out how the lengths of both codes are written, and gives the bits that this takes. */
function planHeader(): u32 {
  for (usedSymbols = SYMBOLS; get(LENGTHS, usedSymbols - 1) === 0;) usedSymbols--;
  for (usedDistances = DISTANCE_SYMBOLS; get(DISTANCE_LENGTHS, usedDistances - 1) === 0;) usedDistances--;
  memory.copy(ALL_LENGTHS, LENGTHS, usedSymbols * 4);
  memory.copy(ALL_LENGTHS + usedSymbols * 4, DISTANCE_LENGTHS, usedDistances * 4);
  memory.fill(HEADER_COUNTS, 0, HEADER_SYMBOLS * 4);
  runCount = 0;
  let bits: u32 = 14;
  for (let at: u32 = 0, total = usedSymbols + usedDistances; at < total;) {
    const length = get(ALL_LENGTHS, at);
    const longest: u32 = length === 0 ? 138 : at > 0 && get(ALL_LENGTHS, at - 1) === length ? 6 : 1;
    let run: u32 = 1;
    while (run < longest && at + run < total && get(ALL_LENGTHS, at + run) === length) run++;
    if (run < 3) bits += addRun(length, 0);
    else bits += run > 10 ? addRun(18, run - 11) : addRun(length === 0 ? 17 : 16, run - 3);
    at += run < 3 ? 1 : run;
  }
  findLengths(HEADER_COUNTS, HEADER_SYMBOLS, 7, HEADER_LENGTHS);
  usedHeaderSymbols = HEADER_SYMBOLS;
  while (usedHeaderSymbols > 4 && get(HEADER_LENGTHS, get(HEADER_ORDER, usedHeaderSymbols - 1)) === 0)
    usedHeaderSymbols--;
  return bits + 3 * usedHeaderSymbols + weighed(HEADER_COUNTS, HEADER_LENGTHS, HEADER_SYMBOLS);
}

function writeHeader(): void {
  findCodes(HEADER_LENGTHS, HEADER_SYMBOLS, HEADER_CODES);
  writeBits(0b100, 3);
  writeBits(usedSymbols - 257, 5);
  writeBits(usedDistances - 1, 5);
  writeBits(usedHeaderSymbols - 4, 4);
  for (let at: u32 = 0; at < usedHeaderSymbols; at++) writeBits(get(HEADER_LENGTHS, get(HEADER_ORDER, at)), 3);
  for (let at: u32 = 0; at < runCount; at++) {
    const symbol = get(RUNS, at) & 0xff;
    writeBits(get(HEADER_CODES, symbol), get(HEADER_LENGTHS, symbol));
    writeBits(get(RUNS, at) >> 8, extraBitsInHeader(symbol));
  }
}

function writeBits(bits: u32, count: u32): void {
  waiting |= u64(bits) << waitingCount;
  waitingCount += count;
  store<u64>(output, waiting);
  output += waitingCount >> 3;
  waiting >>= waitingCount & ~7;
  waitingCount &= 7;
}

function writeStored(start: usize, size: u32): void {
  writeBits(0, 3);
  writeBits(0, (8 - waitingCount) & 7);
  writeBits(size | (~size << 16), 32);
  memory.copy(output, start, size);
  output += size;
}

function tabulateBits(symbols: u32): void {
  findCodes(LENGTHS, symbols, CODES);
  findCodes(DISTANCE_LENGTHS, DISTANCE_SYMBOLS, DISTANCE_CODES);
  for (let byte: u32 = 0; byte < 256; byte++) put(KIND_BITS, byte, get(CODES, byte) | (get(LENGTHS, byte) << 24));
  for (let excess: u32 = 0; excess < 256; excess++) {
    const symbol = symbolOfLength(excess);
    const length = get(LENGTHS, symbol);
    const extraBits = extraBitsOfLength(excess);
    const extra = excess & ((1 << extraBits) - 1);
    put(KIND_BITS, 256 + excess, get(CODES, symbol) | (extra << length) | ((length + extraBits) << 24));
  }
  for (let symbol: u32 = 0; symbol < DISTANCE_SYMBOLS; symbol++) {
    const length = get(DISTANCE_LENGTHS, symbol);
    const total = length + extraBitsOfDistance(symbol);
    put(DISTANCE_BITS, symbol + 1, get(DISTANCE_CODES, symbol) | (length << 16) | (total << 24));
  }
}

/** A literal is written as a match whose distance has no bits, so the loop has no branch to guess. */
function writeTokens(tokensEnd: usize, symbols: u32): void {
  tabulateBits(symbols);
  let at = output;
  let bits = waiting;
  let count = u64(waitingCount);
  for (let next = TOKENS; next < tokensEnd; next += 4) {
    const token = load<u32>(next);
    const kind = load<u32>((token & 511) << 2, KIND_BITS);
    const distance = load<u32>((token >> 7) & 0x7c, DISTANCE_BITS);
    const distanceBits = (distance & 0xffff) | ((token >> 16) << (distance >> 16));
    bits |= (u64(kind & 0xffffff) | (u64(distanceBits) << u64(kind >> 24))) << count;
    count += u64((kind >> 24) + (distance >> 24));
    store<u64>(at, bits);
    at += usize(count >> 3);
    bits >>= count & 56;
    count &= 7;
  }
  output = at;
  waiting = bits;
  waitingCount = u32(count);
  writeBits(get(CODES, END_OF_BLOCK), get(LENGTHS, END_OF_BLOCK));
}

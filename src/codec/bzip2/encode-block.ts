import { createCrcTable } from './format.js';
import { sortSuffixes } from './suffix-array.js';

/** Shortens each run to four equal bytes and a count of the further ones. */
function shortenRuns(bytes: Uint8Array): Uint8Array {
  const output = new Uint8Array(bytes.length + (bytes.length >> 2));
  let size = 0;
  for (let at = 0; at < bytes.length;) {
    const [start, byte] = [at, bytes[at]];
    for (; at < bytes.length && bytes[at] === byte && at - start < 255; at++) if (at - start < 4) output[size++] = byte;
    if (at - start >= 4) output[size++] = at - start - 4;
  }
  return output.subarray(0, size);
}

/** Gives the Burrows-Wheeler transform: the last byte of each sorted rotation, and the row of the text itself. */
function transform(bytes: Uint8Array): { lastBytes: Uint8Array; origin: number } {
  // The rotations of the least rotation sort as its suffixes do.
  const size = bytes.length;
  let [least, rival] = [0, 1];
  for (let same = 0; rival < size && same < size;) {
    const difference = bytes[(least + same) % size] - bytes[(rival + same) % size];
    if (difference > 0) {
      least = Math.max(least + same + 1, rival);
      rival = least + 1;
    } else if (difference < 0) rival += same + 1;
    same = difference === 0 ? same + 1 : 0;
  }
  const text = new Int32Array(size);
  text.set(bytes.subarray(least));
  text.set(bytes.subarray(0, least), size - least);
  const order = sortSuffixes(text, 256);
  const lastBytes = new Uint8Array(size);
  for (let row = 0; row < size; row++) lastBytes[row] = text[(order[row] || size) - 1];
  return { lastBytes, origin: order.indexOf((size - least) % size) };
}

/**
 * Gives each byte's move-to-front position plus one. A run of zeros becomes its length in the digits 0 and 1, and one
 * further symbol marks the end.
 */
function toSymbols(bytes: Uint8Array, usedBytes: number[]): Uint16Array {
  const recent = Uint8Array.from(usedBytes);
  const symbols = new Uint16Array(bytes.length + 1);
  let count = 0;
  for (let at = 0; at < bytes.length;) {
    let run = 0;
    for (; at < bytes.length && bytes[at] === recent[0]; at++) run++;
    for (; run > 0; run = (run - 1) >> 1) symbols[count++] = (run - 1) & 1;
    if (at === bytes.length) break;
    const byte = bytes[at++];
    let position = 0;
    for (let held = recent[0]; held !== byte;) {
      const next = recent[++position];
      recent[position] = held;
      held = next;
    }
    recent[0] = byte;
    symbols[count++] = position + 1;
  }
  symbols[count++] = usedBytes.length + 1;
  return symbols.subarray(0, count);
}

/** Gives every symbol a Huffman code length, used or not. Weights are flattened until no code is above 17 bits. */
function codeLengths(counts: Int32Array): Uint8Array {
  const size = counts.length;
  const weights = new Int32Array(2 * size - 1);
  const parents = new Int32Array(2 * size - 1);
  const depths = new Uint8Array(2 * size - 1);
  for (let shift = 0; ; shift++) {
    const leaves = counts.map((count, symbol) => ((count >> shift || 1) << 9) | symbol).sort();
    for (let i = 0; i < size; i++) weights[i] = leaves[i] >> 9;
    for (let node = size, leaf = 0, inner = size; node < weights.length; node++) {
      weights[node] = 0;
      for (let side = 0; side < 2; side++) {
        const child = leaf < size && (inner === node || weights[leaf] <= weights[inner]) ? leaf++ : inner++;
        weights[node] += weights[child];
        parents[child] = node;
      }
    }
    for (let node = weights.length - 2; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
    if (depths.some((depth) => depth > 17)) continue;
    const lengths = new Uint8Array(size);
    for (let i = 0; i < size; i++) lengths[leaves[i] & 511] = depths[i];
    return lengths;
  }
}

/** Chooses two to six code tables, and one of them for each group of 50 symbols. Four rounds refine the choice. */
function chooseTables(symbols: Uint16Array, alphabet: number): { tables: Uint8Array[]; selectors: Uint8Array } {
  const tableCount = 2 + [200, 600, 1200, 2400].filter((least) => symbols.length >= least).length;
  const totals = new Int32Array(alphabet);
  for (let i = 0; i < symbols.length; i++) totals[symbols[i]]++;
  // At first, each table favours its own range of symbols, and the ranges are used about equally.
  let tables: Uint8Array[] = [];
  for (let symbol = 0, left = symbols.length; tables.length < tableCount;) {
    const table = new Uint8Array(alphabet).fill(15);
    const goal = left - left / (tableCount - tables.length);
    for (; symbol < alphabet && left > goal; left -= totals[symbol++]) table[symbol] = 0;
    tables.push(table);
  }
  const selectors = new Uint8Array(Math.ceil(symbols.length / 50));
  for (let round = symbols.length < 200 ? 3 : 0; round < 4; round++) {
    const counts = tables.map(() => new Int32Array(alphabet));
    // A group costs under 1,024 bits, so one integer sums the costs of three tables.
    const packed = new Int32Array(2 * alphabet);
    for (const [choice, table] of tables.entries()) {
      for (let symbol = 0; symbol < alphabet; symbol++)
        packed[2 * symbol + (choice & 1)] |= table[symbol] << (10 * (choice >> 1));
    }
    for (let group = 0; group < selectors.length; group++) {
      const start = group * 50;
      const end = Math.min(start + 50, symbols.length);
      let even = 0;
      let odd = 0;
      for (let i = start; i < end; i++) {
        even += packed[2 * symbols[i]];
        odd += packed[2 * symbols[i] + 1];
      }
      for (let choice = 0, lowest = 1024; choice < tableCount; choice++) {
        const cost = ((choice & 1 ? odd : even) >> (10 * (choice >> 1))) & 1023;
        if (cost < lowest) selectors[group] = choice;
        lowest = Math.min(lowest, cost);
      }
      for (let i = start, chosen = counts[selectors[group]]; i < end; i++) chosen[symbols[i]]++;
    }
    tables = counts.map(codeLengths);
  }
  return { tables, selectors };
}

/** Makes a writer that appends to a run of bits, high bit first. */
function createBitWriter(capacity: number): { put(count: number, value: number): void; finish(): Uint8Array } {
  const bytes = new Uint8Array(capacity);
  let [size, pending, pendingCount] = [0, 0, 0];
  return {
    put(count, value) {
      pending = (pending << count) | value;
      for (pendingCount += count; pendingCount >= 8;) bytes[size++] = pending >>> (pendingCount -= 8);
    },
    finish() {
      bytes[size++] = pending << (8 - pendingCount);
      bytes[size++] = pendingCount;
      return bytes.subarray(0, size);
    },
  };
}

const CRC_TABLE = createCrcTable();

/** Encodes one block as its whole bytes, then a byte with its remaining bits at the top, then the number of those. */
export function encodeBlock(bytes: Uint8Array): Uint8Array {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ bytes[i]];
  const { lastBytes, origin } = transform(shortenRuns(bytes));
  const usedMaps = new Uint16Array(16);
  for (let i = 0; i < lastBytes.length; i++) usedMaps[lastBytes[i] >> 4] |= 0x8000 >> (lastBytes[i] & 15);
  const usedBytes: number[] = [];
  for (let byte = 0; byte < 256; byte++) if (usedMaps[byte >> 4] & (0x8000 >> (byte & 15))) usedBytes.push(byte);
  const symbols = toSymbols(lastBytes, usedBytes);
  const { tables, selectors } = chooseTables(symbols, usedBytes.length + 2);

  const bits = createBitWriter(3 * symbols.length + 32 * usedBytes.length + 256);
  for (const word of [0x3141, 0x5926, 0x5359, ~crc >>> 16, ~crc & 0xffff]) bits.put(16, word);
  bits.put(1, 0); // The block is not randomised.
  bits.put(24, origin);
  for (const map of usedMaps) bits.put(1, map === 0 ? 0 : 1);
  for (const map of usedMaps) if (map !== 0) bits.put(16, map);
  bits.put(3, tables.length);
  bits.put(15, selectors.length);
  const recent = [0, 1, 2, 3, 4, 5];
  for (const selector of selectors) {
    const position = recent.indexOf(selector);
    recent.copyWithin(1, 0, position)[0] = selector;
    bits.put(position + 1, (2 << position) - 2);
  }
  const codeTables = tables.map((lengths) => {
    let current = lengths[0];
    bits.put(5, current);
    for (const length of lengths) {
      for (; current < length; current++) bits.put(2, 0b10);
      for (; current > length; current--) bits.put(2, 0b11);
      bits.put(1, 0);
    }
    const codes = new Int32Array(lengths.length);
    for (let length = 1, code = 0; length <= 17; length++, code <<= 1) {
      for (let symbol = 0; symbol < codes.length; symbol++) if (lengths[symbol] === length) codes[symbol] = code++;
    }
    return codes;
  });
  for (let i = 0; i < symbols.length; i++) {
    const selector = selectors[(i / 50) | 0];
    bits.put(tables[selector][symbols[i]], codeTables[selector][symbols[i]]);
  }
  return bits.finish();
}

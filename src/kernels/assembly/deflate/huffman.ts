// Builds canonical Huffman codes of limited length.
import { add, get, put } from '../words';

const MOST_SYMBOLS = 288;
const SYMBOL_BITS = 9;
/** The used symbols by rising count. Each is its count, with the symbol in the low bits. */
const SORTED: usize = memory.data(MOST_SYMBOLS * 4, 4);
/** The leaves of the tree in that order, and then its inner nodes as they are made. */
const WEIGHTS: usize = memory.data(MOST_SYMBOLS * 8, 4);
const PARENTS: usize = memory.data(MOST_SYMBOLS * 8, 4);
const PER_LENGTH: usize = memory.data(16 * 4, 4);

/** Gives each counted symbol a length of at most `longest` bits, and the others 0. The code is always complete. */
export function findLengths(counts: usize, symbols: u32, longest: u32, lengths: usize): void {
  const used = sortUsed(counts, symbols);
  countDepths(used, longest);
  memory.fill(lengths, 0, symbols << 2);
  for (let length = longest, rank: u32 = 0; length > 0; length--) {
    for (let left = get(PER_LENGTH, length); left > 0; left--) {
      put(lengths, get(SORTED, rank++) & ((1 << SYMBOL_BITS) - 1), length);
    }
  }
}

/** Makes the codes for these lengths, with their bits in the order in which deflate writes them. */
export function findCodes(lengths: usize, symbols: u32, codes: usize): void {
  memory.fill(PER_LENGTH, 0, 16 * 4);
  for (let symbol: u32 = 0; symbol < symbols; symbol++) add(PER_LENGTH, get(lengths, symbol), 1);
  for (let length: u32 = 1, code: u32 = 0; length < 16; length++) {
    const count = get(PER_LENGTH, length);
    put(PER_LENGTH, length, code);
    code = (code + count) << 1;
  }
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length = get(lengths, symbol);
    put(codes, symbol, length === 0 ? 0 : reversed(get(PER_LENGTH, length)) >> (16 - length));
    add(PER_LENGTH, length, 1);
  }
}

function reversed(bits: u32): u32 {
  bits = ((bits & 0x5555) << 1) | ((bits >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return ((bits & 0xff) << 8) | (bits >> 8);
}

/** Some readers refuse a code of one symbol, so unused ones are added until there are two. */
function sortUsed(counts: usize, symbols: u32): u32 {
  let used: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    put(SORTED, used, (get(counts, symbol) << SYMBOL_BITS) | symbol);
    used += u32(get(counts, symbol) > 0);
  }
  for (let symbol: u32 = 0; used < 2; symbol++) if (get(counts, symbol) === 0) put(SORTED, used++, symbol);
  for (let gap: u32 = 40; gap > 0; gap /= 3) {
    for (let next = gap; next < used; next++) {
      const item = get(SORTED, next);
      let at = next;
      for (; at >= gap && get(SORTED, at - gap) > item; at -= gap) put(SORTED, at, get(SORTED, at - gap));
      put(SORTED, at, item);
    }
  }
  return used;
}

/** Counts the leaves at each depth of Huffman's tree, after those that lie too deep have been moved up. */
function countDepths(leaves: u32, longest: u32): void {
  const root = (leaves - 1) * 2;
  for (let leaf: u32 = 0; leaf < leaves; leaf++) put(WEIGHTS, leaf, get(SORTED, leaf) >> SYMBOL_BITS);
  // Leaves and inner nodes both come by rising weight, so the lightest is at the front of one of the two.
  for (let node = leaves, leaf: u32 = 0, inner = leaves; node <= root; node++) {
    put(WEIGHTS, node, 0);
    for (let side = 0; side < 2; side++) {
      const isLeaf = leaf < leaves && (inner === node || get(WEIGHTS, leaf) <= get(WEIGHTS, inner));
      const child = isLeaf ? leaf++ : inner++;
      put(PARENTS, child, node);
      add(WEIGHTS, node, get(WEIGHTS, child));
    }
  }

  const depths = WEIGHTS;
  let claimed: u32 = 0;
  memory.fill(PER_LENGTH, 0, 16 * 4);
  put(depths, root, 0);
  for (let node = root; node-- > 0;) {
    const depth = min(get(depths, get(PARENTS, node)) + 1, longest);
    put(depths, node, depth);
    if (node >= leaves) continue;
    add(PER_LENGTH, depth, 1);
    claimed += 1 << (longest - depth);
  }
  // Each step makes a leaf of the longest length the sibling of a shorter one, which frees one code.
  for (; claimed > u32(1) << longest; claimed--) {
    let length = longest - 1;
    while (get(PER_LENGTH, length) === 0) length--;
    add(PER_LENGTH, longest, -1);
    add(PER_LENGTH, length, -1);
    add(PER_LENGTH, length + 1, 2);
  }
}

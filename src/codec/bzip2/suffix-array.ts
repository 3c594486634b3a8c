// A suffix rises if it is smaller than the next one. A valley is a rising suffix after one that does not rise.

/** Doubles each symbol and adds one if its suffix rises. One load then gives both, and loads are what takes time. */
function markRises(symbols: Int32Array): Int32Array {
  const marked = new Int32Array(symbols.length);
  for (let i = symbols.length - 1, next = -1; i >= 0; i--) {
    next = marked[i] = 2 * symbols[i] + (2 * symbols[i] < next ? 1 : 0);
  }
  return marked;
}

function findValleys(marked: Int32Array): Int32Array {
  const valleys = new Int32Array((marked.length >> 1) + 1);
  let count = 0;
  for (let i = 1; i < marked.length; i++) {
    valleys[count] = i;
    count += marked[i] & ~marked[i - 1] & 1;
  }
  return valleys.subarray(0, count);
}

/** Finds where the suffixes that start with each marked symbol begin in the order. */
function findBuckets(marked: Int32Array, count: number): Int32Array {
  const starts = new Int32Array(count + 1);
  for (let i = 0; i < marked.length; i++) starts[marked[i] + 1]++;
  for (let symbol = 0; symbol < count; symbol++) starts[symbol + 1] += starts[symbol];
  return starts;
}

/** Sorts all suffixes as far as the valleys in `seeds` are sorted, and leaves those there in their new order. */
function induce(marked: Int32Array, starts: Int32Array, seeds: Int32Array, order: Int32Array): void {
  const size = marked.length;
  order.fill(0);
  let next = starts.slice(1);
  for (let i = seeds.length - 1; i >= 0; i--) order[--next[marked[seeds[i]]]] = seeds[i];
  next = starts.slice();
  order[next[marked[size - 1]]++] = size - 1;
  for (let i = 0; i < size; i++) {
    const before = order[i] - 1;
    if (before >= 0 && (marked[before] & 1) === 0) order[next[marked[before]]++] = before;
  }
  next = starts.slice(1);
  for (let i = size - 1, seed = seeds.length; i >= 0; i--) {
    const before = order[i] - 1;
    if (before < 0) continue;
    if (marked[before] & 1) order[--next[marked[before]]] = before;
    else if (marked[before + 1] & 1) seeds[--seed] = before + 1;
  }
}

/** Says whether two valleys have the same text up to and including the next valley. */
function areAlike(marked: Int32Array, a: number, b: number): boolean {
  for (let i = 0; a + i < marked.length && b + i < marked.length && marked[a + i] === marked[b + i]; i++) {
    if (i > 0 && marked[a + i] & ~marked[a + i - 1] & 1) return true;
  }
  return false;
}

/** Completes the order of valleys that are sorted by their text up to the next one. */
function sortValleys(marked: Int32Array, valleys: Int32Array, sorted: Int32Array): void {
  const rankByHalf = new Int32Array((marked.length + 1) >> 1);
  let rank = 0;
  for (let i = 1; i < sorted.length; i++) {
    if (!areAlike(marked, sorted[i - 1], sorted[i])) rank++;
    rankByHalf[sorted[i] >> 1] = rank;
  }
  if (rank + 1 >= sorted.length) return;
  for (let i = 0; i < valleys.length; i++) sorted[i] = rankByHalf[valleys[i] >> 1];
  const numbers = sortSuffixes(sorted, rank + 1);
  for (let i = 0; i < valleys.length; i++) sorted[i] = valleys[numbers[i]];
}

/**
 * Gives the starts of all suffixes of `text` in ascending order. It uses induced sorting (SA-IS), which takes linear
 * time however repetitive the text is. The symbols must lie below `alphabet`.
 */
export function sortSuffixes(text: Int32Array, alphabet: number): Int32Array {
  const order = new Int32Array(text.length);
  if (text.length < 2) return order;
  const marked = markRises(text);
  const [valleys, starts] = [findValleys(marked), findBuckets(marked, 2 * alphabet)];
  const seeds = valleys.slice();
  induce(marked, starts, seeds, order);
  sortValleys(marked, valleys, seeds);
  induce(marked, starts, seeds, order);
  return order;
}

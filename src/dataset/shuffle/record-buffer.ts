import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { compareBytes } from './compare-bytes.js';

/** The size of a record's header: the key's length and the record's length, in four bytes each. The key follows it. */
export const HEADER: number = 8;
/** The sort keeps four arrays, each with four bytes for every record. */
const INDEX_BYTES_PER_RECORD = 16;
const LARGEST_INSERTION_SORT = 24;
const RECORDS_PER_STEP = 50_000;

/** Holds records outside the JavaScript heap, and sorts them by the bytes of their keys with a stable radix sort. */
export class RecordBuffer {
  readonly out: ByteBuffer = new ByteBuffer();
  count: number = 0;
  /** Where each record starts. */
  offsets: Int32Array = new Int32Array(256);
  /** Four bytes of each record's key, so that most steps of the sort need not visit the record. */
  #words: Uint32Array = new Uint32Array(0);
  #spareOffsets: Int32Array = new Int32Array(0);
  #spareWords: Uint32Array = new Uint32Array(0);
  readonly #buckets: Int32Array = new Int32Array(256);

  get size(): number {
    return this.out.length + INDEX_BYTES_PER_RECORD * this.count;
  }

  /** Starts a record whose key begins with `gap` bytes that are filled in later. Returns its offset. */
  begin(gap: number): number {
    const start = this.out.length;
    this.out.reserve(HEADER + gap);
    this.out.length += HEADER + gap;
    return start;
  }

  end(start: number, keyEnd: number): void {
    const { view, length } = this.out;
    view.setInt32(start, keyEnd - start - HEADER, true);
    view.setInt32(start + 4, length - start, true);
    if (this.count === this.offsets.length) {
      const grown = new Int32Array(2 * this.count);
      grown.set(this.offsets);
      this.offsets = grown;
    }
    this.offsets[this.count++] = start;
  }

  clear(): void {
    this.count = this.out.length = 0;
  }

  /** Sorts `offsets`, pausing every few milliseconds. */
  *sort(): Generator<void> {
    // Keys are read four bytes at a time, so a read may reach beyond the end of the last one.
    this.out.reserve(4);
    if (this.#words.length < this.count) {
      this.#words = new Uint32Array(this.offsets.length);
      this.#spareWords = new Uint32Array(this.offsets.length);
      this.#spareOffsets = new Int32Array(this.offsets.length);
    }
    const ranges = this.count > 1 ? [0, this.count, 0] : [];
    while (ranges.length > 0) {
      this.#sortSome(ranges);
      yield;
    }
  }

  /** Does one step of the sort. `ranges` holds triples: a start, an end, and how many first bytes those keys share. */
  #sortSome(ranges: number[]): void {
    for (let work = 0; work < RECORDS_PER_STEP && ranges.length > 0;) {
      const depth = ranges.pop()!;
      const end = ranges.pop()!;
      const start = ranges.pop()!;
      work += end - start;
      if (depth % 4 === 0) {
        // No key is a prefix of another, so if one key in the range has ended, they are all equal.
        if (this.out.view.getInt32(this.offsets[start], true) <= depth) continue;
        if (!this.#loadWords(start, end, depth)) {
          ranges.push(start, end, depth + 4);
          continue;
        }
      }
      if (end - start <= LARGEST_INSERTION_SORT) this.#insertionSort(start, end, depth);
      else this.#distribute(start, end, depth, ranges);
    }
  }

  /** Loads the next four bytes of each key into `#words`, and returns whether any of them differ. */
  #loadWords(start: number, end: number, depth: number): boolean {
    const { view } = this.out;
    const offsets = this.offsets;
    const words = this.#words;
    let difference = 0;
    for (let i = start; i < end; i++) {
      const left = view.getInt32(offsets[i], true) - depth;
      const word = view.getInt32(offsets[i] + HEADER + depth);
      words[i] = left >= 4 ? word : word & ~(-1 >>> (8 * left));
      difference |= words[i] ^ words[start];
    }
    return difference !== 0;
  }

  #distribute(start: number, end: number, depth: number, ranges: number[]): void {
    const offsets = this.offsets;
    const words = this.#words;
    const buckets = this.#buckets.fill(0);
    const shift = 24 - 8 * (depth % 4);
    for (let i = start; i < end; i++) buckets[(words[i] >>> shift) & 0xff]++;
    if (buckets[(words[start] >>> shift) & 0xff] === end - start) return void ranges.push(start, end, depth + 1);
    for (let byte = 0, at = start; byte < 256; byte++) {
      const size = buckets[byte];
      if (size > 1) ranges.push(at, at + size, depth + 1);
      buckets[byte] = at;
      at += size;
    }
    const spareOffsets = this.#spareOffsets;
    const spareWords = this.#spareWords;
    for (let i = start; i < end; i++) {
      const to = buckets[(words[i] >>> shift) & 0xff]++;
      spareOffsets[to] = offsets[i];
      spareWords[to] = words[i];
    }
    for (let i = start; i < end; i++) {
      offsets[i] = spareOffsets[i];
      words[i] = spareWords[i];
    }
  }

  #insertionSort(start: number, end: number, depth: number): void {
    const offsets = this.offsets;
    const words = this.#words;
    for (let i = start + 1; i < end; i++) {
      const offset = offsets[i];
      const word = words[i];
      let to = i;
      for (; to > start; to--) {
        const before = words[to - 1];
        if (before < word || (before === word && this.#compare(offsets[to - 1], offset, depth) <= 0)) break;
        offsets[to] = offsets[to - 1];
        words[to] = before;
      }
      offsets[to] = offset;
      words[to] = word;
    }
  }

  #compare(a: number, b: number, depth: number): number {
    const { view } = this.out;
    const aEnd = a + HEADER + view.getInt32(a, true);
    const bEnd = b + HEADER + view.getInt32(b, true);
    return compareBytes(view, a + HEADER + depth, aEnd, view, b + HEADER + depth, bEnd);
  }
}

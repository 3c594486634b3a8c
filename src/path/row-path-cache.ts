import { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Row } from '../record/row.js';

const FIRST_SLOTS = 256;
const MOST_ENTRIES = 1 << 17;
const MOST_KEY_BYTES = 8 << 20;
/** Valid UTF-8 has no byte this high. So this plus a field's kind can mark the end of the field in a key. */
const FIELD_END = 0xf8;

/** Remembers the path for each combination of field values, by their bytes, so that a known one costs no string. */
export class RowPathCache {
  /** The table uses open addressing. A slot holds an entry's number plus one, or 0. */
  #slots: Int32Array = new Int32Array(FIRST_SLOTS);
  #hashes: number[] = [];
  #paths: string[] = [];
  /** Where each entry's key starts in `#keys`; the last is where the key being looked up starts. */
  #keyStarts: number[] = [0];
  readonly #keys: ByteBuffer = new ByteBuffer();
  #hash: number = 0;

  /** The path for these fields of `row`, which must all exist. */
  get(row: Row, indexes: readonly number[]): string | undefined {
    const hash = this.#copyKey(row, indexes);
    const slots = this.#slots;
    const mask = slots.length - 1;
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = slots[slot] - 1;
      if (this.#hashes[entry] === hash && this.#isKeyOf(entry)) return this.#paths[entry];
    }
    return undefined;
  }

  /** Stores the path for the `get` that has just missed. */
  set(path: string): void {
    if (this.#paths.length >= MOST_ENTRIES || this.#keys.length > MOST_KEY_BYTES) return this.clear();
    this.#hashes.push(this.#hash);
    this.#paths.push(path);
    this.#keyStarts.push(this.#keys.length);
    if (this.#paths.length * 2 <= this.#slots.length) return this.#place(this.#paths.length - 1);
    this.#slots = new Int32Array(this.#slots.length * 4);
    for (let entry = 0; entry < this.#paths.length; entry++) this.#place(entry);
  }

  clear(): void {
    this.#slots = new Int32Array(FIRST_SLOTS);
    this.#hashes = [];
    this.#paths = [];
    this.#keyStarts = [0];
  }

  /** Appends the key to `#keys`, over the last one that was not stored, and returns its FNV-1a hash. */
  #copyKey(row: Row, indexes: readonly number[]): number {
    const keys = this.#keys;
    const source = row.bytes;
    let hash = 0x1c9dc5;
    keys.length = this.#keyStarts[this.#paths.length];
    for (const index of indexes) {
      const end = row.ends[index];
      let from = row.starts[index];
      keys.reserve(Math.max(end - from, 0) + 1);
      const target = keys.bytes;
      let to = keys.length;
      while (from < end) hash = Math.imul(hash ^ (target[to++] = source[from++]), 0x01000193);
      hash = Math.imul(hash ^ (target[to++] = FIELD_END + row.kinds[index]), 0x01000193);
      keys.length = to;
    }
    return (this.#hash = (hash ^ (hash >>> 15)) & 0x3fffffff);
  }

  #isKeyOf(entry: number): boolean {
    const { bytes, length } = this.#keys;
    let wanted = this.#keyStarts[this.#paths.length];
    let stored = this.#keyStarts[entry];
    if (this.#keyStarts[entry + 1] - stored !== length - wanted) return false;
    while (wanted < length) if (bytes[wanted++] !== bytes[stored++]) return false;
    return true;
  }

  #place(entry: number): void {
    const mask = this.#slots.length - 1;
    let slot = this.#hashes[entry] & mask;
    while (this.#slots[slot] !== 0) slot = (slot + 1) & mask;
    this.#slots[slot] = entry + 1;
  }
}

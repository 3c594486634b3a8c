import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { asPair, atOnce } from '../blame.js';
import { DRY, type Dry } from '../cursor.js';
import type { Pair } from '../plan.js';
import { detach, storedCopy, weightOf } from '../values/copy.js';
import { hashBytes, KeyReader, writeKey } from '../values/keys.js';
import { compareBytes } from './compare-bytes.js';
import type { Assembler, ShuffleRecord } from './shuffle-reader.js';
import type { Feeder, ShuffleWriter } from './shuffle-writer.js';

// The values of a key are folded from left to right within each input partition, and those totals are then merged in
// the order of the partitions. When memory runs out, the rest of a fold is left to the reading side instead of being
// started afresh. So not even the rounding of a sum depends on the budget.

/** How values of type `V` become a total of type `U`. */
export interface Aggregation<V, U> {
  start(value: V): U;
  add(total: U, value: V): U;
  merge(total: U, other: U): U;
}

/** A record's tag is twice its input partition, plus this if it holds a single value and not a total. */
const SINGLE_VALUE = 1;
const ENTRY_WEIGHT = 32;
/** A full table is abandoned if fewer than one in eight of this many lookups find their key in it. */
const LOOKUPS_PER_REVIEW = 1 << 16;

/** Calls a reducer on arguments that it may change, and makes sure that nobody else holds its result. */
export function reduceOwned<U, V>(reducer: (total: U, value: V) => U, total: U, value: V): U {
  const result = reducer(total, value);
  if (typeof result !== 'object' || result === total || result === (value as unknown)) return result;
  return detach(atOnce(result));
}

/** Combines one input partition before the shuffle, in a hash table over the bytes of the keys. */
export class Combiner<V, U> implements Feeder<Pair<unknown, V>> {
  owesRecords: boolean = false;
  readonly #writer: ShuffleWriter;
  readonly #aggregation: Aggregation<V, U>;
  readonly #tag: number;
  readonly #limit: number;
  readonly #keys: ByteBuffer = new ByteBuffer();
  readonly #keyReader: KeyReader = new KeyReader();
  /** Entry `n` has its key between `#keyBounds[n]` and `#keyBounds[n + 1]`. */
  #keyBounds: number[] = [0];
  #totals: U[] = [];
  readonly #unreadableKeys: Map<number, unknown> = new Map();
  /** The hash table. Each slot is a hash followed by the entry's number plus one, which is 0 in a free slot. */
  #slots: Int32Array = new Int32Array(64);
  #isGivenUp: boolean = false;
  #written: number = 0;
  #keyWeight: number = 0;
  #totalWeight: number = 0;
  /** The weight of the values that were added since the totals were last weighed. */
  #addedWeight: number = 0;
  #hits: number = 0;
  #misses: number = 0;

  constructor(writer: ShuffleWriter, aggregation: Aggregation<V, U>, partition: number, limit: number) {
    this.#writer = writer;
    this.#aggregation = aggregation;
    this.#tag = 2 * partition;
    this.#limit = limit;
  }

  add(pair: Pair<unknown, V>): void {
    const key = asPair(pair)[0];
    const value = pair[1];
    if (this.#isGivenUp) return this.#writer.write(key, value, this.#tag + SINGLE_VALUE);
    const keys = this.#keys;
    const start = keys.length;
    const isReadable = writeKey(keys, key);
    const hash = hashBytes(keys.bytes, start, keys.length);
    const slot = this.#find(hash, start);
    const entry = this.#slots[slot + 1] - 1;
    if (entry < 0 && this.#keyWeight + this.#totalWeight < this.#limit / 2) {
      if (!isReadable) this.#keepKey(storedCopy(key));
      return this.#admit(slot, hash, start, this.#aggregation.start(storedCopy(value)));
    }
    keys.length = start;
    if (entry >= 0) return this.#fold(entry, value);
    this.#writer.write(key, value, this.#tag + SINGLE_VALUE);
    if (++this.#misses < LOOKUPS_PER_REVIEW) return;
    if (this.#hits < LOOKUPS_PER_REVIEW / 8) this.end();
    this.#hits = this.#misses = 0;
  }

  /** Stops combining. The totals are written before any later value. */
  end(): void {
    this.#isGivenUp = true;
    this.owesRecords = this.#totals.length > 0;
  }

  writeOwed(): void {
    const entry = this.#written++;
    const key = this.#unreadableKeys.get(entry) ?? this.#keyReader.read(this.#keys.bytes, this.#keyBounds[entry]);
    this.#writer.write(key, this.#totals[entry], this.#tag);
    if (this.#written < this.#totals.length) return;
    this.owesRecords = false;
    this.#totals = [];
    this.#keyBounds = [];
    this.#slots = new Int32Array(0);
    this.#unreadableKeys.clear();
    this.#keys.release();
  }

  /** The slot of the key that was just written at `start`, or the free slot where it belongs. */
  #find(hash: number, start: number): number {
    const slots = this.#slots;
    const bounds = this.#keyBounds;
    const { view, length } = this.#keys;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const next = slots[slot + 1];
      if (next === 0) return slot;
      if (slots[slot] === hash && compareBytes(view, bounds[next - 1], bounds[next], view, start, length) === 0) {
        return slot;
      }
    }
  }

  #keepKey(key: unknown): void {
    this.#unreadableKeys.set(this.#totals.length, key);
    this.#keyWeight += ENTRY_WEIGHT + weightOf(key);
  }

  #admit(slot: number, hash: number, keyStart: number, total: U): void {
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = this.#totals.push(total);
    this.#keyBounds.push(this.#keys.length);
    this.#keyWeight += ENTRY_WEIGHT + this.#keys.length - keyStart;
    this.#totalWeight += weightOf(total);
    if (4 * this.#totals.length > this.#slots.length) this.#grow();
  }

  #fold(entry: number, value: V): void {
    const total = this.#aggregation.add(this.#totals[entry], storedCopy(value));
    this.#totals[entry] = total;
    this.#hits++;
    if (typeof total === 'number') return;
    this.#addedWeight += weightOf(value);
    if (this.#keyWeight + this.#totalWeight + this.#addedWeight < this.#limit) return;
    this.#totalWeight = this.#totals.reduce((sum, each) => sum + weightOf(each), 0);
    this.#addedWeight = 0;
    if (this.#keyWeight + this.#totalWeight > 0.75 * this.#limit) this.end();
  }

  #grow(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

/** Completes the folds that a {@link Combiner} has left, and merges the totals of each key. */
export class TotalAssembler<K, V, U> implements Assembler<[K, U]> {
  readonly #aggregation: Aggregation<V, U>;
  #key: K | undefined;
  #merged: U | Dry = DRY;
  #partition: number = 0;
  #total: U | undefined;
  #wasFoldedHere: boolean = false;

  constructor(aggregation: Aggregation<V, U>) {
    this.#aggregation = aggregation;
  }

  add(record: ShuffleRecord, isFirst: boolean): Dry {
    const partition = record.tag >>> 1;
    const isSingle = (record.tag & SINGLE_VALUE) !== 0;
    if (isFirst) this.#key = record.key() as K;
    const value = record.value();
    if (!isFirst && partition === this.#partition) {
      this.#total = this.#aggregation.add(this.#total as U, value as V);
    } else {
      if (!isFirst) this.#merged = this.#mergeTotal();
      this.#partition = partition;
      this.#total = isSingle ? this.#aggregation.start(value as V) : (value as U);
    }
    this.#wasFoldedHere = isSingle;
    return DRY;
  }

  endKey(): [K, U] {
    const merged = this.#mergeTotal();
    this.#merged = DRY;
    return [this.#key as K, merged];
  }

  #mergeTotal(): U {
    // With more memory this total would have been stored, so it is checked and copied as if it had been.
    const isCopied = this.#wasFoldedHere && typeof this.#total !== 'string';
    const total = (isCopied ? storedCopy(this.#total) : this.#total) as U;
    return this.#merged === DRY ? total : this.#aggregation.merge(this.#merged, total);
  }
}

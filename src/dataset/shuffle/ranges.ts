import { ByteBuffer } from '../../bytes/byte-buffer.js';
import type { Placement } from '../plan.js';
import { invert, KeyRanker, writeKey } from '../values/keys.js';

const SAMPLES_PER_PARTITION = 200;
const MOST_SAMPLES = 200_000;

/** Ranges of keys with about as many records in each. */
export interface Ranges {
  readonly placement: Placement;
  /** The least stored key of each partition after the first. */
  readonly starts: readonly Buffer[];
}

/** Samples keys as they pass, so that the input is read once. The same keys always give the same ranges. */
export class RangeSampler {
  readonly #partitions: number;
  readonly #capacity: number;
  readonly #samples: string[] = [];
  readonly #key: ByteBuffer = new ByteBuffer();
  #seen: number = 0;
  #random: number = 0x2545f491;

  constructor(partitions: number) {
    this.#partitions = partitions;
    this.#capacity = partitions <= 1 ? 0 : Math.min(SAMPLES_PER_PARTITION * partitions, MOST_SAMPLES);
  }

  offerKey(key: unknown): void {
    this.#key.length = 0;
    writeKey(this.#key, key);
    this.offer(this.#key.bytes, 0, this.#key.length);
  }

  offer(bytes: Buffer, start: number, end: number): void {
    this.#random ^= this.#random << 13;
    this.#random ^= this.#random >>> 17;
    this.#random ^= this.#random << 5;
    const seen = this.#seen++;
    const slot = seen < this.#capacity ? seen : Math.floor(((this.#random >>> 0) / 2 ** 32) * (seen + 1));
    if (slot < this.#capacity) this.#samples[slot] = bytes.toString('latin1', start, end);
  }

  /** Picks distinct, inclusive upper bounds as Spark's `RangePartitioner` does, so few keys give fewer partitions. */
  ranges(isDescending: boolean): Ranges {
    const samples = this.#samples.sort();
    const partitions = Math.min(this.#partitions, samples.length);
    const step = samples.length / partitions;
    const bounds: string[] = [];
    for (let i = 0, target = step; i < samples.length && bounds.length < partitions - 1; i++) {
      if (i + 1 < target || samples[i] === bounds.at(-1)) continue;
      bounds.push(samples[i]);
      target += step;
    }
    const starts = bounds.map((bound) => Buffer.from(isDescending ? bound : `${bound}\0`, 'latin1'));
    if (isDescending) for (const start of starts.reverse()) invert(start, 0, start.length);
    return { placement: rangePlacement(bounds, isDescending), starts };
  }
}

function rangePlacement(bounds: readonly string[], isDescending: boolean): Placement {
  const ranker = new KeyRanker();
  return {
    count: bounds.length + 1,
    rule: JSON.stringify([isDescending, bounds]),
    partitionOf(key) {
      const rank = ranker.rankOf(key);
      let low = 0;
      for (let high = bounds.length; low < high;) {
        const middle = (low + high) >>> 1;
        if (bounds[middle] < rank) low = middle + 1;
        else high = middle;
      }
      return isDescending ? bounds.length - low : low;
    },
  };
}

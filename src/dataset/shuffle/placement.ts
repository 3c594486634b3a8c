import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { kindOf } from '../../base/describe.js';
import { javaHashCode } from '../../path/partitioner.js';
import { atOnce } from '../blame.js';
import type { Partitions, Placement } from '../plan.js';
import { hashBytes, writeKey } from '../values/keys.js';

export function isSamePlacement(a: Placement | undefined, b: Placement): boolean {
  return a !== undefined && a.count === b.count && a.rule === b.rule;
}

function hasJavaHash(key: unknown): boolean {
  if (typeof key !== 'object' || key === null) return true;
  return Array.isArray(key) ? key.every(hasJavaHash) : key instanceof Date && !Number.isNaN(key.getTime());
}

/** Places keys as Spark's `HashPartitioner` does. A key that the JVM could not hash by value is hashed by its bytes. */
export function hashPlacement(count: number): Placement {
  const bytes = new ByteBuffer();
  const hashByBytes = (key: unknown): number => {
    bytes.length = 0;
    writeKey(bytes, key);
    return hashBytes(bytes.bytes, 0, bytes.length);
  };
  return {
    count,
    rule: 'hash',
    partitionOf(key) {
      const remainder = (hasJavaHash(key) ? javaHashCode(key) : hashByBytes(key)) % count;
      return remainder < 0 ? remainder + count : remainder;
    },
  };
}

export function customPlacement<K>(count: number, choose: (key: K, partitions: number) => number): Placement {
  return {
    count,
    rule: choose,
    partitionOf(key) {
      const partition = atOnce(choose(key as K, count));
      if (Number.isInteger(partition) && partition >= 0 && partition < count) return partition;
      const given = typeof partition === 'number' ? partition : kindOf(partition);
      throw new RangeError(`the partitioner returned ${given}, not a whole number from 0 to ${count - 1}`);
    },
  };
}

/** Hashes into `count` partitions if that is given, and otherwise picks what Spark's `defaultPartitioner` would. */
export function placementFor(inputs: readonly Partitions<unknown>[], count: number | undefined): Placement {
  if (count !== undefined) return hashPlacement(count);
  const most = Math.max(...inputs.map((input) => input.count));
  const [largest] = inputs.flatMap((input) => input.placement ?? []).sort((a, b) => b.count - a.count);
  return largest !== undefined && most < 10 * largest.count ? largest : hashPlacement(most);
}

import { checkCount } from '../base/options.js';
import { isPathValue } from './escape.js';
import { javaHashCode, unhashableKey } from './java-hash.js';

export { javaHashCode };

/** Picks the task that writes a record: a whole number from 0 to `tasks - 1`. */
export type Partitioner<K = unknown, V = unknown> = (key: K, value: V, tasks: number) => number;

const QUESTION_MARK = 0x3f;

/** One step of Hadoop's hash, which takes bytes as signed. */
function addByte(hash: number, byte: number): number {
  return (Math.imul(hash, 31) + ((byte << 24) >> 24)) | 0;
}

function bytesHash(bytes: Uint8Array): number {
  let hash = 1;
  for (let i = 0; i < bytes.length; i++) hash = addByte(hash, bytes[i]);
  return hash;
}

/** Hashes the UTF-8 bytes of a text without encoding it. Java encodes a lone surrogate as `?`. */
function utf8Hash(text: string): number {
  let hash = 1;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i)!;
    if (point < 0x80) hash = addByte(hash, point);
    else if (point >= 0xd800 && point < 0xe000) hash = addByte(hash, QUESTION_MARK);
    else {
      const following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
      hash = addByte(hash, (0xff80 >> following) | (point >> (6 * following)));
      for (let n = following - 1; n >= 0; n--) hash = addByte(hash, 0x80 | ((point >> (6 * n)) & 0x3f));
      if (following === 3) i++;
    }
  }
  return hash;
}

function textHash(key: unknown): number {
  if (key === null || key === undefined) return 0;
  if (isPathValue(key)) return utf8Hash(String(key));
  if (key instanceof Uint8Array) return bytesHash(key);
  if (key instanceof Date && !Number.isNaN(key.getTime())) return utf8Hash(key.toISOString());
  throw unhashableKey(key, 'bytes');
}

/**
 * Sends a key to the task that Hadoop's `HashPartitioner` picks for its `Text`: the UTF-8 bytes of its string form
 * (ISO 8601 for a Date), or bytes as given. Null and undefined go to task 0, as `NullWritable` does.
 *
 * @example
 * ```ts
 * hadoopHashPartitioner('a', null, 10); // 8
 * ```
 */
export function hadoopHashPartitioner(key: unknown, _value: unknown, tasks: number): number {
  checkCount('tasks', tasks);
  return (textHash(key) & 0x7fffffff) % tasks;
}

/**
 * Sends a key to the partition that Spark's `HashPartitioner` picks on the JVM. A whole number counts as an `Int`, or
 * as a `Long` if it needs one; any other number as a `Double`; a bigint as a `Long`; a Date as a `java.util.Date`; and
 * an array as a Scala 2.13 tuple. Null and undefined go to 0. DataFrames and PySpark hash differently.
 *
 * @example
 * ```ts
 * sparkHashPartitioner('a', null, 10); // 7
 * ```
 */
export function sparkHashPartitioner(key: unknown, _value: unknown, tasks: number): number {
  checkCount('tasks', tasks);
  return ((javaHashCode(key) % tasks) + tasks) % tasks;
}

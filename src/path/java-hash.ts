import { PartfileError } from '../base/errors.js';
import { kindOf } from '../base/describe.js';

const TWO_TO_32 = 2 ** 32;
const TWO_TO_63 = 2 ** 63;
const NAN_HASH = 0x7ff80000;
const SCALA_PRODUCT_SEED = 0xcafebabe;
const bits = new DataView(new ArrayBuffer(8));

function stringHash(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return hash;
}

function longHash(integer: number): number {
  return integer ^ Math.floor(integer / TWO_TO_32);
}

function isLong(value: number): boolean {
  return Number.isInteger(value) && value >= -TWO_TO_63 && value < TWO_TO_63;
}

function numberHash(value: number): number {
  if ((value | 0) === value) return value | 0;
  if (isLong(value)) return longHash(value);
  if (Number.isNaN(value)) return NAN_HASH;
  bits.setFloat64(0, value);
  return bits.getInt32(0) ^ bits.getInt32(4);
}

/** Hashes a bigint as a Long where it fits, and otherwise as a BigInteger. */
function bigintHash(value: bigint): number {
  if (BigInt.asIntN(64, value) === value) return Number(BigInt.asIntN(32, value ^ (value >> 32n)));
  let hash = 0;
  for (let rest = value < 0n ? -value : value, weight = 1; rest > 0n; rest >>= 32n, weight = Math.imul(weight, 31)) {
    hash = (hash + Math.imul(weight, Number(BigInt.asIntN(32, rest)))) | 0;
  }
  return value < 0n ? -hash | 0 : hash;
}

/** Computes Scala's `##`, which hashes each number as the narrowest type that holds it, so equal numbers hash alike. */
function elementHash(element: unknown): number {
  if (typeof element === 'bigint' && BigInt.asIntN(32, element) === element) return Number(element);
  if (typeof element === 'number' && !isLong(element) && Math.fround(element) === element) {
    // The JVM's cast to long saturates, so 2^63 passes for Long.MaxValue.
    if (element === TWO_TO_63) return 1 << 31;
    bits.setFloat32(0, element);
    return bits.getInt32(0);
  }
  return javaHashCode(element);
}

/** Mixes one word into a MurmurHash3. */
export function murmurMix(hash: number, data: number): number {
  const scaled = Math.imul(data, 0xcc9e2d51);
  const mixed = hash ^ Math.imul((scaled << 15) | (scaled >>> 17), 0x1b873593);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

/** Ends a MurmurHash3 over an input of this length. */
export function murmurFinish(hash: number, length: number): number {
  hash ^= length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const tupleSeeds: number[] = [];

/** Hashes a tuple as Scala 2.13 does, by MurmurHash3 over its class name and elements. An empty array is `()`. */
function tupleHash(elements: readonly unknown[]): number {
  const { length } = elements;
  if (length === 0) return 0;
  let hash = (tupleSeeds[length] ??= murmurMix(SCALA_PRODUCT_SEED, stringHash(`Tuple${length}`)));
  for (let i = 0; i < length; i++) hash = murmurMix(hash, elementHash(elements[i]));
  return murmurFinish(hash, length);
}

/** The `hashCode()` of the JVM value that a key stands for. Null and undefined give 0. */
export function javaHashCode(key: unknown): number {
  if (typeof key === 'string') return stringHash(key);
  if (typeof key === 'number') return numberHash(key);
  if (typeof key === 'bigint') return bigintHash(key);
  if (typeof key === 'boolean') return key ? 1231 : 1237;
  if (key === null || key === undefined) return 0;
  if (Array.isArray(key)) return tupleHash(key);
  if (key instanceof Date && !Number.isNaN(key.getTime())) return longHash(key.getTime());
  throw unhashableKey(key, 'an array of such values');
}

/**
 * The error for a key that has no counterpart on the JVM. `alsoAllowed` ends the list of keys that the remedy gives.
 */
export function unhashableKey(key: unknown, alsoAllowed: string): PartfileError {
  return new PartfileError('INVALID_RECORD', `${kindOf(key)} cannot be hashed as a key`, {
    remedy: `Key by a string, number, bigint, boolean, Date, null or ${alsoAllowed}, or give a partitioner of your own.`,
  });
}

import { murmurFinish, murmurMix } from '../../path/java-hash.js';

const ARRAY_SEED = 0x3c074a61;

/** Computes MurmurHash3 over the eight big-endian bytes of a small whole number. */
function murmurOfLong(value: number, seed: number): number {
  const bytes = Buffer.alloc(8);
  bytes.writeUInt32BE(value, 4);
  return murmurFinish(murmurMix(murmurMix(seed, bytes.readInt32LE(0)), bytes.readInt32LE(4)), bytes.length) >>> 0;
}

/**
 * Gives the partition at which Spark starts to deal the elements of input partition `index`. Spark finds it with `new
 * XORShiftRandom(index).nextInt(count)`.
 */
export function dealingStart(index: number, count: number): number {
  const low = murmurOfLong(index, ARRAY_SEED);
  let state = (BigInt(murmurOfLong(index, low)) << 32n) | BigInt(low);
  for (;;) {
    state ^= BigInt.asUintN(64, state << 21n);
    state ^= state >> 35n;
    state ^= BigInt.asUintN(64, state << 4n);
    const bits = Number(BigInt.asUintN(31, state));
    if ((count & (count - 1)) === 0) return Math.floor(bits / (2 ** 31 / count));
    if (bits - (bits % count) + count - 1 < 2 ** 31) return bits % count;
  }
}

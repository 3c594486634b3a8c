import { zlib } from '../dependencies.js';

/** A checksum of which the parts can be worked out apart, and then joined. */
export interface Checksum {
  readonly ofNothing: number;
  of(bytes: Uint8Array): number;
  /** The sum of two runs of bytes, one after the other. `length` is that of the second. */
  join(first: number, second: number, length: number): number;
}

/** In CRC-32, the highest bit stands for 1 and each lower one for the next power of x. */
const [CRC_POLYNOMIAL, CRC_ONE] = [0xedb88320, 0x80000000];
const ADLER_MODULUS = 65521;
/** The sums of a run of this length stay below 2^31. */
const ADLER_RUN = 3800;

/** Gives the checksum of a zlib stream, which node:zlib does not expose. */
export function adler32(bytes: Uint8Array): number {
  let low = 1;
  let high = 0;
  for (let at = 0; at < bytes.length;) {
    for (const end = Math.min(at + ADLER_RUN, bytes.length); at < end; at++) {
      low = (low + bytes[at]) | 0;
      high = (high + low) | 0;
    }
    low %= ADLER_MODULUS;
    high %= ADLER_MODULUS;
  }
  return high * 0x10000 + low;
}

/** The first run adds its low sum, less the 1 that both start with, to the second's after each of its bytes. */
function joinAdler(first: number, second: number, length: number): number {
  const added = (first & 0xffff) + ADLER_MODULUS - 1;
  const high = (first >>> 16) + (second >>> 16) + added * (length % ADLER_MODULUS);
  return (high % ADLER_MODULUS) * 0x10000 + ((added + (second & 0xffff)) % ADLER_MODULUS);
}

function crcProduct(one: number, other: number): number {
  let product = 0;
  for (; one !== 0; one <<= 1) {
    product ^= other & (one >> 31);
    other = (other >>> 1) ^ (CRC_POLYNOMIAL & -(other & 1));
  }
  return product;
}

/** Each byte that follows multiplies the first sum by x to the eighth. */
function joinCrc(first: number, second: number, length: number): number {
  for (let power = CRC_ONE >>> 8; length > 0 && first !== 0; length >>>= 1, power = crcProduct(power, power)) {
    if (length & 1) first = crcProduct(first, power);
  }
  return (first ^ second) >>> 0;
}

export const CHECKSUMS = {
  adler32: { ofNothing: 1, of: adler32, join: joinAdler },
  crc32: { ofNothing: 0, of: (bytes) => zlib().crc32(bytes), join: joinCrc },
} as const satisfies Record<string, Checksum>;

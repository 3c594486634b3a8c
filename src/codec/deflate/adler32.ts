const ADLER_MODULUS = 65521;
/** The sums of a run of this length stay below 2^31. */
const ADLER_RUN = 3800;

/** Gives the checksum of a zlib stream, which node:zlib does not expose. */
export function adler32(bytes: Uint8Array, previous: number = 1): number {
  let low = previous & 0xffff;
  let high = previous >>> 16;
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

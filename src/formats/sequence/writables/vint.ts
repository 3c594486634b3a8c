// Hadoop's variable-length integers (WritableUtils) are neither LEB128 nor zigzag.

/** The most bytes that a 32-bit integer takes. */
export const LONGEST_VINT = 5;

/** How many bytes a 32-bit integer takes. */
export function vintSize(value: number): number {
  if (value >= -112 && value <= 127) return 1;
  return 1 + ((39 - Math.clz32(value < 0 ? ~value : value)) >> 3);
}

/** Stores a 32-bit integer at `at`, and returns the position after it. */
export function putVint(bytes: Uint8Array, at: number, value: number): number {
  if (value >= -112 && value <= 127) {
    bytes[at] = value;
    return at + 1;
  }
  const count = vintSize(value) - 1;
  const magnitude = value < 0 ? ~value : value;
  bytes[at++] = (value < 0 ? -120 : -112) - count;
  for (let shift = 8 * (count - 1); shift >= 0; shift -= 8) bytes[at++] = magnitude >> shift;
  return at;
}

/** The length of the whole integer whose first byte, read as signed, is `first`. */
export function vintSizeFrom(first: number): number {
  if (first >= -112) return 1;
  return first < -120 ? -119 - first : -111 - first;
}

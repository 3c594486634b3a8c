// These helpers may read and write up to 16 bytes past the ranges that they are given. Every region leaves room for that.

/** @inline */
export function get(array: usize, index: u32): u32 {
  return load<u32>(array + (index << 2));
}

/** @inline */
export function put(array: usize, index: u32, value: u32): void {
  store<u32>(array + (index << 2), value);
}

/** @inline */
export function add(array: usize, index: u32, amount: u32): void {
  put(array, index, get(array, index) + amount);
}

/** Gives the end of the copy. For short ranges this is several times as fast as `memory.copy`, which is a call. */
/** @inline */
export function copy(target: usize, source: usize, size: u32): usize {
  let done: u32 = 0;
  do v128.store(target + done, v128.load(source + done));
  while ((done += 16) < size);
  return target + size;
}

/** How many bytes are the same at both places, up to `most`. */
/** @inline */
export function commonLength(one: usize, other: usize, most: u32): u32 {
  let length: u32 = 0;
  let differences: u32;
  do {
    differences = i8x16.bitmask(i8x16.eq(v128.load(one + length), v128.load(other + length))) ^ 0xffff;
    length += ctz(differences | 0x10000);
  } while (differences === 0 && length < most);
  return min(length, most);
}

/** @inline */
export function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}

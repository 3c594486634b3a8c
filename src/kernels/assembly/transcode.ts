// Works on whole chunks of text, from `INPUT` to `OUTPUT`.
export { decode, encode, reached } from './codes';

export const LARGEST_INPUT: u32 = 1 << 20;
export const ENCODING: usize = 0x10000;
export const DECODING: usize = ENCODING + 0x40000;
export const INPUT: usize = DECODING + 0x40000;
export const OUTPUT: usize = INPUT + LARGEST_INPUT + 0x100;
export const MEMORY_END: usize = OUTPUT + 3 * LARGEST_INPUT + 0x100;

/** How often a byte other than 0 stands in the input. */
export function count(byte: u32, size: u32): u32 {
  const wanted = i8x16.splat(i8(byte));
  let found: u32 = 0;
  v128.store(INPUT + size, i8x16.splat(0));
  for (let at = INPUT; at < INPUT + size; at += 16) found += popcnt(i8x16.bitmask(i8x16.eq(v128.load(at), wanted)));
  return found;
}

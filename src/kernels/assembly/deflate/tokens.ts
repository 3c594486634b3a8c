// A token is a literal or a match. Its low 9 bits are the byte, or 256 plus the length less 3. The next 7 are the
// distance's symbol plus one, or 0 for a literal. The high 16 are the distance's extra bits.
import { add } from '../words';

export const TOKEN_KINDS: u32 = 512;
export const DISTANCE_SYMBOLS: u32 = 30;
/** How often each value of the low 9 bits has occurred in the block. */
export const KIND_COUNTS: usize = memory.data(512 * 4, 4);
export const DISTANCE_COUNTS: usize = memory.data(32 * 4, 4);

/** Where the last search stopped, in the input and among the tokens. */
export let reached: usize = 0;
export let nextToken: usize = 0;

export function setProgress(at: usize, token: usize): void {
  reached = at;
  nextToken = token;
}

/** @inline */
export function putLiteral(token: usize, byte: u32): usize {
  store<u32>(token, byte);
  add(KIND_COUNTS, byte, 1);
  return token + 4;
}

/** @inline */
export function putMatch(token: usize, length: u32, distance: u32): usize {
  const offset = distance - 1;
  const extraBits = 30 - clz(offset | 2);
  const symbol = 2 * extraBits + (offset >> extraBits);
  store<u32>(token, (length + 253) | ((symbol + 1) << 9) | ((offset & ((1 << extraBits) - 1)) << 16));
  add(KIND_COUNTS, length + 253, 1);
  add(DISTANCE_COUNTS, symbol, 1);
  return token + 4;
}

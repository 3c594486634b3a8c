// The tables that tell where the same four or six bytes stood before. An entry may be stale, so each is only a guess.
import { CHAIN, LONG_HEADS, SHORT_HEADS, WINDOW } from './memory';

/** The high bits of a product with this depend on the low six bytes of a word, and on no others. */
const SIX_BYTE_FACTOR: u64 = 0x79b97f4a7c150000;

/** @inline */
function shortSlot(word: u64): usize {
  return ((u32(word) * 0x9e3779b1) >> 17) << 1;
}

/** @inline */
function longSlot(word: u64): usize {
  return usize((word * SIX_BYTE_FACTOR) >> 49) << 1;
}

/** How far back the last place lies whose four bytes have the same hash. That is never before the input. */
/** @inline */
export function shortDistance(at: usize): u32 {
  return u32(at - load<u16>(shortSlot(load<u64>(at)), SHORT_HEADS)) & 0xffff;
}

/** The same for six bytes. */
/** @inline */
export function longDistance(at: usize): u32 {
  return u32(at - load<u16>(longSlot(load<u64>(at)), LONG_HEADS)) & 0xffff;
}

/** The distance of the next place in the chain that has led `distance` back from `at`. */
/** @inline */
export function furtherDistance(at: usize, distance: u32): u32 {
  return u32(at - load<u16>(((at - distance) & (WINDOW - 1)) << 1, CHAIN)) & 0xffff;
}

/** @inline */
export function enterLong(at: usize): void {
  store<u16>(longSlot(load<u64>(at)), at, LONG_HEADS);
}

/** @inline */
export function enterBoth(at: usize): void {
  const word = load<u64>(at);
  store<u16>(shortSlot(word), at, SHORT_HEADS);
  store<u16>(longSlot(word), at, LONG_HEADS);
}

/** @inline */
export function enterChained(at: usize): void {
  const word = load<u64>(at);
  const slot = longSlot(word);
  store<u16>(shortSlot(word), at, SHORT_HEADS);
  store<u16>((at & (WINDOW - 1)) << 1, load<u16>(slot, LONG_HEADS), CHAIN);
  store<u16>(slot, at, LONG_HEADS);
}

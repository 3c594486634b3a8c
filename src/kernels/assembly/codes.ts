// Turns UTF-8 into a charset that keeps ASCII, and back. A table has an entry for each code point below U+10000, or for
// each code of one or two bytes: up to three bytes of output, the first one lowest, and their number in the high byte.
// At an entry of 0 the work stops.
import { get } from './words';

/** Where the input stood when the last call ended. */
export let reached: usize = 0;

/** Encodes valid UTF-8, and gives the end of the output. That may be half as long again as the input. */
export function encode(table: usize, from: usize, end: usize, target: usize): usize {
  while (from < end) {
    const bytes = v128.load(from);
    const high = i8x16.bitmask(bytes);
    const ascii = min<u32>(ctz(high | 0x10000), u32(end - from));
    v128.store(target, bytes);
    from += ascii;
    target += ascii;
    if (high === 0) continue;
    for (let word: u32; from < end && ((word = load<u32>(from)) & 0x80) !== 0;) {
      const isShort = (word & 0x20) === 0;
      const firstTwo = ((word & 0x1f) << 6) | ((word >> 8) & 0x3f);
      const entry = get(table, isShort ? firstTwo : ((firstTwo << 6) | ((word >> 16) & 0x3f)) & 0xffff);
      if (entry === 0 || (word & 0xf0) === 0xf0) {
        reached = from;
        return target;
      }
      store<u32>(target, entry);
      target += entry >> 24;
      from += isShort ? 2 : 3;
    }
  }
  reached = from;
  return target;
}

/** Decodes into UTF-8, and gives the end of the output. That may be three times as long as the input. */
export function decode(table: usize, from: usize, end: usize, target: usize): usize {
  while (from < end) {
    const bytes = v128.load(from);
    const high = i8x16.bitmask(bytes);
    const ascii = min<u32>(ctz(high | 0x10000), u32(end - from));
    v128.store(target, bytes);
    from += ascii;
    target += ascii;
    if (high === 0) continue;
    for (let lead: u32; from < end && (lead = load<u8>(from)) >= 0x80;) {
      let entry = get(table, lead);
      let size = 1;
      if (entry === 0 && from + 1 < end) {
        entry = get(table, (lead << 8) | load<u8>(from, 1));
        size = 2;
      }
      if (entry === 0) {
        reached = from;
        return target;
      }
      store<u32>(target, entry);
      target += entry >> 24;
      from += size;
    }
  }
  reached = from;
  return target;
}

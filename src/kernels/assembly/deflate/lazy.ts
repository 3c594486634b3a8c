// The thorough search: the last place with the same four bytes, then a chain of places with the same six.
// A match is its length in the high 16 bits and its distance in the low ones. Costs are in sixteenths of a bit.
import { add, commonLength, get } from '../words';
import { writeBlock } from './blocks';
import { CHAIN, INPUT, LONG_HEADS, LONGEST_MATCH, SHORT_HEADS, TABLE_SIZE, TOKENS, TOKENS_SIZE } from './memory';
import { WINDOW } from './memory';
import { KIND_COUNTS, putLiteral, putMatch, SIX_BYTE_FACTOR } from './tokens';

/** What the codes for a length and a distance usually cost. A match that saves less is left as literals. */
const LEAST_GAIN: i32 = 140;
const SAMPLE_SIZE: u32 = 4096;
const SAMPLE_COUNTS: usize = memory.data(256 * 4, 4);

/** @inline */
function shortSlot(word: u64): usize {
  return ((u32(word) * 0x9e3779b1) >> 17) << 1;
}

/** @inline */
function longSlot(word: u64): usize {
  return usize((word * SIX_BYTE_FACTOR) >> 49) << 1;
}

/** @inline */
function enter(at: usize): void {
  const word = load<u64>(at);
  const slot = longSlot(word);
  store<u16>(shortSlot(word), at, SHORT_HEADS);
  store<u16>((at & (WINDOW - 1)) << 1, load<u16>(slot, LONG_HEADS), CHAIN);
  store<u16>(slot, at, LONG_HEADS);
}

/** How far back the last place lies whose six bytes have the same hash. */
/** @inline */
function firstDistance(at: usize): u32 {
  return u32(at - load<u16>(longSlot(load<u64>(at)), LONG_HEADS)) & 0xffff;
}

/**
 * Enters the place, and finds a match of more than `known` bytes. The distance is 0 if there is none. A longer match
 * must also hold the six bytes that end just past the best so far, and their chain is mostly much shorter.
 */
/** @inline */
function search(at: usize, most: u32, known: u32, depth: u32): u32 {
  const near = u32(at - load<u16>(shortSlot(load<u64>(at)), SHORT_HEADS)) & 0xffff;
  let distance = firstDistance(at);
  enter(at);
  let best = known;
  let found: u32 = 0;
  if (near - 1 < WINDOW && load<u32>(at - near + best - 3) === load<u32>(at + best - 3)) {
    const length = commonLength(at - near, at, most);
    found = select<u32>(near, 0, length > best);
    best = max(best, length);
  }
  const reach = min(WINDOW, u32(at - INPUT));
  let offset: u32 = 0;
  if (best > 5) distance = firstDistance(at + (offset = best - 5));
  for (let last: u32 = 0; distance > last && distance <= reach && best < most && depth > 0; depth--) {
    const length = commonLength(at - distance, at, most);
    last = distance;
    if (length > best) {
      best = length;
      found = distance;
      if (best > 5) {
        distance = firstDistance(at + (offset = best - 5));
        last = 0;
        continue;
      }
    }
    distance = u32(at + offset - load<u16>(((at + offset - distance) & (WINDOW - 1)) << 1, CHAIN)) & 0xffff;
  }
  return (best << 16) | found;
}

/** What the literals would cost, less the extra bits of the distance. */
/** @inline */
function gainOf(match: u32, literalCost: i32): i32 {
  return i32(match >> 16) * literalCost + i32(clz(match & 0xffff) - 31) * 16;
}

/** The bits of a float are near enough to a logarithm. Only differences of the results mean anything. */
function logarithm(value: u32): i32 {
  return i32(reinterpret<u32>(f32(value)) >> 19);
}

/** The mean cost of a literal among `total` symbols. */
function literalCostOf(counts: usize, total: u32): i32 {
  let sum: i32 = 0;
  let literals: i32 = 1;
  for (let byte: u32 = 0; byte < 256; byte++) {
    const count = get(counts, byte);
    sum += count * (logarithm(total) - logarithm(count));
    literals += count;
  }
  return sum / literals;
}

/** Matches will take the common bytes, so those that are left cost about one bit more than the sample shows. */
function firstLiteralCost(end: usize): i32 {
  const size = min<u32>(u32(end - INPUT), SAMPLE_SIZE);
  memory.fill(SAMPLE_COUNTS, 0, 256 * 4);
  for (let at: u32 = 0; at < size; at++) add(SAMPLE_COUNTS, load<u8>(INPUT + at), 1);
  return literalCostOf(SAMPLE_COUNTS, size) + 16;
}

/**
 * It tries `depth` places for a match. While that is shorter than `lazyBelow`, it tries `lazyDepth` for a better one
 * at the next byte. Of the places within a match, it enters at most `mostEntered`, from both ends.
 */
export function searchLazily(end: usize, depth: u32, lazyDepth: u32, lazyBelow: u32, mostEntered: u32): void {
  memory.fill(SHORT_HEADS, 0, 3 * TABLE_SIZE);
  const lastHashed = end - 8;
  let literalCost = firstLiteralCost(end);
  for (let at = INPUT; at < end;) {
    const start = at;
    let token = TOKENS;
    while (at <= lastHashed && token < TOKENS + TOKENS_SIZE - 2048) {
      let match = search(at, min(u32(end - at), LONGEST_MATCH), 3, depth);
      if ((match & 0xffff) === 0 || gainOf(match, literalCost) < LEAST_GAIN) {
        token = putLiteral(token, load<u8>(at++));
        continue;
      }
      let next = at + 1;
      while (match >> 16 < lazyBelow && next <= lastHashed) {
        const later = search(next, min(u32(end - next), LONGEST_MATCH), match >> 16, lazyDepth);
        next++;
        if ((later & 0xffff) === 0 || gainOf(later, literalCost) <= gainOf(match, literalCost)) break;
        token = putLiteral(token, load<u8>(at++));
        match = later;
      }
      token = putMatch(token, match >> 16, match & 0xffff);
      at += match >> 16;
      const stop = min(at, lastHashed);
      if (stop > next + mostEntered) {
        for (const head = next + (mostEntered >> 1); next < head; next++) enter(next);
        next = stop - (mostEntered >> 1);
      }
      for (; next < stop; next++) enter(next);
    }
    if (at > lastHashed) while (at < end) token = putLiteral(token, load<u8>(at++));
    literalCost = literalCostOf(KIND_COUNTS, u32(token - TOKENS) >> 2);
    writeBlock(token, start, at);
  }
}

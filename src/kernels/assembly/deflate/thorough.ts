// The search for text with long matches: the last place with the same four bytes, then a chain of places with the same
// six. A match is its length in the high 16 bits and its distance in the low ones.
import { commonLength } from '../words';
import { gainOf, LEAST_GAIN } from './costs';
import { INPUT, LONGEST_MATCH, WINDOW } from './memory';
import { enterChained, furtherDistance, longDistance, shortDistance } from './places';
import { putLiteral, putMatch, setProgress } from './tokens';

/**
 * Enters the place, and finds a match of more than `known` bytes. The distance is 0 if there is none. A longer match
 * must also hold the six bytes that end just past the best so far, and their chain is mostly much shorter.
 */
/** @inline */
function search(at: usize, end: usize, known: u32, depth: u32): u32 {
  const most = min(u32(end - at), LONGEST_MATCH);
  const near = shortDistance(at);
  let distance = longDistance(at);
  enterChained(at);
  let best = known;
  let found: u32 = 0;
  if (near - 1 < WINDOW && load<u32>(at - near + best - 3) === load<u32>(at + best - 3)) {
    const length = commonLength(at - near, at, most);
    found = select<u32>(near, 0, length > best);
    best = max(best, length);
  }
  const reach = min(WINDOW, u32(at - INPUT));
  let offset: u32 = 0;
  if (best > 5) distance = longDistance(at + (offset = best - 5));
  for (let last: u32 = 0; distance > last && distance <= reach && best < most && depth > 0; depth--) {
    const length = commonLength(at - distance, at, most);
    last = distance;
    if (length > best) {
      best = length;
      found = distance;
      if (best > 5) {
        distance = longDistance(at + (offset = best - 5));
        last = 0;
        continue;
      }
    }
    distance = furtherDistance(at + offset, distance);
  }
  return (best << 16) | found;
}

/** @inline */
function gainOfMatch(match: u32, literalCost: i32): i32 {
  return gainOf(match >> 16, match & 0xffff, literalCost);
}

/**
 * Like `searchQuickly`. It tries `depth` places for a match, and half as many for a better one at the next byte. A match
 * that is long for that depth is taken as it is, and only the places at its ends are entered.
 */
export function searchThoroughly(
  at: usize,
  end: usize,
  token: usize,
  tokensEnd: usize,
  literalCost: i32,
  depth: u32,
): void {
  const lastHashed = end - 8;
  const enough = min<u32>(max<u32>(2 * depth + 8, 48), LONGEST_MATCH);
  while (at <= lastHashed && token < tokensEnd) {
    let match = search(at, end, 3, depth);
    if ((match & 0xffff) === 0 || gainOfMatch(match, literalCost) < LEAST_GAIN) {
      token = putLiteral(token, load<u8>(at++));
      continue;
    }
    let next = at + 1;
    while (match >> 16 < enough && next <= lastHashed) {
      const later = search(next++, end, match >> 16, depth >> 1);
      if ((later & 0xffff) === 0 || gainOfMatch(later, literalCost) <= gainOfMatch(match, literalCost)) break;
      token = putLiteral(token, load<u8>(at++));
      match = later;
    }
    token = putMatch(token, match >> 16, match & 0xffff);
    at += match >> 16;
    if (at > next + enough + 16) {
      for (const headEnd = next + (enough >> 1); next < headEnd; next++) enterChained(next);
      next = at - (enough >> 1) - 16;
    }
    for (; next < at; next++) enterChained(next);
  }
  setProgress(at, token);
}

// The search for text with short matches, where a wrongly guessed branch costs more than a chain would find.
import { commonLength } from '../words';
import { gainOf, LEAST_GAIN } from './costs';
import { INPUT, LONGEST_MATCH, WINDOW } from './memory';
import { enterBoth, longDistance, shortDistance } from './places';
import { putLiteral, putMatch, setProgress } from './tokens';

/** The length of the match at the byte after `at`, if it is better than the one at `at`, or else 0. */
/** @inline */
function laterLength(at: usize, end: usize, later: u32, length: u32, distance: u32, literalCost: i32): u32 {
  const found = commonLength(at + 1 - later, at + 1, min(u32(end - at - 1), LONGEST_MATCH));
  const isWithin = later - 1 < min(WINDOW, u32(at - INPUT));
  const gainsMore = gainOf(found, later, literalCost) > gainOf(length, distance, literalCost);
  return found & -(u32(isWithin) & u32(found > length) & u32(gainsMore));
}

/** Adds tokens up to about `tokensEnd`, or until fewer than eight bytes are left. */
export function searchQuickly(at: usize, end: usize, token: usize, tokensEnd: usize, literalCost: i32): void {
  while (at <= end - 8 && token < tokensEnd) {
    const word = load<u64>(at);
    const far = longDistance(at);
    const near = shortDistance(at);
    enterBoth(at);
    let distance = select<u32>(near, far, u32(far - 1 >= WINDOW) | (load<u32>(at - far) ^ u32(word)));
    const same = i32(ctz(load<u64>(at - distance) ^ word) >> 3);
    // A match of the whole word may go on, so it is judged once its length is known.
    const excess = gainOf(same + (same >> 3) * LONGEST_MATCH, distance, literalCost) - LEAST_GAIN;
    // One branch stands for all four conditions, as each is met unless its sign is set.
    if ((excess | (same - 4) | i32(distance - 1) | i32(WINDOW - distance)) < 0) {
      token = putLiteral(token, u32(word) & 0xff);
      at++;
      continue;
    }
    let length = commonLength(at - distance, at, min(u32(end - at), LONGEST_MATCH));
    if (gainOf(length, distance, literalCost) < LEAST_GAIN) {
      token = putLiteral(token, load<u8>(at++));
      continue;
    }
    let next = at + 1;
    while (true) {
      // A longer match at the next byte must hold the six bytes that end two past this one.
      let later = longDistance(at + max<u32>(length, 5) - 4);
      let found = laterLength(at, end, later, length, distance, literalCost);
      if (found === 0) {
        later = shortDistance(at + 1);
        if ((found = laterLength(at, end, later, length, distance, literalCost)) === 0) break;
      }
      if (load<u8>(at - later) === load<u8>(at) && found < LONGEST_MATCH) found++;
      else token = putLiteral(token, load<u8>(at++));
      length = found;
      distance = later;
    }
    token = putMatch(token, length, distance);
    for (at += length; next < at; next++) enterBoth(next);
  }
  setProgress(at, token);
}

// The quickest search: only the last place with the same six bytes is tried.
import { commonLength } from '../words';
import { writeBlock } from './blocks';
import { INPUT, LONG_HEADS, LONGEST_MATCH, TABLE_SIZE, TOKENS, TOKENS_SIZE, WINDOW } from './memory';
import { enterLong, longDistance } from './places';
import { putLiteral, putMatch } from './tokens';

export function searchGreedily(end: usize): void {
  memory.fill(LONG_HEADS, 0, TABLE_SIZE);
  const lastHashed = end - 8;
  for (let at = INPUT; at < end;) {
    const start = at;
    let token = TOKENS;
    while (at <= lastHashed && token < TOKENS + TOKENS_SIZE - 64) {
      const distance = longDistance(at);
      enterLong(at);
      if ((u32(distance - 1 >= WINDOW) | (load<u32>(at - distance) ^ load<u32>(at))) !== 0) {
        token = putLiteral(token, load<u8>(at++));
        continue;
      }
      const length = commonLength(at - distance, at, min(u32(end - at), LONGEST_MATCH));
      token = putMatch(token, length, distance);
      enterLong(at + 1);
      enterLong(at + 2);
      enterLong(at + 3);
      at += length;
      enterLong(at - 4);
      enterLong(at - 3);
      enterLong(at - 2);
      enterLong(at - 1);
    }
    if (at > lastHashed) while (at < end) token = putLiteral(token, load<u8>(at++));
    writeBlock(token, start, at);
  }
}

// The quick search: only the last place with the same six bytes is tried.
import { writeBlock } from './blocks';
import { INPUT, LONGEST_MATCH, SHORT_HEADS, TABLE_SIZE, TOKENS, TOKENS_SIZE, WINDOW } from './memory';
import { commonLength } from '../words';
import { putLiteral, putMatch, SIX_BYTE_FACTOR } from './tokens';

/** @inline */
function slotOf(at: usize): usize {
  return usize((load<u64>(at) * SIX_BYTE_FACTOR) >> 50) << 1;
}

export function searchGreedily(end: usize): void {
  memory.fill(SHORT_HEADS, 0, TABLE_SIZE);
  const lastHashed = end - 8;
  for (let at = INPUT; at < end;) {
    const start = at;
    let token = TOKENS;
    while (at <= lastHashed && token < TOKENS + TOKENS_SIZE - 64) {
      const slot = slotOf(at);
      const distance = u32(at - load<u16>(slot, SHORT_HEADS)) & 0xffff;
      store<u16>(slot, at, SHORT_HEADS);
      if ((u32(distance - 1 >= WINDOW) | (load<u32>(at - distance) ^ load<u32>(at))) !== 0) {
        token = putLiteral(token, load<u8>(at++));
        continue;
      }
      const length = commonLength(at - distance, at, min(u32(end - at), LONGEST_MATCH));
      token = putMatch(token, length, distance);
      store<u16>(slotOf(at + 1), at + 1, SHORT_HEADS);
      store<u16>(slotOf(at + 2), at + 2, SHORT_HEADS);
      at += length;
      store<u16>(slotOf(at - 2), at - 2, SHORT_HEADS);
      store<u16>(slotOf(at - 1), at - 1, SHORT_HEADS);
    }
    if (at > lastHashed) while (at < end) token = putLiteral(token, load<u8>(at++));
    writeBlock(token, start, at);
  }
}

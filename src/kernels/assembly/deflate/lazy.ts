// Cuts the input into blocks, and chooses a search for each stretch of a block by how the last one went.
import { writeBlock } from './blocks';
import { firstLiteralCost, literalCostOf } from './costs';
import { INPUT, SHORT_HEADS, TABLE_SIZE, TOKENS, TOKENS_SIZE } from './memory';
import { searchQuickly } from './quick';
import { searchThoroughly } from './thorough';
import { KIND_COUNTS, nextToken, putLiteral, reached } from './tokens';

/** A stretch has about this many tokens. */
const STRETCH: u32 = 512;
/** A stretch may run over by a literal for each length that a match can have. */
const LAST_STRETCH: usize = TOKENS + TOKENS_SIZE - 4 * STRETCH - 2048;

/** Literals that cost less than three bits are of few kinds. Six of them recur so often that only a chain finds a long match. */
const CHEAP_LITERAL: i32 = 48;

/** A stretch is searched to `depth` if a token of the last ones stood for at least `thoroughFrom` quarters of a byte. */
export function searchLazily(end: usize, thoroughFrom: u32, depth: u32): void {
  memory.fill(SHORT_HEADS, 0, 3 * TABLE_SIZE);
  let literalCost = firstLiteralCost(end);
  let covered: u32 = 0;
  for (let at = INPUT; at < end;) {
    const start = at;
    let token = TOKENS;
    for (; at <= end - 8 && token < LAST_STRETCH; at = reached, token = nextToken) {
      const tokensEnd = token + 4 * STRETCH;
      const isQuick = depth === 0 || (covered * 4 < thoroughFrom * STRETCH && literalCost >= CHEAP_LITERAL);
      if (isQuick) searchQuickly(at, end, token, tokensEnd, literalCost);
      else searchThoroughly(at, end, token, tokensEnd, literalCost, depth);
      covered = (covered + u32(reached - at)) >> 1;
    }
    if (at > end - 8) while (at < end) token = putLiteral(token, load<u8>(at++));
    literalCost = literalCostOf(KIND_COUNTS, u32(token - TOKENS) >> 2);
    writeBlock(token, start, at);
  }
}

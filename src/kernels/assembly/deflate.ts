// Compresses the bytes at `INPUT` to `OUTPUT`, as blocks that end on a byte boundary and are not marked as the last.
// Each function gives the size of the result.
import { endOutput, startOutput } from './deflate/blocks';
import { searchGreedily } from './deflate/greedy';
import { searchLazily } from './deflate/lazy';
import { INPUT, OUTPUT } from './deflate/memory';

export { INPUT, LARGEST_INPUT, MEMORY_END, OUTPUT } from './deflate/memory';

export function deflateGreedily(size: u32): u32 {
  startOutput(OUTPUT);
  searchGreedily(INPUT + size);
  return u32(endOutput() - OUTPUT);
}

export function deflateLazily(size: u32, thoroughFrom: u32, depth: u32): u32 {
  startOutput(OUTPUT);
  searchLazily(INPUT + size, thoroughFrom, depth);
  return u32(endOutput() - OUTPUT);
}

import type * as Snappy from 'snappy';
import { loadDependency } from '../dependencies.js';
import type { RawCompressor } from '../pieces.js';

// Memory that the add-on keeps for itself is freed only between turns of the event loop, too late for a tight loop.
const INTO_NODE_BUFFER = { copyOutputData: true };
const GREATEST_RATIO = 22;

let snappyModule: typeof Snappy | undefined;
const addon = (): typeof Snappy => (snappyModule ??= loadDependency<typeof Snappy>('snappy'));

/** The decoded size, which a block states first, seven bits to a byte. */
function statedSize(block: Uint8Array): number {
  for (let i = 0, size = 0; i < 5 && i < block.length; i++) {
    size += (block[i] & 0x7f) * 2 ** (7 * i);
    if (block[i] < 0x80) return size;
  }
  return Infinity;
}

export const snappyBlocks: RawCompressor & { decompress(block: Buffer, capacity: number): Uint8Array } = {
  compress: (bytes) => addon().compress(bytes),
  compressSync: (bytes) => addon().compressSync(bytes, INTO_NODE_BUFFER),
  decompress(block, capacity) {
    if (statedSize(block) > Math.min(capacity, block.length * GREATEST_RATIO)) {
      throw new Error('a block states a false size');
    }
    return addon().uncompressSync(block, INTO_NODE_BUFFER) as Buffer;
  },
};

import type * as Snappy from 'snappy';
import { loadAddOn } from '../../base/load.js';
import type { BlockFormat } from '../pieces.js';
import { onThisThread } from '../repeats.js';
import { compressSnappy, decompressSnappy } from './portable.js';

/** Memory that the add-on keeps for itself is freed only between turns of the event loop, too late for a tight loop. */
const INTO_NODE_BUFFER = { copyOutputData: true };
const GREATEST_RATIO = 22;

/** A block first states its decoded size, seven bits to a byte. */
function sizeOf(block: Uint8Array): number {
  for (let i = 0, size = 0; i < 5 && i < block.length; i++) {
    size += (block[i] & 0x7f) * 2 ** (7 * i);
    if (block[i] < 0x80 && size <= block.length * GREATEST_RATIO) return size;
  }
  throw new Error('a block states a false size');
}

/** Gives Snappy's blocks through the add-on, or in JavaScript if there is none. */
export function createSnappyBlocks(addon: typeof Snappy | undefined): BlockFormat {
  return {
    ...(addon
      ? {
          compress: (bytes) => addon.compress(bytes),
          compressSync: (bytes) => addon.compressSync(bytes, INTO_NODE_BUFFER),
        }
      : onThisThread(compressSnappy)),
    sizeOf,
    decompress(block, capacity) {
      const size = sizeOf(block);
      if (size > capacity) throw new Error('a block states a false size');
      return addon ? (addon.uncompressSync(block, INTO_NODE_BUFFER) as Buffer) : decompressSnappy(block, size);
    },
  };
}

let blocks: BlockFormat | undefined;

export function snappyBlocks(): BlockFormat {
  return (blocks ??= createSnappyBlocks(loadAddOn('snappy')));
}

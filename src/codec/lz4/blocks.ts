import type * as Napi from 'lz4-napi';
import { loadAddOn } from '../../base/load.js';
import { asBuffer } from '../../bytes/as-buffer.js';
import { checkBlock } from '../corrupt.js';
import { NO_BYTES } from '../parser.js';
import type { BlockFormat } from '../pieces.js';
import { onThisThread } from '../repeats.js';
import { compressLz4, lz4Bound, walkLz4 } from './portable.js';

/** Only these plain block calls of the `lz4` add-on are used. Its frame and high-compression code corrupt data. */
export interface Lz4Addon {
  compress(input: Buffer, output: Buffer): number;
  uncompress(input: Buffer, output: Buffer): number;
}

/** lz4-napi puts the decoded size before each block. */
const SIZE_PREFIX = 4;
const GREATEST_RATIO = 255;

export function loadLz4Addon(): Lz4Addon | undefined {
  return loadAddOn<Lz4Addon>('lz4/build/Release/lz4.node');
}

const PORTABLE: BlockFormat = {
  ...onThisThread(compressLz4),
  sizeOf: (block) => walkLz4(block, 0),
  decompress(block, capacity, history = NO_BYTES) {
    const output = Buffer.allocUnsafe(history.length + Math.min(capacity, block.length * GREATEST_RATIO));
    output.set(history);
    return output.subarray(history.length, walkLz4(block, history.length, output));
  },
};

function throughNapi(napi: typeof Napi): BlockFormat {
  return {
    ...PORTABLE,
    compress: async (bytes) => (await napi.compress(bytes)).subarray(SIZE_PREFIX),
    compressSync: (bytes) => napi.compressSync(asBuffer(bytes)).subarray(SIZE_PREFIX),
    decompress(block, capacity, history) {
      const prefixed = Buffer.allocUnsafe(SIZE_PREFIX + block.length);
      prefixed.set(block, prefixed.writeUInt32LE(Math.min(capacity, block.length * GREATEST_RATIO)));
      return napi.uncompressSync(prefixed, history);
    },
  };
}

/**
 * Gives LZ4's blocks through whichever add-ons there are. `lz4` is the faster, but only lz4-napi works off the main
 * thread. So the former does the decoding and the small blocks, and JavaScript does whatever neither is there for.
 */
export function createLz4Blocks(addon: Lz4Addon | undefined, napi: typeof Napi | undefined): BlockFormat {
  const others = napi ? throughNapi(napi) : PORTABLE;
  if (addon === undefined) return others;
  return {
    ...others,
    compressSync(bytes) {
      const output = Buffer.allocUnsafe(lz4Bound(bytes.length));
      return output.subarray(0, addon.compress(asBuffer(bytes), output));
    },
    decompress(block, capacity, history) {
      if (history !== undefined || capacity === 0) return others.decompress(block, capacity, history);
      // The buffer is zeroed, since a damaged block with an offset of 0 copies what it held before.
      const output = Buffer.allocUnsafe(Math.min(capacity, block.length * GREATEST_RATIO)).fill(0);
      const size = addon.uncompress(block, output);
      checkBlock(size >= 0);
      return output.subarray(0, size);
    },
  };
}

let blocks: BlockFormat | undefined;

export function lz4Blocks(): BlockFormat {
  return (blocks ??= createLz4Blocks(loadLz4Addon(), loadAddOn('lz4-napi')));
}

import type * as Napi from 'lz4-napi';
import { loadAddOn } from '../../base/load.js';
import { loadDependency } from '../dependencies.js';
import { asBuffer } from '../parser.js';
import type { RawCompressor } from '../pieces.js';

/** The plain block calls of the `lz4` add-on. Its frame and high-compression code are known to corrupt data. */
export interface Lz4Addon {
  compress(input: Buffer, output: Buffer): number;
  uncompress(input: Buffer, output: Buffer): number;
}

export interface Lz4Blocks extends RawCompressor {
  /** Throws unless the block is sound and fits in `capacity`. `history` is what it may refer back to. */
  decompress(block: Buffer, capacity: number, history?: Uint8Array): Uint8Array;
}

/** lz4-napi puts the decoded size before each block. */
const SIZE_PREFIX = 4;
const GREATEST_RATIO = 255;

let napiModule: typeof Napi | undefined;
const napi = (): typeof Napi => (napiModule ??= loadDependency<typeof Napi>('lz4-napi'));

export function loadLz4Addon(): Lz4Addon | undefined {
  return loadAddOn<Lz4Addon>('lz4/build/Release/lz4.node');
}

/**
 * The add-on is the faster, but only lz4-napi works off the main thread. So the add-on, if there is one, does the
 * decoding and the small blocks.
 */
export function createLz4Blocks(addon: Lz4Addon | undefined): Lz4Blocks {
  return {
    compress: async (bytes) => (await napi().compress(bytes)).subarray(SIZE_PREFIX),
    compressSync(bytes) {
      if (addon === undefined) return napi().compressSync(asBuffer(bytes)).subarray(SIZE_PREFIX);
      const output = Buffer.allocUnsafe(bytes.length + Math.floor(bytes.length / GREATEST_RATIO) + 16);
      return output.subarray(0, addon.compress(asBuffer(bytes), output));
    },
    decompress(block, capacity, history) {
      capacity = Math.min(capacity, block.length * GREATEST_RATIO);
      if (addon === undefined || history !== undefined) {
        const prefixed = Buffer.allocUnsafe(SIZE_PREFIX + block.length);
        prefixed.set(block, prefixed.writeUInt32LE(capacity));
        return napi().uncompressSync(prefixed, history);
      }
      // Zeroed, since a damaged block with an offset of 0 copies what the buffer held before.
      const output = Buffer.allocUnsafe(capacity).fill(0);
      const size = addon.uncompress(block, output);
      if (size < 0) throw new Error('a block cannot be decoded');
      return output.subarray(0, size);
    },
  };
}

let blocks: Lz4Blocks | undefined;

export function lz4Blocks(): Lz4Blocks {
  return (blocks ??= createLz4Blocks(loadLz4Addon()));
}

import { asBuffer } from '../bytes/as-buffer.js';
import type { Codec } from './codec.js';
import { beyondLimit } from './corrupt.js';

export type Compressed = Uint8Array | Promise<Uint8Array>;

/** Encodes a block as even pieces of at most `largest` bytes, all at once, and joins the results. */
export function encodeInPieces(
  block: Uint8Array,
  largest: number,
  encode: (piece: Uint8Array) => Compressed,
): Compressed {
  if (block.length <= largest) return encode(block);
  const results = splitEvenly(block, largest).map(async (piece) => encode(piece));
  return Promise.all(results).then((parts) => Buffer.concat(parts));
}

/** Gives views of `block` that differ little in size. None is longer than `largest`. */
export function splitEvenly(block: Uint8Array, largest: number): Uint8Array[] {
  const count = Math.ceil(block.length / largest);
  const size = Math.ceil(block.length / count);
  return Array.from({ length: count }, (_, i) => block.subarray(i * size, (i + 1) * size));
}

/** Compresses blocks that have no frame around them. */
export interface RawCompressor {
  compressSync(bytes: Uint8Array): Uint8Array;
  /** Lets the event loop turn, and uses another thread if it can. */
  compress(bytes: Uint8Array): Promise<Uint8Array>;
}

/** Snappy and LZ4 each have one such format, around which Hadoop and their own tools put different frames. */
export interface BlockFormat extends RawCompressor {
  /** Gives the decoded size of a block without decoding it. It may throw if the block is damaged. */
  sizeOf(block: Buffer): number;
  /** Throws unless the block is sound and fits in `capacity`. An LZ4 block may refer back into `history`. */
  decompress(block: Buffer, capacity: number, history?: Uint8Array): Uint8Array;
}

/** Below this size, LZ4 and Snappy are done before the block could be handed to another thread. */
const SMALLEST_OFF_THREAD = 24 * 1024;

/** Compresses one piece where that is cheapest, and frames the result. */
export function compressFramed(
  raw: RawCompressor,
  piece: Uint8Array,
  frame: (piece: Uint8Array, compressed: Uint8Array) => Uint8Array,
): Compressed {
  if (piece.length < SMALLEST_OFF_THREAD) return frame(piece, raw.compressSync(piece));
  return raw.compress(piece).then((compressed) => frame(piece, compressed));
}

/** Declares the blocks of a format as a codec's raw blocks. */
export function rawBlocksOf(name: string, format: () => BlockFormat): Codec['rawBlocks'] {
  return {
    compress: (bytes) => compressFramed(format(), bytes, (_piece, compressed) => compressed),
    decompress(bytes, limit) {
      const size = format().sizeOf(asBuffer(bytes));
      if (size > limit) throw beyondLimit(name, limit);
      return format().decompress(asBuffer(bytes), size);
    },
  };
}

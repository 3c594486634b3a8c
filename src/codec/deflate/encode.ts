import type { Outcome } from '../../base/threads/messages.js';
import { Lazy } from '../dependencies.js';
import { encodeInPieces, type Compressed } from '../pieces.js';
import { CHECKSUMS } from './checksums.js';
import { perform, type DeflateSetup } from './task.js';

/** Blocks share no history. At this size that costs under 1% against pigz, on logs and on prose. */
export const DEFLATE_BLOCK_SIZE: number = 512 * 1024;
export const DEFLATE_LEVELS = { min: 0, max: 9, default: 6 } as const;
/** This empty block is marked as the last, and so ends a run of flushed blocks. */
export const FINAL_BLOCK: readonly number[] = [0x03, 0x00];
/** `compressSync` declines a value that is larger than this. */
export const LARGEST_AT_ONCE: number = 16 * 1024;

/** Inflating usually puts out chunks of this size. */
export const OUTPUT_CHUNK: number = 256 * 1024;

/** The options for a stream that inflates pieces of `size` bytes. Each chunk that it fills costs a trip to a thread. */
export function inflateOptions(size: number): { chunkSize: number } {
  return { chunkSize: Math.max(8 * size, OUTPUT_CHUNK) };
}

/** Fewer bytes are deflated here in less time than they take to reach a thread. */
const SMALLEST_FOR_THREAD = 4 * 1024;
const LARGEST_PIECE = 2 * DEFLATE_BLOCK_SIZE;

const threaded = new Lazy(() => import('./threaded.js'));

/**
 * Gives raw deflate that ends on a byte boundary and is not marked as the last, so that any other can follow it. The
 * checksum of each block is worked out beside its compression.
 */
export class Deflater {
  readonly level: number;
  readonly checksum: DeflateSetup['checksum'];
  /** The checksum of all the blocks so far, once their results are in. */
  sum: number;
  /** The last piece that is under way. Each is summed after the one before it. */
  #last: Promise<unknown> | undefined;

  constructor(level: number = DEFLATE_LEVELS.default, checksum?: DeflateSetup['checksum']) {
    this.level = level;
    this.checksum = checksum;
    this.sum = checksum ? CHECKSUMS[checksum].ofNothing : 0;
  }

  encode(block: Uint8Array): Compressed {
    if (block.length >= SMALLEST_FOR_THREAD || this.#last) {
      return encodeInPieces(block, LARGEST_PIECE, (piece) => this.#encodePiece(piece));
    }
    return this.#summed(this.#deflateSmall(block), block.length);
  }

  #encodePiece(piece: Uint8Array): Promise<Uint8Array> {
    const result = Promise.all([this.#deflate(piece), this.#last]).then(([done]) => this.#summed(done, piece.length));
    const forget = (): void => void (this.#last === last && (this.#last = undefined));
    const last = (this.#last = result.then(forget, forget));
    return result;
  }

  async #deflate(piece: Uint8Array): Promise<Outcome<number>> {
    const { level, checksum } = this;
    if (piece.length < SMALLEST_FOR_THREAD) return this.#deflateSmall(piece);
    return (threaded.loaded ?? (await threaded.load())).deflatePiece(piece, { level, checksum });
  }

  #deflateSmall(piece: Uint8Array): Outcome<number> {
    const { bytes, note } = perform(piece, this);
    return { bytes: Buffer.from(bytes), note };
  }

  #summed({ bytes, note }: Outcome<number>, length: number): Uint8Array {
    if (this.checksum) this.sum = CHECKSUMS[this.checksum].join(this.sum, note, length);
    return bytes;
  }
}

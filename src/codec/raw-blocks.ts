import { compress, decompress } from './buffers.js';
import type { Codec } from './codec.js';

/**
 * Compresses one block for a container that records the block's size itself, as Parquet and Avro do.
 *
 * @example
 * ```ts
 * out.writeBlock(compressBlock(out.codec, page, out.level), page.length);
 * ```
 */
export function compressBlock(codec: string | Codec, bytes: Uint8Array, level?: number): Promise<Buffer> {
  return compress(codec, bytes, level);
}

/**
 * The reverse of {@link compressBlock}. It fails with `CORRUPT_DATA` if the block is damaged or holds more than `limit`.
 *
 * @example
 * ```ts
 * const page = await decompressBlock('snappy', stored, pageSize);
 * ```
 */
export function decompressBlock(codec: string | Codec, bytes: Uint8Array, limit: number): Promise<Buffer> {
  return decompress(codec, bytes, limit);
}

import { constants } from 'node:buffer';
import { checkCount } from '../base/options.js';
import { asBuffer } from '../bytes/as-buffer.js';
import { checkBytes, compress, decompress } from './buffers.js';
import type { Codec } from './codec.js';
import { beyondLimit, corruptBecause } from './corrupt.js';
import { resolveCodec, resolveLevel } from './registry.js';

/**
 * Compresses one block for a container that records the block's size itself, as Parquet and Avro do. The result is a
 * raw block of Snappy, LZ4 or deflate for those codecs, and a whole stream for any codec that declares no `rawBlocks`.
 * `bytes` must stay unchanged until the promise settles, and the result never shares their memory.
 *
 * @example
 * ```ts
 * const stored = await compressBlock('snappy', page);
 * ```
 */
export async function compressBlock(codec: string | Codec, bytes: Uint8Array, level?: number): Promise<Buffer> {
  const resolved = resolveCodec(codec);
  if (resolved.rawBlocks === undefined) return compress(resolved, bytes, level);
  checkBytes(bytes);
  return apartFrom(bytes, await resolved.rawBlocks.compress(bytes, resolveLevel(resolved, level)));
}

/**
 * Undoes {@link compressBlock}. It fails with `CORRUPT_DATA` if the block is damaged or holds more than `limit` bytes.
 * A raw block has no checksum, so its container should compare the length of the result with the one it recorded.
 *
 * @example
 * ```ts
 * const page = await decompressBlock('snappy', stored, pageSize);
 * ```
 */
export async function decompressBlock(codec: string | Codec, bytes: Uint8Array, limit: number): Promise<Buffer> {
  const resolved = resolveCodec(codec);
  if (resolved.rawBlocks === undefined) return decompress(resolved, bytes, limit);
  checkBytes(bytes);
  if (limit !== Infinity) checkCount('limit', limit ?? NaN, 0);
  try {
    const result = await resolved.rawBlocks.decompress(bytes, Math.min(limit, constants.MAX_LENGTH));
    if (result.length > limit) throw beyondLimit(resolved.name, limit);
    return apartFrom(bytes, result);
  } catch (error) {
    throw corruptBecause(resolved.name, error);
  }
}

function apartFrom(input: Uint8Array, result: Uint8Array): Buffer {
  return result.buffer === input.buffer ? Buffer.from(result) : asBuffer(result);
}

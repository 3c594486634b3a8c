import { constants } from 'node:buffer';
import { PartfileError } from '../base/errors.js';
import { checkCount } from '../base/options.js';
import { asBuffer } from '../bytes/as-buffer.js';
import type { Codec } from './codec.js';
import { beyondLimit } from './corrupt.js';
import { resolveCodec, resolveLevel } from './registry.js';

export function checkBytes(bytes: Uint8Array): void {
  if (ArrayBuffer.isView(bytes) && bytes.BYTES_PER_ELEMENT === 1) return;
  throw new PartfileError('INVALID_OPTION', 'a codec takes bytes', { remedy: 'Give a Buffer or a Uint8Array.' });
}

/**
 * Compresses `bytes` as one whole stream. They must stay unchanged until the promise settles.
 *
 * @example
 * ```ts
 * await writeFile('notes.gz', await compress('gzip', Buffer.from('hello\n'), 9));
 * ```
 */
export async function compress(codec: string | Codec, bytes: Uint8Array, level?: number): Promise<Buffer> {
  const resolved = resolveCodec(codec);
  checkBytes(bytes);
  const atOnce = compressSync(resolved, bytes, level);
  if (atOnce !== undefined) return atOnce;

  const encoder = resolved.createEncoder(resolveLevel(resolved, level));
  try {
    const parts: Uint8Array[] = [];
    if (encoder.header) parts.push(encoder.header());
    if (bytes.length > 0) parts.push(await encoder.encode(bytes));
    if (encoder.trailer) parts.push(await encoder.trailer());
    return Buffer.concat(parts);
  } catch (error) {
    encoder.abort?.();
    throw error;
  }
}

/**
 * Decompresses whole streams. It fails with `CORRUPT_DATA` if they are damaged or hold more than `limit` bytes.
 *
 * @example
 * ```ts
 * const bytes = await decompress('gzip', await readFile('notes.gz'), 64 * 1024 * 1024);
 * ```
 */
export async function decompress(
  codec: string | Codec,
  bytes: Uint8Array,
  limit: number = constants.MAX_LENGTH,
): Promise<Buffer> {
  const resolved = resolveCodec(codec);
  checkBytes(bytes);
  if (limit !== Infinity) checkCount('limit', limit, 0);
  const atOnce = decompressSync(resolved, bytes, limit);
  if (atOnce !== undefined) return atOnce;

  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of resolved.decode(only(bytes))) {
    parts.push(part);
    size += part.length;
    if (size > limit) throw beyondLimit(resolved.name, limit);
  }
  return Buffer.concat(parts, size);
}

async function* only(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  if (bytes.length > 0) yield bytes;
}

/**
 * Does what {@link compress} does without a promise, for small values. It gives undefined where that would hold the
 * event loop or the codec cannot do it.
 *
 * @example
 * ```ts
 * const stored = compressSync(codec, value) ?? (await compress(codec, value));
 * ```
 */
export function compressSync(codec: Codec, bytes: Uint8Array, level?: number): Buffer | undefined {
  const result = codec.compressSync?.(bytes, resolveLevel(codec, level));
  return result && asBuffer(result);
}

/**
 * Does what {@link decompress} does without a promise, for small values. It gives undefined for whatever is damaged,
 * slow to decode or larger than `limit`, so that every error comes from `decompress`.
 *
 * @example
 * ```ts
 * const value = decompressSync(codec, stored, limit) ?? (await decompress(codec, stored, limit));
 * ```
 */
export function decompressSync(
  codec: Codec,
  bytes: Uint8Array,
  limit: number = constants.MAX_LENGTH,
): Buffer | undefined {
  const result = codec.decompressSync?.(bytes, limit);
  return result && result.length <= limit ? asBuffer(result) : undefined;
}

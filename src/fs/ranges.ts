import { checkRange, chunksWithin } from './byte-range.js';
import type { Location } from './location.js';

/**
 * The bytes of a file from `start` up to `end`, or to its end, on any file system.
 *
 * @example
 * ```ts
 * for await (const chunk of readRange(await resolveLocation('out/part-00000'), 4096)) console.log(chunk.length);
 * ```
 */
export async function* readRange({ fs, path }: Location, start: number, end?: number): AsyncGenerator<Uint8Array> {
  checkRange(start, end ?? Infinity);
  if (end !== undefined && end <= start) return;
  yield* fs.readRange ? fs.readRange(path, start, end) : chunksWithin(fs.read(path), start, end);
}

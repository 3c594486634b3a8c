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
  if (end !== undefined && end <= start) return;
  if (fs.readRange) return void (yield* fs.readRange(path, start, end));
  let position = 0;
  for await (const chunk of fs.read(path)) {
    const wanted = chunk.subarray(Math.max(start - position, 0), (end ?? Infinity) - position);
    if (wanted.length > 0) yield wanted;
    position += chunk.length;
    if (position >= (end ?? Infinity)) return;
  }
}

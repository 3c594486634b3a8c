import { checkCount } from '../base/options.js';

/** Refuses offsets that are not whole numbers. To `node:fs`, a negative one would mean "wherever the file stands". */
export function checkRange(start: number, end: number): void {
  checkCount('the start of the range', start ?? NaN, 0);
  if (end !== Infinity) checkCount('the end of the range', end, 0);
}

/** The bytes from `start` up to `end` of a whole file's chunks. Those before `start` are read and dropped. */
export async function* chunksWithin(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  start: number,
  end: number = Infinity,
): AsyncGenerator<Uint8Array> {
  let position = 0;
  for await (const chunk of chunks) {
    const wanted = chunk.subarray(Math.max(start - position, 0), end - position);
    if (wanted.length > 0) yield wanted;
    position += chunk.length;
    if (position >= end) return;
  }
}

// Work that runs a few items at a time goes through this pool, and through no other.
import { isSliceOver, nextSlice } from './pace.js';

/** A short list is done before a turn of the event loop would pay. */
const UNPACED_ITEMS = 256;

/**
 * Visits up to `width` items at once. After a failure it starts no more, and rejects once all have settled.
 *
 * @example
 * ```ts
 * await forEachLimited(pages, 8, async (page, index) => (packed[index] = await compress('gzip', page)));
 * ```
 */
export async function forEachLimited<T>(
  items: Iterable<T>,
  width: number,
  visit: (item: T, index: number) => Promise<unknown>,
): Promise<void> {
  const iterator = items[Symbol.iterator]();
  const failures: unknown[] = [];
  let count = 0;
  const work = async (first: IteratorResult<T>): Promise<void> => {
    try {
      for (let next = first; !next.done && failures.length === 0; next = iterator.next()) {
        await visit(next.value, count++);
        if (count >= UNPACED_ITEMS && isSliceOver()) await nextSlice();
      }
    } catch (error) {
      failures.push(error);
    }
  };
  const workers: Promise<void>[] = [];
  while (workers.length < width) {
    const next = iterator.next();
    if (next.done) break;
    workers.push(work(next));
  }
  await Promise.all(workers);
  if (failures.length > 0) throw failures[0];
}

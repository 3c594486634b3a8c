// Work that runs a few items at a time goes through this pool, and through no other.
import type * as Os from 'node:os';
import { loadModule } from './load.js';
import { isSliceOver, nextSlice } from './pace.js';

/** The pool does not pause before this many items, because a short list is done sooner without a pause. */
const UNPACED_ITEMS = 256;

export function coreCount(): number {
  return loadModule<typeof Os>('node:os').availableParallelism();
}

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

interface Waiter {
  readonly wake: () => void;
  next?: Waiter;
}

/** Lets a limited number of callers through, in the order of their arrival. It serves work that is not one list. */
export class Semaphore {
  protected free: number;
  // The queue is a linked list, because shifting an array of 100,000 waiters would take quadratic time.
  #first: Waiter | undefined;
  #last: Waiter | undefined;

  constructor(places: number) {
    this.free = places;
  }

  /** Resolves when the caller has a place, which it must later `give` back. */
  async take(): Promise<void> {
    if (this.free > 0) return void this.free--;
    return new Promise((wake) => {
      const waiter: Waiter = { wake };
      if (this.#last) this.#last.next = waiter;
      else this.#first = waiter;
      this.#last = waiter;
    });
  }

  give(): void {
    const wake = this.nextWaiter();
    if (wake) wake();
    else this.free++;
  }

  /** Holds a place while `work` runs. */
  async use<T>(work: () => Promise<T>): Promise<T> {
    await this.take();
    try {
      return await work();
    } finally {
      this.give();
    }
  }

  /** Removes the first waiter from the queue, and returns the function that hands it a place. */
  protected nextWaiter(): (() => void) | undefined {
    const waiter = this.#first;
    this.#first = waiter?.next;
    if (!this.#first) this.#last = undefined;
    return waiter?.wake;
  }
}

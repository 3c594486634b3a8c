// Long work on this thread lets the event loop turn through these functions, and in no other way.
import { setImmediate } from 'node:timers/promises';
import { elapsed } from './clock.js';

const SLICE_MILLISECONDS = 8;
const ITEMS_BETWEEN_LOOKS = 256;
const SORTED_RUN = 2048;

// All work shares one slice of time. If each file had its own, a thousand files would hold the event loop a thousand
// times as long.
let sliceEnd = 0;
let turning: Promise<void> | undefined;

/**
 * Whether work on this thread has held the event loop long enough, and should pause.
 *
 * @example
 * ```ts
 * while (isSliceOver()) await nextSlice();
 * ```
 */
export function isSliceOver(): boolean {
  return elapsed() > sliceEnd;
}

/**
 * Resolves after the event loop has had a turn, which starts a new slice of a few milliseconds.
 *
 * @example
 * ```ts
 * if (isSliceOver()) await nextSlice();
 * ```
 */
export function nextSlice(): Promise<void> {
  return (turning ??= setImmediate().then(() => {
    turning = undefined;
    sliceEnd = elapsed() + SLICE_MILLISECONDS;
  }));
}

/** Visits every item, and lets the event loop turn now and then. */
export async function forEachPaced<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_BETWEEN_LOOKS === 0 && isSliceOver()) await nextSlice();
  }
}

/** Returns a copy of `items` sorted by path, so that everything below one directory is adjacent. */
export async function sortByPath<T extends { readonly path: string }>(items: readonly T[]): Promise<T[]> {
  if (items.length <= SORTED_RUN) return items.toSorted((a, b) => (a.path < b.path ? -1 : a.path > b.path ? 1 : 0));
  const left = await sortByPath(items.slice(0, items.length >> 1));
  const right = await sortByPath(items.slice(items.length >> 1));
  const merged: T[] = [];
  for (let l = 0, r = 0; l + r < items.length;) {
    merged.push(r === right.length || (l < left.length && left[l].path <= right[r].path) ? left[l++] : right[r++]);
    if (merged.length % SORTED_RUN === 0 && isSliceOver()) await nextSlice();
  }
  return merged;
}

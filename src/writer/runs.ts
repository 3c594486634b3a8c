// A run is records of one route that are already spelt and encoded. It passes through the layers in one call.
import type { RowShape, RowSpelling } from './row-spelling.js';

/** The shape of a run's rows, and how they were spelt. */
export interface Terms {
  readonly key: RowShape | null;
  readonly value: RowShape;
  /** Whether a writer that declares this spelling may be given the runs. */
  fits(spelling: RowSpelling): boolean;
}

/** A layer takes as many records from the start as it can, which may be none, and moves `from` past them. */
export interface Run {
  readonly terms: Terms;
  readonly text: Uint8Array;
  /** Where each record starts in `text`, and so where the one before it ends. */
  readonly offsets: Int32Array;
  from: number;
  to: number;
}

/** A layer that takes runs. Like `write`, it returns a promise only when the caller must wait. */
export interface RunWriter {
  writeRun(run: Run, maxRecords?: number, maxBytes?: number): void | Promise<void>;
}

/** The first index from `low` up to `high` at which the rising numbers exceed `limit`, or else `high`. */
export function firstAbove(numbers: Int32Array, low: number, high: number, limit: number): number {
  if (numbers[high - 1] <= limit) return high;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

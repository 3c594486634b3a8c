import type { Cursor } from './cursor.js';
import type { Run } from './run.js';

/** Where the elements of a cursor come from. Sources keep it up to date for the path hooks and for messages. */
export interface Origin {
  inputFile: string | undefined;
}

/** The rule that says which partition holds a key. */
export interface Placement {
  readonly count: number;
  /** Identifies the rule. Two placements with the same rule and count agree on every key. */
  readonly rule: unknown;
  partitionOf(key: unknown): number;
}

/** A dataset as one run sees it. */
export interface Partitions<T> {
  readonly count: number;
  /** For pairs, the rule by which their keys are known to be spread. */
  readonly placement?: Placement;
  /** Returns a cursor over one partition, which acquires nothing until it is first refilled. */
  cursor(index: number, origin: Origin): Cursor<T>;
}

/** The recipe for a dataset. It holds no state of any run. */
export type Plan<T> = (run: Run) => Promise<Partitions<T>>;

export type Pair<K = unknown, V = unknown> = readonly [K, V];

export function newOrigin(): Origin {
  return { inputFile: undefined };
}

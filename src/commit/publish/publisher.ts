import type { Journal } from './journal.js';
import type { Lock } from '../lock/lock.js';
import type { Output } from '../output.js';

/** One run through a journal, by the job itself or by a recovery. */
export interface Run {
  readonly output: Output;
  readonly lock: Lock;
  readonly journal: Journal;
  /** The names in the job's commit directory, if an earlier run may have done some of the steps. */
  readonly earlier: ReadonlySet<string> | undefined;
}

/** A publisher swaps a commit's data files on one kind of store. Either direction can be repeated after a crash. */
export interface Publisher {
  /** Does the steps that remain, durably. */
  forward(run: Run): Promise<void>;
  /** Whether `back` can still restore the old files, given the names in the commit directory. */
  canGoBack(names: ReadonlySet<string>): boolean;
  /** Undoes the steps that were done, durably. */
  back(run: Run & { readonly earlier: ReadonlySet<string> }): Promise<void>;
}

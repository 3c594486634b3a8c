import { elapsed } from '../base/clock.js';
import { isSliceOver, nextSlice } from '../base/pace.js';
import { DEFAULT_MEMORY_BUDGET } from '../bytes/budget.js';
import { abortedBy, PartfileError } from '../base/errors.js';
import { checkResourceOptions } from '../job/job-options.js';
import { checkOptionNames } from '../base/options.js';
import { closing } from './cursor.js';
import { Workspace } from './shuffle/workspace.js';

/** What every action takes. */
export interface ActionOptions {
  /** The bytes that all shuffles, sorts and joins of the action share. The default is 128 MiB. */
  memoryBudget?: number;
  /** The directory for what exceeds the budget. The default is the system's temporary directory. */
  spillDirectory?: string;
  /** Cancels the action. */
  signal?: AbortSignal;
}

export const ACTION_OPTION_NAMES: readonly string[] = ['memoryBudget', 'spillDirectory', 'signal'];
/** A stride is the elements between two looks at the clock. It grows while it takes less time than this. */
const STRIDE_MILLISECONDS = 2.5;
const [SHORTEST_STRIDE, LONGEST_STRIDE] = [8, 2048];

/** Opens something, such as the partitions of a plan, for one run. */
type Opener<P> = (run: Run) => Promise<P>;

/** A run holds the state of one action while it is under way. */
export class Run {
  /** How many more elements may be produced before `breathe` is due. A producer that finds none left runs dry. */
  fuel: number = 0;
  readonly workspace: Workspace;
  readonly signal: AbortSignal | undefined;
  readonly #opened: Map<Opener<unknown>, Promise<unknown>> = new Map();
  readonly #waiting: Set<(error: PartfileError) => void> = new Set();
  readonly #onAbort = (): void => this.#waiting.forEach((reject) => reject(abortedBy(this.signal!)));
  #stride: number = SHORTEST_STRIDE;
  #strideStart: number = elapsed();
  #isClosed: boolean = false;
  #lastShuffle: (() => Promise<unknown>) | undefined;

  constructor(options: ActionOptions = {}) {
    checkOptionNames(options, ACTION_OPTION_NAMES);
    checkResourceOptions(options);
    this.signal = options.signal;
    this.check();
    this.workspace = new Workspace(options.memoryBudget ?? DEFAULT_MEMORY_BUDGET, options.spillDirectory);
    this.signal?.addEventListener('abort', this.#onAbort);
  }

  /** Opens a plan for this run. A plan that is used twice is opened once, so its shuffle runs once. */
  open<P>(plan: Opener<P>): Promise<P> {
    let opening = this.#opened.get(plan);
    if (opening === undefined) this.#opened.set(plan, (opening = Promise.resolve(this).then(plan)));
    return opening as Promise<P>;
  }

  async openAll<P>(plans: readonly Opener<P>[]): Promise<P[]> {
    const opened: P[] = [];
    for (const plan of plans) opened.push(await this.open(plan));
    return opened;
  }

  /**
   * Queues the writing of a shuffle, and returns the function that asks for its outcome. Shuffles run on demand, one at
   * a time and in the order of their queueing, so each finds its inputs written and has the workspace to itself.
   */
  queueShuffle<R>(write: () => Promise<R>): () => Promise<R> {
    const previous = this.#lastShuffle;
    let writing: Promise<R> | undefined;
    return (this.#lastShuffle = () => (writing ??= Promise.resolve().then(previous).then(write)));
  }

  check(): void {
    if (this.signal?.aborted) throw abortedBy(this.signal);
    if (this.#isClosed) throw new PartfileError('CLOSED', 'the action has ended');
  }

  /** Checks for cancellation, lets the event loop turn if that is due, and renews `fuel`. Slow elements get less. */
  breathe(): void | Promise<void> {
    this.check();
    const now = elapsed();
    if (this.fuel <= 0) {
      const wanted = now - this.#strideStart < STRIDE_MILLISECONDS ? this.#stride * 2 : this.#stride >> 1;
      this.#stride = Math.min(Math.max(wanted, SHORTEST_STRIDE), LONGEST_STRIDE);
    }
    this.fuel = this.#stride;
    this.#strideStart = now;
    if (isSliceOver()) return this.#rest();
  }

  /** Waits for a promise, but rejects at once on cancellation, because a user's promise may never settle. */
  unlessAborted<R>(promise: R | PromiseLike<R>): R | PromiseLike<R> {
    if (this.signal === undefined) return promise;
    return new Promise<R>((resolve, reject) => {
      this.#waiting.add(reject);
      void Promise.resolve(promise)
        .then(resolve, reject)
        .then(() => this.#waiting.delete(reject));
      if (this.signal!.aborted) this.#onAbort();
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.signal?.removeEventListener('abort', this.#onAbort);
    this.#opened.clear();
    await this.workspace.close();
  }

  async #rest(): Promise<void> {
    await nextSlice();
    this.#strideStart = elapsed();
    this.check();
  }
}

/** Opens `plan` in a run of its own, which ends with `work`. */
export async function perform<P, R>(
  plan: Opener<P>,
  options: ActionOptions | undefined,
  work: (partitions: P, run: Run) => Promise<R>,
): Promise<R> {
  const run = new Run(options);
  return closing(run, async () => {
    const result = await work(await run.open(plan), run);
    run.check();
    return result;
  });
}

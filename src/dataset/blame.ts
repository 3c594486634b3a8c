import { abortedBy, PartfileError } from '../base/errors.js';
import { kindOf } from '../base/describe.js';
import { isThenable } from '../base/thenable.js';
import type { Origin, Pair } from './plan.js';
import type { Run } from './run.js';

/** A fault in an element or in a function's result. A {@link Site} later adds the operator and the partition. */
export class Refusal extends Error {
  readonly remedy: string;

  constructor(reason: string, remedy: string) {
    super(reason);
    this.remedy = remedy;
  }
}

/** A site is one operator at work on one partition. It adds that place to the errors that arise there. */
export class Site {
  readonly run: Run;
  readonly #operator: string;
  readonly #partition: number;
  readonly #origin: Origin;

  constructor(run: Run, operator: string, partition: number, origin: Origin) {
    this.run = run;
    this.#operator = operator;
    this.#partition = partition;
    this.#origin = origin;
  }

  /**
   * Makes the error to report for what was thrown here, which is a {@link Refusal} or else comes from a user's code.
   */
  blame(error: unknown): PartfileError {
    if (this.run.signal?.aborted) return abortedBy(this.run.signal);
    const reason = this.#reason(messageOf(error));
    const path = this.#origin.inputFile;
    if (error instanceof Refusal) return new PartfileError('INVALID_RECORD', reason, { path, remedy: error.remedy });
    return new PartfileError('USER_CODE_FAILED', reason, { path, cause: error });
  }

  /** Works like {@link blame}, but keeps the code of an error that a record writer threw. */
  blameWriter(error: unknown): PartfileError {
    if (!(error instanceof PartfileError) || this.run.signal?.aborted) return this.blame(error);
    const { code, reason, path, record, remedy, cause } = error;
    return new PartfileError(code, this.#reason(reason), { path, record, remedy, cause });
  }

  /** Waits for a promise from a user's code. */
  async settle<R>(promise: R | PromiseLike<R>): Promise<R> {
    try {
      return await this.run.unlessAborted(promise);
    } catch (error) {
      throw this.blame(error);
    }
  }

  #reason(fault: string): string {
    return `${this.#operator} failed in partition ${this.#partition}: ${fault}`;
  }
}

function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return String(error);
  return 'message' in error && typeof error.message === 'string' ? error.message : `it threw ${kindOf(error)}`;
}

/** Refuses a promise where nothing would wait for it. It would otherwise pass for true, or for the element itself. */
export function atOnce<R>(result: R): R {
  if (!isThenable(result)) return result;
  Promise.resolve(result).catch(() => {});
  throw new Refusal('the function returned a promise', 'Do asynchronous work in flatMap or mapPartitions.');
}

export function asPair<P extends Pair>(element: P): P {
  if (Array.isArray(element) && element.length === 2) return element;
  const kind = Array.isArray(element) ? `an array of ${element.length}` : kindOf(element);
  throw new Refusal(`an element is ${kind}, not a [key, value] pair`, 'Make pairs with map first.');
}

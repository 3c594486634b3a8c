import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, PartfileError } from '../../base/errors.js';
import { checkCount } from '../../base/options.js';

/** The time-out and the retries of a remote file system. */
export interface NetworkOptions {
  /** The milliseconds for which a request may make no progress. The default is 60,000. */
  timeout?: number;
  /** How often a request is repeated after a failure that may pass. The default is 5. */
  retries?: number;
  /** The longest wait before the first repeat, 200 ms by default. It doubles with each repeat, up to 10,000 ms. */
  retryDelay?: number;
}

export const NETWORK_OPTIONS = ['timeout', 'retries', 'retryDelay'] as const;

const LONGEST_DELAY = 10_000;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Repeats work that fails with `UNAVAILABLE`. Every other error is final. */
export class RetryPolicy {
  readonly timeout: number;
  readonly #retries: number;
  readonly #retryDelay: number;

  constructor({ timeout = 60_000, retries = 5, retryDelay = 200 }: NetworkOptions) {
    checkCount('timeout', timeout);
    checkCount('retries', retries, 0);
    checkCount('retryDelay', retryDelay, 0);
    this.timeout = Math.min(timeout, LONGEST_TIMER);
    this.#retries = retries;
    this.#retryDelay = retryDelay;
  }

  /** Runs `attempt` until it succeeds. `isRepeat` tells it that an earlier try failed and may have taken effect. */
  async run<T>(attempt: (isRepeat: boolean) => Promise<T>): Promise<T> {
    for (let failures = 0; ;) {
      try {
        return await attempt(failures > 0);
      } catch (error) {
        await this.pauseOrThrow(error, ++failures);
      }
    }
  }

  /** Waits until the next attempt is due, or throws if there is to be none. */
  async pauseOrThrow(error: unknown, failures: number): Promise<void> {
    if (!hasCode(error, 'UNAVAILABLE')) throw error;
    if (failures <= this.#retries) return this.pause(failures);
    const { reason, path, remedy, cause } = error;
    throw failures === 1
      ? error
      : new PartfileError('UNAVAILABLE', `${reason} (tried ${failures} times)`, { path, remedy, cause });
  }

  /** Waits for a time that is partly random, so that clients that failed together do not return together. */
  pause(failures: number): Promise<void> {
    const longest = Math.min(this.#retryDelay * 2 ** Math.min(failures - 1, 30), LONGEST_DELAY);
    return sleep((longest * (1 + Math.random())) / 2);
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, PartfileError } from '../../base/errors.js';
import { checkCount } from '../../base/options.js';

/** How patient a remote file system is. */
export interface NetworkOptions {
  /** The milliseconds for which a request may make no progress. 60,000 by default. */
  timeout?: number;
  /** How often a request is repeated after a failure that may pass. 5 by default. */
  retries?: number;
  /** The milliseconds before the first repeat, at most. They double each time, up to 10,000. 200 by default. */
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

  /** `attempt` is told whether an earlier one failed, and so may have taken effect. */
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

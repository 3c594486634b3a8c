// Each contender for the lock creates a file under a name that is never used again, and then lists the directory. It
// holds the lock if it sees no other live contender. A dead contender's file is removed by its unique name, so breaking
// a stale lock can never remove a fresh one. When two contenders see each other the younger withdraws, so the oldest is
// never starved.
import { setTimeout as sleep } from 'node:timers/promises';
import { abortedBy, hasCode, PartfileError } from '../../base/errors.js';
import type { DirectoryEntry } from '../../fs/file-system.js';
import { elapsed } from '../../base/clock.js';
import { startHeartbeat, touch } from './heartbeat.js';
import { newId, randomName } from '../ids.js';
import { TEMPORARY } from '../reserved-paths.js';
import { quietly, type Output } from '../output.js';
import { claim, describeOwner, livenessOf, ownerName, releaseClaim } from './owner.js';
import { writeMarker } from '../stored-json.js';

/** A holder on another host loses the lock after this many milliseconds without a heartbeat. */
const LOCK_LEASE = 60_000;
const BEAT_INTERVAL = 10_000;
const DEFAULT_TIMEOUT = 120_000;
const LONGEST_PAUSE = 100;
const TRIES_TO_ANNOUNCE = 20;

/** A lock excludes every other holder of the same subject in one output, in any process. */
export class Lock {
  /** What `_temporary` held when the lock was won. */
  entries: DirectoryEntry[] = [];
  /** The file system's time when the lock was won or renewed. Ages use it, so that no two clocks are compared. */
  #now: number | undefined;
  readonly #output: Output;
  readonly #subject: string;
  readonly #ticket: string = newId();
  #name: string | undefined;
  #renewedAt: number = 0;
  #stopHeartbeat: (() => Promise<void>) | undefined;

  private constructor(output: Output, subject: string) {
    this.#output = output;
    this.#subject = subject;
  }

  /** Waits for the lock, and creates the output directory if need be. The subject `lock` covers the whole output. */
  static async acquire(output: Output, subject: string = 'lock'): Promise<Lock> {
    const lock = new Lock(output, subject);
    try {
      await lock.#contend();
      return lock;
    } catch (error) {
      await lock.release();
      throw error;
    }
  }

  /** The milliseconds that have passed, by the file system's clock, since a file was modified. */
  async ageOf(modified: number): Promise<number> {
    this.#now ??= (await this.#output.stat(`${TEMPORARY}/${this.#name}`))?.modified ?? Date.now();
    return this.#now - modified;
  }

  /** Rejects if the lock may have been broken, as after a long pause of this process. It usually does no I/O. */
  async confirm(): Promise<void> {
    if (Date.now() - this.#renewedAt < LOCK_LEASE / 2) return;
    try {
      await this.#renew();
    } catch (cause) {
      throw new PartfileError('OUTPUT_LOCKED', 'the lock on the output could not be renewed in time', {
        path: this.#output.display,
        remedy: 'Run the job again.',
        cause,
      });
    }
  }

  /** Gives the lock up. It never rejects. */
  async release(): Promise<void> {
    const name = this.#name;
    if (name === undefined) return;
    this.#name = undefined;
    await this.#stopHeartbeat?.();
    releaseClaim(name);
    const remove = (): Promise<boolean> => quietly(this.#output.remove(`${TEMPORARY}/${name}`));
    // Other processes of this host respect the file for as long as this one lives, so a failed removal is retried.
    const retry = (pause: number): void => {
      setTimeout(() => void remove().then((done) => done || retry(Math.min(pause * 2, LOCK_LEASE))), pause).unref();
    };
    if (!(await remove()) && !(await remove())) retry(BEAT_INTERVAL);
  }

  async #contend(): Promise<void> {
    const { lockTimeout = DEFAULT_TIMEOUT, signal } = this.#output.settings;
    const deadline = elapsed() + lockTimeout;
    await this.#announce();
    for (let pause = 2; ; pause = Math.min(pause * 1.5, LONGEST_PAUSE)) {
      const rivals = await this.#liveRivals();
      const isOldest = rivals.every((rival) => rival > `${this.#subject}.${this.#ticket}`);
      if (isOldest && !this.entries.some(({ name }) => name === this.#name)) {
        await this.release();
        await this.#announce();
        if (rivals.length === 0 && elapsed() < deadline + LOCK_LEASE) continue;
      } else if (rivals.length === 0) return;
      if (!isOldest) await this.release();
      if (signal?.aborted) throw abortedBy(signal);
      if (elapsed() >= deadline) throw this.#timedOut(rivals.sort()[0] ?? '', lockTimeout);
      await sleep(pause * (0.5 + Math.random()));
    }
  }

  async #announce(): Promise<void> {
    const output = this.#output;
    const name = `${this.#subject}.${this.#ticket}.${randomName()}.${ownerName()}`;
    this.#name = name;
    this.#renewedAt = Date.now();
    this.#now = undefined;
    claim(name, output.fs);
    for (let tries = 1; ; tries++) {
      try {
        if (!(await output.hasOwnDirectory(TEMPORARY))) await output.makeDirectory(TEMPORARY);
        await writeMarker(output, `${TEMPORARY}/${name}`);
        break;
      } catch (error) {
        // A job that has just ended removes `_temporary` if it is empty, so it may have to be made again.
        if (!hasCode(error, 'NOT_FOUND') || tries === TRIES_TO_ANNOUNCE) throw error;
      }
    }
    this.#stopHeartbeat = startHeartbeat(BEAT_INTERVAL, () => this.#renew());
  }

  async #renew(): Promise<void> {
    const startedAt = Date.now();
    await touch(this.#output, `${TEMPORARY}/${this.#name}`);
    this.#renewedAt = startedAt;
    this.#now = undefined;
  }

  async #liveRivals(): Promise<string[]> {
    this.entries = await this.#output.list(TEMPORARY);
    const rivals: string[] = [];
    for (const { name } of this.entries) {
      if (name === this.#name || !name.startsWith(`${this.#subject}.`)) continue;
      if (await this.isAbandoned(name)) await this.#output.remove(`${TEMPORARY}/${name}`);
      else rivals.push(name);
    }
    return rivals;
  }

  /** Whether the file of this name in `_temporary` has outlived its owner. */
  async isAbandoned(name: string): Promise<boolean> {
    const liveness = livenessOf(name.slice(name.lastIndexOf('.') + 1), name);
    if (liveness !== 'unknown') return liveness === 'dead';
    // The file system's time is read from this lock's own file, so that file must exist.
    if (this.#name === undefined) await this.#announce();
    const status = await this.#output.stat(`${TEMPORARY}/${name}`);
    return status === undefined || (await this.ageOf(status.modified)) > LOCK_LEASE;
  }

  #timedOut(rival: string, timeout: number): PartfileError {
    const holder = describeOwner(rival.slice(rival.lastIndexOf('.') + 1));
    return new PartfileError('OUTPUT_LOCKED', `${holder} still holds the lock after ${timeout / 1000} s`, {
      path: this.#output.display,
      remedy: 'Try again when that job has ended. The lock of a dead job is released without help.',
    });
  }
}

export async function withLock<T>(output: Output, work: (lock: Lock) => Promise<T>): Promise<T> {
  const lock = await Lock.acquire(output);
  try {
    return await work(lock);
  } finally {
    await lock.release();
  }
}

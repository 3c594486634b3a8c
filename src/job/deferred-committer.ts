import type { ByteSink } from '../bytes/sink.js';
import { newId } from '../commit/ids.js';
import type { AttemptCommitter, CommitOptions, CommitResult, JobCommitter } from '../commit/committer.js';
import type { SaveMode, TaskReceipt } from '../commit/committer.js';

/** Runs `make` at the first `get`, and keeps the result. */
class OnDemand<T> {
  readonly #make: () => Promise<T>;
  #made: Promise<T> | undefined;

  constructor(make: () => Promise<T>) {
    this.#make = make;
  }

  get(): Promise<T> {
    return (this.#made ??= this.#make());
  }

  /** The result, if it has been asked for and did not fail. */
  async ifMade(): Promise<T | undefined> {
    return this.#made?.catch(() => undefined);
  }
}

/** An appending committer that is opened when bytes first reach it, so that a batch can take a record without waiting. */
export class DeferredCommitter implements JobCommitter {
  readonly id: string = newId();
  readonly mode: SaveMode = 'append';
  readonly startedAt: Date = new Date();
  readonly skipped: boolean = false;
  readonly #committer: OnDemand<JobCommitter>;

  constructor(open: (startedAt: Date) => Promise<JobCommitter>) {
    this.#committer = new OnDemand(() => open(this.startedAt));
  }

  openAttempt(task: number): AttemptCommitter {
    const attempt = new OnDemand(async () => (await this.#committer.get()).openAttempt(task));
    return {
      createFile: (path, describe, mayBeRenamed) =>
        deferredSink(new OnDemand(async () => (await attempt.get()).createFile(path, describe, mayBeRenamed))),
      finish: async () => (await attempt.get()).finish(),
      discard: async () => (await attempt.ifMade())?.discard(),
    };
  }

  async commit(receipts: readonly TaskReceipt[], position?: string, options?: CommitOptions): Promise<CommitResult> {
    return (await this.#committer.get()).commit(receipts, position, options);
  }

  async abort(): Promise<void> {
    await (await this.#committer.ifMade())?.abort();
  }
}

function deferredSink(sink: OnDemand<ByteSink>): ByteSink {
  return {
    write: async (chunk) => (await sink.get()).write(chunk),
    close: async () => (await sink.get()).close(),
    abort: async () => (await sink.ifMade())?.abort(),
  };
}

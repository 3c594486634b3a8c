import type { ByteSink } from '../bytes/sink.js';
import { newId } from '../commit/ids.js';
import type { AttemptStage, CommitOptions, CommitResult, JobStage } from '../commit/stage.js';
import type { SaveMode, TaskReceipt } from '../commit/stage.js';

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

/** An appending stage that is opened when bytes first reach it, so that a batch can take a record without waiting. */
export class DeferredStage implements JobStage {
  readonly id: string = newId();
  readonly mode: SaveMode = 'append';
  readonly startedAt: Date = new Date();
  readonly skipped: boolean = false;
  readonly #stage: OnDemand<JobStage>;

  constructor(open: (startedAt: Date) => Promise<JobStage>) {
    this.#stage = new OnDemand(() => open(this.startedAt));
  }

  openAttempt(task: number): AttemptStage {
    const attempt = new OnDemand(async () => (await this.#stage.get()).openAttempt(task));
    return {
      createFile: (path, describe, mayBeRenamed) =>
        deferredSink(new OnDemand(async () => (await attempt.get()).createFile(path, describe, mayBeRenamed))),
      finish: async () => (await attempt.get()).finish(),
      discard: async () => (await attempt.ifMade())?.discard(),
    };
  }

  async commit(receipts: readonly TaskReceipt[], position?: string, options?: CommitOptions): Promise<CommitResult> {
    return (await this.#stage.get()).commit(receipts, position, options);
  }

  async abort(): Promise<void> {
    await (await this.#stage.ifMade())?.abort();
  }
}

function deferredSink(sink: OnDemand<ByteSink>): ByteSink {
  return {
    write: async (chunk) => (await sink.get()).write(chunk),
    close: async () => (await sink.get()).close(),
    abort: async () => (await sink.ifMade())?.abort(),
  };
}

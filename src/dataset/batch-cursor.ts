import { DRY, type Cursor, type Dry } from './cursor.js';
import type { Run } from './run.js';

/** Reads the batches of one of partfile's own readers, whose errors already name their place. */
export class BatchCursor<T> implements Cursor<T> {
  readonly #run: Run;
  readonly #batches: AsyncGenerator<readonly T[]>;
  #batch: readonly T[] = [];
  #index: number = 0;

  constructor(run: Run, batches: AsyncGenerator<readonly T[]>) {
    this.#run = run;
    this.#batches = batches;
  }

  next(): T | Dry {
    return this.#index === this.#batch.length || --this.#run.fuel < 0 ? DRY : this.#batch[this.#index++];
  }

  async refill(): Promise<boolean> {
    if (this.#index === this.#batch.length) {
      const step = await this.#run.unlessAborted(this.#batches.next());
      if (step.done) return false;
      this.#batch = step.value;
      this.#index = 0;
    }
    await this.#run.breathe();
    return true;
  }

  async close(): Promise<void> {
    await this.#run.unlessAborted(this.#batches.return(undefined));
  }
}

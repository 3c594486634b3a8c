// The layers that open and end other writers share these parts.
import { PartfileError } from '../base/errors.js';
import type { RecordWriter } from './record-writer.js';

/** Refuses what `source` has returned in place of a writer, such as a promise of one. */
export function checkWriter<W extends RecordWriter<never, never>>(writer: W, source: string): W {
  const lacking = (['write', 'close', 'abort'] as const).find((method) => typeof writer?.[method] !== 'function');
  if (lacking === undefined) return writer;
  throw new PartfileError('USER_CODE_FAILED', `${source} returned no RecordWriter, as the result has no ${lacking}`, {
    remedy: 'Return an object with write, close and abort, and not a promise of one.',
  });
}

export function openChecked<A, W extends RecordWriter<never, never>>(open: (argument: A) => W, argument: A): W {
  return checkWriter(open(argument), 'the function that opens a writer');
}

export function writerIsClosed(): PartfileError {
  return new PartfileError('CLOSED', 'the writer is closed', { remedy: 'Write every record before closing it.' });
}

/** Keeps track of the writers that a layer ends in the background, and of the layer's own end. */
export class Departures {
  #failure: { error: unknown } | undefined;
  /** This settles when every writer that was ended in the background has gone. It never rejects. */
  #leaving: Promise<unknown> | undefined;
  #closing: Promise<void> | undefined;
  #isAborted: boolean = false;

  /** Throws the first failure of a writer that was ended, or else `CLOSED` if the layer has ended. */
  checkOpen(): void {
    if (this.#failure !== undefined) throw this.#failure.error;
    if (this.#closing !== undefined || this.#isAborted) throw writerIsClosed();
  }

  /** Starts to end a writer, without waiting for it. */
  add(end: () => void | Promise<void>): void {
    const [earlier, ending] = [this.#leaving, this.attempt(end)];
    this.#leaving = earlier ? earlier.then(() => ending) : ending;
  }

  /** Ends a writer, and keeps its failure for later. */
  async attempt(end: () => void | Promise<void>): Promise<void> {
    try {
      await end();
    } catch (error) {
      this.#failure ??= { error };
    }
  }

  /** Runs `closeRest` once, and reports the first failure of any writer. */
  async close(closeRest: () => void | Promise<void>): Promise<void> {
    await (this.#closing ??= this.#isAborted ? Promise.reject(writerIsClosed()) : this.attempt(closeRest));
    await this.#leaving;
    if (this.#failure !== undefined) throw this.#failure.error;
  }

  /** Runs `abortRest`, and waits for every writer to go. It never rejects. */
  async abort(abortRest: () => void | Promise<void>): Promise<void> {
    this.#isAborted = true;
    await this.attempt(abortRest);
    await this.#leaving;
  }
}

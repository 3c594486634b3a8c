import { toPartfileError, type PartfileError } from '../base/errors.js';
import { isThenable } from '../base/thenable.js';
import type { FailureLatch } from '../file/failure-latch.js';
import { checkWriter, writerIsClosed } from './layers.js';
import type { MeasuredWriter, RecordWriter } from './record-writer.js';

/** Makes a layer in front of one file's writer. `path` is the file's path within the output, if it has one. */
export type Wrap<K, V> = (next: RecordWriter<K, V>, path: string | undefined) => RecordWriter<K, V>;

/** A user's layer together with the writer behind it. It waits for, closes and aborts that writer if the layer does not. */
export class WrappedWriter<K, V> implements MeasuredWriter<K, V> {
  readonly #next: MeasuredWriter<K, V>;
  readonly #layer: RecordWriter<K, V>;
  readonly #latch: FailureLatch;
  /** What the writer behind the layer has last asked its caller to wait for. */
  #waiting: void | Promise<void> = undefined;
  #ending: Promise<void> | undefined;

  constructor(next: MeasuredWriter<K, V>, wrap: Wrap<K, V>, path: string | undefined, latch: FailureLatch) {
    this.#next = next;
    this.#latch = latch;
    const write = (key: K, value: V): void | Promise<void> => {
      const waiting = next.write(key, value);
      if (waiting) (this.#waiting = waiting).catch(() => {});
      return waiting;
    };
    const close = (): Promise<void> => {
      const closing = Promise.resolve(next.close());
      closing.catch(() => {});
      return closing;
    };
    try {
      this.#layer = checkWriter(wrap({ write, close, abort: () => next.abort() }, path), 'wrap');
    } catch (error) {
      void next.abort();
      throw toPartfileError(error, 'USER_CODE_FAILED', 'wrap failed');
    }
  }

  get records(): number | undefined {
    return this.#next.records;
  }

  get size(): number | undefined {
    return this.#next.size;
  }

  write(key: K, value: V): void | Promise<void> {
    this.#latch.check();
    if (this.#ending !== undefined) throw writerIsClosed();
    try {
      this.#waiting = undefined;
      const waiting = this.#layer.write(key, value);
      if (!isThenable(waiting)) return this.#waiting;
      return Promise.resolve(waiting).catch((error: unknown) => Promise.reject(failureOf('write', error)));
    } catch (error) {
      throw failureOf('write', error);
    }
  }

  async close(): Promise<void> {
    await (this.#ending ??= this.#closeLayer());
    await this.#next.close();
  }

  async abort(): Promise<void> {
    await Promise.all([this.#next.abort(), (this.#ending ??= this.#abortLayer())]);
  }

  /** A failure goes to the latch, so that closing the file then gives it up. */
  async #closeLayer(): Promise<void> {
    try {
      if (this.#latch.error) return await this.#abortLayer();
      await this.#layer.close();
    } catch (error) {
      this.#latch.trip(failureOf('close', error));
    }
  }

  async #abortLayer(): Promise<void> {
    try {
      await this.#layer.abort();
    } catch {
      // The file is given up either way, and the reason for that is the error to report.
    }
  }
}

function failureOf(method: string, error: unknown): PartfileError {
  return toPartfileError(error, 'USER_CODE_FAILED', `${method} failed in the layer that wrap made`);
}

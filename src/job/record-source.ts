import { abortedBy, PartfileError, toPartfileError, withDetails } from '../base/errors.js';

/** Records from an array, a generator, an async generator, or a Node or web stream of objects. */
export type RecordSource<R> = Iterable<R> | AsyncIterable<R>;

/** The errors that concern the record at hand, and so get its number. */
const RECORD_CODES: ReadonlySet<string> = new Set([
  ...(['INVALID_RECORD', 'UNMAPPABLE_CHARACTER', 'INVALID_PATH'] as const),
  ...(['AMBIGUOUS_INPUT', 'TOO_MANY_FILES', 'USER_CODE_FAILED'] as const),
]);

interface NodeStream {
  on(event: 'error', listener: () => void): unknown;
  destroy(): unknown;
}

function isNodeStream(source: object): source is NodeStream {
  return typeof (source as NodeStream).on === 'function' && typeof (source as NodeStream).destroy === 'function';
}

/** Feeds a user's source to a writer, with backpressure, cancellation and record numbers. */
export class RecordFeed<R> {
  readonly #source: RecordSource<R>;
  readonly #signal: AbortSignal | undefined;
  #count: number = 0;

  constructor(source: RecordSource<R>, signal: AbortSignal | undefined) {
    if (
      typeof source !== 'object' ||
      source === null ||
      !(Symbol.iterator in source || Symbol.asyncIterator in source)
    ) {
      throw new PartfileError('INVALID_OPTION', 'the records are not iterable', {
        remedy: 'Give an array, a generator or a stream. For a plain object, give Object.entries(object).',
      });
    }
    // A stream that fails before it is read would end the process. It keeps the error, which reading then throws.
    if (isNodeStream(source)) source.on('error', () => {});
    this.#source = source;
    this.#signal = signal;
  }

  async forEach(write: (record: R) => void | Promise<void>): Promise<void> {
    const source = this.#source;
    try {
      if (Symbol.asyncIterator in source) return await this.#unlessAborted(this.#forEachAsync(source, write));
      for (const record of source) {
        const waiting = this.#offer(record, write);
        if (waiting) await waiting;
      }
    } catch (error) {
      throw toPartfileError(error, 'USER_CODE_FAILED', 'the source of records failed', { record: this.#count + 1 });
    }
  }

  /** Closes a stream that was not read to its end. */
  release(): void {
    if (this.#count === 0 && isNodeStream(this.#source)) this.#source.destroy();
  }

  async #forEachAsync(source: AsyncIterable<R>, write: (record: R) => void | Promise<void>): Promise<void> {
    for await (const record of source) {
      const waiting = this.#offer(record, write);
      if (waiting) await waiting;
    }
  }

  /** A source may wait for ever, so cancellation does not wait for its next record. */
  async #unlessAborted(reading: Promise<void>): Promise<void> {
    const signal = this.#signal;
    if (signal === undefined) return reading;
    let onAbort = (): void => {};
    try {
      await new Promise<void>((resolve, reject) => {
        onAbort = (): void => {
          reject(abortedBy(signal));
          if (isNodeStream(this.#source)) this.#source.destroy();
        };
        reading.then(resolve, reject);
        if (signal.aborted) onAbort();
        else signal.addEventListener('abort', onAbort);
      });
    } finally {
      signal.removeEventListener('abort', onAbort);
    }
  }

  #offer(record: R, write: (record: R) => void | Promise<void>): void | Promise<void> {
    this.#count++;
    try {
      return write(record);
    } catch (error) {
      const known = toPartfileError(error, 'USER_CODE_FAILED', 'the record could not be read');
      throw RECORD_CODES.has(known.code) ? withDetails(known, { record: this.#count }) : known;
    }
  }
}

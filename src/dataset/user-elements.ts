import { Readable } from 'node:stream';
import { kindOf } from '../base/describe.js';
import { Refusal, type Site } from './blame.js';
import { DRY, type Cursor, type Dry } from './cursor.js';
import type { Run } from './run.js';

/** Elements from a function of yours: an array, a generator, an async generator, a stream, or a promise of one. */
export type Elements<T> =
  (Iterable<T> & object) | AsyncIterable<T> | PromiseLike<(Iterable<T> & object) | AsyncIterable<T>>;

/** Reads what a user's function returned, never ahead of need. One instance reads many results in turn. */
export class UserElements<T> implements Cursor<T> {
  /** Whether the last result may have more elements. */
  isActive: boolean = false;
  readonly #site: Site;
  readonly #run: Run;
  #array: readonly T[] | undefined;
  #index: number = 0;
  #iterator: Iterator<T> | undefined;
  #asyncIterator: AsyncIterator<T> | undefined;
  #promise: Promise<Elements<T>> | undefined;
  #stream: Readable | undefined;
  #arrived: T | Dry = DRY;

  constructor(site: Site) {
    this.#site = site;
    this.#run = site.run;
  }

  /** Starts on a new result. The caller must pass anything that this throws to {@link Site.blame}. */
  start(result: Elements<T>): void {
    this.isActive = true;
    this.#index = 0;
    if (Array.isArray(result)) this.#array = result as T[];
    else if (typeof result !== 'object' || result === null) throw notElements(result);
    else if (Symbol.asyncIterator in result) this.#startAsync(result);
    else if (Symbol.iterator in result) this.#iterator = result[Symbol.iterator]();
    else if (typeof result.then === 'function') (this.#promise = Promise.resolve(result).then(guarded)).catch(() => {});
    else throw notElements(result);
  }

  next(): T | Dry {
    if (this.#array !== undefined) {
      if (this.#index >= this.#array.length) return this.#end();
      return --this.#run.fuel < 0 ? DRY : this.#array[this.#index++];
    }
    if (this.#iterator !== undefined) return --this.#run.fuel < 0 ? DRY : this.#step(this.#iterator);
    const arrived = this.#arrived;
    this.#arrived = DRY;
    return arrived;
  }

  async refill(): Promise<boolean> {
    const resting = this.#run.breathe();
    if (resting) await resting;
    try {
      if (this.#promise !== undefined) {
        const result = await this.#run.unlessAborted(this.#promise);
        this.#promise = undefined;
        this.start(result);
      }
      if (this.#asyncIterator !== undefined) {
        const step = await this.#run.unlessAborted(this.#asyncIterator.next());
        if (step.done) this.#end();
        else this.#arrived = step.value;
      }
    } catch (error) {
      throw this.#site.blame(error);
    }
    return this.isActive;
  }

  async close(): Promise<void> {
    const iterator = this.#iterator ?? this.#asyncIterator;
    this.#stream?.destroy();
    this.#end();
    if (iterator?.return) await this.#site.settle((async () => iterator.return!())());
  }

  #startAsync(result: AsyncIterable<T>): void {
    if (result instanceof Readable) this.#stream = guarded(result);
    this.#asyncIterator = result[Symbol.asyncIterator]();
  }

  #step(iterator: Iterator<T>): T | Dry {
    try {
      const step = iterator.next();
      return step.done ? this.#end() : step.value;
    } catch (error) {
      throw this.#site.blame(error);
    }
  }

  #end(): Dry {
    this.isActive = false;
    this.#array = this.#iterator = this.#asyncIterator = this.#promise = this.#stream = undefined;
    return DRY;
  }
}

/** Returns a cursor over the elements that `compute` returns. `compute` is called at the first refill. */
export function computedCursor<T>(site: Site, compute: () => Elements<T>): Cursor<T> {
  const elements = new UserElements<T>(site);
  let isStarted = false;
  return {
    next: () => elements.next(),
    refill() {
      try {
        if (!isStarted) elements.start(compute());
        isStarted = true;
      } catch (error) {
        return Promise.reject(site.blame(error));
      }
      return elements.refill();
    },
    close: () => elements.close(),
  };
}

/** Lends a cursor to a user's function. An error from upstream counts even if that function swallows it. */
export class LentCursor<T> {
  readonly elements: AsyncIterableIterator<T>;
  readonly #cursor: Cursor<T>;
  #failure: { error: unknown } | undefined;
  #isClosed: boolean = false;

  constructor(cursor: Cursor<T>) {
    this.#cursor = cursor;
    this.elements = this.#read();
  }

  /** Waits for the borrower's work, and reports a failure upstream in preference to its outcome. */
  async watch<R>(work: Promise<R>): Promise<R> {
    let result: R;
    try {
      result = await work;
    } catch (error) {
      throw this.#failure ? this.#failure.error : error;
    }
    if (this.#failure) throw this.#failure.error;
    return result;
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#cursor.close();
  }

  async *#read(): AsyncGenerator<T> {
    const cursor = this.#cursor;
    try {
      for (let isDry = true; ;) {
        if (this.#isClosed) throw new Refusal('the partition was read after its function had ended', 'Await it.');
        if (isDry && !(await cursor.refill())) return;
        const element = cursor.next();
        isDry = element === DRY;
        if (element !== DRY) yield element;
      }
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }
}

/** Keeps a stream that fails before it is read from ending the process. Reading it later still throws the error. */
function guarded<R>(result: R): R {
  if (result instanceof Readable) result.on('error', () => {});
  return result;
}

function notElements(result: unknown): Refusal {
  return new Refusal(`the function returned ${kindOf(result)}`, 'Return an array, a generator or a stream.');
}

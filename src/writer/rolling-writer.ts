import { DOES_NOT_FIT, type FileWriter } from './file-writer.js';
import type { RecordWriter } from './record-writer.js';

/** When a file is full. A limit that is not given does not apply. */
export interface RollingLimits {
  /** The most records in one file. */
  maxRecords?: number;
  /**
   * The most bytes in one file, counted before compression. A record larger than this gets a file of its own.
   * With a custom writer or a SequenceFile, a file ends with the record that reaches the limit.
   */
  maxBytes?: number;
  /** The milliseconds after a file's first record from which records go to the next file. */
  maxAge?: number;
}

/** Opens and retires the numbered files of one path. */
export interface FileSeries<K, V, Route> {
  open(route: Route, index: number): FileWriter<K, V>;
  /** Closes a full file in the background. */
  retire(file: FileWriter<K, V>): void;
  /** Drops a file whose first record was refused. */
  withdraw(file: FileWriter<K, V>): void;
}

/** Spreads the records of one path over a series of files, each complete in itself. */
export class RollingWriter<K, V, Route> implements RecordWriter<K, V> {
  readonly #route: Route;
  readonly #series: FileSeries<K, V, Route>;
  readonly #limits: RollingLimits;
  #file: FileWriter<K, V> | undefined;
  #nextIndex: number = 0;
  #expiry: number = Infinity;

  constructor(route: Route, series: FileSeries<K, V, Route>, limits: RollingLimits) {
    this.#route = route;
    this.#series = series;
    this.#limits = limits;
  }

  get isEmpty(): boolean {
    return this.#nextIndex === 0;
  }

  write(key: K, value: V): void | Promise<void> {
    const { maxRecords = Infinity, maxBytes = Infinity, maxAge } = this.#limits;
    const file = this.#file;
    if (file !== undefined && file.records < maxRecords && (maxAge === undefined || Date.now() < this.#expiry)) {
      const waiting = file.writeWithin(key, value, maxBytes);
      if (waiting !== DOES_NOT_FIT) return waiting;
    }
    return this.#startNextFile(key, value);
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  async abort(): Promise<void> {
    await this.#file?.abort();
  }

  #startNextFile(key: K, value: V): void | Promise<void> {
    if (this.#file !== undefined) this.#series.retire(this.#file);
    this.#file = undefined;
    const file = this.#series.open(this.#route, this.#nextIndex);
    try {
      const waiting = file.write(key, value);
      this.#file = file;
      this.#nextIndex++;
      this.#expiry = Date.now() + (this.#limits.maxAge ?? Infinity);
      return waiting && this.#withdrawIfRefused(waiting, file);
    } catch (error) {
      this.#series.withdraw(file);
      throw error;
    }
  }

  #withdrawIfRefused(waiting: Promise<void>, file: FileWriter<K, V>): Promise<void> {
    return waiting.catch((error: unknown) => {
      if (this.#file === file && file.isEmpty) {
        this.#file = undefined;
        this.#nextIndex--;
        this.#series.withdraw(file);
      }
      throw error;
    });
  }
}

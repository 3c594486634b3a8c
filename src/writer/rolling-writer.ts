import { PartfileError } from '../base/errors.js';
import { checkCount, checkOptionNames } from '../base/options.js';
import { Departures, openChecked } from './layers.js';
import type { MeasuredWriter, RecordWriter } from './record-writer.js';
import type { Run, RunWriter } from './runs.js';

/** When a file is full. A limit that is not given does not apply. */
export interface RollingLimits {
  /** The most records in one file. */
  maxRecords?: number;
  /**
   * The most bytes in one file, counted before compression. A record larger than this gets a file of its own.
   * Behind `wrap`, or if the format's writer is not stateless, a file ends with the record that reaches the limit.
   */
  maxBytes?: number;
  /** The milliseconds after a file's first record from which records go to the next file. */
  maxAge?: number;
}

export const LIMIT_NAMES = ['maxRecords', 'maxBytes', 'maxAge'] as const;

/**
 * Spreads records over a series of writers, numbered from 0. Each is opened for its first record, and closed in the
 * background once a record goes to the next. One that refuses its first record is aborted, and its number used again.
 *
 * @example
 * ```ts
 * const writer = new RollingWriter({ maxRecords: 1e6 }, (index) =>
 *   openRecordWriter(createWriteStream(`events-${index}.jsonl`), new JsonLinesOutputFormat()),
 * );
 * ```
 */
export class RollingWriter<K, V> implements RecordWriter<K, V> {
  readonly #limits: RollingLimits;
  readonly #open: (index: number) => MeasuredWriter<K, V>;
  readonly #departures: Departures = new Departures();
  #file: MeasuredWriter<K, V> | undefined;
  /** How many records the file has accepted, or is still writing. */
  #records: number = 0;
  #nextIndex: number = 0;
  #expiry: number = Infinity;

  constructor(limits: RollingLimits, open: (index: number) => MeasuredWriter<K, V>) {
    checkOptionNames(limits, LIMIT_NAMES);
    for (const name of LIMIT_NAMES) checkCount(name, limits[name]);
    this.#limits = limits;
    this.#open = open;
  }

  write(key: K, value: V): void | Promise<void> {
    this.#departures.checkOpen();
    const { maxRecords = Infinity, maxBytes, maxAge } = this.#limits;
    const file = this.#file;
    const hasRoom = file !== undefined && (file.records ?? this.#records) < maxRecords;
    if (hasRoom && (maxAge === undefined || Date.now() < this.#expiry)) {
      const waiting = maxBytes === undefined ? file.write(key, value) : writeWithin(file, key, value, maxBytes);
      if (waiting !== false) return this.#count(file, waiting);
    }
    return this.#startNextFile(key, value);
  }

  /** @internal Only what fits the current file is taken. The next file starts with a single record. */
  writeRun(run: Run): void | Promise<void> {
    this.#departures.checkOpen();
    const { maxRecords = Infinity, maxBytes, maxAge } = this.#limits;
    const file: (MeasuredWriter<K, V> & Partial<RunWriter>) | undefined = this.#file;
    if (file?.writeRun === undefined || (maxAge !== undefined && Date.now() >= this.#expiry)) return;
    const { from } = run;
    const waiting = file.writeRun(run, maxRecords - file.records!, maxBytes);
    this.#records += run.from - from;
    return waiting;
  }

  close(): Promise<void> {
    return this.#departures.close(() => this.#file?.close());
  }

  abort(): Promise<void> {
    return this.#departures.abort(() => this.#file?.abort());
  }

  #startNextFile(key: K, value: V): void | Promise<void> {
    const full = this.#file;
    this.#file = undefined;
    if (full !== undefined) this.#departures.add(() => full.close());
    const file = (this.#file = openChecked(this.#open, this.#nextIndex));
    this.#nextIndex++;
    this.#records = 0;
    this.#expiry = Date.now() + (this.#limits.maxAge ?? Infinity);
    try {
      if (this.#limits.maxBytes !== undefined && typeof file.size !== 'number') throw unmeasured();
      return this.#count(file, file.write(key, value));
    } catch (error) {
      this.#withdraw(file);
      throw error;
    }
  }

  #count(file: MeasuredWriter<K, V>, waiting: void | Promise<void>): void | Promise<void> {
    this.#records++;
    return waiting && this.#uncountIfRefused(file, waiting);
  }

  async #uncountIfRefused(file: MeasuredWriter<K, V>, waiting: Promise<void>): Promise<void> {
    try {
      await waiting;
    } catch (error) {
      if (this.#file === file && --this.#records === 0) this.#withdraw(file);
      throw error;
    }
  }

  #withdraw(file: MeasuredWriter<K, V>): void {
    this.#file = undefined;
    this.#nextIndex--;
    this.#departures.add(() => file.abort());
  }
}

function writeWithin<K, V>(
  file: MeasuredWriter<K, V>,
  key: K,
  value: V,
  maxBytes: number,
): void | Promise<void> | false {
  if (file.size! >= maxBytes && file.records !== 0) return false;
  return file.writeWithin ? file.writeWithin(key, value, maxBytes) : file.write(key, value);
}

function unmeasured(): PartfileError {
  return new PartfileError('INVALID_OPTION', '`maxBytes` needs writers that tell their size, and this one has none', {
    remedy: 'Give the writer a property size, or open it with openRecordWriter.',
  });
}

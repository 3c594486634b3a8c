import type { Writable } from 'node:stream';
import { PartfileError, toPartfileError, withDetails } from '../base/errors.js';
import { checkOptionNames } from '../base/options.js';
import { warnOnce, type Warn, type WarningOptions } from '../base/warnings.js';
import { MemoryBudget } from '../bytes/budget.js';
import type { ByteSink } from '../bytes/sink.js';
import { FailureLatch } from '../file/failure-latch.js';
import type { ExistingFile } from '../file/file-settings.js';
import { sinkOver } from '../file/stream-sinks.js';
import type { FileWriter } from '../writer/file-writer.js';
import type { MeasuredWriter, RecordWriter } from '../writer/record-writer.js';
import type { Run } from '../writer/runs.js';
import { checkFormatFor } from './declarations.js';
import type { FileOutputFormat } from './file-output-format.js';
import { FormatFiles } from './format-files.js';
import { ActualRecords } from './hooks.js';
import type { RunSetting, RunTarget } from './run-target.js';

/** This is enough for a block on each core of a large machine, and little for a stalled stream to hold. */
const STREAM_BUDGET = 64 << 20;

/** A writer of one file's worth of records. */
export interface StreamRecordWriter<K, V> extends RecordWriter<K, V> {
  /** How many records have been accepted. */
  readonly records: number;
  /** How many characters the option `unmappable` has replaced. */
  readonly replaced: number;
  /**
   * Sends the records so far to the stream without waiting for a full block, at a cost in compression. It resolves once
   * the stream has taken them. Records that a layer of `wrap` holds back are not sent.
   */
  flush(): Promise<void>;
  close(): Promise<void>;
  abort(): Promise<void>;
}

/**
 * Writes a format, with its charset and codec, to a Node or a web stream: no job and no directory. The hooks for keys
 * and values apply, and those for paths do not. Unless `end` is false, closing ends the stream and aborting destroys it.
 * If the stream fails or is closed, as when its peer goes away, every call fails from then on.
 *
 * @example
 * ```ts
 * const writer = openRecordWriter(response, new TextOutputFormat({ charset: 'GBK', codec: 'gzip' }));
 * await writer.write('北京', 1);
 * await writer.close();
 * ```
 */
export function openRecordWriter<K, V>(
  stream: Writable | WritableStream<Uint8Array>,
  format: FileOutputFormat<K, V>,
  options: { end?: boolean } & WarningOptions = {},
): StreamRecordWriter<K, V> & MeasuredWriter<K, V> {
  checkOptionNames(options, ['end', 'onWarning']);
  checkSingleFileFormat(format, options);
  return new SingleFileWriter(sinkOver(stream, options.end ?? true), format, { warn: warnOnce(options) });
}

/** Refuses a format whose options call for several files. */
export function checkSingleFileFormat<K, V>(format: FileOutputFormat<K, V>, options: WarningOptions): void {
  checkFormatFor(format, options);
  const { template, partitionBy, rolling } = format.formatSettings;
  if (!template && !rolling && partitionBy.length === 0 && format.members.length === 0) return;
  throw new PartfileError('INVALID_OPTION', 'the format is set to write several files, but there is only one', {
    remedy: 'Leave out `path`, `partitionBy` and the limits on a file, or write to a directory.',
  });
}

/** Where a {@link SingleFileWriter} stands. */
export interface SingleFileSetup {
  readonly warn: Warn;
  readonly existing?: ExistingFile;
  /** Whether closing completes a file that has no record. True by default. */
  readonly keepsEmpty?: boolean;
}

/** Writes one file over a sink, with a memory budget of its own. */
export class SingleFileWriter<K, V> implements StreamRecordWriter<K, V>, MeasuredWriter<K, V>, RunTarget {
  readonly file: FileWriter<K, V>;
  readonly #files: FormatFiles<K, V>;
  readonly #writer: MeasuredWriter<K, V>;
  readonly #actual: ActualRecords<K, V>;
  readonly #budget: MemoryBudget = new MemoryBudget(STREAM_BUDGET);
  readonly #latch: FailureLatch = new FailureLatch();
  /** Whether a record may be offered twice, which is not so if a user's hook sees it. */
  readonly #mayRetry: boolean;
  #offered: number = 0;

  constructor(sink: ByteSink, format: FileOutputFormat<K, V>, { warn, existing, keepsEmpty = true }: SingleFileSetup) {
    sink.onFailure?.((error) => this.#latch.trip(error));
    this.#files = new FormatFiles(format, { budget: this.#budget, job: {}, latch: this.#latch, warn, existing });
    this.file = this.#files.open([sink], keepsEmpty);
    this.#writer = this.#files.wrapped(this.file, undefined);
    this.#actual = new ActualRecords(format);
    this.#mayRetry = !format.hasOwnHook('generateActualKey') && !format.hasOwnHook('generateActualValue');
  }

  get records(): number {
    return this.file.records;
  }

  get replaced(): number {
    return this.#files.replaced;
  }

  get size(): number {
    return this.file.size;
  }

  write(key: K, value: V): void | Promise<void> {
    return this.writeWithin(key, value, Infinity) as void | Promise<void>;
  }

  writeWithin(key: K, value: V, maxBytes: number): void | Promise<void> | false {
    const writer = this.#writer;
    this.#offered++;
    try {
      const waiting =
        maxBytes < Infinity && this.#mayRetry && writer.writeWithin
          ? writer.writeWithin(key, value, maxBytes)
          : writer.write(this.#actual.keyOf(key, value), this.#actual.valueOf(key, value));
      return waiting && this.#numberRefusal(waiting, this.#offered);
    } catch (error) {
      throw atRecord(error, this.#offered, this.#latch);
    }
  }

  runSetting(): RunSetting | undefined {
    if (this.#writer !== this.file) return undefined;
    return { recipe: undefined, encoder: this.#files.encoder, lastPath: '', cores: undefined };
  }

  writeRunTo(_path: string, run: Run): void | Promise<void> {
    const { from } = run;
    const waiting = this.file.writeRun(run);
    this.#offered += run.from - from;
    return waiting;
  }

  flush(): Promise<void> {
    return this.file.flush();
  }

  async close(): Promise<void> {
    try {
      await this.#writer.close();
    } finally {
      await this.#budget.close();
    }
  }

  async abort(): Promise<void> {
    await this.#writer.abort();
    await this.#budget.close();
  }

  #numberRefusal(waiting: Promise<void>, record: number): Promise<void> {
    return waiting.catch((error: unknown) => {
      throw atRecord(error, record, this.#latch);
    });
  }
}

/** What a `write` threw, with the record's number unless it is the failure of the whole writer. */
export function atRecord(error: unknown, record: number, latch: FailureLatch): PartfileError {
  const known = toPartfileError(error, 'USER_CODE_FAILED', 'the record could not be written');
  return known === latch.error || known.code === 'CLOSED' ? known : withDetails(known, { record });
}

import type { Writable } from 'node:stream';
import { MemoryBudget } from '../bytes/budget.js';
import type { ByteSink } from '../bytes/sink.js';
import { PartfileError, toPartfileError, withDetails } from '../base/errors.js';
import { checkOptionNames } from '../base/options.js';
import { warnOnce, type Warn, type WarningOptions } from '../base/warnings.js';
import { FailureLatch } from '../file/failure-latch.js';
import type { ExistingFile, FileSettings } from '../file/file-settings.js';
import type { FileWriter } from '../writer/file-writer.js';
import type { RecordWriter } from '../writer/record-writer.js';
import { sinkOver } from '../file/stream-sinks.js';
import type { FileOutputFormat } from './file-output-format.js';
import { checkFormat, fileSettingsFor, openFile } from './open-file.js';

/** Enough for a block on each core of a large machine, and little for a stalled stream to hold. */
const STREAM_BUDGET = 64 << 20;

/** A writer of one file's worth of records. */
export interface StreamRecordWriter<K, V> extends RecordWriter<K, V> {
  /** How many records have been accepted. */
  readonly records: number;
  /** How many characters the option `unmappable` has replaced. */
  readonly replaced: number;
  /** Sends the records so far to the stream without waiting for a full block, at a cost in compression. */
  flush(): Promise<void>;
  close(): Promise<void>;
  abort(): Promise<void>;
}

/**
 * Writes a format, with its charset and codec, to a Node or a web stream: no job and no directory. The hooks for keys
 * and values apply, and those for paths do not. Unless `end` is false, closing ends the stream and aborting destroys it.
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
): StreamRecordWriter<K, V> {
  checkOptionNames(options, ['end', 'onWarning']);
  checkSingleFileFormat(format);
  return new SingleFileWriter(sinkOver(stream, options.end ?? true), format, warnOnce(options));
}

/** Refuses a format whose options call for several files. */
export function checkSingleFileFormat<K, V>(format: FileOutputFormat<K, V>): void {
  checkFormat(format);
  const { template, partitionBy, rolling } = format.formatSettings;
  if (!template && !rolling && partitionBy.length === 0 && format.members.length === 0) return;
  throw new PartfileError('INVALID_OPTION', 'the format is set to write several files, but there is only one', {
    remedy: 'Leave out path, partitionBy and the limits on a file, or write to a directory.',
  });
}

export class SingleFileWriter<K, V> implements StreamRecordWriter<K, V> {
  readonly #format: FileOutputFormat<K, V>;
  readonly #settings: FileSettings;
  readonly #file: FileWriter<K, V>;
  #offered: number = 0;

  constructor(sink: ByteSink, format: FileOutputFormat<K, V>, warn: Warn, existing?: ExistingFile) {
    const budget = new MemoryBudget(STREAM_BUDGET);
    this.#format = format;
    this.#settings = fileSettingsFor(format, { budget, job: {}, latch: new FailureLatch(), warn, existing });
    this.#file = openFile(format, [sink], this.#settings);
  }

  get records(): number {
    return this.#file.records;
  }

  get replaced(): number {
    return this.#settings.encoding.replaced;
  }

  write(key: K, value: V): void | Promise<void> {
    const format = this.#format;
    this.#offered++;
    try {
      const waiting = this.#file.write(
        format.generateActualKey(key, value) as K,
        format.generateActualValue(key, value) as V,
      );
      return waiting && this.#numberRefusal(waiting, this.#offered);
    } catch (error) {
      throw atRecord(error, this.#offered, this.#settings.latch);
    }
  }

  flush(): Promise<void> {
    return this.#file.flush();
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  abort(): Promise<void> {
    return this.#file.abort();
  }

  #numberRefusal(waiting: Promise<void>, record: number): Promise<void> {
    return waiting.catch((error: unknown) => {
      throw atRecord(error, record, this.#settings.latch);
    });
  }
}

/** What a `write` threw, with the record's number unless it is the failure of the whole writer. */
export function atRecord(error: unknown, record: number, latch: FailureLatch): PartfileError {
  const known = toPartfileError(error, 'USER_CODE_FAILED', 'a hook failed');
  return known === latch.error || known.code === 'CLOSED' ? known : withDetails(known, { record });
}

import { DEFAULT_MEMORY_BUDGET } from '../bytes/budget.js';
import { readPosition } from '../commit/manifest/read-manifest.js';
import { openCommitter } from '../commit/staging/open-committer.js';
import type { JobCommitter } from '../commit/committer.js';
import { abortedBy, PartfileError, toPartfileError, withDetails } from '../base/errors.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { checkFormatFor } from '../kit/declarations.js';
import { resolveLocation, type Location } from '../fs/location.js';
import { checkCount, checkOptionNames, invalidOption } from '../base/options.js';
import { warnOnce } from '../base/warnings.js';
import { FailureLatch } from '../file/failure-latch.js';
import type { RecordWriter } from '../writer/record-writer.js';
import { DeferredCommitter } from './deferred-committer.js';
import {
  checkResourceOptions,
  DEFAULT_MAX_OPEN_FILES,
  RESOURCE_OPTION_NAMES,
  committerOptionsFor,
} from './job-options.js';
import type { LocationOptions, ResourceOptions } from './job-options.js';
import { blindSetting, surveyed, type JobSetting } from './job-setting.js';
import { RunningJob } from './job.js';
import { rejectedDirectoryFor } from './rejected.js';
import type { JobReport } from './report.js';
import { finishJob } from './runner.js';
import type { Task } from './task.js';

/** The options of {@link openContinuous}. Without a `commit...` limit, batches end only on demand. */
export interface ContinuousOptions extends LocationOptions, ResourceOptions {
  /** Commits a batch this many milliseconds after its first record. */
  commitEvery?: number;
  /** Commits a batch when it has this many records. */
  commitRecords?: number;
  /** Commits a batch when it has this many bytes, counted before compression. */
  commitBytes?: number;
  /** A name for the source, under which its position is stored. With it, batches end only at a position. */
  stream?: string;
  /** The number in the files' names. 0 by default. */
  task?: number;
  /** Syncs files and directories before they are published. True by default. */
  sync?: boolean;
  /** Called after each batch has been published. */
  onCommit?: (report: JobReport, position: string | undefined) => void | Promise<void>;
  /** Called when the writer fails, which may be while no call is under way. */
  onError?: (error: PartfileError) => void;
}

/** Adds batches of records to one tree, each all or nothing. After a failure every call fails with that error. */
export interface ContinuousWriter<K, V> extends RecordWriter<K, V>, Pick<Task<K, V>, 'inputFile' | 'reject'> {
  /** The position stored with the last committed batch, by this writer or an earlier one. Resume the source there. */
  readonly position: string | undefined;
  /** Says that the records written so far are exactly those up to `position`. It is stored with their batch. */
  advance(position: string): void | Promise<void>;
  /** Commits the pending records now, after `advance(position)` if one is given. Gives no report for an empty batch. */
  commit(position?: string): Promise<JobReport | undefined>;
  /** Commits the pending records and ends the writer. */
  close(): Promise<void>;
  /** Drops the pending records and ends the writer. Batches that have ended are still committed. */
  abort(): Promise<void>;
}

const OWN_OPTION_NAMES = [
  'commitEvery',
  'commitRecords',
  'commitBytes',
  'stream',
  'task',
  'sync',
  'onCommit',
  'onError',
];
const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * Opens a writer for a source that never ends. It first finishes or undoes a commit that a crash interrupted.
 *
 * @example
 * ```ts
 * const writer = await openContinuous('out', format, { commitEvery: 60_000, stream: 'events' });
 * for await (const { offset, event } of readFrom(writer.position)) {
 *   await writer.write(null, event);
 *   await writer.advance(String(offset));
 * }
 * await writer.close();
 * ```
 */
export async function openContinuous<K, V>(
  directory: string | URL,
  format: FileOutputFormat<K, V>,
  options: ContinuousOptions = {},
): Promise<ContinuousWriter<K, V>> {
  checkOptionNames(options, [...RESOURCE_OPTION_NAMES, 'fileSystem', ...OWN_OPTION_NAMES]);
  checkFormatFor(format, options);
  checkResourceOptions(options);
  for (const name of ['commitEvery', 'commitRecords', 'commitBytes'] as const) checkCount(name, options[name]);
  checkCount('task', options.task, 0);
  const { stream, signal } = options;
  if (stream !== undefined && typeof stream !== 'string')
    throw invalidOption('stream is not a string', 'Give it a name.');
  const location = await resolveLocation(directory, options.fileSystem);
  const warn = warnOnce(options);
  const rejected = await rejectedDirectoryFor(location, options, warn);
  // A trial committer runs the recovery, and shows now, not with the first batch, that the directory can be written.
  await (await openBatchCommitter(location, options, new Date())).abort();
  const position = stream === undefined ? undefined : await readPosition(location, stream);
  const setting = await surveyed(
    blindSetting(location, warn, rejected),
    location,
    'append',
    format.formatSettings.charset,
  );
  if (signal?.aborted) throw abortedBy(signal);
  return new BatchingWriter(location, setting, format, options, position);
}

function openBatchCommitter(location: Location, options: ContinuousOptions, startedAt: Date): Promise<JobCommitter> {
  const maxOpenFiles = Math.ceil((options.maxOpenFiles ?? DEFAULT_MAX_OPEN_FILES) / 2);
  const committerOptions = committerOptionsFor({ mode: 'append', sync: options.sync, maxOpenFiles });
  return openCommitter(location, { ...committerOptions, renameOnConflict: true, startedAt });
}

interface Batch<K, V> {
  readonly job: RunningJob<K, V>;
  readonly task: Task<K, V>;
  records: number;
  timer: NodeJS.Timeout | undefined;
  isDue: boolean;
  /** The writes that may yet be refused. The batch does not end by itself until they have settled. */
  unsettled: number;
}

/** One batch fills while the one before it commits, so each gets half of the memory and of the handles. */
class BatchingWriter<K, V> implements ContinuousWriter<K, V> {
  position: string | undefined;
  inputFile: string | undefined;
  readonly #setting: JobSetting;
  readonly #location: Location;
  readonly #format: FileOutputFormat<K, V>;
  readonly #options: ContinuousOptions;
  readonly #latch: FailureLatch = new FailureLatch();
  readonly #onAbort = (): void => void this.#fail(abortedBy(this.#options.signal!));
  #batch: Batch<K, V> | undefined;
  /** The last position given, which need not be stored yet. */
  #reached: string | undefined;
  #isPastPosition: boolean = false;
  #offered: number = 0;
  /** This settles when the batches that have ended are committed or given up. It never rejects. */
  #published: Promise<JobReport | undefined> = Promise.resolve(undefined);
  #unpublished: number = 0;
  #isEnded: boolean = false;

  constructor(
    location: Location,
    setting: JobSetting,
    format: FileOutputFormat<K, V>,
    options: ContinuousOptions,
    position: string | undefined,
  ) {
    this.#location = location;
    this.#setting = setting;
    this.#format = format;
    this.#options = options;
    this.position = this.#reached = position;
    options.signal?.addEventListener('abort', this.#onAbort);
  }

  write(key: K, value: V): void | Promise<void> {
    const batch = this.#currentBatch();
    let waiting: void | Promise<void>;
    this.#offered++;
    try {
      waiting = batch.task.write(key, value);
    } catch (error) {
      throw this.#explain(error as PartfileError, this.#offered);
    }
    return this.#afterRecord(batch, waiting);
  }

  reject(details: Parameters<Task<K, V>['reject']>[0]): void | Promise<void> {
    const batch = this.#currentBatch();
    return this.#afterRecord(batch, batch.task.reject(details));
  }

  advance(position: string): void | Promise<void> {
    this.#checkOpen();
    if (this.#options.stream === undefined) throw invalidOption('a position needs a name', 'Give the option stream.');
    if (typeof position !== 'string')
      throw invalidOption('the position is not a string', 'Use String or JSON.stringify.');
    this.#reached = position;
    this.#isPastPosition = false;
    return this.#endBatchIfDue();
  }

  async commit(position?: string): Promise<JobReport | undefined> {
    this.#checkOpen();
    const hasRecords = Boolean(this.#batch?.records);
    if (position !== undefined) void this.advance(position);
    if (this.#isPastPosition) {
      throw invalidOption(
        'records were written after the last position, and a replay would write them twice',
        'Call advance after the last record of each message, or abort to drop the batch.',
      );
    }
    void this.#endBatch();
    const report = await this.#published;
    this.#latch.check();
    return hasRecords ? report : undefined;
  }

  async close(): Promise<void> {
    if (!this.#isEnded) {
      const committing = this.commit();
      await Promise.all([this.abort(), committing.catch(() => {})]);
      await committing;
    }
    await this.#published;
    this.#latch.check();
  }

  async abort(): Promise<void> {
    this.#isEnded = true;
    this.#dropBatch();
    await this.#published;
    this.#options.signal?.removeEventListener('abort', this.#onAbort);
  }

  #checkOpen(): void {
    this.#latch.check();
    if (this.#isEnded) throw new PartfileError('CLOSED', 'the writer is closed', { remedy: 'Open a new one.' });
  }

  /** An error with a record's number is a refusal, and gets the number within the stream. Any other ends the writer. */
  #explain(error: PartfileError, record: number): PartfileError {
    return error.record === undefined ? this.#fail(error) : withDetails(error, { record });
  }

  #currentBatch(): Batch<K, V> {
    this.#checkOpen();
    const batch = (this.#batch ??= this.#startBatch());
    batch.task.inputFile = this.inputFile;
    return batch;
  }

  #startBatch(): Batch<K, V> {
    const options = this.#options;
    const committer = new DeferredCommitter((startedAt) => openBatchCommitter(this.#location, options, startedAt));
    const memoryBudget = (options.memoryBudget ?? DEFAULT_MEMORY_BUDGET) / 2;
    const resources = { ...options, memoryBudget, signal: undefined };
    const job = new RunningJob(committer, this.#setting, this.#format, resources);
    try {
      return { job, task: job.openTask(options.task), records: 0, timer: undefined, isDue: false, unsettled: 0 };
    } catch (error) {
      void job.abort();
      throw error;
    }
  }

  #afterRecord(batch: Batch<K, V>, waiting: void | Promise<void>): void | Promise<void> {
    const { commitEvery, commitRecords = Infinity, commitBytes = Infinity, stream } = this.#options;
    if (++batch.records === 1 && commitEvery !== undefined) {
      const onTime = (): void => {
        batch.isDue = true;
        void this.#endBatchIfDue();
      };
      batch.timer = setTimeout(onTime, Math.min(commitEvery, LONGEST_TIMER));
    }
    if (batch.records >= commitRecords || batch.job.encodedBytes >= commitBytes) batch.isDue = true;
    this.#isPastPosition = stream !== undefined;
    return waiting ? this.#afterWaiting(batch, waiting, this.#offered) : this.#endBatchIfDue();
  }

  async #afterWaiting(batch: Batch<K, V>, waiting: Promise<void>, record: number): Promise<void> {
    batch.unsettled++;
    try {
      await waiting;
    } catch (error) {
      if (--batch.records === 0) clearTimeout(batch.timer);
      throw this.#explain(error as PartfileError, record);
    } finally {
      batch.unsettled--;
      await this.#endBatchIfDue();
    }
  }

  #endBatchIfDue(): void | Promise<void> {
    if (this.#batch?.isDue && this.#batch.unsettled === 0 && !this.#isPastPosition) return this.#endBatch();
    // The timer may have ended a batch behind one that is still committing.
    if (this.#unpublished > 1) return this.#published.then(() => {});
  }

  /** Returns a promise, which never rejects, if an earlier batch is still being committed. */
  #endBatch(): void | Promise<void> {
    const batch = this.#batch;
    if (!batch?.records) return this.#dropBatch();
    clearTimeout(batch.timer);
    this.#batch = undefined;
    const [earlier, position] = [this.#published, this.#reached];
    this.#published = earlier.then(() => this.#publish(batch, position));
    if (++this.#unpublished > 1) return earlier.then(() => {});
  }

  #dropBatch(): void {
    const batch = this.#batch;
    if (batch === undefined) return;
    clearTimeout(batch.timer);
    this.#batch = undefined;
    this.#published = Promise.all([this.#published, batch.job.abort()]).then(([report]) => report);
  }

  async #publish({ job, task }: Batch<K, V>, position: string | undefined): Promise<JobReport | undefined> {
    const { stream, onCommit } = this.#options;
    try {
      this.#latch.check();
      // The commit expects this writer's last position, so it fails if a second writer of the stream has committed.
      const fence = stream === undefined ? undefined : { stream, expectedPosition: this.position ?? null };
      const report = await finishJob(job, [task], () => job.commit(undefined, position, fence));
      this.position = position;
      await onCommit?.(report, position);
      return report;
    } catch (error) {
      await job.abort();
      this.#fail(toPartfileError(error, 'USER_CODE_FAILED', 'onCommit failed'));
      return undefined;
    } finally {
      this.#unpublished--;
    }
  }

  #fail(error: PartfileError): PartfileError {
    if (this.#latch.error) return this.#latch.error;
    this.#latch.trip(error);
    this.#dropBatch();
    this.#options.onError?.(error);
    return error;
  }
}

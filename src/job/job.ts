import { openCommitter } from '../commit/staging/open-committer.js';
import { openPreview } from '../commit/staging/preview.js';
import type { CommitOptions, JobCommitter, CommitterOptions, TaskReceipt } from '../commit/committer.js';
import { abortedBy, PartfileError } from '../base/errors.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { checkFormat, checkFormatFor } from '../kit/declarations.js';
import { resolveLocation, type Location } from '../fs/location.js';
import { checkCount, checkOptionNames } from '../base/options.js';
import { warnOnce, type Warn } from '../base/warnings.js';
import { DryRunCommitter } from './dry-run-committer.js';
import { checkResourceOptions, JOB_OPTION_NAMES, committerOptionsFor } from './job-options.js';
import type { JobOptions, ResourceOptions } from './job-options.js';
import { JobResources } from './job-resources.js';
import { blindSetting, surveyed, type JobSetting } from './job-setting.js';
import { rejectedDirectoryFor } from './rejected.js';
import { composeReport, firstOfEachTask, type CountedReceipt, type JobReport } from './report.js';
import { Attempt, type AttemptSetup, type Task } from './task.js';

/** Tasks that write one output, which appears whole or not at all. End it with `commit` or `abort`. */
export interface Job<K, V> {
  /** Names the job's staging and, in mode `append`, its files. */
  readonly id: string;
  /** Mode `ignore` found an output, so whatever is written is discarded. */
  readonly skipped: boolean;
  /** Starts an attempt at a task, by default task 0. Opening a number again is another attempt at it. */
  openTask(task?: number, options?: { inputFile?: string }): Task<K, V>;
  /**
   * Publishes one attempt for each task: those that `receipts` name, or else the first of each to have committed.
   * Without receipts, a task with no committed attempt is an error. Committing again gives the same report.
   */
  commit(receipts?: readonly TaskReceipt[]): Promise<JobReport>;
  /** Removes all that the job wrote. Does nothing once the commit has begun. */
  abort(): Promise<void>;
}

/**
 * Starts a job whose tasks and commit are run by hand.
 *
 * @example
 * ```ts
 * const job = await openJob('out', new TextOutputFormat(), { mode: 'overwrite' });
 * try {
 *   const task = job.openTask(0);
 *   await task.write('key', 'value');
 *   await job.commit([await task.commit()]);
 * } finally {
 *   await job.abort();
 * }
 * ```
 */
export async function openJob<K, V>(
  directory: string | URL,
  format: FileOutputFormat<K, V>,
  options: JobOptions = {},
): Promise<Job<K, V>> {
  const { location, committerOptions, warn } = await checkJob(directory, format, options);
  const { signal, dryRun } = options;
  let setting = blindSetting(location, warn, await rejectedDirectoryFor(location, options, warn));
  const committer = dryRun
    ? new DryRunCommitter(committerOptions, await openPreview(location, committerOptions, warn))
    : await openCommitter(location, committerOptions);
  try {
    if (!committer.skipped) setting = await surveyed(setting, location, committer.mode, format.formatSettings.charset);
    if (signal?.aborted) throw abortedBy(signal);
    return new RunningJob(committer, setting, format, options);
  } catch (error) {
    await committer.abort();
    throw error;
  }
}

/** As {@link openJob} for a job with no named outputs, so that with the null format it touches no directory. */
export async function openSingleFormatJob<K, V>(
  directory: string | URL,
  format: FileOutputFormat<K, V>,
  options: JobOptions,
): Promise<Job<K, V>> {
  checkFormat(format);
  if (!format.discards) return openJob(directory, format, options);
  const { location, committerOptions, warn } = await checkJob(directory, format, options);
  return new RunningJob(new DryRunCommitter(committerOptions), blindSetting(location, warn), format, options);
}

async function checkJob<K, V>(
  directory: string | URL,
  format: FileOutputFormat<K, V>,
  options: JobOptions,
): Promise<{ location: Location; committerOptions: CommitterOptions; warn: Warn }> {
  checkOptionNames(options, JOB_OPTION_NAMES);
  checkFormatFor(format, options);
  checkResourceOptions(options);
  const committerOptions = committerOptionsFor(options);
  if (options.signal?.aborted) throw abortedBy(options.signal);
  return { location: await resolveLocation(directory, options.fileSystem), committerOptions, warn: warnOnce(options) };
}

export class RunningJob<K, V> implements Job<K, V> {
  readonly #committer: JobCommitter;
  readonly #rejected: JobCommitter | undefined;
  readonly #format: FileOutputFormat<K, V>;
  readonly #resources: JobResources;
  readonly #attempts: Map<Attempt<K, V>, number> = new Map();
  /** The attempts that have committed, in that order. */
  readonly #receipts: Map<Attempt<K, V>, CountedReceipt> = new Map();
  #failure: PartfileError | undefined;
  #committing: Promise<JobReport> | undefined;
  #aborting: Promise<void> | undefined;

  constructor(committer: JobCommitter, setting: JobSetting, format: FileOutputFormat<K, V>, options: ResourceOptions) {
    this.#committer = committer;
    this.#rejected = committer.skipped ? undefined : setting.rejected?.openCommitter();
    this.#format = format;
    this.#resources = new JobResources(options, setting, committer.mode, (reason) => void this.#cancel(reason));
  }

  get id(): string {
    return this.#committer.id;
  }

  get skipped(): boolean {
    return this.#committer.skipped;
  }

  /** The size of the records so far, before compression. */
  get encodedBytes(): number {
    return this.#resources.budget.recordBytes;
  }

  openTask(task: number = 0, options: { inputFile?: string } = {}): Attempt<K, V> {
    checkCount('the task number', task, 0);
    checkOptionNames(options, ['inputFile']);
    if (this.#failure) throw this.#failure;
    if (this.#committing)
      throw new PartfileError('CLOSED', 'the job has been committed', { remedy: 'Open a new job.' });
    const attempt: Attempt<K, V> = new Attempt(this.#format, {
      ...attemptPlaceIn(this.#committer, task, options.inputFile),
      resources: this.#resources,
      rejected: this.#rejected,
      onEnd: (receipt) => void (receipt ? this.#receipts.set(attempt, receipt) : this.#receipts.delete(attempt)),
    });
    this.#attempts.set(attempt, task);
    return attempt;
  }

  async commit(receipts?: readonly TaskReceipt[], position?: string, options?: CommitOptions): Promise<JobReport> {
    if (this.#committing) return this.#committing;
    if (!this.#failure && receipts === undefined) this.#checkEveryTaskCommitted();
    if (!this.#failure) this.#resources.report('committing');
    if (!this.#failure)
      return (this.#committing = this.#publish(receipts ?? [...this.#receipts.values()], position, options));
    await this.#aborting;
    throw this.#failure;
  }

  abort(): Promise<void> {
    return this.#cancel(new PartfileError('CLOSED', 'the job was aborted'));
  }

  #checkEveryTaskCommitted(): void {
    const committed = new Set([...this.#receipts.values()].map((receipt) => receipt.task));
    for (const [attempt, task] of this.#attempts) {
      if (committed.has(task)) continue;
      throw new PartfileError(
        'INVALID_RECEIPT',
        `task ${task} has no committed attempt, so its records would be lost`,
        {
          remedy: 'Await its commit() first, or give the job the receipts of the tasks to publish.',
          cause: attempt.latch.error,
        },
      );
    }
  }

  async #publish(receipts: readonly CountedReceipt[], position?: string, options?: CommitOptions): Promise<JobReport> {
    this.#resources.stopWatching();
    const late = new PartfileError('CLOSED', 'the job was committed without this attempt');
    for (const attempt of this.#attempts.keys()) if (!this.#receipts.has(attempt)) await attempt.cancel(late);
    this.#attempts.clear();
    await this.#resources.release();
    try {
      const { directory, survey, warn } = this.#resources.setting;
      await this.#publishRejected(receipts);
      const { files, tables } = await this.#committer.commit(receipts, position, { ...options, survey, warn });
      survey.tables = tables ?? survey.tables;
      return composeReport({ job: this.id, directory, skipped: this.skipped }, files, receipts);
    } catch (error) {
      await this.#committer.abort();
      throw error;
    }
  }

  /** Rejected records are published first. If the job then fails, a bad record is set aside twice, which is better than never. */
  async #publishRejected(receipts: readonly TaskReceipt[]): Promise<void> {
    if (this.#rejected === undefined) return;
    try {
      const chosen = new Set(firstOfEachTask(receipts).map(({ attempt }) => attempt));
      const aside = [...this.#receipts].flatMap(
        ([{ rejectedReceipt }, { attempt }]) => (chosen.has(attempt) && rejectedReceipt) || [],
      );
      if (aside.length > 0) await this.#rejected.commit(aside);
    } finally {
      await this.#rejected.abort();
    }
  }

  async #cancel(reason: PartfileError): Promise<void> {
    if (this.#committing) return void (await this.#committing.catch(() => {}));
    this.#failure ??= reason;
    await (this.#aborting ??= this.#discard(reason));
  }

  async #discard(reason: PartfileError): Promise<void> {
    await Promise.all([...this.#attempts.keys()].map((attempt) => attempt.cancel(reason)));
    await this.#resources.release();
    await this.#rejected?.abort();
    await this.#committer.abort();
  }
}

/** The part of a new attempt's setup that its job's committer decides. */
export function attemptPlaceIn(
  committer: JobCommitter,
  task: number,
  inputFile: string | undefined,
): Omit<AttemptSetup, 'resources' | 'rejected'> {
  return {
    context: { job: committer.id, task, startedAt: committer.startedAt, inputFile },
    committer: (committer.skipped ? new DryRunCommitter(committer) : committer).openAttempt(task),
    uniqueSuffix: committer.mode === 'append' ? committer.id : undefined,
  };
}

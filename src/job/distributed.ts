import { joinCommitter, openCommitter, openDirectAttempt } from '../commit/staging/open-committer.js';
import type { SaveMode, TaskReceipt } from '../commit/committer.js';
import { abortedBy, hasCode, PartfileError } from '../base/errors.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { checkFormatFor } from '../kit/declarations.js';
import { resolveLocation, type Location } from '../fs/location.js';
import { checkCount, checkOptionNames } from '../base/options.js';
import { warnOnce, type WarningOptions } from '../base/warnings.js';
import { checkResourceOptions, COMMIT_OPTION_NAMES, DEFAULT_MAX_OPEN_FILES } from './job-options.js';
import { RESOURCE_OPTION_NAMES, committerOptionsFor } from './job-options.js';
import type { CommitOptions, LocationOptions, ResourceOptions } from './job-options.js';
import { JobResources } from './job-resources.js';
import { blindSetting, surveyed, type JobSetting } from './job-setting.js';
import { attemptPlaceIn } from './job.js';
import { rejectedDirectoryFor } from './rejected.js';
import { composeReport, type JobReport } from './report.js';
import { surveyTables } from './survey.js';
import { Attempt, type AttemptSetup, type Task } from './task.js';

/** The options of {@link openTask}. */
export interface TaskOptions extends LocationOptions, ResourceOptions {
  /** The id that {@link setupJob} gave. */
  job: string;
  /** The number of the task, from 0. */
  task: number;
  /** The input that the records come from, for `{input}` and the path hooks. */
  inputFile?: string;
}

/**
 * Starts a job whose tasks run in other processes, and returns its id. End it with {@link commitJob} or {@link abortJob}.
 *
 * @example
 * ```ts
 * const job = await setupJob('out', { mode: 'overwrite' });
 * ```
 */
export async function setupJob(directory: string | URL, options: CommitOptions = {}): Promise<string> {
  checkOptionNames(options, COMMIT_OPTION_NAMES);
  const committerOptions = { ...committerOptionsFor(options), distributed: true };
  return (await openCommitter(await resolveLocation(directory, options.fileSystem), committerOptions)).id;
}

/**
 * Starts an attempt at one task of a job that {@link setupJob} started. Its `commit` gives the receipt for the driver.
 *
 * @example
 * ```ts
 * const task = await openTask('out', new TextOutputFormat(), { job, task: 3 });
 * await task.write('key', 'value');
 * console.log(JSON.stringify(await task.commit()));
 * ```
 */
export async function openTask<K, V>(
  directory: string | URL,
  format: FileOutputFormat<K, V>,
  options: TaskOptions,
): Promise<Task<K, V>> {
  checkOptionNames(options, [...RESOURCE_OPTION_NAMES, 'fileSystem', 'job', 'task', 'inputFile']);
  checkFormatFor(format, options);
  checkResourceOptions(options);
  checkCount('task', options.task ?? NaN, 0);
  const { job, task, inputFile, maxOpenFiles = DEFAULT_MAX_OPEN_FILES } = options;
  const location = await resolveLocation(directory, options.fileSystem);
  const committer = await joinCommitter(location, job, { maxOpenFiles });
  const warn = warnOnce(options);
  let setting = blindSetting(location, warn);
  if (!committer.skipped) {
    const rejected = await rejectedDirectoryFor(location, options, warn);
    setting = {
      ...setting,
      rejected,
      survey: await surveyTables(location, committer.mode, format.formatSettings.charset),
    };
  }
  return openLoneAttempt(
    format,
    { ...attemptPlaceIn(committer, task, inputFile), mode: committer.mode },
    setting,
    options,
  );
}

/** Starts a task that writes straight into a directory which another program commits, as Hadoop Streaming does. */
export async function openDirectTask<K, V>(
  location: Location,
  format: FileOutputFormat<K, V>,
  options: Omit<TaskOptions, 'fileSystem'> & { sync?: boolean },
): Promise<Task<K, V>> {
  checkFormatFor(format, options);
  const { job, task, inputFile, sync = true, maxOpenFiles = DEFAULT_MAX_OPEN_FILES } = options;
  const warn = warnOnce(options);
  const setting = blindSetting(location, warn, await rejectedDirectoryFor(location, options, warn));
  const committer = openDirectAttempt(location, task, { sync, maxOpenFiles });
  const context = { job, task, startedAt: new Date(), inputFile };
  return openLoneAttempt(format, { context, committer, uniqueSuffix: undefined, mode: 'error' }, setting, options);
}

/**
 * An attempt that has its process's resources to itself, and releases them when it ends. Nothing tells it whether the
 * job will choose it, so it publishes the records that it has set aside when it is committed itself.
 */
function openLoneAttempt<K, V>(
  format: FileOutputFormat<K, V>,
  place: Omit<AttemptSetup, 'resources' | 'rejected'> & { mode: SaveMode },
  setting: JobSetting,
  options: ResourceOptions,
): Attempt<K, V> {
  if (options.signal?.aborted) throw abortedBy(options.signal);
  const resources = new JobResources(options, setting, place.mode, (reason) => void attempt.cancel(reason));
  const rejected = setting.rejected?.openCommitter();
  const onEnd = async (receipt: TaskReceipt | undefined): Promise<void> => {
    await resources.release();
    if (receipt && attempt.rejectedReceipt) await rejected!.commit([attempt.rejectedReceipt]);
    await rejected?.abort();
  };
  let attempt: Attempt<K, V>;
  try {
    return (attempt = new Attempt(format, { ...place, resources, rejected, onEnd }));
  } catch (error) {
    resources.stopWatching();
    throw error;
  }
}

/**
 * Publishes the attempts that `receipts` name, the first for each task, and removes all others. Give `tasks`, their
 * number, to have a missing receipt refused. After a failure the job can be committed again, or aborted.
 * Committing twice is harmless.
 *
 * @example
 * ```ts
 * const report = await commitJob('out', job, lines.map((line) => JSON.parse(line)), { tasks: 10 });
 * ```
 */
export async function commitJob(
  directory: string | URL,
  job: string,
  receipts: readonly TaskReceipt[],
  options: LocationOptions & WarningOptions & { tasks?: number } = {},
): Promise<JobReport> {
  checkOptionNames(options, ['fileSystem', 'tasks', 'onWarning']);
  checkCount('tasks', options.tasks, 0);
  const location = await resolveLocation(directory, options.fileSystem);
  const committer = await joinCommitter(location, job, { maxOpenFiles: DEFAULT_MAX_OPEN_FILES });
  if (!committer.skipped) checkComplete(receipts, options.tasks);
  const setting = blindSetting(location, warnOnce(options));
  const { survey, warn } = committer.skipped ? setting : await surveyed(setting, location, committer.mode);
  const { files } = await committer.commit(receipts, undefined, { survey, warn });
  return composeReport({ job, directory: location.display, skipped: committer.skipped }, files, receipts);
}

/** A pipe that fails in silence yields no receipt, and committing without it would pass a part for the whole. */
function checkComplete(receipts: readonly TaskReceipt[], tasks: number | undefined): void {
  const refuse = (reason: string, remedy: string): PartfileError =>
    new PartfileError('INVALID_RECEIPT', reason, { remedy });
  if (!(receipts instanceof Array)) throw refuse('the receipts are not an array', "Give each task's receipt.");
  if (tasks === undefined) {
    if (receipts.length > 0) return;
    throw refuse('there is no receipt', 'Check that the tasks ran. To commit an empty output, give `tasks: 0`.');
  }
  const given = new Set(receipts.map((receipt) => receipt?.task));
  for (let task = 0; task < tasks; task++) {
    if (!given.delete(task)) throw refuse(`task ${task} of ${tasks} has no receipt`, 'Run it again, or abort the job.');
  }
  if (given.size === 0) return;
  throw refuse(`there is a receipt for task ${[...given][0]}, but the job has ${tasks}`, 'Tasks count from 0.');
}

/**
 * Removes all that the tasks of a job have written. Does nothing if the job has been committed or aborted.
 *
 * @example
 * ```ts
 * await abortJob('out', job);
 * ```
 */
export async function abortJob(directory: string | URL, job: string, options: LocationOptions = {}): Promise<void> {
  checkOptionNames(options, ['fileSystem']);
  const location = await resolveLocation(directory, options.fileSystem);
  try {
    await (await joinCommitter(location, job, { maxOpenFiles: DEFAULT_MAX_OPEN_FILES })).abort();
  } catch (error) {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
  }
}

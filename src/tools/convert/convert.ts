import { checkChoice, checkCount, invalidOption } from '../../base/options.js';
import type { TaskReceipt } from '../../commit/committer.js';
import { openTask } from '../../job/distributed.js';
import { checkResourceOptions, COMMIT_OPTION_NAMES, committerOptionsFor } from '../../job/job-options.js';
import type { CommitOptions } from '../../job/job-options.js';
import { openSingleFormatJob } from '../../job/job.js';
import type { JobReport } from '../../job/report.js';
import { runJob, runTask, taskChooser } from '../../job/runner.js';
import type { Task } from '../../job/task.js';
import type { InputSource } from '../find/sources.js';
import type { WithFormatOptions } from '../input-options.js';
import { convertBatches, type BatchesReport } from './continuous.js';
import type { Conversion } from './conversion.js';
import { convertUnderHadoop } from './hadoop-streaming.js';
import { picked, refuse, type ConvertOptions } from './options.js';
import { destinationOf, pump, type Destination } from './pump.js';
import { withConversion } from './run.js';
import type { PassedOver } from './source.js';

/** What {@link convert} has published. */
export interface ConvertReport extends JobReport, PassedOver {}

/** As one task of a job that {@link setupJob} started, it gives the receipt for {@link commitJob}. */
export function convert(
  inputs: InputSource | readonly InputSource[],
  output: string | URL,
  options: WithFormatOptions<ConvertOptions & { job: string }>,
): Promise<TaskReceipt>;
/** With `commitEvery`, it adds batches until the input ends. `signal` ends a stream, whose pending records are committed. */
export function convert(
  inputs: InputSource | readonly InputSource[],
  output: string | URL,
  options: WithFormatOptions<ConvertOptions & { commitEvery: number }>,
): Promise<BatchesReport>;
/** Without an output, it is a mapper or reducer of Hadoop Streaming, and writes into the task's work directory. */
export function convert(
  inputs: InputSource | readonly InputSource[],
  output: undefined,
  options?: WithFormatOptions<ConvertOptions>,
): Promise<TaskReceipt>;
/**
 * Writes the records of files, directories, globs or streams into a directory, all or nothing. It does all that
 * `partfile write` does, and each flag is the option of the same name.
 *
 * @example
 * ```ts
 * await convert(['orders.csv'], 'out', { partitionBy: 'region', format: 'jsonl', sync: false });
 * ```
 */
export function convert(
  inputs: InputSource | readonly InputSource[],
  output: string | URL,
  options?: WithFormatOptions<ConvertOptions>,
): Promise<ConvertReport>;
export async function convert(
  inputs: InputSource | readonly InputSource[],
  output: string | URL | undefined,
  options: ConvertOptions = {},
): Promise<TaskReceipt | BatchesReport | ConvertReport> {
  const sources = [inputs].flat();
  checkRunOptions(options);
  if (output === undefined) return convertUnderHadoop(sources, options);
  refuse(options, ['webhdfs'], 'outside Hadoop Streaming', 'Give the URL as the output.');
  if (options.tasks === undefined) refuse(options, ['partitioner'], 'without `tasks`');
  if (options.commitEvery !== undefined) return convertBatches(sources, output, options);
  refuse(options, ['onCommit'], 'without `commitEvery`');
  return options.job === undefined ? convertAsJob(sources, output, options) : convertAsTask(sources, output, options);
}

function checkRunOptions(options: ConvertOptions): void {
  checkResourceOptions({ ...options, memoryBudget: options.memory ?? options.memoryBudget, onProgress: undefined });
  committerOptionsFor({ mode: options.mode });
  checkChoice('badRecords', options.badRecords, ['fail', 'divert']);
  checkCount('task', options.task, 0);
  checkCount('commitEvery', options.commitEvery);
  if (options.memory !== undefined) refuse(options, ['memoryBudget'], 'with `memory`');
  if (options.badRecords === 'fail') refuse(options, ['rejected'], 'with `badRecords: "fail"`');
}

function convertAsJob(
  inputs: readonly InputSource[],
  output: string | URL,
  options: ConvertOptions,
): Promise<ConvertReport> {
  const { tasks: count = 1, task: firstTask = 0 } = options;
  const taskOf = taskChooser(count, options.partitioner);
  if (options.tasks !== undefined) refuse(options, ['task'], 'with `tasks`');
  if (count > 1 && options.key === undefined)
    throw invalidOption('`tasks` has no key to hash', 'Name its fields with `key`.');
  return withConversion(inputs, options, { output }, async (conversion, resources) => {
    const { source, plan } = conversion;
    const jobOptions = { ...picked<CommitOptions>(options, [...COMMIT_OPTION_NAMES, 'dryRun']), ...resources };
    const report = await runJob(await openSingleFormatJob(output, plan.format, jobOptions), (open) => {
      const tasks = Array.from({ length: count }, (_, index) => open(firstTask + index, source.inputFile));
      return pump(
        conversion,
        count === 1 ? destinationOf(tasks[0], options) : spreadOver(tasks, taskOf, conversion, options),
      );
    });
    return { ...report, ...source.passedOver };
  });
}

/** The key is hashed as the text that the text format writes for it. */
function spreadOver(
  tasks: readonly Task<unknown, unknown>[],
  taskOf: (key: string, value: null) => number,
  { source, plan }: Conversion,
  options: ConvertOptions,
): Destination {
  const { syntax, delimiter } = source.first.reader.row;
  const joiner = options.separator ?? (syntax === 'lines' ? delimiter : '\t');
  return {
    ...destinationOf(tasks[0], options),
    runs: undefined,
    write: (key, value, { row }) =>
      tasks[taskOf(plan.splitter.keyOf(row).fields().join(joiner), null)].write(key, value),
    enter: (inputFile) => tasks.forEach((task) => (task.inputFile = inputFile)),
  };
}

function convertAsTask(
  inputs: readonly InputSource[],
  output: string | URL,
  options: ConvertOptions,
): Promise<TaskReceipt> {
  refuse(options, ['mode', 'force', 'sync'], 'to one task', 'Give it when the job is set up.');
  refuse(options, ['tasks', 'dryRun'], 'with `job`');
  const { job, task: number, fileSystem } = options;
  if (number === undefined) throw invalidOption('`task` is missing', 'Give each task of the job its number, from 0.');
  return withConversion(inputs, options, { output }, async (conversion, resources) => {
    const { source, plan } = conversion;
    const task = await openTask(output, plan.format, {
      ...resources,
      job: job!,
      task: number,
      fileSystem,
      inputFile: source.inputFile,
    });
    return runTask(task, () => pump(conversion, destinationOf(task, options)));
  });
}

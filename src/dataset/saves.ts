import type { FileOutputFormat } from '../kit/file-output-format.js';
import { TextOutputFormat, type TextFormatOptions } from '../formats/text/text-output-format.js';
import { JOB_OPTION_NAMES, type JobOptions } from '../job/job-options.js';
import { openSingleFormatJob } from '../job/job.js';
import { runJob, type OpenTask } from '../job/runner.js';
import type { JobReport } from '../job/report.js';
import type { Task } from '../job/task.js';
import { checkOptionNames } from '../base/options.js';
import { kindOf } from '../base/describe.js';
import { checkLineOptions } from '../writer/line-writer.js';
import { textOf, type Serializer } from '../record/text-of.js';
import { splitOptions } from './arguments.js';
import { asPair, Refusal, Site } from './blame.js';
import { drain } from './cursor.js';
import { newOrigin, type Pair, type Partitions, type Plan } from './plan.js';
import { perform, type Run } from './run.js';

/** How the elements of a dataset become files. */
export interface Saving<T, K, V> {
  readonly operator: string;
  readonly format: FileOutputFormat<K, V>;
  write(task: Task<K, V>, element: T): void | Promise<void>;
}

/** Runs one job with a task for each partition. */
export async function saveAs<T, K, V>(
  plan: Plan<T>,
  directory: string | URL,
  saving: Saving<T, K, V>,
  options: JobOptions,
): Promise<JobReport> {
  const { format } = saving;
  const { memoryBudget, spillDirectory, signal } = options;
  return runJob(await openSingleFormatJob(directory, format, options), (openTask) =>
    perform(plan, { memoryBudget, spillDirectory, signal }, (input, run) =>
      writePartitions(openTask, saving, input, run),
    ),
  );
}

/** A task's files are completed while the next partition is computed. */
async function writePartitions<T, K, V>(
  openTask: OpenTask<K, V>,
  saving: Saving<T, K, V>,
  input: Partitions<T>,
  run: Run,
): Promise<void> {
  let completing: Promise<unknown> | undefined;
  for (let index = 0; index < input.count; index++) {
    const origin = newOrigin();
    const site = new Site(run, saving.operator, index, origin);
    try {
      const task = openTask(index);
      await drain(input.cursor(index, origin), (element) => {
        task.inputFile = origin.inputFile;
        try {
          return saving.write(task, element);
        } catch (error) {
          throw site.blameWriter(error);
        }
      });
      task.inputFile = origin.inputFile;
      await completing;
      (completing = task.commit()).catch(() => {});
    } catch (error) {
      run.check();
      throw error;
    }
  }
  await completing;
}

export function writePair<K, V>(task: Task<K, V>, pair: Pair<K, V>): void | Promise<void> {
  return task.write(asPair(pair)[0], pair[1]);
}

/** Separates the options of a job from those of its format. A misspelt name is matched against both. */
export function jobAndFormatOptions<F extends object>(
  options: JobOptions & F,
  names: readonly string[],
): [JobOptions, F] {
  checkOptionNames(options, [...JOB_OPTION_NAMES, ...names]);
  return splitOptions<JobOptions, F>(options, JOB_OPTION_NAMES);
}

/** An array as Scala prints a tuple. */
function tupleText(parts: readonly unknown[]): string {
  const texts = Array.from(parts, (part) => {
    if (Array.isArray(part)) return tupleText(part);
    return part === null || part === undefined ? 'null' : textOf(part, 'part of the array');
  });
  return `(${texts.join(',')})`;
}

export function asLines<T>(options: TextFormatOptions<null, T>): Saving<T, null, T> {
  checkLineOptions(options);
  const serializer: Serializer = (datum, role) =>
    options.serializer?.(datum, role) ?? (Array.isArray(datum) ? tupleText(datum) : undefined);
  return {
    operator: 'saveAsTextFile',
    format: new TextOutputFormat({ ...options, serializer }),
    write(task, element) {
      if (element !== null && element !== undefined) return task.write(null, element);
      throw new Refusal(`an element is ${kindOf(element)}, which makes no line`, 'Filter it out, or map it to text.');
    },
  };
}

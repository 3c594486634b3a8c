import { PartfileError } from '../base/errors.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { NullOutputFormat } from '../kit/null-output-format.js';
import { checkFormat } from '../kit/open-file.js';
import { checkChoice, checkCount, checkOptionNames } from '../base/options.js';
import { hadoopHashPartitioner, sparkHashPartitioner, type Partitioner } from '../path/partitioner.js';
import { suggestName } from '../base/suggest.js';
import { checkPair } from '../record/pair.js';
import { RecordReader, type RecordSource } from './record-source.js';
import { JOB_OPTION_NAMES, type JobOptions } from './job-options.js';
import { openJob, openSingleFormatJob, type Job } from './job.js';
import type { JobReport } from './report.js';
import { checkOutputName, type NamedOutput, type Task } from './task.js';

/** The options of {@link save}. */
export interface SaveOptions<K = unknown, V = unknown> extends JobOptions {
  /** How many tasks the keys are spread over. Each writes its own files. 1 by default. */
  tasks?: number;
  /** Which task gets a record: as in Hadoop (the default), as in Spark, or by a function. */
  partitioner?: 'hadoop' | 'spark' | Partitioner<K, V>;
  /** The input that the records come from, for `{input}` and the path hooks. */
  inputFile?: string;
}

/** A record for one of several formats: the output's name, then the key and the value that its format takes. */
export type NamedRecord<Formats> = {
  [Name in keyof Formats]: Formats[Name] extends Record<
    'createRecordWriter',
    (out: never) => NamedOutput<infer K, infer V>
  >
    ? readonly [name: Name, key: K, value: V]
    : never;
}[keyof Formats];

const SAVE_OPTION_NAMES: readonly string[] = [...JOB_OPTION_NAMES, 'tasks', 'partitioner', 'inputFile'];

/**
 * Writes `[key, value]` pairs into a directory, all or nothing.
 *
 * @example
 * ```ts
 * const format = new TextOutputFormat({ charset: 'GBK', codec: 'gzip' });
 * const { files } = await save([['北京', 1]], 'out', format, { mode: 'overwrite' });
 * ```
 */
export async function save<K, V>(
  pairs: RecordSource<readonly [K, V]>,
  directory: string | URL,
  format: FileOutputFormat<K, V>,
  options: SaveOptions<K, V> = {},
): Promise<JobReport> {
  checkFormat(format);
  const open = (jobOptions: JobOptions): Promise<Job<K, V>> => openSingleFormatJob(directory, format, jobOptions);
  return runTasks(pairs, open, options, (tasks, taskOf) => (pair) => {
    const key = checkPair(pair)[0];
    return tasks[taskOf(key, pair[1])].write(key, pair[1]);
  });
}

/**
 * Writes `[name, key, value]` records, each in the format of its name, in one commit, as Hadoop's `MultipleOutputs` does.
 *
 * @example
 * ```ts
 * const formats = { orders: new CsvOutputFormat(), log: new TextOutputFormat() };
 * const { outputs } = await saveNamed([['orders', null, { id: 1 }], ['log', 'info', 'done']], 'out', formats);
 * ```
 */
export async function saveNamed<Formats extends Record<string, FileOutputFormat>>(
  records: RecordSource<NamedRecord<Formats>>,
  directory: string | URL,
  formats: Formats,
  options: SaveOptions = {},
): Promise<JobReport> {
  const names = Object.keys(formats);
  for (const name of names) {
    checkOutputName(name);
    checkFormat(formats[name]);
  }
  const open = (jobOptions: JobOptions): Promise<Job<unknown, unknown>> =>
    openJob(directory, new NullOutputFormat(), jobOptions);
  return runTasks(records, open, options, (tasks, taskOf) => {
    const outputs = new Map(names.map((name) => [name, tasks.map((task) => task.output(name, formats[name]))]));
    return (record) => {
      const isTriple = Array.isArray(record) && record.length === 3;
      const output = isTriple ? outputs.get(record[0] as string) : undefined;
      if (output !== undefined) return output[taskOf(record[1], record[2])].write(record[1], record[2]);
      throw isTriple ? unknownOutput(String(record[0]), names) : notATriple();
    };
  });
}

type Dispatch<R, K, V> = (
  tasks: Task<K, V>[],
  taskOf: (key: K, value: V) => number,
) => (record: R) => void | Promise<void>;

async function runTasks<R, K, V>(
  records: RecordSource<R>,
  open: (options: JobOptions) => Promise<Job<K, V>>,
  options: SaveOptions<K, V>,
  dispatch: Dispatch<R, K, V>,
): Promise<JobReport> {
  checkOptionNames(options, SAVE_OPTION_NAMES);
  const { tasks: taskCount = 1, partitioner, inputFile, ...jobOptions } = options;
  const taskOf = taskChooser(taskCount, partitioner);
  const source = new RecordReader(records, options.signal);
  let job: Job<K, V> | undefined;
  try {
    job = await open(jobOptions);
    if (job.skipped) return await job.commit();
    const tasks = Array.from({ length: taskCount }, (_, number) => job!.openTask(number, { inputFile }));
    await source.forEach(dispatch(tasks, taskOf));
    await commitTasks(tasks);
    return await job.commit();
  } catch (error) {
    await job?.abort();
    throw error;
  } finally {
    source.release();
  }
}

const CONCURRENT_TASK_COMMITS = 8;

/** Commits tasks a few at a time, and reports the first failure. */
export async function commitTasks(tasks: readonly { commit(): Promise<unknown> }[]): Promise<void> {
  const queue = tasks.values();
  const commitSome = async (): Promise<void> => {
    for (const task of queue) await task.commit();
  };
  await Promise.all(Array.from({ length: CONCURRENT_TASK_COMMITS }, commitSome));
}

/** The function from a record to its task's number, which is checked. */
export function taskChooser<K, V>(
  tasks: number,
  partitioner: SaveOptions<K, V>['partitioner'] = 'hadoop',
): (key: K, value: V) => number {
  checkCount('tasks', tasks);
  if (typeof partitioner !== 'function') checkChoice('partitioner', partitioner, ['hadoop', 'spark']);
  if (tasks === 1) return () => 0;
  const builtIn = partitioner === 'spark' ? sparkHashPartitioner : hadoopHashPartitioner;
  const choose = typeof partitioner === 'function' ? partitioner : builtIn;
  return (key, value) => {
    const task = choose(key, value, tasks);
    if (Number.isInteger(task) && task >= 0 && task < tasks) return task;
    throw new PartfileError('USER_CODE_FAILED', `the partitioner returned ${String(task)}`, {
      remedy: `Return a whole number from 0 to ${tasks - 1}.`,
    });
  };
}

function unknownOutput(name: string, names: readonly string[]): PartfileError {
  return new PartfileError('INVALID_RECORD', `there is no output "${name}"`, { remedy: suggestName(name, names) });
}

function notATriple(): PartfileError {
  return new PartfileError('INVALID_RECORD', 'the record is not a [name, key, value] triple', {
    remedy: 'For a record without a key, give [name, null, value].',
  });
}

import { PartfileError } from '../base/errors.js';
import { checkOptionNames } from '../base/options.js';
import { suggestName } from '../base/suggest.js';
import { checkFormat, checkFormatFor } from '../kit/declarations.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { NullOutputFormat } from '../kit/null-output-format.js';
import type { Partitioner } from '../path/partitioner.js';
import { checkPair } from '../record/pair.js';
import { JOB_OPTION_NAMES, type JobOptions } from './job-options.js';
import { openJob, openSingleFormatJob, type Job } from './job.js';
import { RecordFeed, type RecordSource } from './record-source.js';
import type { JobReport } from './report.js';
import { runJob, taskChooser } from './runner.js';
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
  return saveRecords(pairs, open, options, (tasks, taskOf) => (pair) => {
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
    checkFormatFor(formats[name], options);
  }
  const open = (jobOptions: JobOptions): Promise<Job<unknown, unknown>> =>
    openJob(directory, new NullOutputFormat(), jobOptions);
  return saveRecords(records, open, options, (tasks, taskOf) => {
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

async function saveRecords<R, K, V>(
  records: RecordSource<R>,
  open: (options: JobOptions) => Promise<Job<K, V>>,
  options: SaveOptions<K, V>,
  dispatch: Dispatch<R, K, V>,
): Promise<JobReport> {
  checkOptionNames(options, SAVE_OPTION_NAMES);
  const { tasks: taskCount = 1, partitioner, inputFile, ...jobOptions } = options;
  const taskOf = taskChooser(taskCount, partitioner);
  const feed = new RecordFeed(records, options.signal);
  try {
    return await runJob(await open(jobOptions), (openTask) => {
      const tasks = Array.from({ length: taskCount }, (_, number) => openTask(number, inputFile));
      return feed.forEach(dispatch(tasks, taskOf));
    });
  } finally {
    feed.release();
  }
}

function unknownOutput(name: string, names: readonly string[]): PartfileError {
  return new PartfileError('INVALID_RECORD', `there is no output "${name}"`, { remedy: suggestName(name, names) });
}

function notATriple(): PartfileError {
  return new PartfileError('INVALID_RECORD', 'the record is not a [name, key, value] triple', {
    remedy: 'For a record without a key, give [name, null, value].',
  });
}

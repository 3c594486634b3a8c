// This is the one runner. `save`, `convert`, continuous output and the dataset differ only in how they feed their tasks.
import { PartfileError, toPartfileError } from '../base/errors.js';
import { checkChoice, checkCount } from '../base/options.js';
import { forEachLimited } from '../base/pool.js';
import type { TaskReceipt } from '../commit/committer.js';
import { hadoopHashPartitioner, sparkHashPartitioner, type Partitioner } from '../path/partitioner.js';
import type { Job } from './job.js';
import type { JobReport } from './report.js';
import type { Task } from './task.js';

const CONCURRENT_TASK_COMMITS = 8;

/** Starts a task that the runner will commit. */
export type OpenTask<K, V> = (task: number, inputFile?: string) => Task<K, V>;

/** Has `feed` write the job's tasks, unless the job is skipped, and then publishes all of them or nothing. */
export async function runJob<K, V>(
  job: Job<K, V>,
  feed: (openTask: OpenTask<K, V>) => Promise<void>,
): Promise<JobReport> {
  const tasks: Task<K, V>[] = [];
  const openTask: OpenTask<K, V> = (number, inputFile) => {
    const task = job.openTask(number, { inputFile });
    tasks.push(task);
    return task;
  };
  try {
    if (!job.skipped) await feed(openTask);
  } catch (error) {
    await job.abort();
    throw error;
  }
  return finishJob(job, tasks);
}

/** Completes the tasks and commits the job. After a failure, nothing of the job is left. */
export async function finishJob<K, V>(
  job: Job<K, V>,
  tasks: readonly Task<K, V>[],
  commit: () => Promise<JobReport> = () => job.commit(),
): Promise<JobReport> {
  try {
    await forEachLimited(tasks, CONCURRENT_TASK_COMMITS, (task) => task.commit());
    return await commit();
  } catch (error) {
    await job.abort();
    throw error;
  }
}

/** Has `feed` write a task whose job is committed elsewhere, and gives its receipt. */
export async function runTask<K, V>(task: Task<K, V>, feed: () => Promise<void>): Promise<TaskReceipt> {
  try {
    await feed();
    return await task.commit();
  } catch (error) {
    await task.abort();
    throw error;
  }
}

/** The function from a record to the checked number of its task. */
export function taskChooser<K, V>(
  tasks: number,
  partitioner: 'hadoop' | 'spark' | Partitioner<K, V> = 'hadoop',
): (key: K, value: V) => number {
  checkCount('tasks', tasks);
  if (typeof partitioner !== 'function') checkChoice('partitioner', partitioner, ['hadoop', 'spark']);
  if (tasks === 1) return () => 0;
  const builtIn = partitioner === 'spark' ? sparkHashPartitioner : hadoopHashPartitioner;
  const choose = typeof partitioner === 'function' ? partitioner : builtIn;
  return (key, value) => {
    let task: number;
    try {
      task = choose(key, value, tasks);
    } catch (error) {
      throw toPartfileError(error, 'USER_CODE_FAILED', 'the partitioner failed');
    }
    if (Number.isInteger(task) && task >= 0 && task < tasks) return task;
    throw new PartfileError('USER_CODE_FAILED', `the partitioner returned ${String(task)}`, {
      remedy: `Return a whole number from 0 to ${tasks - 1}.`,
    });
  };
}

import type { Row } from '../../record/row.js';
import type { SaveMode } from '../../commit/committer.js';
import { openTask } from '../../job/distributed.js';
import { openJob } from '../../job/job.js';
import { commitTasks, taskChooser } from '../../job/save.js';
import type { Task } from '../../job/task.js';
import { fieldsOf } from '../../record/plain-values.js';
import { usageError, type Arguments } from '../arguments.js';
import { blankRowsSkipped, summaryOf } from '../summary.js';
import { clearStatus, print, printLines, report } from '../terminal.js';
import { pump, type Destination } from './pump.js';
import { destinationOf, prepare, type Work } from './work.js';

export async function write(args: Arguments): Promise<void> {
  if (!args.has('output') && process.env.mapreduce_task_output_dir) {
    return (await import('./streaming.js')).writeUnderHadoop(args);
  }
  const directory = args.required('output');
  args.refuse(['webhdfs'], 'outside Hadoop Streaming', 'Give the URL to -o.');
  if (!args.has('tasks')) args.refuse(['partitioner'], 'without --tasks');
  if (args.has('commit-every')) return (await import('./continuous.js')).writeBatches(args, directory);
  return args.has('job') ? writeTask(args, directory) : writeJob(args, directory);
}

async function writeJob(args: Arguments, directory: string): Promise<void> {
  const [taskCount = 1, firstTask = 0] = [args.count('tasks'), args.count('task', 0)];
  if (args.has('tasks')) args.refuse(['task'], 'with --tasks');
  if (taskCount > 1 && !args.has('key')) throw usageError('--tasks has no key to hash', 'Name its fields with --key.');
  const work = await prepare(args);
  const { source, plan } = work;
  const dryRun = args.has('dry-run');
  const options = { mode: args.text<SaveMode>('mode'), force: args.has('force'), sync: !args.has('no-sync'), dryRun };
  const job = await openJob(directory, plan.format, { ...options, ...work.resources });
  try {
    if (!job.skipped) {
      const inputFile = source.first.input.location && source.first.input.name;
      const tasks = Array.from({ length: taskCount }, (_, index) => job.openTask(firstTask + index, { inputFile }));
      await pump(source, plan, taskCount === 1 ? destinationOf(args, tasks[0]) : spreadOver(tasks, args, work));
      await commitTasks(tasks);
    }
    const result = { ...(await job.commit()), blankRows: source.blankRows };
    clearStatus();
    if (dryRun && !args.has('json')) await printLines(result.files.map(({ path }) => path));
    await report(
      args,
      result,
      summaryOf(result, dryRun ? 'Would write' : 'Wrote') + blankRowsSkipped(source.blankRows),
    );
  } finally {
    await job.abort();
  }
}

/** The key is hashed as the text that the text format writes for it. */
function spreadOver(tasks: Task<unknown, unknown>[], args: Arguments, { plan, source }: Work): Destination {
  const taskOf = taskChooser<string, null>(tasks.length, args.text<'hadoop' | 'spark'>('partitioner'));
  const joiner = args.escaped('separator') ?? (source.first.format === 'lines' ? source.first.delimiter : '\t');
  const textOf = (key: Row): string => (key.length === 1 ? (key.get(0) ?? '') : fieldsOf(key).join(joiner));
  return {
    ...destinationOf(args, tasks[0]),
    write: (key, value, file) => tasks[taskOf(textOf(plan.selection.keyOf(file.row)!), null)].write(key, value),
    enter: (inputFile) => tasks.forEach((task) => (task.inputFile = inputFile)),
  };
}

async function writeTask(args: Arguments, directory: string): Promise<void> {
  args.refuse(['mode', 'force', 'no-sync'], 'to one task', 'Give it to "partfile job setup".');
  args.refuse(['tasks', 'dry-run'], 'with --job');
  args.required('task');
  const identity = { job: args.required('job'), task: args.count('task', 0)! };
  const { source, plan, resources } = await prepare(args);
  const inputFile = source.first.input.location && source.first.input.name;
  const task = await openTask(directory, plan.format, { ...identity, ...resources, inputFile });
  try {
    await pump(source, plan, destinationOf(args, task));
    const receipt = await task.commit();
    clearStatus();
    await print(`${JSON.stringify(receipt)}\n`);
  } catch (error) {
    await task.abort();
    throw error;
  }
}

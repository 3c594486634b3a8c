// A conversion can be a mapper or reducer of Hadoop Streaming, which commits the task's work directory itself.
import { hasCode, withDetails } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import type { TaskReceipt } from '../../commit/committer.js';
import { resolveLocation, type Location } from '../../fs/location.js';
import { normalizePath } from '../../fs/paths.js';
import { openDirectTask } from '../../job/distributed.js';
import { runTask } from '../../job/runner.js';
import type { InputSource } from '../find/sources.js';
import { refuse, type ConvertOptions } from './options.js';
import { destinationOf, pump } from './pump.js';
import { withConversion } from './run.js';

const JOB_OPTIONS = ['mode', 'force', 'commitEvery', 'onCommit', 'job', 'task', 'tasks', 'partitioner', 'dryRun'];

export async function convertUnderHadoop(
  inputs: readonly InputSource[],
  options: ConvertOptions,
): Promise<TaskReceipt> {
  const { mapreduce_task_output_dir: directory, mapreduce_task_partition: number = '' } = process.env;
  const { mapreduce_job_id: job = 'streaming', mapreduce_map_input_file: inputFile } = process.env;
  if (!directory)
    throw invalidOption('there is no output', 'Name a directory. Only Hadoop Streaming gives one itself.');
  refuse(options, JOB_OPTIONS, 'under Hadoop Streaming, which runs the job');
  if (!/^\d+$/.test(number))
    throw invalidOption('Hadoop has set a work directory, but no task number', 'Name the `output`.');
  const location = await workDirectory(directory, options.webhdfs);

  return withConversion(
    inputs,
    options,
    { output: undefined, defaults: { lazy: true } },
    async (conversion, resources) => {
      const identity = { job, task: Number(number), inputFile, sync: options.sync };
      const task = await openDirectTask(location, conversion.plan.format, { ...resources, ...identity });
      const enter = (name: string | undefined): void => void (task.inputFile = name ?? inputFile);
      try {
        return await runTask(task, () => pump(conversion, { ...destinationOf(task, options), enter }));
      } catch (error) {
        if (!hasCode(error, 'ALREADY_EXISTS', 'PATH_CONFLICT')) throw error;
        throw withDetails(error, {
          remedy: `If the file is Hadoop's own, give it -lazyOutput. ${error.remedy ?? ''}`.trim(),
        });
      }
    },
  );
}

/** Hadoop spells a path as text, with `file:` and a single slash for a local one. */
async function workDirectory(given: string, webhdfs: string | undefined): Promise<Location> {
  const [, scheme, path] = /^(file|hdfs|viewfs):(?:\/\/[^/]*)?(\/.*)$/s.exec(given) ?? [];
  if (scheme === undefined || scheme === 'file') return resolveLocation(path ?? given);
  if (!/^s?webhdfs:/.test(webhdfs ?? '')) {
    throw invalidOption(`the work directory is on ${scheme}://`, 'Give `webhdfs: "webhdfs://NAMENODE:9870"`.');
  }
  return { fs: (await resolveLocation(webhdfs!)).fs, path: normalizePath(path), display: given };
}

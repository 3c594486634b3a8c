// partfile write as a mapper or reducer of Hadoop Streaming, which commits the task's work directory itself.
import { openDirectAttempt } from '../../commit/staging/open-committer.js';
import { hasCode, withDetails } from '../../base/errors.js';
import { resolveLocation, type Location } from '../../fs/location.js';
import { normalizePath } from '../../fs/paths.js';
import { openLoneAttempt } from '../../job/distributed.js';
import { DEFAULT_MAX_OPEN_FILES } from '../../job/job-options.js';
import { blindSetting } from '../../job/job-setting.js';
import { rejectedDirectoryFor } from '../../job/rejected.js';
import { warnOnce } from '../../base/warnings.js';
import { usageError, type Arguments } from '../arguments.js';
import { pump } from './pump.js';
import { destinationOf, prepare } from './work.js';

const JOB_FLAGS = ['mode', 'force', 'commit-every', 'job', 'task', 'tasks', 'partitioner', 'dry-run', 'json'];

export async function writeUnderHadoop(args: Arguments): Promise<void> {
  args.refuse(JOB_FLAGS, 'under Hadoop Streaming, which runs the job');
  const { env } = process;
  if (!/^\d+$/.test(env.mapreduce_task_partition ?? '')) {
    throw usageError('Hadoop has set a work directory, but no task number', 'Name the output with -o.');
  }
  const task = Number(env.mapreduce_task_partition);
  const location = await workDirectory(env.mapreduce_task_output_dir!, args.text('webhdfs'));
  const { source, plan, resources } = await prepare(args, { lazy: true });
  const { maxOpenFiles = DEFAULT_MAX_OPEN_FILES } = resources;
  const committer = openDirectAttempt(location, task, { sync: !args.has('no-sync'), maxOpenFiles });
  const inputFile = env.mapreduce_map_input_file;
  const context = { job: env.mapreduce_job_id ?? 'streaming', task, startedAt: new Date(), inputFile };
  const warn = warnOnce(resources);
  const setting = blindSetting(location, warn, await rejectedDirectoryFor(location, resources, warn));
  const attempt = openLoneAttempt(
    plan.format,
    { context, committer, uniqueSuffix: undefined, mode: 'error' },
    setting,
    resources,
  );
  try {
    const enter = (name: string | undefined): void => void (attempt.inputFile = name ?? inputFile);
    await pump(source, plan, { ...destinationOf(args, attempt), enter });
    await attempt.commit();
  } catch (error) {
    await attempt.abort();
    if (!hasCode(error, 'ALREADY_EXISTS', 'PATH_CONFLICT')) throw error;
    throw withDetails(error, {
      remedy: `If the file is Hadoop's own, give it -lazyOutput. ${error.remedy ?? ''}`.trim(),
    });
  }
}

/** Hadoop spells a path as text, with `file:` and a single slash for a local one. */
async function workDirectory(given: string, webhdfs: string | undefined): Promise<Location> {
  const [, scheme, path] = /^(file|hdfs|viewfs):(?:\/\/[^/]*)?(\/.*)$/s.exec(given) ?? [];
  if (scheme === undefined || scheme === 'file') return resolveLocation(path ?? given);
  if (!/^s?webhdfs:/.test(webhdfs ?? '')) {
    throw usageError(`the work directory is on ${scheme}://`, 'Give --webhdfs webhdfs://NAMENODE:9870.');
  }
  return { fs: (await resolveLocation(webhdfs!)).fs, path: normalizePath(path), display: given };
}

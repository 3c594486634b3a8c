import { PartfileError } from '../../base/errors.js';
import type { Location } from '../../fs/location.js';
import { AttemptFiles } from './attempt-files.js';
import { OpenHandles } from './open-handles.js';
import { isId, newAttemptId, newId, skippedId, startOfSkipped } from '../ids.js';
import { jobIsOver, StagingCommitter } from './staging-committer.js';
import { findJournal } from '../publish/journal.js';
import { METADATA, TEMPORARY } from '../reserved-paths.js';
import { checkIsDirectory, checkMode, listContents } from '../publish/modes.js';
import { findOutput, Output, quietly, type OutputSettings } from '../output.js';
import { sortByPath } from '../../base/pace.js';
import { readResult } from './receipts.js';
import { recoverOutput } from '../publish/recover.js';
import type {
  AttemptCommitter,
  CommitResult,
  JobCommitter,
  OutputFile,
  SaveMode,
  CommitterOptions,
  TaskReceipt,
} from '../committer.js';
import { countMissing, readJobRecord, toJobRecord } from './job-directory.js';
import { startJob } from './start-job.js';
import { readState } from '../manifest/state.js';

/** Returns the committer of a job that has nothing left to do, because it was skipped or has been committed. */
function settledCommitter(
  { display }: Location,
  facts: { id: string; mode: SaveMode; startedAt: Date; skipped: boolean },
): JobCommitter {
  return {
    ...facts,
    openAttempt() {
      throw jobIsOver({ display }, facts.id);
    },
    commit: async () => ({ files: [] }),
    abort: async () => {},
  };
}

/** Starts a job, after ending any interrupted commit. The mode is checked now, and again at the commit. */
export async function openCommitter(location: Location, options: CommitterOptions): Promise<JobCommitter> {
  const { mode, force, sync, distributed, renameOnConflict, startedAt } = options;
  const { output, status } = await findOutput(location, options);
  checkIsDirectory(output, status, mode);
  const admit = async (): Promise<boolean> => {
    if (mode !== 'append') return checkMode(output, options, await listContents(output));
    // Reading the state refuses an output of a later format before the job does its work.
    await readState(output);
    return true;
  };
  const skipped = (): JobCommitter =>
    settledCommitter(location, { id: skippedId(startedAt), mode, startedAt, skipped: true });

  // These modes may refuse a read-only directory. Unless it needs recovery, they do so without writing a lock.
  const mayRefuse = status && (mode === 'error' || mode === 'ignore');
  if (mayRefuse && !(await output.has(TEMPORARY)) && !(await findJournal(output)) && !(await admit())) return skipped();

  const created = status ? 0 : await countMissing(output);
  const settings = { mode, force, sync, distributed, renameOnConflict, startedAt: startedAt.getTime(), created };
  const job = await startJob(output, settings, admit);
  return job ? new StagingCommitter(output, job.id, job.record) : skipped();
}

/** Joins a distributed job, to write attempts, commit or abort. It rejects with `NOT_FOUND` if the job was aborted. */
export async function joinCommitter(
  location: Location,
  jobId: string,
  options: Omit<OutputSettings, 'sync'> & { maxOpenFiles: number },
): Promise<JobCommitter> {
  const skippedAt = startOfSkipped(jobId);
  if (skippedAt) return settledCommitter(location, { id: jobId, mode: 'ignore', startedAt: skippedAt, skipped: true });
  if (!isId(jobId)) {
    throw new PartfileError('INVALID_OPTION', `${JSON.stringify(jobId)} is not the id of a job`, {
      remedy: 'Give the id that the setup of the job returned.',
    });
  }
  const { output } = await findOutput(location, options);
  const record = (await output.hasOwnDirectory(TEMPORARY)) ? await readJobRecord(output, jobId) : undefined;
  if (record?.distributed) return new StagingCommitter(output.with({ sync: record.sync }), jobId, record);
  const result = await readResult(output, jobId);
  if (result) {
    const { mode, startedAt } = toJobRecord(output, METADATA.result(jobId), result.header);
    const facts = { id: jobId, mode, startedAt: new Date(startedAt), skipped: result.header.skipped === true };
    // The process that committed may have died before it had tidied up.
    const tidy = async (): Promise<void> => void (await quietly(recoverOutput(output)));
    const commit = (): Promise<CommitResult> => tidy().then(() => ({ files: result.files.map(({ file }) => file) }));
    return { ...settledCommitter(location, facts), commit, abort: tidy };
  }
  throw new PartfileError('NOT_FOUND', `there is no distributed job ${jobId} here`, {
    path: location.display,
    remedy: 'Check the id and the directory. The job may have been aborted, have expired, or have been overwritten.',
  });
}

/** Opens an attempt that writes straight into a directory which something else commits, such as a Hadoop task's. */
export function openDirectAttempt(
  location: Location,
  task: number,
  options: { sync: boolean; maxOpenFiles: number },
): AttemptCommitter & { files(): OutputFile[] } {
  const output = new Output(location, options);
  const { uploads } = output.fs;
  const receipt: TaskReceipt = { job: newId(), task, attempt: newAttemptId(task) };
  const directory = uploads ? `${TEMPORARY}/direct-${receipt.attempt}` : '';
  const files = new AttemptFiles(output, { directory, handles: new OpenHandles(options.maxOpenFiles) });
  const removeNotes = async (): Promise<void> => {
    await uploads?.abortAll(output.at(directory));
    if (uploads) await output.removeTree(directory);
  };
  const closed = (): OutputFile[] => files.closedFiles().map(({ file }) => file);
  let sorted: OutputFile[] | undefined;
  return {
    createFile: (path, describe) => files.add(path, describe),
    files: () => sorted ?? closed(),
    async finish() {
      if (sorted) return receipt;
      const sealed = await files.seal();
      if (uploads) await output.each(sealed, ({ file, ticket }) => uploads.complete(output.at(file.path), ticket!));
      await quietly(removeNotes());
      sorted = await sortByPath(closed());
      return receipt;
    },
    async discard() {
      await files.stop();
      if (!uploads || files.isSealed()) await output.each(closed(), (f) => quietly(output.remove(f.path)));
      await quietly(removeNotes());
    },
  };
}

// A preview makes a job's checks of its directory for a dry run. It takes no lock and changes nothing.
import { access, constants } from 'node:fs/promises';
import { notADirectory } from '../../fs/failures.js';
import { LocalFileSystem } from '../../fs/local.js';
import type { Location } from '../../fs/location.js';
import { joinPath, nameOf, parentOf } from '../../fs/paths.js';
import { fromSystemError, systemCodeOf } from '../../fs/system-errors.js';
import type { Warn } from '../../base/warnings.js';
import { checkConflicts, foldCase, keepCase, type Candidate, type Fold } from '../publish/conflicts.js';
import { describeCommit } from '../publish/describe-commit.js';
import { findJournal } from '../publish/journal.js';
import { TEMPORARY } from '../reserved-paths.js';
import { checkIsDirectory, checkMode, listContents } from '../publish/modes.js';
import { findOutput, type Output } from '../output.js';
import { sortByPath } from '../../base/pace.js';
import { placementFor } from './placement.js';
import type { CommitOptions, CommitResult, CommitterOptions } from '../committer.js';
import type { JobRecord } from './job-directory.js';
import { readState } from '../manifest/state.js';

/** What a job would meet in its directory. */
export interface Preview {
  /** Whether mode `ignore` has found an output. */
  readonly skipped: boolean;
  /** Returns the result that a commit of these files would have, or rejects as that commit would. */
  commit(job: string, candidates: readonly Candidate[], options?: CommitOptions): Promise<CommitResult>;
}

/** Looks at the directory, and rejects if the start of a real job would. */
export async function openPreview(location: Location, options: CommitterOptions, warn: Warn): Promise<Preview> {
  const { output, status } = await findOutput(location, options);
  const record: JobRecord = { ...options, startedAt: options.startedAt.getTime(), owner: '', created: 0 };
  checkIsDirectory(output, status, record.mode);
  const isUnfinished = (await findJournal(output)) !== undefined;
  if (isUnfinished)
    warn(
      `${output.display} has an unfinished commit, which a job would end first. Its files were not compared with the new ones.`,
    );
  else if (!(await checkMode(output, record, await listContents(output))))
    return { skipped: true, commit: async () => ({ files: [] }) };
  await readState(output);
  await output.hasOwnDirectory(TEMPORARY);
  const nearest = await nearestDirectory(output);
  await checkWritable(output, nearest);
  const fold = await foldOf(output, nearest);

  async function commit(job: string, given: readonly Candidate[], more?: CommitOptions): Promise<CommitResult> {
    const place = placementFor(output, job, record);
    const placed: Candidate[] = [];
    await output.each(given, async (candidate) => {
      const path = (await place?.(candidate.path, candidate.mayBeRenamed === true)) ?? candidate.path;
      placed.push({ ...candidate, path, file: { ...candidate.file, path } });
    });
    const candidates = await sortByPath(placed);
    if (!isUnfinished) {
      return (
        (await describeCommit(output, { ...more, job, record, candidates, position: undefined, fold }))?.result ?? {
          files: [],
        }
      );
    }
    await checkConflicts(output, candidates, fold);
    return { files: candidates.map(({ file }) => file) };
  }
  return { skipped: false, commit };
}

/** The output directory or, if the job would create it, the first that exists above it. */
async function nearestDirectory({ fs, root }: Output): Promise<string> {
  for (let path = root; ; path = parentOf(path)) {
    const status = await fs.stat(path);
    if (status?.type === 'file' && !fs.uploads) throw notADirectory(path);
    if (status !== undefined || path === parentOf(path)) return path;
  }
}

/** Rejects if a local directory cannot be written. Other file systems cannot tell without a real write. */
async function checkWritable({ fs }: Output, directory: string): Promise<void> {
  if (!(fs instanceof LocalFileSystem)) return;
  await access(directory, constants.W_OK | constants.X_OK).catch((error: unknown) => {
    if (systemCodeOf(error) !== 'ENOENT') throw fromSystemError(error, 'write to the directory', directory);
  });
}

/** A file system folds case if it finds a directory under a spelling that its parent does not list. */
async function foldOf({ fs }: Output, directory: string): Promise<Fold> {
  for (let path = directory; !fs.uploads && path !== parentOf(path); path = parentOf(path)) {
    const name = nameOf(path);
    const other = name === name.toUpperCase() ? name.toLowerCase() : name.toUpperCase();
    if (other === name) continue;
    if (!(await fs.stat(joinPath(parentOf(path), other)))) return keepCase;
    const twins = (await fs.list(parentOf(path))).filter((entry) => foldCase(entry.name) === foldCase(name));
    return twins.length === 1 ? foldCase : keepCase;
  }
  return keepCase;
}

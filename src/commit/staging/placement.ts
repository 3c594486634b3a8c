import { withoutJobId } from '../../path/series.js';
import { withSuffix } from '../publish/conflicts.js';
import { isId } from '../ids.js';
import { TEMPORARY } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { Spellings } from '../publish/spellings.js';
import { keepsOldFiles } from '../committer.js';
import type { JobRecord } from './job-directory.js';

/** Gives the path at which a job's file will stand. */
export type Placement = (path: string, mayBeRenamed: boolean) => Promise<string>;

/** Returns the job's placement. A job that keeps no old file has nothing to fit in with, and gets undefined. */
export function placementFor(
  output: Output,
  job: string,
  { mode, renameOnConflict }: JobRecord,
): Placement | undefined {
  if (!keepsOldFiles(mode)) return undefined;
  const spellings = new Spellings(output);
  let hasRivals: Promise<boolean> | undefined;
  const findRivals = async (): Promise<boolean> =>
    (await output.list(TEMPORARY)).some(({ name }) => isId(name) && name !== job);
  return async (wanted, mayBeRenamed) => {
    const path = await spellings.adopt(wanted);
    // On a disk, the commit renames a file whose name is taken. An upload's name is fixed from its start, so it is also
    // renamed if any other job is running. Of two jobs that want one name, the later then sees either the other job or
    // its file.
    if (!output.fs.uploads || !(mayBeRenamed || renameOnConflict)) return path;
    const isContested = mayBeRenamed && withoutJobId(path) === path && (await (hasRivals ??= findRivals()));
    return isContested || (await output.has(path)) ? withSuffix(path, job) : path;
  };
}

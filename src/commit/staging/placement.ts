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

/** Undefined for a job that keeps no old file, and so need not fit in. */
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
    // On a disk, the commit gives way to a name that is taken. An upload has its name from the start, so it also
    // gives way to any job that is running: of two that want one name, the later sees the other or its file.
    if (!output.fs.uploads || !(mayBeRenamed || renameOnConflict)) return path;
    const isContested = mayBeRenamed && withoutJobId(path) === path && (await (hasRivals ??= findRivals()));
    return isContested || (await output.has(path)) ? withSuffix(path, job) : path;
  };
}

import { hasCode } from '../../base/errors.js';
import { newId } from '../ids.js';
import { jobRecordPath, stagingPath, TEMPORARY } from '../reserved-paths.js';
import { withLock } from '../lock/lock.js';
import { quietly, type Output } from '../output.js';
import { claim, ownerName, releaseClaim } from '../lock/owner.js';
import { recoverUnderLock } from '../publish/recover.js';
import { removeEmptyDirectories, removeStaging, type JobRecord } from './job-directory.js';
import { writeObject } from '../stored-json.js';

/**
 * Recovers the output and, if `admit` then agrees, creates a job's staging directory. All of this happens under the
 * lock, so a staging directory that is seen without a record always belongs to a dead job.
 */
export async function startJob(
  output: Output,
  settings: Omit<JobRecord, 'owner'>,
  admit: () => Promise<boolean>,
): Promise<{ id: string; record: JobRecord } | undefined> {
  const id = newId();
  const record: JobRecord = { ...settings, owner: ownerName() };
  const { distributed, created } = record;
  const createStaging = async (): Promise<void> => {
    await output.makeDirectory(stagingPath(id));
    await writeObject(output, jobRecordPath(id), record, distributed && output.sync);
  };
  let dead: string[] = [];
  let isStarted = false;
  try {
    await withLock(output, async (lock) => {
      dead = (await recoverUnderLock(output, lock)).cleared;
      if (!(await admit())) return;
      dead.push(id);
      try {
        await createStaging();
      } catch (error) {
        // The files of dead jobs may be what fills the disk. Otherwise they are removed later, when the lock is free.
        if (!hasCode(error, 'NO_SPACE') || dead.length === 1) throw error;
        for (const job of dead) await removeStaging(output, job);
        await createStaging();
      }
      if (distributed) {
        await output.syncDirectories([stagingPath(id), TEMPORARY, '']);
        await output.syncParents(created);
      } else claim(id, output.fs);
      dead.pop();
      isStarted = true;
    });
  } finally {
    for (const job of dead) await quietly(removeStaging(output, job));
    if (!isStarted) {
      releaseClaim(id);
      await removeEmptyDirectories(output, created);
    }
  }
  return isStarted ? { id, record } : undefined;
}

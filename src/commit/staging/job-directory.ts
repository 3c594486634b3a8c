// This module manages a job's staging directory under `_temporary`. The job exists exactly as long as the record in
// that directory does.
import { hasCode } from '../../base/errors.js';
import { parentOf } from '../../fs/paths.js';
import { touch } from '../lock/heartbeat.js';
import {
  attemptsPath,
  heartbeatPath,
  heartbeatPaths,
  jobRecordPath,
  jobRecordPaths,
  stagingPath,
  TEMPORARY,
} from '../reserved-paths.js';
import type { Lock } from '../lock/lock.js';
import { quietly, type Output } from '../output.js';
import { livenessOf } from '../lock/owner.js';
import { SAVE_MODES, type SaveMode } from '../committer.js';
import { damaged, firstFound, isCount, readObject, writeMarker, type Fields } from '../stored-json.js';

const MINUTE = 60_000;
export const STAGING_BEAT_INTERVAL = MINUTE;
/** A job on another host counts as dead after this long without a heartbeat. */
const STAGING_LEASE = 15 * MINUTE;
/** A distributed job has no process to watch, so it counts as dead only after this long. */
const DISTRIBUTED_LEASE = 7 * 24 * 60 * MINUTE;

export interface JobRecord {
  readonly mode: SaveMode;
  readonly force: boolean;
  readonly sync: boolean;
  readonly distributed: boolean;
  readonly renameOnConflict: boolean;
  /** The start of the job, in milliseconds since 1970. */
  readonly startedAt: number;
  readonly owner: string;
  /** How many directories the job created, from the output upwards. */
  readonly created: number;
  /** The name of the one file that the job adds to, if that is all it does. */
  readonly appendsTo?: string;
}

export function toJobRecord(output: Output, path: string, fields: Fields): JobRecord {
  const { mode, force, sync, distributed, renameOnConflict, startedAt, owner, created } = fields;
  const isValid =
    SAVE_MODES.includes(mode as SaveMode) &&
    [force, sync, distributed, renameOnConflict].every((flag) => typeof flag === 'boolean') &&
    typeof startedAt === 'number' &&
    typeof owner === 'string' &&
    isCount(created);
  if (!isValid) throw damaged(output, path, 'it does not describe a job');
  return fields as unknown as JobRecord;
}

/** Reads a job's record. An incomplete one belongs to a job that died while it started, and counts as missing. */
export async function readJobRecord(output: Output, job: string): Promise<JobRecord | undefined> {
  try {
    return await firstFound(jobRecordPaths(job), async (path) => {
      const fields = await readObject(output, path);
      return fields && toJobRecord(output, path, fields);
    });
  } catch (error) {
    if (hasCode(error, 'CORRUPT_DATA')) return undefined;
    throw error;
  }
}

export async function hasJobRecord(output: Output, job: string): Promise<boolean> {
  return (await firstFound(jobRecordPaths(job), (path) => output.stat(path))) !== undefined;
}

export async function showLife(output: Output, job: string): Promise<void> {
  if (await output.has(heartbeatPath(job))) await touch(output, heartbeatPath(job));
  else if (await output.has(jobRecordPath(job))) await writeMarker(output, heartbeatPath(job));
}

export async function isLive(output: Output, lock: Lock, job: string, record: JobRecord): Promise<boolean> {
  const liveness = record.distributed ? 'unknown' : livenessOf(record.owner, job);
  if (liveness !== 'unknown') return liveness === 'alive';
  const lastSign = await firstFound([...heartbeatPaths(job), ...jobRecordPaths(job)], (path) => output.stat(path));
  const lease = record.distributed ? DISTRIBUTED_LEASE : STAGING_LEASE;
  return lastSign !== undefined && (await lock.ageOf(lastSign.modified)) <= lease;
}

/** Ends the job by removing its record. Nothing can commit it afterwards, and anyone may remove its staging. */
export async function retire(output: Output, job: string, distributed: boolean): Promise<void> {
  for (const path of jobRecordPaths(job)) await output.remove(path);
  // A record that came back after a power cut would let a half-removed job be committed.
  if (distributed && (await output.has(stagingPath(job)))) await output.syncDirectories([stagingPath(job)]);
}

/** Removes the staging of a retired job. */
export async function removeStaging(output: Output, job: string): Promise<void> {
  await output.fs.uploads?.abortAll(output.at(attemptsPath(job)));
  await output.removeTree(stagingPath(job));
}

/** Removes `_temporary` and then the `created` directories from the output upwards, for as long as they are empty. */
export async function removeEmptyDirectories(output: Output, created: number = 0): Promise<void> {
  if (output.fs.uploads) return;
  let path = output.at(TEMPORARY);
  for (let level = 0; level <= created; level++, path = parentOf(path)) {
    // The type is checked first, because `remove` would also take a file or a link.
    const status = await Promise.resolve(output.fs.stat(path)).catch(() => null);
    if (status === undefined) continue;
    if (status?.type !== 'directory' || !(await quietly(output.fs.remove(path)))) return;
  }
}

/** Counts the directories that a job must create, from the missing output itself upwards. */
export async function countMissing({ fs, root }: Output): Promise<number> {
  if (fs.uploads) return 0;
  let count = 1;
  for (let path = parentOf(root); path !== parentOf(path) && !(await fs.stat(path)); path = parentOf(path)) count++;
  return count;
}

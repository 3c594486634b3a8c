import { hasCode, PartfileError, unlessFailing } from '../../base/errors.js';
import type { Location } from '../../fs/location.js';
import { parentOf } from '../../fs/paths.js';
import { parseHivePartition } from '../../path/escape.js';
import { resumeAppend } from '../single-file/append-journal.js';
import { isId } from '../ids.js';
import { findJournal } from './journal.js';
import { ALL_METADATA, directoriesUpFrom, isMetadata, TEMPORARY } from '../reserved-paths.js';
import { withLock, type Lock } from '../lock/lock.js';
import { findOutput, Output, quietly, type OutputSettings } from '../output.js';
import { isLive, readJobRecord, removeEmptyDirectories, removeStaging, retire } from '../staging/job-directory.js';
import { resume } from './transaction.js';

/** What a recovery found and did. */
export interface RecoveryResult {
  /** What became of an interrupted commit. It is `none` if there was no such commit. */
  readonly outcome: 'none' | 'finished' | 'undone';
  /** The job whose commit was interrupted. */
  readonly job?: string;
  /** The dead jobs whose staging was removed. */
  readonly cleared: string[];
  /** The jobs that are still running, whose staging was left alone. */
  readonly running: string[];
}

/** Ends an interrupted commit and retires the dead jobs. The caller removes their staging, once the lock is free. */
export async function recoverUnderLock(output: Output, lock: Lock): Promise<RecoveryResult> {
  let ended = await resume(output, lock);
  const cleared: string[] = [];
  const running: string[] = [];
  for (const { name, type } of lock.entries) {
    if (type === 'file' && /^(?:append-\w+|beat)\./.test(name) && (await lock.isAbandoned(name))) {
      await output.remove(`${TEMPORARY}/${name}`);
    }
    if (type !== 'directory' || !isId(name)) continue;
    const record = await readJobRecord(output, name).catch((error: unknown) => {
      // A job of a later release or of another user cannot be judged, so it counts as running.
      if (hasCode(error, 'UNSUPPORTED', 'ACCESS_DENIED')) return null;
      throw error;
    });
    if (record === undefined || record?.appendsTo !== undefined) ended = (await resumeAppend(output, name)) ?? ended;
    if (record === null || (record && (await isLive(output, lock, name, record)))) {
      running.push(name);
      continue;
    }
    if (record) await retire(output, name, record.distributed);
    cleared.push(name);
  }
  return { outcome: 'none', ...ended, cleared: cleared.sort(), running: running.sort() };
}

/** Removes the metadata directories that an undone first commit leaves empty. The caller must hold the lock. */
export async function removeEmptyMetadata(output: Output): Promise<void> {
  for (const { root, directory } of output.fs.uploads ? [] : ALL_METADATA) {
    if (!(await output.hasOwnDirectory(root))) continue;
    for (const path of directoriesUpFrom(directory)) if (!(await quietly(output.remove(path)))) break;
  }
}

export async function recoverOutput(output: Output): Promise<RecoveryResult> {
  if (!(await output.hasOwnDirectory(TEMPORARY)) && !(await findJournal(output))) {
    return { outcome: 'none', cleared: [], running: [] };
  }
  try {
    const result = await withLock(output, async (lock) => {
      const found = await recoverUnderLock(output, lock);
      await removeEmptyMetadata(output);
      return found;
    });
    for (const job of result.cleared) await removeStaging(output, job);
    return result;
  } finally {
    await removeEmptyDirectories(output);
  }
}

/** The partitions below a directory that jobs have written as outputs of their own. */
async function outputsWithin(table: Output): Promise<Output[]> {
  const found: Output[] = [];
  for (let level = [table]; level.length > 0;) {
    const next: Output[] = [];
    await table.each(level, async (directory) => {
      const entries = (await unlessFailing(directory.list(''), 'ACCESS_DENIED')) ?? [];
      if (directory !== table && entries.some(({ name }) => isMetadata(name) || name === TEMPORARY))
        found.push(directory);
      for (const { name, type } of entries) {
        if (type === 'directory' && parseHivePartition(name)) next.push(directory.below(name));
      }
    });
    level = next;
  }
  return found;
}

async function recoverTable(table: Output): Promise<RecoveryResult> {
  const results = [await recoverOutput(table)];
  for (const partition of await outputsWithin(table)) results.push(await recoverOutput(partition));
  const all = (jobs: 'cleared' | 'running'): string[] => results.flatMap((result) => result[jobs]).sort();
  const ended = results.find(({ outcome }) => outcome !== 'none') ?? results[0];
  return { ...ended, cleared: all('cleared'), running: all('running') };
}

/**
 * Finishes or undoes an interrupted commit and removes the staging of dead jobs, in an output and in its partitions.
 * Given a file, it works in that file's directory, where an interrupted append keeps its notes.
 */
export async function recover(location: Location, settings?: OutputSettings): Promise<RecoveryResult> {
  const { output, status } = await findOutput(location, settings);
  if (status === undefined) {
    throw new PartfileError('NOT_FOUND', 'there is no such directory', { path: location.display });
  }
  if (status.type === 'directory') return recoverTable(output);
  const directory = { fs: output.fs, path: parentOf(output.root), display: parentOf(output.display) || '.' };
  return recoverOutput(new Output(directory, settings));
}

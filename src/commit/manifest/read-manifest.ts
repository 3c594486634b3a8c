import type { Location } from '../../fs/location.js';
import { findJournal } from '../publish/journal.js';
import { withLock } from '../lock/lock.js';
import { outputFileOf } from './entries.js';
import { findOutput, type OutputSettings } from '../output.js';
import { forEachPaced, sortByPath } from '../../base/pace.js';
import { Snapshot } from './snapshot.js';
import type { OutputFile } from '../committer.js';
import { removeEmptyDirectories } from '../staging/job-directory.js';
import { positionIn, readState } from './state.js';
import { resume } from '../publish/transaction.js';

/** The committed state of an output. */
export interface Manifest {
  /** The files that partfile wrote, sorted by path. */
  readonly files: OutputFile[];
  /** The sorted paths of visible files that were there before partfile first added to the directory. */
  readonly inherited: string[];
  /** Whether a commit is under way or was interrupted, so that the files may differ from this state. */
  readonly unfinished: boolean;
}

/** Reads the last committed state, without writing. Returns undefined if partfile has committed nothing here. */
export async function readManifest(location: Location): Promise<Manifest | undefined> {
  const { output, status } = await findOutput(location);
  const snapshot = status?.type === 'directory' ? await Snapshot.take(output) : undefined;
  if (!snapshot?.state) return undefined;
  const files: OutputFile[] = [];
  const inherited: string[] = [];
  await forEachPaced(await sortByPath([...snapshot.entries.values()]), (entry) =>
    'inherited' in entry ? inherited.push(entry.path) : files.push(outputFileOf(entry)),
  );
  return { files, inherited, unfinished: snapshot.journal !== undefined };
}

/** Reads the position stored with the stream's last batch. An interrupted commit is ended first, so it is final. */
export async function readPosition(
  location: Location,
  stream: string = '',
  settings?: OutputSettings,
): Promise<string | undefined> {
  const { output, status } = await findOutput(location, settings);
  if (status?.type !== 'directory') return undefined;
  if (await findJournal(output)) {
    try {
      await withLock(output, (lock) => resume(output, lock));
    } finally {
      await removeEmptyDirectories(output);
    }
  }
  return positionIn(await readState(output), stream);
}

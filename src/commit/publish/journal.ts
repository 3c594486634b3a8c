// The journal lists what a commit will do. It is stored before the first step, so any process can end the commit.
import { isAttemptId, isId } from '../ids.js';
import { ALL_METADATA, isDataPath, type Metadata } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { damaged, isCount, readLines, writeLines, type Fields } from '../stored-json.js';

/** A file or a whole directory of an attempt, which is to appear at the path `add`. */
export interface Addition {
  readonly add: string;
  readonly attempt: string;
  /** Its path within the attempt's directory, if that differs from `add`. */
  readonly from?: string;
  /** On an object store, the ticket that completes the upload. */
  readonly ticket?: string;
  /** On an object store, whether something old is in its way. */
  readonly replaces?: boolean;
}

export interface Steps {
  /** The old files and whole old directories that go. */
  readonly removals: string[];
  /** The new directories that several attempts share, with parents before their children. */
  readonly directories: string[];
  readonly additions: Addition[];
}

export interface JournalHeader {
  readonly job: string;
  readonly sync: boolean;
  readonly distributed: boolean;
  /** The number of the job's manifest. */
  readonly sequence: number;
  /** What the commit makes obsolete: earlier manifests, or the results of earlier jobs as well. */
  readonly supersedes: 'nothing' | 'manifests' | 'everything';
  readonly hadSuccess: boolean;
  /**
   * Whether a job of one process is filling an empty directory. A crash before `_SUCCESS` then undoes the commit, so
   * that the job can be run again.
   */
  readonly isFirstWrite: boolean;
  /** Whether the output has metadata of version 1, which is removed once the commit is decided. */
  readonly migrates?: boolean;
}

export interface Journal extends JournalHeader, Steps {
  /** Where the journal stands, and where its commit stores the rest. */
  readonly metadata: Metadata;
}

export function writeJournal(output: Output, path: string, journal: Journal): Promise<void> {
  const { removals, directories, additions, metadata, ...header } = journal;
  function* lines(): Iterable<object> {
    for (const remove of removals) yield { remove };
    for (const directory of directories) yield { directory };
    yield* additions;
  }
  return writeLines(output, path, header, lines());
}

function isAddition(item: Fields): item is Fields & Addition {
  return isDataPath(item.add) && isAttemptId(item.attempt) && (item.from === undefined || isDataPath(item.from));
}

/** The path of the journal, if a commit is under way or was interrupted. */
export async function findJournal(output: Output): Promise<string | undefined> {
  for (const { journal } of ALL_METADATA) if (await output.has(journal)) return journal;
  return undefined;
}

export async function readJournal(output: Output, metadata: Metadata): Promise<Journal | undefined> {
  const steps: Steps = { removals: [], directories: [], additions: [] };
  const header = await readLines(output, metadata.journal, (item) => {
    if (isDataPath(item.remove)) steps.removals.push(item.remove);
    else if (isDataPath(item.directory)) steps.directories.push(item.directory);
    else if (isAddition(item)) steps.additions.push(item);
    else return false;
    return true;
  });
  if (!header) return undefined;
  if (!isId(header.job) || !isCount(header.sequence)) throw damaged(output, metadata.journal, 'it names no job');
  return { ...(header as unknown as JournalHeader), ...steps, metadata };
}

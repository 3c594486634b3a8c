import { hasCode } from '../../base/errors.js';
import { readJournal, type Journal } from '../publish/journal.js';
import { ALL_METADATA, directoriesUpFrom, isHidden } from '../reserved-paths.js';
import { readEntries, type ManifestEntry } from './entries.js';
import type { Output } from '../output.js';
import { readState, type StoredState } from './state.js';

/** A snapshot is what one output had committed at one moment. Taking it needs no lock and writes nothing. */
export class Snapshot {
  readonly output: Output;
  /** The committed state, which is undefined while the first commit is unfinished. */
  readonly state: StoredState | undefined;
  readonly entries: ReadonlyMap<string, ManifestEntry>;
  /** The commit that was under way or interrupted. */
  readonly journal: Journal | undefined;
  /** Whether every file of the entries is sure to be in place, because no commit is taking one away. */
  readonly isWhole: boolean;
  #sortedPaths: string[] | undefined;
  #additions: Set<string> | undefined;

  private constructor(
    output: Output,
    state: StoredState | undefined,
    entries: Snapshot['entries'],
    journal: Journal | undefined,
  ) {
    this.output = output;
    this.state = state;
    this.entries = entries;
    this.journal = journal;
    this.isWhole = journal === undefined || (state !== undefined && leavesWhole(journal, state));
  }

  /**
   * Takes a snapshot, or returns undefined if the directory is no output. The journal is read before the state, so
   * every file that a commit had placed before this call is either among the entries or pending.
   */
  static async take(output: Output): Promise<Snapshot | undefined> {
    let hasMetadata = false;
    for (const { root } of ALL_METADATA) hasMetadata ||= (await output.stat(root))?.type === 'directory';
    if (!hasMetadata) return undefined;
    let journal: Journal | undefined;
    for (const metadata of ALL_METADATA) journal ??= await readJournal(output, metadata);
    for (let state = await readState(output); state;) {
      try {
        return new Snapshot(output, state, await readEntries(output, state), journal);
      } catch (error) {
        // A commit may have folded the manifests while they were read.
        const { job } = state;
        if (hasCode(error, 'CORRUPT_DATA')) state = await readState(output);
        if (state?.job === job) throw error;
      }
    }
    return journal && new Snapshot(output, undefined, new Map(), journal);
  }

  /** Whether a file belongs to a commit that is not decided, and can be left out to get the old state. */
  isPending(path: string): boolean {
    if (this.journal === undefined || !this.isWhole || this.entries.has(path)) return false;
    const additions = (this.#additions ??= new Set(this.journal.additions.map(({ add }) => add)));
    return directoriesUpFrom(path).some((added) => additions.has(added));
  }

  /** The entries below a directory of the output. */
  entriesBelow(directory: string): ManifestEntry[] {
    if (directory === '') return [...this.entries.values()];
    const paths = (this.#sortedPaths ??= [...this.entries.keys()].sort());
    // The digit 0 is the character after the slash, so these two bounds enclose every path below the directory.
    const below = paths.slice(countBefore(paths, `${directory}/`), countBefore(paths, `${directory}0`));
    return below.map((path) => this.entries.get(path)!);
  }
}

/** Whether a commit leaves the state's files in place. A first write never does, as it may yet be undone. */
function leavesWhole({ job, isFirstWrite, removals, additions }: Journal, state: StoredState): boolean {
  return (
    !isFirstWrite && (state.job === job || (removals.every(isHidden) && !additions.some(({ replaces }) => replaces)))
  );
}

function countBefore(sorted: readonly string[], text: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < text) low = middle + 1;
    else high = middle;
  }
  return low;
}

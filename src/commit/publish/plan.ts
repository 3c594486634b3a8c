// The planner decides what a commit removes and what it moves into place. It changes nothing.
import { PartfileError } from '../../base/errors.js';
import type { DirectoryEntry } from '../../fs/file-system.js';
import { joinPath, nameOf } from '../../fs/paths.js';
import { caseConflict, keepCase, withSuffix, type Candidate, type Fold } from './conflicts.js';
import type { Steps } from './journal.js';
import {
  directoryOf,
  isMetadata,
  isReserved,
  mayHaveSidecar,
  REJECTED,
  sidecarOf,
  SUCCESS,
} from '../reserved-paths.js';
import type { Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';
import { keepsOldFiles, replacesSome } from '../committer.js';
import type { JobRecord } from '../staging/job-directory.js';

type EntryType = DirectoryEntry['type'];

/** A file or a directory of the job. It covers the candidates from index `start` up to `end`. */
interface Branch {
  readonly path: string;
  readonly start: number;
  readonly end: number;
  readonly isFile: boolean;
  /** Whether all of it lies under its final names in one attempt's directory, so that one rename can publish it. */
  readonly movesWhole: boolean;
  /** Whether a directory stands at the path, and stays. */
  exists: boolean;
}

export interface PlanInput {
  readonly job: string;
  readonly record: JobRecord;
  /** The new files, sorted by path and free of conflicts. The planner updates one in place if it must be renamed. */
  readonly candidates: readonly Candidate[];
  readonly fold: Fold;
  /**
   * The entries of the output directory. They are undefined for an append to an earlier output, which lists nothing.
   */
  readonly contents: readonly DirectoryEntry[] | undefined;
  /** The paths to remove besides the files that the mode replaces. */
  readonly replaced: readonly string[];
}

export interface Plan extends Steps {
  /** The new files that each take the place of an old one, whose permissions they keep. */
  readonly successors: Candidate[];
  /** The directories that are outputs of their own, and in which or below which the commit replaces files. */
  readonly nested: string[];
}

export function planCommit(output: Output, input: PlanInput): Promise<Plan> {
  return new Planner(output, input).plan();
}

class Planner {
  readonly #output: Output;
  readonly #input: PlanInput;
  readonly #removals = new Set<string>();
  readonly #steps: Omit<Plan, 'removals'> = { directories: [], additions: [], successors: [], nested: [] };
  #paths: Set<string> | undefined;
  /** Caches listings by directory, each keyed by folded name. Only partial overwrites and case folding need them. */
  readonly #listings = new Map<string, Promise<Map<string, DirectoryEntry>>>();

  constructor(output: Output, input: PlanInput) {
    this.#output = output;
    this.#input = input;
  }

  async plan(): Promise<Plan> {
    const output = this.#output;
    const { record, candidates, contents, replaced } = this.#input;
    const keepsOld = keepsOldFiles(record.mode) && contents?.length !== 0;
    if (keepsOld) {
      await forEachPaced(replaced, (path) => this.#removals.add(path));
      await output.each([SUCCESS, ...replaced], (path) => this.#removeSidecar(path));
    } else if (contents!.length > 0) {
      const old = output.fs.uploads ? await output.walk(isReserved) : contents!.map(({ name }) => name);
      await forEachPaced(old, (path) => path === SUCCESS || this.#removals.add(path));
    }

    const root = { path: '', start: 0, end: candidates.length, isFile: false, movesWhole: false, exists: keepsOld };
    for (let level: Branch[] = [root]; level.length > 0;) {
      const children: Branch[] = [];
      await output.each(level, (branch) => this.#expand(branch, children));
      level = [];
      await output.each(children, async (child) => {
        if (child.exists) await this.#fitIn(child);
        if (!this.#add(child)) level.push(child);
      });
      this.#listings.clear();
    }
    return { ...this.#steps, removals: [...this.#removals] };
  }

  /** Finds the children of a directory. Each inherits its parent's `exists`, until `#fitIn` has looked. */
  async #expand({ path, start, end, exists }: Branch, children: Branch[]): Promise<void> {
    const { candidates, record } = this.#input;
    function* split(): Iterable<Branch> {
      for (let from = start, to; from < end; from = to) {
        const first = candidates[from];
        const slash = first.path.indexOf('/', path === '' ? 0 : path.length + 1);
        const prefix = first.path.slice(0, slash + 1);
        let movesWhole = first.from === undefined;
        for (to = from + 1; slash >= 0 && to < end && candidates[to].path.startsWith(prefix); to++) {
          movesWhole &&= candidates[to].attempt === first.attempt;
        }
        const isFile = slash < 0;
        yield { path: isFile ? first.path : prefix.slice(0, -1), start: from, end: to, isFile, movesWhole, exists };
      }
    }
    let isWritten = false;
    await forEachPaced(split(), (child) => {
      children.push(child);
      isWritten ||= child.isFile;
    });
    if (!exists || !replacesSome(record.mode) || (path === '' && !isWritten)) return;
    // The directory of rejected records is not a partition, so those of other jobs stay.
    const isReplaced = isWritten && record.mode === 'overwrite-partitions' && path !== REJECTED;
    let isOutput = false;
    await forEachPaced((await this.#listing(path)).values(), ({ name, type }) => {
      if (type === 'directory') isOutput ||= isMetadata(name);
      else if (isReplaced && !(path === '' && isReserved(name))) this.#removals.add(joinPath(path, name));
    });
    if (isOutput && path !== '') this.#steps.nested.push(path);
  }

  /** Checks a child of an existing directory against what stands at its path. */
  async #fitIn(branch: Branch): Promise<void> {
    const output = this.#output;
    const { job, record, candidates } = this.#input;
    const { path, isFile } = branch;
    const found = await this.#find(path);
    branch.exists = found !== undefined;
    const candidate = candidates[branch.start];
    if (found === undefined) {
      if (isFile && record.mode === 'append' && this.#removals.has(path)) this.#steps.successors.push(candidate);
      return isFile && record.mode !== 'overwrite-partitions' ? this.#removeSidecar(path) : undefined;
    }
    if (isFile && (record.renameOnConflict || candidate.mayBeRenamed) && !output.fs.uploads) {
      candidate.file = { ...candidate.file, path: withSuffix(path, job) };
      this.#paths ??= new Set(candidates.map((other) => other.path));
      if (!(await this.#find(candidate.file.path)) && !this.#paths.has(candidate.file.path)) return;
    }
    if (found.path !== path) throw caseConflict(output, path, found.path);
    if (!isFile && found.type === 'directory') return;
    if (isFile && found.type !== 'directory' && record.mode === 'overwrite-files' && !candidate.mayBeRenamed) {
      this.#removals.add(path);
      if (found.type === 'file') this.#steps.successors.push(candidate);
      return this.#removeSidecar(path);
    }
    if (isFile && found.type === 'file') {
      throw new PartfileError('OUTPUT_EXISTS', 'the file exists, and mode append replaces nothing', {
        path: output.show(path),
        remedy: 'Keep the default leaf name in the path, choose another name, or use an overwriting mode.',
      });
    }
    throw new PartfileError('PATH_CONFLICT', `a ${found.type} stands where the job needs a ${kindOf(branch)}`, {
      path: output.show(path),
      remedy: `Remove it, or choose another name.${found.type === 'link' ? ' Links are never followed.' : ''}`,
    });
  }

  /** Plans the step for a branch. Returns false if its children need steps of their own. */
  #add({ path, start, isFile, movesWhole, exists }: Branch): boolean {
    const { attempt, ticket, file, from = path } = this.#input.candidates[start];
    const { additions, directories } = this.#steps;
    if (isFile) {
      additions.push(file.path === from ? { add: from, attempt, ticket } : { add: file.path, attempt, from });
      return true;
    }
    if (exists || this.#output.fs.uploads) return false;
    if (movesWhole) additions.push({ add: path, attempt });
    else directories.push(path);
    return movesWhole;
  }

  /** Finds what stands at `path` and is not being removed, under the name that it really has. */
  async #find(path: string): Promise<{ path: string; type: EntryType } | undefined> {
    const { fold } = this.#input;
    const directory = directoryOf(path);
    let found: { path: string; type: EntryType } | undefined;
    if (!this.#listings.has(directory)) {
      const status = await this.#output.stat(path);
      found = status && { path, type: status.type };
    }
    if (this.#listings.has(directory) || (found && fold !== keepCase)) {
      const entry = (await this.#listing(directory)).get(fold(nameOf(path)));
      if (entry) {
        // Some file systems store names in another Unicode form than they were given.
        const isSame = entry.name.normalize() === nameOf(path).normalize();
        const stored = joinPath(directory, entry.name);
        if (this.#removals.has(stored)) return undefined;
        found = { path: isSame ? path : stored, type: entry.type };
      }
    }
    return found && !this.#removals.has(found.path) ? found : undefined;
  }

  #listing(directory: string): Promise<Map<string, DirectoryEntry>> {
    const read = async (): Promise<Map<string, DirectoryEntry>> => {
      const listing = new Map<string, DirectoryEntry>();
      await forEachPaced(await this.#output.list(directory), (e) => listing.set(this.#input.fold(e.name), e));
      return listing;
    };
    if (!this.#listings.has(directory)) this.#listings.set(directory, read());
    return this.#listings.get(directory)!;
  }

  async #removeSidecar(path: string): Promise<void> {
    const sidecar = sidecarOf(path);
    if (!mayHaveSidecar(nameOf(path)) && !this.#output.fs.uploads) return;
    if ((await this.#output.stat(sidecar))?.type === 'file') this.#removals.add(sidecar);
  }
}

/**
 * Marks the uploads that have something old in their way. Completing one destroys the old object at once, so it must
 * wait until the commit can no longer be undone.
 */
export async function withReplacementsMarked({ removals: planned, directories, additions }: Steps): Promise<Steps> {
  const removals = new Set(planned);
  const oldDirectories = new Set<string>();
  await forEachPaced(removals, (path) => {
    for (let above = directoryOf(path); above !== ''; above = directoryOf(above)) oldDirectories.add(above);
  });
  await forEachPaced(removals.size === 0 ? [] : additions.entries(), ([index, addition]) => {
    let replaces = removals.delete(addition.add) || oldDirectories.has(addition.add);
    for (let above = directoryOf(addition.add); above !== ''; above = directoryOf(above)) {
      replaces ||= removals.has(above);
    }
    if (replaces) additions[index] = { ...addition, replaces };
  });
  return { removals: [...removals], directories, additions };
}

const kindOf = ({ isFile }: Branch): string => (isFile ? 'file' : 'directory');

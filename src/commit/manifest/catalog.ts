// One output may lie within another, as when a job overwrites `lake/day=mon` inside `lake`. The innermost output is the
// authority for its directory. What an outer one recorded there still describes the files that the inner one did not
// write.
import { unlessFailing } from '../../base/errors.js';
import type { Location } from '../../fs/location.js';
import { joinPath, parentOf } from '../../fs/paths.js';
import { directoriesUpFrom, directoryOf } from '../reserved-paths.js';
import type { ManifestEntry, RecordedFile } from './entries.js';
import { Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';
import { forEachLimited } from '../../base/pool.js';
import { Snapshot } from './snapshot.js';

const CONCURRENT_SNAPSHOTS = 4;

/** What the outputs that hold a file say about it. */
export interface CatalogEntry {
  /** The file's record, or undefined for an inherited file. Its path is relative to the output that recorded it. */
  readonly recorded: RecordedFile | undefined;
  /** The output that recorded the file, if that is also the innermost one that holds it. */
  readonly owner: Snapshot | undefined;
  /** Whether the file must exist. It need not if an inner output may have removed it since it was recorded. */
  readonly isRequired: boolean;
}

/** What is recorded about the files below one directory. The paths are relative to that directory. */
export interface DirectoryView {
  /** The outputs whose manifests cover these files, with the innermost first. */
  readonly outputs: readonly Snapshot[];
  readonly entries: ReadonlyMap<string, CatalogEntry>;
  /** Whether a file belongs to a commit that is not decided. */
  isPending(path: string): boolean;
}

/** The path of `inner` relative to `outer`, which must equal it or contain it. */
export function pathFrom(outer: string, inner: string): string {
  return inner.slice(joinPath(outer, '/').length);
}

/** The parent directory, or undefined at the root. Its display name keeps the user's spelling where it can. */
export function parentLocation({ fs, path, display }: Location): Location | undefined {
  const parent = parentOf(path);
  if (parent === path || parent === '') return undefined;
  const isSpeltAlike = display.replace(/\/+$/, '').endsWith(`/${pathFrom(parent, path)}`);
  return { fs, path: parent, display: isSpeltAlike ? parentOf(display) : parent };
}

/** Finds the outputs that cover files and directories, and takes one snapshot of each. */
export class Catalog {
  readonly #snapshots: Map<string, Promise<Snapshot | undefined>> = new Map();
  readonly #take: (output: Output) => Promise<Snapshot | undefined>;

  constructor(take: (output: Output) => Promise<Snapshot | undefined> = (output) => Snapshot.take(output)) {
    this.#take = take;
  }

  /** The snapshot of the output in exactly this directory, or undefined if the directory is no output. */
  at(directory: Location): Promise<Snapshot | undefined> {
    const key = `${directory.fs.name}\0${directory.path}`;
    // A reader may have rights only to the files that it reads, so a directory that is denied counts as no output.
    if (!this.#snapshots.has(key))
      this.#snapshots.set(key, unlessFailing(this.#take(new Output(directory)), 'ACCESS_DENIED'));
    return this.#snapshots.get(key)!;
  }

  /** The outputs at and above a directory, the innermost first. */
  async *around(directory: Location | undefined): AsyncGenerator<Snapshot, undefined> {
    for (let place = directory; place; place = parentLocation(place)) {
      const snapshot = await this.at(place);
      if (snapshot) yield snapshot;
    }
  }

  async innermost(directory: Location | undefined): Promise<Snapshot | undefined> {
    return (await this.around(directory).next()).value;
  }

  /** What is recorded about one file. */
  async entryOf(file: Location): Promise<CatalogEntry | 'pending' | undefined> {
    let isInnermost = true;
    for await (const snapshot of this.around(parentLocation(file))) {
      const path = pathFrom(snapshot.output.root, file.path);
      const entry = snapshot.entries.get(path);
      if (entry && !('inherited' in entry))
        return { recorded: entry, owner: isInnermost ? snapshot : undefined, isRequired: true };
      if (snapshot.isPending(path)) return 'pending';
      isInnermost = false;
    }
    return undefined;
  }

  /** Gathers the records for a directory. `listed` are the files below it, and `nested` the outputs below it. */
  async view(directory: Location, listed: readonly string[], nested: readonly string[]): Promise<DirectoryView> {
    const { fs, path, display } = directory;
    const inner = new Map<string, Snapshot>();
    await forEachLimited(nested, CONCURRENT_SNAPSHOTS, async (within) => {
      const snapshot = await this.at({ fs, path: joinPath(path, within), display: joinPath(display, within) });
      if (snapshot) inner.set(within, snapshot);
    });
    const view = new View(path, inner);
    for (const within of [...inner.keys()].sort((a, b) => b.length - a.length)) await view.add(inner.get(within)!);
    for await (const snapshot of this.around(directory)) {
      await view.add(snapshot);
      if (listed.every((file) => view.entries.get(file)?.recorded)) break;
    }
    return view;
  }

  /** Whether any directory that was asked about is an output. */
  async hasOutputs(): Promise<boolean> {
    return (await Promise.all(this.#snapshots.values())).some((snapshot) => snapshot !== undefined);
  }

  /** Whether one of the outputs has had a commit since its snapshot, or has one under way. */
  async hasChanged(): Promise<boolean> {
    for (const taken of this.#snapshots.values()) {
      const before = await unlessFailing(taken);
      const now = before && (await Snapshot.take(before.output));
      if (before && (now?.state?.job !== before.state?.job || now?.journal?.job !== before.journal?.job)) return true;
    }
    return false;
  }
}

class View implements DirectoryView {
  readonly outputs: Snapshot[] = [];
  readonly entries: Map<string, CatalogEntry> = new Map();
  readonly #directory: string;
  readonly #inner: ReadonlyMap<string, Snapshot>;
  readonly #unfinished: Snapshot[] = [];
  /** The innermost output at or above the directory. */
  #covering: Snapshot | undefined;

  constructor(directory: string, inner: ReadonlyMap<string, Snapshot>) {
    this.#directory = directory;
    this.#inner = inner;
  }

  isPending(path: string): boolean {
    const full = joinPath(this.#directory, path);
    return this.#unfinished.some(
      (it) => full.startsWith(joinPath(it.output.root, '/')) && it.isPending(pathFrom(it.output.root, full)),
    );
  }

  /** Enters the files of one output. The caller must add inner outputs before outer ones. */
  async add(snapshot: Snapshot): Promise<void> {
    const { root } = snapshot.output;
    const isInner = root.length > this.#directory.length;
    const [prefix, below] = isInner ? [pathFrom(this.#directory, root), ''] : ['', pathFrom(root, this.#directory)];
    this.outputs.push(snapshot);
    if (snapshot.journal) this.#unfinished.push(snapshot);
    if (!isInner) this.#covering ??= snapshot;
    await forEachPaced(snapshot.entriesBelow(below), (entry) =>
      this.#enter(joinPath(prefix, below === '' ? entry.path : pathFrom(below, entry.path)), entry, snapshot),
    );
  }

  #enter(path: string, entry: ManifestEntry, snapshot: Snapshot): void {
    const known = this.entries.get(path);
    if (known?.recorded) return;
    const recorded = 'inherited' in entry ? undefined : entry;
    const nearest =
      this.#inner.size === 0 ? undefined : directoriesUpFrom(directoryOf(path)).find((it) => this.#inner.has(it));
    const innermost = nearest === undefined ? this.#covering! : this.#inner.get(nearest)!;
    const isOwn = innermost === snapshot;
    const isLater = (recorded?.appendedAt ?? 0) > (innermost.state?.committedAt ?? Infinity);
    const isRequired = isOwn || isLater || known?.isRequired === true;
    this.entries.set(path, { recorded, owner: isOwn ? snapshot : undefined, isRequired });
  }
}

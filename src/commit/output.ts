import { hasCode, PartfileError, unlessFailing } from '../base/errors.js';
import type { DirectoryEntry, FileStatus, FileSystem } from '../fs/file-system.js';
import type { Location } from '../fs/location.js';
import { joinPath, parentOf } from '../fs/paths.js';
import { forEachLimited } from '../base/pool.js';

const WIDEST = 16;

export interface OutputSettings {
  readonly sync?: boolean;
  readonly maxOpenFiles?: number;
  readonly lockTimeout?: number;
  readonly signal?: AbortSignal;
}

/** An output directory. Its methods take paths within it; the empty path is the directory itself. */
export class Output {
  readonly fs: FileSystem;
  readonly root: string;
  readonly display: string;
  readonly settings: OutputSettings;
  readonly sync: boolean;
  /** How many calls may be under way at once. Each may hold a handle. */
  readonly width: number;

  constructor({ fs, path, display }: Location, settings: OutputSettings = {}) {
    this.fs = fs;
    this.root = path;
    this.display = display;
    this.settings = settings;
    this.sync = settings.sync ?? true;
    this.width = Math.min(settings.maxOpenFiles ?? WIDEST, WIDEST);
  }

  get location(): Location {
    return { fs: this.fs, path: this.root, display: this.display };
  }

  with(settings: OutputSettings): Output {
    return new Output(this.location, { ...this.settings, ...settings });
  }

  /** Treats a directory within this one as an output of its own. */
  below(directory: string): Output {
    return new Output({ fs: this.fs, path: this.at(directory), display: this.show(directory) }, this.settings);
  }

  /** The full path on the file system. */
  at(path: string): string {
    return joinPath(this.root, path);
  }

  /** The path as messages give it. */
  show(path: string): string {
    return joinPath(this.display, path);
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    return this.fs.stat(this.at(path));
  }

  async has(path: string): Promise<boolean> {
    return (await this.stat(path)) !== undefined;
  }

  /** Whether a directory such as `_temporary` exists. A link in its place is refused, as it would lead elsewhere. */
  async hasOwnDirectory(name: string): Promise<boolean> {
    const status = await this.stat(name);
    if (status === undefined || status.type === 'directory') return status !== undefined;
    throw new PartfileError('NOT_AN_OUTPUT', `this must be a directory, but it is a ${status.type}`, {
      path: this.show(name),
      remedy: 'Remove it, or write to another directory.',
    });
  }

  /** Lists a directory. A missing directory has no entries. */
  async list(path: string): Promise<DirectoryEntry[]> {
    return (await unlessMissing(this.fs.list(this.at(path)))) ?? [];
  }

  /** Lists every file and link below `start`. It follows no link, and leaves out the paths that `skip` accepts. */
  async walk(skip: (path: string) => boolean, start: string = ''): Promise<string[]> {
    const found: string[] = [];
    for (let level = [start]; level.length > 0;) {
      const next: string[] = [];
      await this.each(level, async (directory) => {
        for (const { name, type } of await this.list(directory)) {
          const path = joinPath(directory, name);
          if (!skip(path)) (type === 'directory' ? next : found).push(path);
        }
      });
      level = next;
    }
    return found;
  }

  /** Lists what a commit must remove for a directory to go. On an object store that is each file in it. */
  async removalsFor(directory: string): Promise<string[]> {
    return this.fs.uploads ? this.walk(() => false, directory) : [directory];
  }

  rename(from: string, to: string): Promise<void> {
    return this.fs.rename(this.at(from), this.at(to));
  }

  async remove(path: string): Promise<void> {
    return this.fs.remove(this.at(path));
  }

  removeTree(path: string): Promise<void> {
    return this.fs.remove(this.at(path), { recursive: true });
  }

  makeDirectory(path: string): Promise<void> {
    return this.fs.makeDirectory(this.at(path));
  }

  async syncDirectories(paths: Iterable<string>): Promise<void> {
    const { fs } = this;
    if (this.sync && fs.syncDirectory) await this.each(paths, (path) => fs.syncDirectory!(this.at(path)));
  }

  /**
   * Syncs every directory above the output, because a job that crashed may have created any of them. A failure is an
   * error only for the nearest parent, and for the parents of the `created` directories that this job made.
   */
  async syncParents(created: number): Promise<void> {
    if (!this.sync || !this.fs.syncDirectory) return;
    const parents: string[] = [];
    for (let path = this.root; path !== parentOf(path);) parents.push((path = parentOf(path)));
    await this.each(parents, (path, level) =>
      Promise.resolve(this.fs.syncDirectory!(path)).catch((error: unknown) => {
        // A parent that may be entered but not read cannot be opened to be synced.
        if (level < Math.max(created, 1) && !hasCode(error, 'ACCESS_DENIED')) throw error;
      }),
    );
  }

  each<T>(items: Iterable<T>, visit: (item: T, index: number) => Promise<unknown>): Promise<void> {
    return forEachLimited(items, this.width, visit);
  }
}

/** Finds the output at `location`, following a link there, and tells what stands at its path. */
export async function findOutput(
  location: Location,
  settings?: OutputSettings,
): Promise<{ output: Output; status: FileStatus | undefined }> {
  const { fs } = location;
  let { path } = location;
  let status = await fs.stat(path);
  if (status?.type === 'link' && fs.realPath) {
    const target = await unlessMissing(fs.realPath(path));
    if (target === undefined) {
      throw new PartfileError('NOT_FOUND', 'the link leads nowhere', {
        path: location.display,
        remedy: 'Create what it names, or remove the link.',
      });
    }
    path = target;
    status = await fs.stat(path);
  }
  return { output: new Output({ ...location, path }, settings), status };
}

export function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  return unlessFailing(work, 'NOT_FOUND');
}

/** Waits for tidying that the next job or `recover` would do again anyway. Returns whether it succeeded. */
export function quietly(work: Promise<unknown> | undefined): Promise<boolean> {
  return Promise.resolve(work).then(
    () => true,
    () => false,
  );
}

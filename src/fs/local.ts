// This module uses plain descriptors and callbacks. A FileHandle costs several times as much, and a job may create
// 100,000 files.
import fs from 'node:fs';
import { dirname, sep } from 'node:path';
import { hasCode } from '../base/errors.js';
import { forEachLimited } from '../base/pool.js';
import { fileClosed, notADirectory } from './failures.js';
import type { DirectoryEntry, FileStatus, FileSystem, Permissions, WritableFile } from './file-system.js';
import { readLocal, readLocalRange } from './local-read.js';
import { fromSystemError, systemCodeOf } from './system-errors.js';

/** Node takes the length of one write as a 32-bit number. */
const LONGEST_WRITE = 1 << 30;
const REMOVAL_WIDTH = 16;
const ABSENT: readonly string[] = ['ENOENT', 'ENOTDIR'];
/** With these codes, systems say that they cannot sync a directory or a device. */
const CANNOT_SYNC: readonly string[] = ['EINVAL', 'ENOTSUP', 'ENOSYS'];
/** With these codes, systems say that the caller may not give a file away, or that the disk has no permissions. */
const CANNOT_PERMIT: readonly string[] = ['EPERM', ...CANNOT_SYNC];

/** Runs one call of `node:fs`. An error whose code is `tolerated` gives undefined. */
function call<T = void>(
  verb: string,
  path: string,
  start: (done: (error: Error | null, value?: T) => void) => void,
  tolerated?: readonly string[],
): Promise<T> {
  return new Promise((resolve, reject) => {
    const done = (error: unknown, value?: T): void => {
      if (!error || tolerated?.includes(systemCodeOf(error))) resolve(value as T);
      else reject(fromSystemError(error, verb, path));
    };
    try {
      start(done);
    } catch (error) {
      done(error);
    }
  });
}

function typeOf(entry: fs.Stats | fs.Dirent): FileStatus['type'] {
  if (entry.isDirectory()) return 'directory';
  return entry.isSymbolicLink() ? 'link' : 'file';
}

function removeOne(path: string): Promise<void> {
  const remove = (done: (error: Error | null) => void): void =>
    fs.unlink(path, (error) => {
      // For a directory, Linux reports EISDIR and other systems report EPERM.
      if (error?.code !== 'EISDIR' && error?.code !== 'EPERM') return done(error);
      fs.rmdir(path, (second) => done(second?.code === 'ENOTDIR' ? error : second));
    });
  return call('remove it', path, remove, ABSENT);
}

/** Removes a tree with about `width` calls at once. `fs.rm` has no limit, and takes 250 MB for 100,000 directories. */
async function removeTree(path: string, width: number = REMOVAL_WIDTH): Promise<void> {
  const list = (done: (error: Error | null) => void): void => fs.readdir(path, { withFileTypes: true }, done);
  const entries = await call<fs.Dirent[] | undefined>('remove it', path, list, ABSENT);
  if (!entries) return;
  const directories = entries.reduce((count, entry) => count + Number(entry.isDirectory()), 0);
  await forEachLimited(entries, width, (entry) =>
    entry.isDirectory()
      ? removeTree(`${path}/${entry.name}`, Math.ceil(width / directories))
      : removeOne(`${path}/${entry.name}`),
  );
  // Anything that is left has a name that is not UTF-8, or has appeared meanwhile.
  const removeRest = (done: (error: Error | null) => void): void =>
    fs.rmdir(path, (error) => (error ? fs.rm(path, { recursive: true, force: true }, done) : done(null)));
  await call('remove it', path, removeRest, ABSENT);
}

/** Rewrites a path of this platform to use `/` as its separator. */
export function withForwardSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

class LocalFile implements WritableFile {
  #fd: number | undefined;
  readonly #path: string;

  constructor(fd: number, path: string) {
    this.#fd = fd;
    this.#path = path;
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let offset = 0; offset < bytes.length;) {
      const length = Math.min(bytes.length - offset, LONGEST_WRITE);
      offset += await call<number>('write the file', this.#path, (done) =>
        fs.write(this.#descriptor(), bytes, offset, length, null, done),
      );
    }
  }

  sync(): Promise<void> {
    return call('sync the file', this.#path, (done) => fs.fdatasync(this.#descriptor(), done), CANNOT_SYNC);
  }

  close(): Promise<void> {
    const fd = this.#fd;
    if (fd === undefined) return Promise.resolve();
    this.#fd = undefined;
    return call('close the file', this.#path, (done) => fs.close(fd, done));
  }

  /** Refuses a closed file, because the number of its descriptor may already belong to another file. */
  #descriptor(): number {
    if (this.#fd === undefined) throw fileClosed(this.#path);
    return this.#fd;
  }
}

/**
 * The disks of this machine, and whatever is mounted on it. It is the default wherever a plain path is given.
 *
 * @example
 * ```ts
 * const entries = await new LocalFileSystem().list('out');
 * ```
 */
export class LocalFileSystem implements FileSystem {
  /** The name that messages use. */
  readonly name: string = 'local';

  /** Creates a file that does not exist yet. */
  async create(path: string): Promise<WritableFile> {
    return new LocalFile(await call<number>('create the file', path, (done) => fs.open(path, 'wx', done)), path);
  }

  /** Opens an existing file to add to it. */
  async append(path: string): Promise<WritableFile> {
    const flags = fs.constants.O_WRONLY | fs.constants.O_APPEND;
    return new LocalFile(await call<number>('open the file', path, (done) => fs.open(path, flags, done)), path);
  }

  /** The contents of a file, a pipe or a device, in chunks of up to about 1 MiB. */
  read(path: string): AsyncIterable<Uint8Array> {
    return readLocal(path);
  }

  /** The bytes of a file from `start` up to `end`. A subclass that overrides `read` must override this too. */
  readRange(path: string, start: number, end: number = Infinity): AsyncIterable<Uint8Array> {
    return readLocalRange(path, start, end);
  }

  /** What stands at `path`. A pipe or a device counts as a file. */
  async stat(path: string): Promise<FileStatus | undefined> {
    const stats = await call<fs.Stats | undefined>('look at the path', path, (done) => fs.lstat(path, done), ABSENT);
    return stats && { type: typeOf(stats), size: stats.size, modified: stats.mtimeMs };
  }

  /** The entries of a directory. */
  async list(path: string): Promise<DirectoryEntry[]> {
    const entries = await call<fs.Dirent[]>('list the directory', path, (done) =>
      fs.readdir(path, { withFileTypes: true }, done),
    );
    return entries.map((entry) => ({ name: entry.name, type: typeOf(entry) }));
  }

  /** Creates a directory and its missing parents. */
  async makeDirectory(path: string): Promise<void> {
    const verb = 'create the directory';
    try {
      await call(verb, path, (done) =>
        fs.mkdir(path, { recursive: true }, (error) =>
          done(error?.code === 'EEXIST' ? notADirectory(path, error) : error),
        ),
      );
    } catch (failure) {
      if (!hasCode(failure, 'NOT_FOUND') || dirname(path) === path) throw failure;
      // With `recursive`, Node reports a full or read-only disk as a missing file. Single steps give the true error.
      await this.makeDirectory(dirname(path));
      await call(verb, path, (done) => fs.mkdir(path, (error) => done(error?.code === 'EEXIST' ? failure : error)));
    }
  }

  /** Moves a file or a directory in one atomic step. */
  rename(from: string, to: string): Promise<void> {
    return new Promise((resolve, reject) => {
      fs.rename(from, to, (error) => {
        if (!error) return resolve();
        // The system does not say which of the two paths is at fault, so the source is looked at to find out.
        fs.lstat(from, (sourceError) => reject(fromSystemError(error, 'rename the file', sourceError ? from : to)));
      });
    });
  }

  /** Removes a file, a link or an empty directory; with `recursive`, a whole tree. */
  async remove(path: string, options?: { recursive?: boolean }): Promise<void> {
    if (options?.recursive && (await this.stat(path))?.type === 'directory') return removeTree(path);
    return removeOne(path);
  }

  /** Makes the names in a directory survive a power cut. Windows has no such call. */
  async syncDirectory(path: string): Promise<void> {
    if (process.platform === 'win32') return;
    const verb = 'sync the directory';
    const fd = await call<number>(verb, path, (done) => fs.open(path, 'r', done));
    await call(verb, path, (done) => fs.fsync(fd, (error) => fs.close(fd, () => done(error))), CANNOT_SYNC);
  }

  /** Cuts a file back to `size` bytes. */
  truncate(path: string, size: number): Promise<void> {
    return call('truncate the file', path, (done) => fs.truncate(path, size, done));
  }

  /** The mode of a file, with its owner and group as numbers. */
  async permissionsOf(path: string): Promise<Permissions | undefined> {
    const stats = await call<fs.Stats | undefined>('look at the path', path, (done) => fs.stat(path, done), ABSENT);
    return stats && { mode: stats.mode & 0o7777, owner: String(stats.uid), group: String(stats.gid) };
  }

  /** Sets the group and the owner where that is allowed, and then the mode. */
  async setPermissions(path: string, { mode, owner, group }: Permissions): Promise<void> {
    const verb = 'set the permissions';
    await call(verb, path, (done) => fs.chown(path, -1, Number(group), done), CANNOT_PERMIT);
    await call(verb, path, (done) => fs.chown(path, Number(owner), -1, done), CANNOT_PERMIT);
    await call(verb, path, (done) => fs.chmod(path, mode, done), CANNOT_PERMIT);
  }

  /** Resolves every link in `path`. */
  async realPath(path: string): Promise<string> {
    return withForwardSlashes(await call<string>('resolve the path', path, (done) => fs.realpath.native(path, done)));
  }
}

import { PartfileError } from '../base/errors.js';
import { checkRange, chunksWithin } from './byte-range.js';
import { alreadyExists, fileClosed, notADirectory, notAFile, notEmpty, notFound } from './failures.js';
import type { DirectoryEntry, FileStatus, FileSystem, WritableFile } from './file-system.js';
import { joinPath, nameOf, normalizePath, parentOf, segmentsOf } from './paths.js';

interface MemoryFile {
  readonly type: 'file';
  chunks: Buffer[];
  size: number;
  modified: number;
}

interface MemoryDirectory {
  readonly type: 'directory';
  readonly children: Map<string, MemoryFile | MemoryDirectory>;
  readonly modified: number;
}

function newDirectory(): MemoryDirectory {
  return { type: 'directory', children: new Map(), modified: Date.now() };
}

function newFile(...chunks: Buffer[]): MemoryFile {
  return { type: 'file', chunks, size: chunks[0]?.length ?? 0, modified: Date.now() };
}

function handleOf(file: MemoryFile, path: string): WritableFile {
  let closed = false;
  return {
    async write(bytes) {
      if (closed) throw fileClosed(path);
      if (bytes.length > 0) file.chunks.push(Buffer.from(bytes));
      file.size += bytes.length;
      file.modified = Date.now();
    },
    async sync() {
      if (closed) throw fileClosed(path);
    },
    async close() {
      closed = true;
    },
  };
}

/**
 * Files in memory, for tests and for small outputs that need no disk. A relative path starts at the root.
 *
 * @example
 * ```ts
 * const fileSystem = new MemoryFileSystem();
 * await save([['k', 'v']], '/out', new TextOutputFormat(), { fileSystem });
 * fileSystem.readFile('/out/part-00000').toString(); // 'k\tv\n'
 * ```
 */
export class MemoryFileSystem implements FileSystem {
  /** The name that messages use. */
  readonly name: string = 'memory';
  readonly #root: MemoryDirectory = newDirectory();

  /** A copy of the contents of a file. */
  readFile(path: string): Buffer {
    return Buffer.concat(this.#file(path).chunks);
  }

  /** Creates or replaces a file, with the directories above it. A string is written as UTF-8. */
  writeFile(path: string, contents: Uint8Array | string): void {
    const [parent, name] = placeOf(path);
    const { children } = this.#makeDirectory(parent);
    if (this.#find(path)?.type === 'directory') throw notAFile(path);
    children.set(name, contents.length === 0 ? newFile() : newFile(Buffer.from(contents)));
  }

  /** Lists every file below `directory`, as sorted paths relative to it. A missing directory has none. */
  files(directory: string = '/'): string[] {
    const below = (node: MemoryFile | MemoryDirectory, path: string): string[] =>
      node.type === 'file' ? [path] : [...node.children].flatMap(([name, child]) => below(child, joinPath(path, name)));
    const start = this.#find(directory);
    return start?.type === 'directory' ? below(start, '').sort() : [];
  }

  /** Creates a file that does not exist yet. */
  async create(path: string): Promise<WritableFile> {
    if (this.#find(path)) throw alreadyExists(path);
    const [parent, name] = placeOf(path);
    const file = newFile();
    this.#directory(parent, path).children.set(name, file);
    return handleOf(file, path);
  }

  /** Opens an existing file to add to it. */
  async append(path: string): Promise<WritableFile> {
    return handleOf(this.#file(path), path);
  }

  /** The contents of a file. */
  async *read(path: string): AsyncIterable<Uint8Array> {
    for (const chunk of [...this.#file(path).chunks]) yield Buffer.from(chunk);
  }

  /** The bytes of a file from `start` up to `end`. A subclass that overrides `read` must override this too. */
  async *readRange(path: string, start: number, end: number = Infinity): AsyncIterable<Uint8Array> {
    checkRange(start, end);
    for await (const chunk of chunksWithin([...this.#file(path).chunks], start, end)) yield Buffer.from(chunk);
  }

  /** What stands at `path`. */
  async stat(path: string): Promise<FileStatus | undefined> {
    const node = this.#find(path);
    return node && { type: node.type, size: node.type === 'file' ? node.size : 0, modified: node.modified };
  }

  /** The entries of a directory. */
  async list(path: string): Promise<DirectoryEntry[]> {
    return [...this.#directory(path).children].map(([name, { type }]) => ({ name, type }));
  }

  /** Creates a directory and its missing parents. */
  async makeDirectory(path: string): Promise<void> {
    this.#makeDirectory(path);
  }

  /** Moves a file or a directory. */
  async rename(from: string, to: string): Promise<void> {
    const node = this.#find(from);
    if (!node) throw notFound(from);
    const [[fromParent, fromName], [toParent, toName]] = [placeOf(from), placeOf(to)];
    const { children } = this.#directory(toParent, to);
    const replaced = this.#find(to);
    if (replaced === node) return;
    if (normalizePath(to).startsWith(joinPath(normalizePath(from), '/'))) {
      throw new PartfileError('INVALID_PATH', 'a directory cannot be moved into itself', { path: to });
    }
    if (replaced && replaced.type !== node.type) throw node.type === 'file' ? notAFile(to) : notADirectory(to);
    if (replaced?.type === 'directory' && replaced.children.size > 0) throw notEmpty(to);
    this.#directory(fromParent).children.delete(fromName);
    children.set(toName, node);
  }

  /** Removes a file or an empty directory; with `recursive`, a whole tree. */
  async remove(path: string, options?: { recursive?: boolean }): Promise<void> {
    const node = this.#find(path);
    if (!node) return;
    if (node.type === 'directory' && node.children.size > 0 && !options?.recursive) throw notEmpty(path);
    const [parent, name] = placeOf(path);
    if (node === this.#root) node.children.clear();
    else this.#directory(parent).children.delete(name);
  }

  /** Cuts a file back to `size` bytes. */
  async truncate(path: string, size: number): Promise<void> {
    const file = this.#file(path);
    file.chunks = size === 0 ? [] : [Buffer.concat(file.chunks, size)];
    file.size = size;
    file.modified = Date.now();
  }

  #find(path: string): MemoryFile | MemoryDirectory | undefined {
    let node: MemoryFile | MemoryDirectory | undefined = this.#root;
    for (const name of segmentsOf(path)) node = node?.type === 'directory' ? node.children.get(name) : undefined;
    return node;
  }

  #file(path: string): MemoryFile {
    const node = this.#find(path);
    if (node?.type !== 'file') throw node ? notAFile(path) : notFound(path);
    return node;
  }

  #directory(path: string, blamed: string = path): MemoryDirectory {
    const node = this.#find(path);
    if (node?.type !== 'directory') throw node ? notADirectory(blamed) : notFound(blamed);
    return node;
  }

  #makeDirectory(path: string): MemoryDirectory {
    let directory = this.#root;
    for (const name of segmentsOf(path)) {
      const child = directory.children.get(name) ?? newDirectory();
      if (child.type === 'file') throw notADirectory(path);
      directory.children.set(name, child);
      directory = child;
    }
    return directory;
  }
}

function placeOf(path: string): [parent: string, name: string] {
  const normal = normalizePath(path);
  return [parentOf(normal), nameOf(normal)];
}

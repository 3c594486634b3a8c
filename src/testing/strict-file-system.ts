import { releaseClaimsOn } from '../commit/lock/owner.js';
import { PartfileError } from '../base/errors.js';
import { checkRange, chunksWithin } from '../fs/byte-range.js';
import type { DirectoryEntry, FileStatus, FileSystem, Uploads, WritableFile } from '../fs/file-system.js';
import { normalizePath } from '../fs/paths.js';
import { StrictBucket } from './strict-bucket.js';
import { CallGate, type CallSelector, type FaultOptions, type FileSystemCall } from './strict-calls.js';
import { diskFull, Handles } from './strict-handles.js';
import { Contents, type Store } from './strict-store.js';
import { StrictTree } from './strict-tree.js';

/** What kind of store a {@link StrictFileSystem} imitates. */
export interface StrictFileSystemOptions {
  /** Treats names that differ only by case as the same name, as macOS and Windows do. */
  foldCase?: boolean;
  /** Acts as S3 does: it has `uploads`, and cannot append, truncate or rename a directory. */
  objectStore?: boolean;
}

/** What happened between a crash and the restart. */
export interface RestartOptions {
  /** Whether the power failed too, so that bytes and names that were not synced are lost. */
  powerCut?: boolean;
  /** With `powerCut`, a part of what was not synced survives, chosen by this number. */
  seed?: number;
}

function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

/**
 * A file system in memory for tests. It rejects misuse, counts handles, records every call, and fails or crashes at
 * the call that you choose.
 *
 * @example
 * ```ts
 * const fileSystem = new StrictFileSystem();
 * fileSystem.failAt('write', { code: 'NO_SPACE' });
 * await assert.rejects(save([['k', 'v']], '/out', new TextOutputFormat(), { fileSystem }));
 * assert.deepEqual(fileSystem.files('/out'), []);
 * fileSystem.assertClean();
 * ```
 */
export class StrictFileSystem implements FileSystem {
  /** The name that messages use. */
  readonly name: string = 'strict';
  /** The store's uploads, which are present with the option `objectStore`. */
  readonly uploads?: Uploads;
  /** Makes the names in a directory survive a power cut. It is absent on an object store. */
  readonly syncDirectory?: (path: string) => Promise<void>;
  /** Cuts a file back to `size` bytes. It is absent on an object store. */
  readonly truncate?: (path: string, size: number) => Promise<void>;
  readonly #options: StrictFileSystemOptions;
  readonly #gate: CallGate = new CallGate(() => releaseClaimsOn(this));
  readonly #handles: Handles = new Handles(this.#gate);
  #store: Store;

  constructor(options: StrictFileSystemOptions = {}) {
    if (options.foldCase && options.objectStore) {
      throw new PartfileError('INVALID_OPTION', 'an object store does not fold case', {
        remedy: 'Choose one of them.',
      });
    }
    this.#options = { ...options };
    this.#store = options.objectStore ? new StrictBucket() : new StrictTree(options.foldCase ?? false);
    if (options.objectStore) {
      const bucket = (): StrictBucket => this.#store as StrictBucket;
      this.uploads = {
        begin: (path, journal) => this.#handles.upload(bucket(), this.#checked(path), this.#checked(journal)),
        complete: (path, ticket) => this.#call('complete', path, (at) => bucket().completeUpload(at, ticket)),
        abortAll: (journal) => this.#call('abortAll', journal, (at) => bucket().abortUploads(at)),
      };
    } else {
      this.syncDirectory = (path) => this.#call('syncDirectory', path, (at) => this.#store.syncDirectory(at));
      this.truncate = (path, size) => this.#call('truncate', path, (at) => this.#store.file(at).truncate(size));
    }
  }

  /** Every call so far, in order. The methods that set up and inspect a test are not among them. */
  get calls(): readonly FileSystemCall[] {
    return this.#gate.calls;
  }

  /** The paths of the files that are open now, for writing or reading. */
  get openHandles(): string[] {
    return [...this.#handles.open].map(({ path }) => path);
  }

  /** The most files that were open at once. */
  get mostOpenHandles(): number {
    return this.#handles.mostOpen;
  }

  /** The paths of the uploads that are neither completed nor aborted. */
  get pendingUploads(): string[] {
    return this.#store instanceof StrictBucket ? this.#store.pendingUploads() : [];
  }

  /** Whether the crash has happened. */
  get crashed(): boolean {
    return this.#gate.hasCrashed;
  }

  /** Throws if a handle is open, an upload is pending, or there was a misuse, even one whose error was swallowed. */
  assertClean(): void {
    const faults = [
      ...this.#gate.misuses,
      ...this.openHandles.map((path) => `${path}: the file was never closed`),
      ...this.pendingUploads.map((path) => `${path}: the upload was neither completed nor aborted`),
    ];
    if (faults.length > 0) throw new Error(`The file system was misused:\n${faults.join('\n')}`);
  }

  /** Makes the chosen call fail. */
  failAt(call: CallSelector, options: FaultOptions = {}): void {
    this.#gate.plan(call, options, false);
  }

  /** Lets `bytes` more bytes be written. After that, writing and creating fail with `NO_SPACE`. */
  fillAfter(bytes: number): void {
    this.#handles.space = bytes;
  }

  /** Cancels the planned failures and crashes, and frees the disk. */
  heal(): void {
    this.#gate.clearFaults();
    this.#handles.space = Infinity;
  }

  /** Kills the process at the chosen call: it and every later one fail, so no cleanup has any effect. */
  crashAt(call: CallSelector, options: Pick<FaultOptions, 'when'> = {}): void {
    this.#gate.plan(call, options, true);
  }

  /** Kills the process now. Its locks and staging then count as a dead job's. */
  crash(): void {
    this.#gate.crash();
  }

  /** Returns a new file system with what the next process would find. This one is unchanged, and can restart again. */
  restart({ powerCut = false, seed }: RestartOptions = {}): StrictFileSystem {
    const next = new StrictFileSystem(this.#options);
    const random = seed === undefined ? undefined : seededRandom(seed);
    next.#store = powerCut ? this.#store.afterPowerCut(random) : this.#store.copy();
    return next;
  }

  /** A copy of the contents of a file. */
  readFile(path: string): Buffer {
    return Buffer.concat(this.#store.file(normalizePath(path)).chunks);
  }

  /** Creates or replaces a file, durably, with the directories above it. A string is written as UTF-8. */
  writeFile(path: string, contents: Uint8Array | string): void {
    this.#store.put(normalizePath(path), Contents.of([Buffer.from(contents)]));
  }

  /** Lists every file below `directory`, as sorted paths relative to it. A missing directory has none. */
  files(directory: string = '/'): string[] {
    return this.#store.files(normalizePath(directory)).sort();
  }

  /** Creates a file that does not exist yet. */
  async create(path: string): Promise<WritableFile> {
    const contents = new Contents();
    const store = (): void => this.#store.create(normalizePath(path), contents);
    await this.#call('create', path, () => {
      if (this.#handles.space <= 0) throw diskFull(path);
      if (!this.uploads) store();
    });
    return this.#handles.file(path, contents, this.uploads && store);
  }

  /** Opens an existing file to add to it. */
  async append(path: string): Promise<WritableFile> {
    const contents = await this.#call('append', path, (at) => {
      if (this.uploads) throw new PartfileError('UNSUPPORTED', 'an object store cannot append', { path });
      return this.#store.file(at);
    });
    return this.#handles.file(path, contents);
  }

  /** The contents of a file. It counts as open until the iteration ends. */
  read(path: string): AsyncIterable<Uint8Array> {
    return this.#read(path, 0, Infinity);
  }

  /** The bytes of a file from `start` up to `end`. The call is recorded, and can be made to fail, as a `read`. */
  readRange(path: string, start: number, end: number = Infinity): AsyncIterable<Uint8Array> {
    return this.#read(path, start, end);
  }

  /** What stands at `path`. */
  stat(path: string): Promise<FileStatus | undefined> {
    return this.#call('stat', path, (at) => this.#store.stat(at));
  }

  /** The entries of a directory. */
  list(path: string): Promise<DirectoryEntry[]> {
    return this.#call('list', path, (at, _, call) => {
      const entries = this.#store.list(at);
      call.size = entries.length;
      return entries;
    });
  }

  /** Creates a directory and its missing parents. */
  makeDirectory(path: string): Promise<void> {
    return this.#call('makeDirectory', path, (at) => {
      if (this.#handles.space <= 0 && !this.uploads && !this.#store.stat(at)) throw diskFull(path);
      this.#store.makeDirectory(at);
    });
  }

  /** Moves a file or a directory. A directory replaces nothing, since file systems disagree on that. */
  async rename(from: string, to: string): Promise<void> {
    const [source, target] = [this.#checked(from), this.#checked(to)];
    await this.#gate.pass({ method: 'rename', path: source, to: target }, (isPartial) =>
      this.#store.rename(source, target, isPartial),
    );
  }

  /** Removes a file or an empty directory; with `recursive`, a whole tree. */
  remove(path: string, options?: { recursive?: boolean }): Promise<void> {
    return this.#call('remove', path, (at, isPartial) =>
      this.#store.remove(at, options?.recursive ?? false, isPartial),
    );
  }

  async *#read(path: string, start: number, end: number): AsyncGenerator<Uint8Array> {
    checkRange(start, end);
    const chunks = await this.#call('read', path, (at, _, call) => {
      const file = this.#store.file(at);
      call.size = Math.max(Math.min(file.size, end) - start, 0);
      return [...file.chunks];
    });
    const release = this.#handles.hold(path);
    try {
      for await (const chunk of chunksWithin(chunks, start, end)) yield Buffer.from(chunk);
    } finally {
      release();
    }
  }

  async #call<T>(
    method: FileSystemCall['method'],
    path: string,
    effect: (at: string, isPartial: boolean, call: { size: number }) => T,
  ): Promise<T> {
    const at = this.#checked(path);
    return this.#gate.pass({ method, path: at }, (isPartial, call) => effect(at, isPartial, call));
  }

  /** Refuses a path on whose meaning real file systems disagree. */
  #checked(path: string): string {
    if (!/^$|\0|\/\/|(?:^|\/)\.\.?(?:\/|$)/.test(path)) return normalizePath(path);
    throw this.#gate.misuse(path, 'the path is empty, or holds a NUL, "//", "." or ".."', 'INVALID_PATH');
  }
}

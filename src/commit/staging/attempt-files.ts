import type { ByteSink } from '../../bytes/sink.js';
import { hasCode, PartfileError, unlessFailing } from '../../base/errors.js';
import type { FileFacts, FileLayout } from '../../record/file-facts.js';
import type { Upload, WritableFile } from '../../fs/file-system.js';
import { joinPath } from '../../fs/paths.js';
import type { OpenHandles } from './open-handles.js';
import { directoryOf, isDataPath } from '../reserved-paths.js';
import { quietly, type Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';
import type { OutputFile } from '../committer.js';
import { ReopenableSink, UploadSink, type SinkOwner, type FileSink } from './file-sinks.js';

/** A closed file of an attempt. */
export interface SealedFile {
  file: OutputFile;
  /** On an object store, the ticket that completes its upload. */
  readonly ticket?: string;
  /** Its path within the attempt's directory, if that is not its path within the output. */
  readonly from?: string;
  /** Whether the job's id is added to its name if that name is taken. */
  readonly mayBeRenamed?: boolean;
}

export interface AttemptFilesOptions {
  /** The directory within the output that holds the files or, on an object store, the notes on their uploads. */
  readonly directory: string;
  readonly handles: OpenHandles;
  /**
   * Whether each file is written under a hidden number instead of its name. A glob that reads the output while the job
   * runs, even one that enters `_temporary`, then matches none of them.
   */
  readonly hidesNames?: boolean;
  /**
   * Chooses a file's final path within the output. An object store asks when the upload begins, as the path cannot
   * change later. A disk asks when the attempt is sealed, which requires `hidesNames`.
   */
  readonly place?: (path: string, mayBeRenamed: boolean) => Promise<string>;
}

/** The files that one attempt writes below one directory. */
export class AttemptFiles implements SinkOwner {
  readonly handles: OpenHandles;
  readonly sync: boolean;
  readonly #output: Output;
  readonly #options: AttemptFilesOptions;
  readonly #open = new Set<FileSink>();
  readonly #files: (SealedFile | undefined)[] = [];
  #added: number = 0;
  /** The directories that files have needed. Each maps to a promise while it is being made. */
  readonly #directories = new Map<string, Promise<void> | undefined>();
  /** Aborted files that may still exist. */
  readonly #leftovers = new Set<string>();
  #lastLayout: { layout: FileLayout; text: string } | undefined;
  #state: 'open' | 'finished' | 'discarded' = 'open';

  constructor(output: Output, options: AttemptFilesOptions) {
    this.#output = output;
    this.#options = options;
    this.handles = options.handles;
    this.sync = output.sync;
  }

  add(path: string, describe: () => FileFacts, mayBeRenamed: boolean = false): ByteSink {
    this.#assertOpen();
    if (!isDataPath(path)) {
      throw new PartfileError('INVALID_PATH', `${JSON.stringify(path)} is no path for a file within the output`, {
        path: this.#output.display,
        remedy: 'Use a relative path without "." or "..", outside _SUCCESS, _temporary and .partfile.',
      });
    }
    const { uploads } = this.#output.fs;
    const pathInAttempt = this.#options.hidesNames && !uploads ? `.${this.#added++}` : path;
    const file = new (uploads ? UploadSink : ReopenableSink)(this, path, pathInAttempt, mayBeRenamed, describe);
    this.#open.add(file);
    return file;
  }

  /** The files that are closed, and not aborted since. */
  closedFiles(): SealedFile[] {
    return this.#files.filter((file) => file !== undefined);
  }

  /**
   * Ends the attempt. Its directory may be published whole, so it is left holding exactly the closed files, durably.
   */
  async seal(): Promise<SealedFile[]> {
    this.#assertOpen();
    for (const { path } of this.#open) {
      throw new PartfileError('CLOSED', 'the attempt cannot finish, because this file is still open', {
        path: this.show(path),
        remedy: 'Close or abort every file first.',
      });
    }
    this.#state = 'finished';
    const sealed = this.closedFiles();
    if (this.#options.place && !this.#output.fs.uploads) await this.#output.each(sealed, (it) => this.#place(it));
    if (this.#directories.size > 0) await this.#settleDirectories(sealed);
    this.#directories.clear();
    return sealed;
  }

  /** Releases every handle and refuses further files, but keeps the closed ones. It never rejects. */
  async stop(): Promise<void> {
    if (this.#state === 'open') this.#state = 'discarded';
    await this.#output.each([...this.#open], (file) => file.abort());
  }

  show(path: string): string {
    return this.#output.show(path);
  }

  async create({ pathInAttempt: path, path: shown }: FileSink): Promise<WritableFile> {
    try {
      await this.#makeDirectory(directoryOf(path));
      if (this.#leftovers.has(path)) {
        await this.#output.fs.remove(this.#at(path));
        this.#leftovers.delete(path);
      }
      return await this.#output.fs.create(this.#at(path));
    } catch (error) {
      if (!hasCode(error, 'ALREADY_EXISTS') && !(await this.#isBelowFile(path))) throw error;
      throw new PartfileError('PATH_CONFLICT', 'another file or directory has this name, or a directory on its way', {
        path: this.show(shown),
        remedy: 'Give each file a path of its own. Some file systems do not tell upper case from lower.',
        cause: error,
      });
    }
  }

  reopen(path: string): Promise<WritableFile> {
    return this.#output.fs.append(this.#at(path));
  }

  async beginUpload({ path: wanted, mayBeRenamed }: FileSink): Promise<{ upload: Upload; path: string }> {
    const output = this.#output;
    const path = (await this.#options.place?.(wanted, mayBeRenamed)) ?? wanted;
    return { upload: output.fs.uploads!.begin(output.at(path), output.at(this.#options.directory)), path };
  }

  async remove(path: string): Promise<void> {
    if (!(await quietly(this.#output.fs.remove(this.#at(path))))) this.#leftovers.add(path);
  }

  closed(file: FileSink, facts: FileFacts, ticket: string | undefined): void {
    const { path, bytes, crc32, pathInAttempt, mayBeRenamed } = file;
    const { layout } = facts;
    // Files nearly always have the same layout, so they share one object to save memory.
    const text = JSON.stringify(layout);
    if (this.#lastLayout?.text !== text) this.#lastLayout = { layout, text };
    const entry = outputFileFrom(path, bytes, crc32, { ...facts, layout: this.#lastLayout.layout });
    const from = ticket === undefined && pathInAttempt !== path ? pathInAttempt : undefined;
    this.#open.delete(file);
    file.index = this.#files.length;
    this.#files.push({ file: entry, ticket, from, mayBeRenamed });
  }

  aborted(file: FileSink): void {
    this.#open.delete(file);
    if (file.index >= 0) this.#files[file.index] = undefined;
  }

  isSealed(): boolean {
    return this.#state === 'finished';
  }

  #at(path: string): string {
    return this.#output.at(joinPath(this.#options.directory, path));
  }

  #assertOpen(): void {
    if (this.#state === 'open') return;
    throw new PartfileError('CLOSED', `the attempt is ${this.#state}`, { path: this.#output.display });
  }

  async #place(sealed: SealedFile): Promise<void> {
    const path = await this.#options.place!(sealed.file.path, sealed.mayBeRenamed === true);
    if (path !== sealed.file.path) sealed.file = { ...sealed.file, path };
  }

  async #makeDirectory(directory: string): Promise<void> {
    if (this.#directories.has(directory)) return this.#directories.get(directory);
    const making = Promise.resolve(this.#output.fs.makeDirectory(this.#at(directory)));
    this.#directories.set(directory, making);
    await making;
    this.#directories.set(directory, undefined);
  }

  async #isBelowFile(path: string): Promise<boolean> {
    for (let above = directoryOf(path); above !== ''; above = directoryOf(above)) {
      if ((await unlessFailing(this.#output.fs.stat(this.#at(above))))?.type === 'file') return true;
    }
    return false;
  }

  async #settleDirectories(files: readonly SealedFile[]): Promise<void> {
    const output = this.#output;
    const { fs } = output;
    await output.each(this.#leftovers, (path) => fs.remove(this.#at(path)));
    const used = new Set<string>();
    await forEachPaced(files, ({ file, from }) => addDirectories(used, directoryOf(from ?? file.path)));
    const unused = new Set<string>();
    await forEachPaced(this.#directories.keys(), (path) => used.has(path) || addDirectories(unused, path));
    for (const path of [...unused].sort().reverse()) {
      if (path === '' || used.has(path) || (await fs.stat(this.#at(path)))?.type !== 'directory') continue;
      await unlessFailing(fs.remove(this.#at(path)), 'ALREADY_EXISTS');
    }
    if (!this.sync || !fs.syncDirectory) return;
    await output.each(used, (path) => this.handles.use(() => fs.syncDirectory!(this.#at(path))));
  }
}

/** Builds the record of a file. A fact that is not known gets no property at all. */
export function outputFileFrom(path: string, bytes: number, crc32: number, facts: FileFacts): OutputFile {
  const { records, charset, codec, layout, output, columns, series } = facts;
  const file = { path, records, bytes, crc32, charset, codec, layout };
  if (output === undefined && columns === undefined && series === undefined) return file;
  return Object.assign(
    file,
    output !== undefined && { output },
    columns && { columns },
    series !== undefined && { series },
  );
}

/** Adds `directory` and those above it, up to the empty path. */
function addDirectories(set: Set<string>, directory: string): void {
  for (let path = directory; !set.has(path); path = directoryOf(path)) set.add(path);
}

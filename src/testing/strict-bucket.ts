import { PartfileError } from '../base/errors.js';
import { alreadyExists, notADirectory, notAFile, notEmpty, notFound } from '../fs/failures.js';
import type { DirectoryEntry, FileStatus } from '../fs/file-system.js';
import { Contents, type Store } from './strict-store.js';

interface PendingUpload {
  readonly path: string;
  readonly journal: string;
  readonly chunks: readonly Buffer[];
}

const prefixOf = (directory: string): string => (directory === '/' ? directory : `${directory}/`);

/**
 * Imitates an object store, with flat keys that are durable at once and uploads that stay invisible until completed.
 */
export class StrictBucket implements Store {
  #objects = new Map<string, Contents>();
  #uploads = new Map<string, PendingUpload>();
  #completed = new Map<string, Contents>();
  #nextTicket: number = 1;

  stat(path: string): FileStatus | undefined {
    const object = this.#objects.get(path);
    if (object) return { type: 'file', size: object.size, modified: object.modified };
    return path === '/' || this.files(path).length > 0 ? { type: 'directory', size: 0, modified: 0 } : undefined;
  }

  file(path: string): Contents {
    const object = this.#objects.get(path);
    if (!object) throw this.stat(path) ? notAFile(path) : notFound(path);
    return object;
  }

  list(path: string): DirectoryEntry[] {
    const entries = new Map<string, DirectoryEntry>();
    for (const file of this.files(path)) {
      const [name] = file.split('/', 1);
      entries.set(name, { name, type: name === file ? 'file' : 'directory' });
    }
    if (entries.size === 0 && path !== '/') throw this.#objects.has(path) ? notADirectory(path) : notFound(path);
    return [...entries.values()].reverse();
  }

  create(path: string, contents: Contents): void {
    if (this.#objects.has(path)) throw alreadyExists(path);
    this.put(path, contents);
  }

  put(path: string, contents: Contents): void {
    this.#objects.set(path, contents);
  }

  makeDirectory(): void {}

  syncDirectory(): void {}

  rename(from: string, to: string, isPartial: boolean): void {
    if (this.stat(from)?.type === 'directory') {
      throw new PartfileError('UNSUPPORTED', 'an object store cannot rename a directory', { path: from });
    }
    this.put(to, Contents.of(this.file(from).chunks));
    if (!isPartial && from !== to) this.#objects.delete(from);
  }

  remove(path: string, recursive: boolean, isPartial: boolean): void {
    if (this.#objects.delete(path) && !recursive) return;
    const below = this.files(path);
    if (below.length > 0 && !recursive) throw notEmpty(path);
    for (const file of below.slice(0, isPartial ? below.length >> 1 : undefined)) {
      this.#objects.delete(prefixOf(path) + file);
    }
  }

  files(directory: string): string[] {
    const prefix = prefixOf(directory);
    const files: string[] = [];
    for (const key of this.#objects.keys()) if (key.startsWith(prefix)) files.push(key.slice(prefix.length));
    return files;
  }

  /** The paths of the uploads that hold storage. */
  pendingUploads(): string[] {
    return [...this.#uploads.values()].map(({ path }) => path);
  }

  /** Starts an upload, which is noted in `journal` as a real store would, and gives its ticket. */
  beginUpload(path: string, journal: string): string {
    const ticket = `upload-${this.#nextTicket++}`;
    this.put(`${journal}/${ticket}`, new Contents());
    this.#uploads.set(ticket, { path, journal, chunks: [] });
    return ticket;
  }

  addToUpload(path: string, ticket: string, chunk: Buffer): void {
    const upload = this.#upload(path, ticket);
    this.#uploads.set(ticket, { ...upload, chunks: [...upload.chunks, chunk] });
  }

  completeUpload(path: string, ticket: string): void {
    if (this.#completed.has(ticket) && this.#completed.get(ticket) === this.#objects.get(path)) return;
    const contents = Contents.of(this.#upload(path, ticket).chunks);
    this.put(path, contents);
    this.#completed.set(ticket, contents);
    this.#uploads.delete(ticket);
  }

  abortUpload(ticket: string): void {
    this.#uploads.delete(ticket);
  }

  /** Aborts the uploads noted in a journal. As in a real store, one whose note is gone cannot be found and leaks. */
  abortUploads(journal: string): void {
    for (const note of this.files(journal)) this.#uploads.delete(note.slice(note.lastIndexOf('/') + 1));
  }

  copy(): StrictBucket {
    const copy = new StrictBucket();
    copy.#objects = new Map(this.#objects);
    copy.#uploads = new Map(this.#uploads);
    copy.#completed = new Map(this.#completed);
    copy.#nextTicket = this.#nextTicket;
    return copy;
  }

  afterPowerCut(): StrictBucket {
    return this.copy();
  }

  #upload(path: string, ticket: string): PendingUpload {
    const upload = this.#uploads.get(ticket);
    if (upload?.path !== path) throw new PartfileError('NOT_FOUND', 'there is no such upload', { path });
    return upload;
  }
}

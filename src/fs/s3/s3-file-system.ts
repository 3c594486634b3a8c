import { tmpdir } from 'node:os';
import { PartfileError } from '../../base/errors.js';
import { forEachLimited, Semaphore } from '../../base/pool.js';
import { alreadyExists, notADirectory, notAFile, notEmpty, notFound } from '../failures.js';
import type { DirectoryEntry, FileStatus, FileSystem, Uploads, WritableFile } from '../file-system.js';
import { keyOf, PARALLEL_REQUESTS, S3Connection } from './connection.js';
import { ObjectWriter, type WriterContext } from './object-writer.js';
import { deleteObject, firstKeys, headObject, listPages, prefixOf, readObject } from './objects.js';
import { checkS3Options, type S3Options } from './options.js';
import { Spool } from './spool.js';
import { S3Uploads } from './uploads.js';

const SPOOL_MEMORY = 32 << 20;
const PARTS_UNDER_WAY = 16;

/**
 * One bucket of Amazon S3 or of a compatible store. The path `/a/b` is the key `a/b`. It needs the package
 * `@aws-sdk/client-s3`. An `s3://` URL gives the same without this class.
 *
 * @example
 * ```ts
 * const fileSystem = new S3FileSystem({ bucket: 'lake', region: 'eu-west-1' });
 * await save(pairs, '/events', new TextOutputFormat(), { fileSystem });
 * ```
 */
export class S3FileSystem implements FileSystem {
  /** The URL of the bucket. */
  readonly name: string;
  /** Multipart uploads, through which jobs stage and publish their files. */
  readonly uploads: Uploads;
  readonly #connection: S3Connection;
  readonly #context: WriterContext;

  /** Checks the options, and makes no request. */
  constructor(options: S3Options) {
    checkS3Options(options);
    this.name = `s3://${options.bucket}`;
    this.#connection = new S3Connection(options);
    this.#context = {
      connection: this.#connection,
      spool: new Spool(options.spillDirectory ?? tmpdir(), SPOOL_MEMORY),
      slots: new Semaphore(PARTS_UNDER_WAY),
      partSize: options.partSize,
    };
    this.uploads = new S3Uploads(this.#context);
  }

  /** Starts an object that appears when it is closed, unless by then another has its key. */
  async create(path: string): Promise<WritableFile> {
    const key = keyOf(path);
    if (key === '') throw notAFile(this.name);
    // The write itself is conditional. This check fails sooner, and also works on a server that ignores the condition.
    if (await headObject(this.#connection, key)) throw alreadyExists(this.#connection.display(key));
    const writer = new ObjectWriter(this.#context, key);
    let closed = false;
    return {
      write: (bytes) => writer.write(bytes),
      async sync() {},
      async close() {
        if (closed) return;
        closed = true;
        await writer.createExclusively().catch(async (error: unknown) => {
          await writer.abort();
          throw error;
        });
      },
    };
  }

  /** Always fails: an object cannot grow. */
  async append(path: string): Promise<WritableFile> {
    throw new PartfileError('UNSUPPORTED', 'S3 cannot add to an existing file', {
      path: this.#connection.display(keyOf(path)),
      remedy: 'Write a new file beside it, as the mode append does.',
    });
  }

  /** The contents of an object. A read that is cut goes on where it stopped. */
  async *read(path: string): AsyncIterable<Uint8Array> {
    if (keyOf(path) === '') throw notAFile(this.name);
    yield* readObject(this.#connection, keyOf(path));
  }

  /** The bytes of a file from `start` up to `end`. A subclass that overrides `read` must override this too. */
  async *readRange(path: string, start: number, end: number = Infinity): AsyncIterable<Uint8Array> {
    if (keyOf(path) === '') throw notAFile(this.name);
    yield* readObject(this.#connection, keyOf(path), start, end);
  }

  /** What stands at `path`. A directory is a prefix of some key, and has no time. */
  async stat(path: string): Promise<FileStatus | undefined> {
    const key = keyOf(path);
    const object = await headObject(this.#connection, key);
    if (object) return { type: 'file', size: object.ContentLength ?? 0, modified: object.LastModified?.getTime() ?? 0 };
    const below = await firstKeys(this.#connection, prefixOf(key), 1);
    return below.length > 0 || key === '' ? { type: 'directory', size: 0, modified: 0 } : undefined;
  }

  /** The entries of a directory, fetched a page at a time. */
  async list(path: string): Promise<DirectoryEntry[]> {
    const key = keyOf(path);
    const prefix = prefixOf(key);
    const entries: DirectoryEntry[] = [];
    for await (const { keys, prefixes } of listPages(this.#connection, prefix, { Delimiter: '/' })) {
      for (const file of keys) entries.push({ name: file.slice(prefix.length), type: 'file' });
      for (const directory of prefixes) entries.push({ name: directory.slice(prefix.length, -1), type: 'directory' });
    }
    // Other tools keep an empty directory by a key with an empty name. No path can reach the names `.` and `..`.
    if (entries.length > 0 || key === '') return entries.filter(({ name }) => !/^\.{0,2}$/.test(name));
    const isFile = await headObject(this.#connection, key);
    throw (isFile ? notADirectory : notFound)(this.#connection.display(key));
  }

  /** Does nothing: a directory appears with its first file. */
  async makeDirectory(_path: string): Promise<void> {}

  /** Copies a file of up to 5 GiB within the store, and then removes it. */
  async rename(from: string, to: string): Promise<void> {
    const connection = this.#connection;
    const source = keyOf(from);
    const status = await this.stat(from);
    if (!status) throw notFound(connection.display(source));
    if (status.type !== 'file') {
      throw new PartfileError('UNSUPPORTED', 'S3 cannot rename a directory', { path: connection.display(source) });
    }
    if (source === keyOf(to)) return;
    const CopySource = encodeURIComponent(`${connection.bucket}/${source}`).replaceAll('%2F', '/');
    await connection.request(keyOf(to), ({ s3, object, control }) =>
      s3.copyObject({ ...object, ...connection.objectSettings, CopySource }, control),
    );
    await deleteObject(connection, source);
  }

  /** Removes a file or an empty directory; with `recursive`, every key below the path. */
  async remove(path: string, options?: { recursive?: boolean }): Promise<void> {
    const connection = this.#connection;
    const key = keyOf(path);
    const prefix = prefixOf(key);
    const object = await headObject(connection, key);
    if (object) await deleteObject(connection, key, object.ETag);
    if (options?.recursive) {
      for await (const { keys } of listPages(connection, prefix)) {
        await forEachLimited(keys, PARALLEL_REQUESTS, (below) => deleteObject(connection, below));
      }
    } else if (!object) {
      const keys = await firstKeys(connection, prefix, 2);
      if (keys.some((below) => below !== prefix)) throw notEmpty(connection.display(key));
      if (keys.length > 0) await deleteObject(connection, prefix);
    }
  }
}

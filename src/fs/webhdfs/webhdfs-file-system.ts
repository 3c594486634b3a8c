import { randomBytes } from 'node:crypto';
import { hasCode, PartfileError, unlessFailing, withDetails } from '../../base/errors.js';
import { notADirectory, notAFile, notFound } from '../failures.js';
import type { DirectoryEntry, FileStatus, FileSystem, Permissions, WritableFile } from '../file-system.js';
import { joinPath, normalizePath, parentOf } from '../paths.js';
import { replacedWhileRead, resumingRead } from '../remote/download.js';
import { Appender, type HeldBytes } from './appender.js';
import { WebHdfsClient, type HdfsStatus } from './client.js';
import { move } from './rename.js';
import { settingsOf, type WebHdfsOptions } from './settings.js';

interface Statuses {
  readonly FileStatus: HdfsStatus[];
}

interface Listing {
  readonly partialListing: { readonly FileStatuses: Statuses };
  readonly remainingEntries: number;
}

const TYPES = { FILE: 'file', DIRECTORY: 'directory', SYMLINK: 'link' } as const;
const CLAIM_NAME = /^\.partfile-claim-[\da-f]{24}$/;

/**
 * HDFS through its HTTP interface. A `webhdfs://` or `swebhdfs://` URL gives the same without this class.
 *
 * @example
 * ```ts
 * const fileSystem = new WebHdfsFileSystem({ url: 'webhdfs://namenode:9870', user: 'etl' });
 * await save(pairs, '/data/out', new TextOutputFormat(), { fileSystem });
 * ```
 */
export class WebHdfsFileSystem implements FileSystem {
  /** The URL of the first NameNode. */
  readonly name: string;
  readonly #client: WebHdfsClient;
  readonly #held: HeldBytes = { count: 0 };

  /** Checks the options, and makes no request. */
  constructor(options: WebHdfsOptions) {
    const settings = settingsOf(options);
    this.name = settings.name;
    this.#client = new WebHdfsClient(settings);
  }

  /** Creates a file that does not exist yet. */
  async create(path: string): Promise<WritableFile> {
    // If the answer to a plain CREATE were lost, nothing would tell this caller's empty file from a rival's. So the
    // file is made under a name that nobody else knows, and then renamed. If that name is gone, the rename has
    // succeeded.
    const client = this.#client;
    const claim = joinPath(parentOf(normalizePath(path)), `.partfile-claim-${randomBytes(12).toString('hex')}`);
    const parameters = { overwrite: true, createparent: false };
    try {
      await client.policy.run(() => client.upload('CREATE', claim, parameters, { chunks: [], sent: false }));
      const hasHappened = async (): Promise<boolean> => !(await client.status(claim)) && !!(await client.status(path));
      await move(client, { from: claim, to: path, replace: false, hasHappened });
    } catch (error) {
      if (!(error instanceof PartfileError)) throw error;
      if (error.code !== 'UNAVAILABLE') await client.call('DELETE', 'DELETE', claim).catch(() => {});
      // HDFS reports a clash of a file with a directory before it reports that the name is taken.
      const isTaken = error.code === 'PATH_CONFLICT' && (await this.#status(path));
      throw isTaken ? notAFile(client.display(path)) : withDetails(error, { path: client.display(path) });
    }
    return new Appender(client, path, 0, this.#held);
  }

  /** Opens an existing file to add to it. */
  async append(path: string): Promise<WritableFile> {
    const { length } = await this.#client.policy.run(() => this.#fileStatus(path));
    return new Appender(this.#client, path, length, this.#held);
  }

  /** The contents of a file. A read that is cut goes on where it stopped. */
  read(path: string): AsyncIterable<Uint8Array> {
    return this.#read(path, 0, Infinity);
  }

  /** The bytes of a file from `start` up to `end`. A subclass that overrides `read` must override this too. */
  readRange(path: string, start: number, end: number = Infinity): AsyncIterable<Uint8Array> {
    return this.#read(path, start, end);
  }

  /** What stands at `path`. */
  async stat(path: string): Promise<FileStatus | undefined> {
    const status = await this.#status(path);
    return status && { type: TYPES[status.type], size: status.length, modified: status.modificationTime };
  }

  /** The entries of a directory, fetched a page at a time. */
  async list(path: string): Promise<DirectoryEntry[]> {
    const entries: DirectoryEntry[] = [];
    for (const { pathSuffix: name, type } of await this.#statusesIn(path)) {
      if (name === '') throw notADirectory(this.#client.display(path));
      if (!CLAIM_NAME.test(name)) entries.push({ name, type: TYPES[type] });
    }
    return entries;
  }

  /** Creates a directory and its missing parents. */
  async makeDirectory(path: string): Promise<void> {
    const client = this.#client;
    const answer = await client.policy.run(() => client.call<{ boolean?: boolean }>('PUT', 'MKDIRS', path));
    if (answer?.boolean) return;
    throw new PartfileError('IO_FAILED', 'the server did not create the directory', { path: client.display(path) });
  }

  /** Moves a file or a directory in one atomic step. */
  async rename(from: string, to: string): Promise<void> {
    const client = this.#client;
    const source = await this.#status(from);
    if (!source) throw notFound(client.display(from));
    if (normalizePath(from) === normalizePath(to)) return;
    const isSource = (status?: HdfsStatus): boolean => status !== undefined && status.fileId === source.fileId;
    await move(client, {
      from,
      to,
      replace: true,
      directoryId: source.type === 'DIRECTORY' ? source.fileId : undefined,
      async hasHappened() {
        const atSource = await client.status(from);
        if (isSource(atSource)) return false;
        if (isSource(await client.status(to))) return true;
        throw notFound(client.display(from));
      },
    });
  }

  /** Removes a file or an empty directory; with `recursive`, a whole tree. Nothing goes to the trash. */
  async remove(path: string, options?: { recursive?: boolean }): Promise<void> {
    const client = this.#client;
    let doomed: HdfsStatus | undefined;
    await client.policy.run(async () => {
      const status = await client.status(path);
      doomed ??= status;
      // After a lost answer, what stands at the path may be someone else's new file, such as a lock.
      if (!status || status.fileId !== doomed?.fileId) return;
      await client.call('DELETE', 'DELETE', path, { recursive: options?.recursive ?? false });
    });
  }

  /** Cuts a file back to `size` bytes. */
  async truncate(path: string, size: number): Promise<void> {
    const client = this.#client;
    await client.policy.run(async () => {
      const answer = await client.whenReleased(() =>
        client.call<{ boolean?: boolean }>('POST', 'TRUNCATE', path, { newlength: size }),
      );
      // `false` means that the last block is still being cut.
      if (!answer?.boolean) await client.waitUntilClosed(path);
    });
  }

  /** The mode, the owner and the group of a file. */
  async permissionsOf(path: string): Promise<Permissions | undefined> {
    const { permission, owner = '', group = '' } = (await this.#status(path)) ?? {};
    return permission === undefined ? undefined : { mode: parseInt(permission, 8), owner, group };
  }

  /** Sets the mode, and then the group and the owner where that is allowed. */
  async setPermissions(path: string, { mode, owner, group }: Permissions): Promise<void> {
    const client = this.#client;
    const set = (op: string, parameters: Record<string, string>): Promise<unknown> =>
      client.policy.run(() => client.call('PUT', op, path, parameters));
    await set('SETPERMISSION', { permission: mode.toString(8) });
    await unlessFailing(set('SETOWNER', { group }), 'ACCESS_DENIED');
    await unlessFailing(set('SETOWNER', { owner }), 'ACCESS_DENIED');
  }

  #read(path: string, start: number, end: number): AsyncIterable<Uint8Array> {
    const client = this.#client;
    const fileStatus = (): Promise<HdfsStatus> => this.#fileStatus(path);
    let first: HdfsStatus;
    return resumingRead(client.policy, start, end, async function* (offset) {
      const status = await fileStatus();
      if (offset === start) first = status;
      else if (status.fileId !== first.fileId || status.length < offset) throw replacedWhileRead(client.display(path));
      // HDFS refuses an offset beyond the end. A file that is still being written may hold more than its stated length.
      if (offset > 0 && offset >= status.length) return;
      yield* client.download(path, offset, Math.min(end, status.length), end < Infinity && status.length > 0);
    });
  }

  #status(path: string): Promise<HdfsStatus | undefined> {
    return this.#client.policy.run(() => this.#client.status(path));
  }

  async #fileStatus(path: string): Promise<HdfsStatus> {
    const status = await this.#client.status(path);
    if (!status) throw notFound(this.#client.display(path));
    if (status.type === 'DIRECTORY') throw notAFile(this.#client.display(path));
    return status;
  }

  async #statusesIn(path: string): Promise<HdfsStatus[]> {
    const client = this.#client;
    const paged = await this.#pagesOf(path).catch((error: unknown) => {
      // Servers before Hadoop 2.8, and some gateways, have no pages.
      if (!hasCode(error, 'UNSUPPORTED')) throw error;
    });
    return (
      paged ?? (await client.policy.run(() => client.get<Statuses>('LISTSTATUS', 'FileStatuses', path))).FileStatus
    );
  }

  /**
   * Lists a directory page by page. Returns undefined if the pages do not add up, because the directory is changing or
   * the server misread where to go on.
   */
  async #pagesOf(path: string): Promise<HdfsStatus[] | undefined> {
    const client = this.#client;
    const statuses: HdfsStatus[] = [];
    for (let remaining: number | undefined; remaining !== 0;) {
      // The name must be in lower case. With a capital in a parameter's name, the NameNode decodes the values twice.
      const parameters = statuses.length === 0 ? undefined : { startafter: statuses.at(-1)!.pathSuffix };
      const listing = await client.policy.run(() =>
        client.get<Listing>('LISTSTATUS_BATCH', 'DirectoryListing', path, parameters),
      );
      const page = listing.partialListing.FileStatuses.FileStatus;
      const addsUp = remaining === undefined || remaining === page.length + listing.remainingEntries;
      if (!addsUp || (page.length === 0 && listing.remainingEntries !== 0)) return undefined;
      for (const status of page) statuses.push(status);
      remaining = listing.remainingEntries;
    }
    return statuses;
  }
}

import { crc32 } from 'node:zlib';
import type { ByteSink } from '../../bytes/sink.js';
import { PartfileError } from '../../base/errors.js';
import type { FileFacts } from '../../record/file-facts.js';
import type { Upload, WritableFile } from '../../fs/file-system.js';
import type { HandleHolder, OpenHandles } from './open-handles.js';
import { quietly } from '../output.js';

/** What a file needs from the attempt that it belongs to. */
export interface SinkOwner {
  readonly handles: OpenHandles;
  readonly sync: boolean;
  show(path: string): string;
  create(file: FileSink): Promise<WritableFile>;
  reopen(path: string): Promise<WritableFile>;
  /** Starts the file's upload, and tells the path at which it will appear. */
  beginUpload(file: FileSink): Promise<{ upload: Upload; path: string }>;
  /** Removes an aborted file. It never rejects. */
  remove(path: string): Promise<void>;
  closed(file: FileSink, facts: FileFacts, ticket: string | undefined): void;
  aborted(file: FileSink): void;
  /** Whether the attempt has finished, after which its closed files can no longer be aborted. */
  isSealed(): boolean;
}

/** The sink for one file of an attempt. A job may have 100,000 of them, so it has few fields and no closures. */
export abstract class FileSink implements ByteSink {
  path: string;
  /** Its path within the attempt's directory. */
  readonly pathInAttempt: string;
  readonly mayBeRenamed: boolean;
  bytes: number = 0;
  crc32: number = 0;
  /** Its place among the attempt's closed files. */
  index: number = -1;
  protected readonly owner: SinkOwner;
  protected failure: Error | undefined;
  #describe: (() => FileFacts) | undefined;
  #state: 'open' | 'closed' | 'aborted' = 'open';
  #running: Promise<void> | undefined;

  constructor(owner: SinkOwner, path: string, pathInAttempt: string, mayBeRenamed: boolean, describe: () => FileFacts) {
    this.pathInAttempt = pathInAttempt;
    this.mayBeRenamed = mayBeRenamed;
    this.owner = owner;
    this.path = path;
    this.#describe = describe;
  }

  protected abstract store(chunk: Uint8Array): Promise<void>;
  /** Stores the rest of the file. For an upload, it resolves to the ticket. */
  protected abstract seal(): Promise<string | undefined>;
  protected abstract destroy(): Promise<void>;

  write(chunk: Uint8Array): Promise<void> {
    return this.#run(async () => {
      if (chunk.length === 0) return;
      const stored = this.store(chunk);
      this.crc32 = crc32(chunk, this.crc32);
      this.bytes += chunk.length;
      await stored;
    });
  }

  close(): Promise<void> {
    if (this.#state === 'closed') return Promise.resolve();
    return this.#run(async () => {
      const ticket = await this.seal();
      if (this.#state !== 'open') return;
      this.owner.closed(this, this.#describe!(), ticket);
      this.#state = 'closed';
      this.#describe = undefined;
    });
  }

  async abort(): Promise<void> {
    if (this.#state !== 'aborted' && !this.owner.isSealed()) {
      this.#state = 'aborted';
      this.#running = quietly(this.#running).then(async () => {
        await this.destroy();
        this.owner.aborted(this);
      });
    }
    await this.#running;
  }

  async #run(step: () => Promise<void>): Promise<void> {
    if (this.failure) throw this.failure;
    if (this.#state !== 'open') {
      throw new PartfileError('CLOSED', `the file is ${this.#state}`, { path: this.owner.show(this.path) });
    }
    try {
      await (this.#running = step());
    } catch (error) {
      throw (this.failure ??= error as Error);
    } finally {
      if ((this.#state as string) !== 'aborted') this.#running = undefined;
    }
  }
}

/** A file on a disk, whose handle may be closed between writes and opened again. */
export class ReopenableSink extends FileSink implements HandleHolder {
  #handle: WritableFile | undefined;
  #eviction: Promise<void> | undefined;
  /** Whether the file was created. It is `maybe` after a failed creation, which may have taken effect. */
  #exists: boolean | 'maybe' = false;

  evict(): Promise<void> {
    return (this.#eviction = this.#closeHandle().then(
      () => (this.#eviction = undefined),
      (error: Error) => void (this.failure ??= error),
    ));
  }

  protected override async store(chunk: Uint8Array): Promise<void> {
    const { handles } = this.owner;
    if (!handles.resume(this)) await this.#open();
    try {
      await this.#handle!.write(chunk);
    } finally {
      handles.park(this);
    }
  }

  protected override async seal(): Promise<undefined> {
    const { handles, sync } = this.owner;
    if (!handles.resume(this)) {
      if (this.#exists && !sync) return void (await this.#evicted());
      await this.#open();
    }
    try {
      if (sync) await this.#handle!.sync();
      await this.#closeHandle();
    } finally {
      if (this.#handle) await quietly(this.#closeHandle());
      handles.give();
    }
  }

  protected override async destroy(): Promise<void> {
    if (this.owner.handles.resume(this)) {
      await quietly(this.#closeHandle());
      this.owner.handles.give();
    }
    await this.#eviction;
    if (this.#exists) await this.owner.remove(this.pathInAttempt);
  }

  /** Waits for an eviction and throws its failure, which may be the only sign that earlier writes were lost. */
  async #evicted(): Promise<void> {
    await this.#eviction;
    if (this.failure) throw this.failure;
  }

  async #open(): Promise<void> {
    const { owner } = this;
    await this.#evicted();
    await owner.handles.take();
    try {
      this.#handle = await (this.#exists ? owner.reopen(this.pathInAttempt) : owner.create(this));
      this.#exists = true;
    } catch (error) {
      owner.handles.give();
      // After a conflict, what stands at the path belongs to another file and must not be removed.
      if (!this.#exists && (error as PartfileError).code !== 'PATH_CONFLICT') this.#exists = 'maybe';
      throw error;
    }
  }

  async #closeHandle(): Promise<void> {
    const handle = this.#handle;
    this.#handle = undefined;
    await handle?.close();
  }
}

/** A file on an object store, which holds a connection only during a call. */
export class UploadSink extends FileSink {
  #upload: Upload | undefined;

  protected override store(chunk: Uint8Array): Promise<void> {
    return this.owner.handles.use(async () => (await this.#begun()).write(chunk));
  }

  protected override seal(): Promise<string> {
    return this.owner.handles.use(async () => (await this.#begun()).seal());
  }

  protected override async destroy(): Promise<void> {
    await this.#upload?.abort();
  }

  async #begun(): Promise<Upload> {
    if (!this.#upload) ({ upload: this.#upload, path: this.path } = await this.owner.beginUpload(this));
    return this.#upload;
  }
}

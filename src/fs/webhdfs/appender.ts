import { PartfileError } from '../../base/errors.js';
import { fileClosed, notFound } from '../failures.js';
import type { WritableFile } from '../file-system.js';
import { systemCodeOf } from '../system-errors.js';
import type { WebHdfsClient } from './client.js';
import type { Payload } from './http.js';
import { isLeaseConflict } from './remote-errors.js';

/** Each append reopens the file on the cluster, so small writes are gathered into appends of this size. */
const APPEND_SIZE = 16 << 20;
const BYTES_HELD_BY_ALL_FILES = 64 << 20;

/** The bytes that the open files of one file system hold. */
export interface HeldBytes {
  count: number;
}

/**
 * A file that grows by one request for each batch of bytes. A batch is kept until it is known to be stored, so that
 * after a failure just the missing part is sent again. No lease is held between batches.
 */
export class Appender implements WritableFile {
  readonly #client: WebHdfsClient;
  readonly #path: string;
  readonly #held: HeldBytes;
  /** The length of the file without the batch. */
  #length: number;
  #batch: Buffer[] = [];
  #batchSize: number = 0;
  #failure: Error | undefined;
  #closed: boolean = false;

  constructor(client: WebHdfsClient, path: string, length: number, held: HeldBytes) {
    this.#client = client;
    this.#path = path;
    this.#length = length;
    this.#held = held;
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.#checkUsable();
    this.#batch.push(Buffer.from(bytes));
    this.#batchSize += bytes.length;
    this.#held.count += bytes.length;
    if (this.#batchSize >= APPEND_SIZE || this.#held.count >= BYTES_HELD_BY_ALL_FILES) await this.#flush();
  }

  async sync(): Promise<void> {
    this.#checkUsable();
    await this.#flush();
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    await this.#flush();
  }

  #checkUsable(): void {
    if (this.#failure) throw this.#failure;
    if (this.#closed) throw fileClosed(this.#client.display(this.#path));
  }

  async #flush(): Promise<void> {
    const [batch, size] = [this.#batch, this.#batchSize];
    [this.#batch, this.#batchSize] = [[], 0];
    try {
      if (size > 0) await this.#append(batch, size);
      this.#length += size;
    } catch (error) {
      this.#failure = error as Error;
      throw error;
    } finally {
      this.#held.count -= size;
    }
  }

  async #append(batch: Buffer[], size: number): Promise<void> {
    const client = this.#client;
    let stored = 0;
    /** The failure of a request that may have stored some bytes. It is kept until their number is known. */
    let doubt: PartfileError | undefined;
    let hasDoubted = false;

    await client.policy.run(async () => {
      if (doubt) {
        const found = await this.#countStored(batch);
        // A server that was only slow, and has not yet opened the file, may still store all that it was sent.
        if (found === stored && systemCodeOf(doubt.cause) === 'ETIMEDOUT') throw this.#cannotTell(doubt);
        [stored, doubt, hasDoubted] = [found, undefined, true];
      }
      if (stored === size) return;
      await client.whenReleased(async () => {
        const payload: Payload = { chunks: stored ? [Buffer.concat(batch).subarray(stored)] : batch, sent: false };
        try {
          await client.upload('APPEND', this.#path, {}, payload);
        } catch (error) {
          if (payload.sent && !isLeaseConflict(error)) doubt = error as PartfileError;
          throw error;
        }
      });
    });
    if (!hasDoubted) return;
    const status = await client.policy.run(() => client.status(this.#path));
    if (status?.length !== this.#length + size) throw this.#changedByAnother();
  }

  /** Counts the bytes of the batch that are in the file. It compares them, since another writer may have added some. */
  async #countStored(batch: Buffer[]): Promise<number> {
    await this.#client.waitUntilClosed(this.#path);
    const status = await this.#client.status(this.#path);
    if (!status) throw notFound(this.#client.display(this.#path));
    if (status.length < this.#length) throw this.#changedByAnother();
    if (status.length === this.#length) return 0;
    const expected = Buffer.concat(batch);
    let count = 0;
    for await (const chunk of this.#client.download(this.#path, this.#length, status.length)) {
      if (!chunk.equals(expected.subarray(count, (count += chunk.length)))) throw this.#changedByAnother();
    }
    return count;
  }

  #cannotTell({ reason, path, cause }: PartfileError): PartfileError {
    const remedy = 'Check the DataNode, or raise the timeout.';
    return new PartfileError('IO_FAILED', `${reason}, and it may still store the bytes`, { path, cause, remedy });
  }

  #changedByAnother(): PartfileError {
    return new PartfileError('IO_FAILED', 'after a failed request, the file does not hold what was written to it', {
      path: this.#client.display(this.#path),
      remedy: 'Make sure that nothing else writes to the file, and write it again.',
    });
  }
}

import { createHash, randomUUID, type Hash } from 'node:crypto';
import { hasCode, PartfileError } from '../../base/errors.js';
import type { Semaphore } from '../../base/pool.js';
import { fileClosed } from '../failures.js';
import type { S3Connection } from './connection.js';
import { headObject } from './objects.js';
import { MOST_PARTS, sizeOfPart } from './options.js';
import { SpooledBytes, type Spool } from './spool.js';

/** What the writers of one file system share. */
export interface WriterContext {
  readonly connection: S3Connection;
  readonly spool: Spool;
  /** Limits the parts that are on their way. */
  readonly slots: Semaphore;
  readonly partSize: number | undefined;
}

/** A multipart upload with all its parts stored. */
export interface SealedUpload {
  readonly id: string;
  /** The ETag of each part. */
  readonly parts: readonly string[];
  readonly mark: string;
}

/** The name of the metadata that holds a random mark. After a lost answer, the mark tells whose object is at a key. */
const MARK = 'partfile-mark';
const HASHED_AT_ONCE = 1 << 20;

/** Cuts the bytes of one object into parts, and sends each full part while the next one fills. */
export class ObjectWriter {
  readonly #context: WriterContext;
  readonly #key: string;
  readonly #onStart: ((id: string) => Promise<void>) | undefined;
  readonly #mark: string = randomUUID();
  #part: SpooledBytes;
  #hash: Hash | undefined;
  /** The ETags of the parts that have been started. None of these promises rejects; a failure goes to `#failure`. */
  readonly #parts: Promise<string>[] = [];
  #started: Promise<string> | undefined;
  #id: string | undefined;
  #failure: Error | undefined;
  /** The latest call, which `abort` must not overtake. */
  #busy: Promise<unknown> | undefined;

  /** `onStart` learns the id of the multipart upload before any byte is sent to it. */
  constructor(context: WriterContext, key: string, onStart?: (id: string) => Promise<void>) {
    this.#context = context;
    this.#key = key;
    this.#onStart = onStart;
    this.#part = new SpooledBytes(context.spool);
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#step(async () => {
      for (let rest = bytes; rest.length > 0;) {
        const room = sizeOfPart(this.#parts.length + 1, this.#context.partSize) - this.#part.size;
        const piece = rest.subarray(0, Math.min(room, HASHED_AT_ONCE));
        (this.#hash ??= createHash('md5')).update(piece);
        await this.#part.append(piece);
        if (piece.length === room) await this.#sendPart();
        rest = rest.subarray(piece.length);
      }
    });
  }

  /** Stores the rest, and leaves the object invisible. */
  seal(): Promise<SealedUpload> {
    return this.#step(() => this.#seal(), true);
  }

  /** Stores the rest and makes the object visible, unless there is one at the key. */
  createExclusively(): Promise<void> {
    const { connection } = this.#context;
    return this.#step(async () => {
      if (this.#parts.length > 0) return completeUpload(connection, this.#key, await this.#seal(), true);
      const [bytes, md5] = [this.#part, this.#takeMd5()];
      const parameters = { ...this.#newObject(), IfNoneMatch: '*' };
      const put = connection.request(this.#key, ({ s3, object, control, bodyOf }) =>
        s3.putObject({ ...object, ...parameters, ...bodyOf(bytes, md5) }, control),
      );
      await unlessAlreadyDone(put, connection, this.#key, this.#mark);
      bytes.release();
    }, true);
  }

  /** Discards what has been stored. It never rejects. */
  async abort(): Promise<void> {
    this.#failure ??= this.#closed();
    await this.#busy?.catch(() => {});
    this.#part.release();
    await Promise.all(this.#parts);
    const id = this.#id;
    this.#id = undefined;
    if (id !== undefined) await abortUpload(this.#context.connection, this.#key, id).catch(() => {});
  }

  async #step<T>(action: () => Promise<T>, isLast: boolean = false): Promise<T> {
    if (this.#failure) throw this.#failure;
    try {
      const result = await (this.#busy = action());
      if (isLast) this.#failure ??= this.#closed();
      return result;
    } catch (error) {
      this.#failure ??= error as Error;
      throw this.#failure;
    }
  }

  async #seal(): Promise<SealedUpload> {
    if (this.#part.size > 0 || this.#parts.length === 0) await this.#sendPart();
    const parts = await Promise.all(this.#parts);
    if (this.#failure) throw this.#failure;
    return { id: this.#id as string, parts, mark: this.#mark };
  }

  async #sendPart(): Promise<void> {
    const { connection, spool, slots } = this.#context;
    if (this.#parts.length === MOST_PARTS) {
      const details = { path: connection.display(this.#key), remedy: 'Limit the size of files.' };
      throw new PartfileError('NO_SPACE', 'the file needs more parts than S3 allows', details);
    }
    await slots.take();
    const bytes = this.#part;
    this.#part = new SpooledBytes(spool);
    this.#parts.push(
      this.#uploadPart(this.#parts.length + 1, bytes, this.#takeMd5())
        .catch((error: unknown) => {
          this.#failure ??= error as Error;
          return '';
        })
        .finally(() => {
          bytes.release();
          slots.give();
        }),
    );
  }

  async #uploadPart(PartNumber: number, bytes: SpooledBytes, md5: string): Promise<string> {
    if (this.#failure) throw this.#failure;
    const UploadId = await (this.#started ??= this.#start());
    const { ETag } = await this.#context.connection.request(this.#key, ({ s3, object, control, bodyOf }) =>
      s3.uploadPart({ ...object, UploadId, PartNumber, ...bodyOf(bytes, md5) }, control),
    );
    return this.#context.connection.required(ETag, this.#key);
  }

  async #start(): Promise<string> {
    const { UploadId } = await this.#context.connection.request(this.#key, ({ s3, object, control }) =>
      s3.createMultipartUpload({ ...object, ...this.#newObject() }, control),
    );
    const id = (this.#id = this.#context.connection.required(UploadId, this.#key));
    await this.#onStart?.(id);
    return id;
  }

  #newObject(): object {
    return { ...this.#context.connection.objectSettings, Metadata: { [MARK]: this.#mark } };
  }

  #takeMd5(): string {
    const hash = this.#hash ?? createHash('md5');
    this.#hash = undefined;
    return hash.digest('base64');
  }

  #closed(): PartfileError {
    return fileClosed(this.#context.connection.display(this.#key));
  }
}

/** Makes an upload visible. Doing it again is harmless, for as long as its object stands at the key. */
export function completeUpload(
  connection: S3Connection,
  key: string,
  { id, parts, mark }: SealedUpload,
  exclusive: boolean = false,
): Promise<void> {
  const parameters = {
    UploadId: id,
    MultipartUpload: { Parts: parts.map((ETag, i) => ({ ETag, PartNumber: i + 1 })) },
    ...(exclusive && { IfNoneMatch: '*' }),
  };
  const completion = connection.request(key, ({ s3, object, control }) =>
    s3.completeMultipartUpload({ ...object, ...parameters }, control),
  );
  return unlessAlreadyDone(completion, connection, key, mark);
}

export async function abortUpload(connection: S3Connection, key: string, UploadId: string): Promise<void> {
  try {
    await connection.request(key, ({ s3, object, control }) =>
      s3.abortMultipartUpload({ ...object, UploadId }, control),
    );
  } catch (error) {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
  }
}

/** Passes on the failure of `write`, unless an earlier try at it has put the marked object in place. */
async function unlessAlreadyDone(
  write: Promise<unknown>,
  connection: S3Connection,
  key: string,
  mark: string,
): Promise<void> {
  try {
    await write;
  } catch (error) {
    const head = headObject(connection, key);
    // A repeated write may be refused because the first one succeeded. If the HEAD fails too, that refusal is not
    // reported, as it may be untrue.
    const object = await (hasCode(error, 'ALREADY_EXISTS', 'NOT_FOUND') ? head : head.catch(() => undefined));
    if (object?.Metadata?.[MARK] !== mark) throw error;
  }
}

import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { PartfileError, withDetails } from '../../base/errors.js';
import { fromSystemError } from '../system-errors.js';

const BLOCK_SIZE = 1 << 16;

/**
 * Holds bytes that wait for a part to fill: in memory up to a limit, and beyond it in the blocks of one temporary
 * file. That takes one handle for any number of uploads, and since the file is unlinked at once, a crash leaves nothing.
 */
export class Spool {
  /** The bytes that may yet be kept in memory. */
  #memoryLeft: number;
  readonly #directory: string;
  #file: Promise<FileHandle> | undefined;
  #blockCount: number = 0;
  #freeBlocks: number[] = [];

  constructor(directory: string, memoryLimit: number) {
    this.#directory = directory;
    this.#memoryLeft = memoryLimit;
  }

  reserveMemory(size: number): boolean {
    if (size > this.#memoryLeft) return false;
    this.#memoryLeft -= size;
    return true;
  }

  takeBlock(): number {
    return this.#freeBlocks.pop() ?? this.#blockCount++;
  }

  release(memory: number, blocks: readonly number[]): void {
    this.#memoryLeft += memory;
    for (const block of blocks) this.#freeBlocks.push(block);
    if (this.#freeBlocks.length < this.#blockCount) return;
    this.#file?.then((file) => file.close()).catch(() => {});
    [this.#file, this.#blockCount, this.#freeBlocks] = [undefined, 0, []];
  }

  write(block: number, offset: number, bytes: Uint8Array): Promise<void> {
    return this.#withFile(async (file) => {
      for (let done = 0; done < bytes.length;) {
        done += (await file.write(bytes, done, bytes.length - done, block * BLOCK_SIZE + offset + done)).bytesWritten;
      }
    });
  }

  read(block: number, length: number): Promise<Buffer> {
    return this.#withFile(async (file) => {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, block * BLOCK_SIZE);
      if (bytesRead < length) throw new PartfileError('IO_FAILED', 'the spool file is shorter than was written');
      return buffer;
    });
  }

  async #withFile<T>(action: (file: FileHandle) => Promise<T>): Promise<T> {
    try {
      return await action(await (this.#file ??= this.#open()));
    } catch (error) {
      throw withDetails(fromSystemError(error, 'spool an upload', this.#directory), {
        remedy: 'Uploads wait in this directory. Choose another with the option spillDirectory, or with TMPDIR.',
      });
    }
  }

  async #open(): Promise<FileHandle> {
    const path = join(this.#directory, `partfile-spool-${randomUUID()}`);
    const file = await open(path, 'wx+', 0o600);
    await unlink(path).catch(() => {});
    return file;
  }
}

/** A run of bytes in a spool. Its start is held in memory, and the rest in blocks of the file. */
export class SpooledBytes {
  size: number = 0;
  readonly #spool: Spool;
  #chunks: Buffer[] = [];
  #inMemory: number = 0;
  #blocks: number[] = [];

  constructor(spool: Spool) {
    this.#spool = spool;
  }

  async append(bytes: Uint8Array): Promise<void> {
    if (this.#blocks.length === 0 && this.#spool.reserveMemory(bytes.length)) {
      this.#chunks.push(Buffer.from(bytes));
      this.#inMemory += bytes.length;
      this.size += bytes.length;
      return;
    }
    for (let rest = bytes; rest.length > 0;) {
      const offset = (this.size - this.#inMemory) % BLOCK_SIZE;
      if (offset === 0) this.#blocks.push(this.#spool.takeBlock());
      const piece = rest.subarray(0, BLOCK_SIZE - offset);
      await this.#spool.write(this.#blocks[this.#blocks.length - 1], offset, piece);
      this.size += piece.length;
      rest = rest.subarray(piece.length);
    }
  }

  /** The bytes, in pieces no larger than a block. */
  async *pieces(): AsyncGenerator<Buffer> {
    let onDisk = this.size - this.#inMemory;
    for (const chunk of this.#chunks) {
      for (let start = 0; start < chunk.length; start += BLOCK_SIZE) yield chunk.subarray(start, start + BLOCK_SIZE);
    }
    for (let i = 0; i < this.#blocks.length; i++, onDisk -= BLOCK_SIZE) {
      yield await this.#spool.read(this.#blocks[i], Math.min(onDisk, BLOCK_SIZE));
    }
  }

  /** Gives the room back. Doing it again is harmless. */
  release(): void {
    this.#spool.release(this.#inMemory, this.#blocks);
    [this.#chunks, this.#blocks, this.#inMemory, this.size] = [[], [], 0, 0];
  }
}

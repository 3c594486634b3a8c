import { closeSync, openSync, readSync, unlinkSync, write } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PartfileError, toPartfileError } from '../base/errors.js';

const PAGE_SIZE = 1 << 20;
const writeAt = promisify(write);

/** Scratch space on local disk. The file is unlinked at once, so not even a kill leaves it behind. */
export class SpillFile {
  /** The number of bytes appended so far. */
  size: number = 0;
  readonly #directory: string;
  #descriptor: number | undefined;
  /** The pages that are not on disk yet, by number. */
  readonly #pages: Map<number, Buffer> = new Map();
  readonly #sparePages: Buffer[] = [];
  #writing: Promise<void> = Promise.resolve();
  #failure: PartfileError | undefined;

  constructor(directory: string = tmpdir()) {
    this.#directory = directory;
  }

  append(source: Buffer, length: number): void {
    if (this.#failure) throw this.#failure;
    this.#descriptor ??= this.#open();
    for (let done = 0; done < length;) {
      const [number, offset] = [Math.floor(this.size / PAGE_SIZE), this.size % PAGE_SIZE];
      if (offset === 0) this.#pages.set(number, this.#sparePages.pop() ?? Buffer.allocUnsafe(PAGE_SIZE));
      const copied = source.copy(this.#pages.get(number)!, offset, done, length);
      done += copied;
      this.size += copied;
      if (offset + copied === PAGE_SIZE) this.#writing = this.#writing.then(() => this.#store(number));
    }
  }

  /** Copies `length` bytes from `position` to `target` at `at`. It does not wait, as they are mostly in the page cache. */
  read(position: number, length: number, target: Buffer, at: number): void {
    for (const end = at + length; at < end;) {
      const offset = position % PAGE_SIZE;
      const wanted = Math.min(end - at, PAGE_SIZE - offset);
      const page = this.#pages.get(Math.floor(position / PAGE_SIZE));
      const count = page
        ? page.copy(target, at, offset, offset + wanted)
        : this.#readDisk(position, wanted, target, at);
      at += count;
      position += count;
    }
  }

  /** Resolves when the full pages have left memory, or have failed to. */
  drained(): Promise<void> {
    return this.#writing;
  }

  async close(): Promise<void> {
    this.#failure ??= new PartfileError('CLOSED', 'the job has ended');
    await this.#writing;
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.#pages.clear();
    this.#sparePages.length = 0;
  }

  #open(): number {
    const path = join(this.#directory, `partfile-spill-${process.pid}-${Math.random().toString(36).slice(2)}`);
    try {
      const descriptor = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
      return descriptor;
    } catch (error) {
      throw this.#fail(error);
    }
  }

  async #store(number: number): Promise<void> {
    const page = this.#pages.get(number)!;
    try {
      for (let done = 0; done < PAGE_SIZE;) {
        if (this.#failure) return;
        done += (await writeAt(this.#descriptor!, page, done, PAGE_SIZE - done, number * PAGE_SIZE + done))
          .bytesWritten;
      }
      this.#pages.delete(number);
      this.#sparePages.push(page);
    } catch (error) {
      this.#fail(error);
    }
  }

  #readDisk(position: number, length: number, target: Buffer, at: number): number {
    try {
      const count = readSync(this.#descriptor!, target, at, length, position);
      if (count === 0) throw new Error('the file ends too soon');
      return count;
    } catch (error) {
      throw this.#fail(error);
    }
  }

  #fail(error: unknown): PartfileError {
    const code = (error as NodeJS.ErrnoException).code === 'ENOSPC' ? 'NO_SPACE' : 'IO_FAILED';
    return (this.#failure ??= toPartfileError(error, code, 'records could not be kept in scratch space', {
      path: this.#directory,
      remedy: 'Set TMPDIR or the option spillDirectory to a writable directory with room for the uncompressed output.',
    }));
  }
}

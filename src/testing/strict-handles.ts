import { PartfileError } from '../base/errors.js';
import type { Upload, WritableFile } from '../fs/file-system.js';
import type { StrictBucket } from './strict-bucket.js';
import type { CallGate, FileSystemCall } from './strict-calls.js';
import type { Contents } from './strict-store.js';

/** Hands out open files and uploads, counts them, and holds their callers to the rules. */
export class Handles {
  readonly open = new Set<{ readonly path: string }>();
  mostOpen: number = 0;
  /** The bytes that may still be written. */
  space: number = Infinity;
  readonly #gate: CallGate;

  constructor(gate: CallGate) {
    this.#gate = gate;
  }

  /** Counts a handle as open until the returned function is called. */
  hold(path: string): () => void {
    const handle = { path };
    this.mostOpen = Math.max(this.mostOpen, this.open.add(handle).size);
    return () => this.open.delete(handle);
  }

  /** Opens a file for writing. On an object store, `onClose` is what stores it. */
  file(path: string, contents: Contents, onClose?: () => void): WritableFile {
    const release = this.hold(path);
    const calls = new CallsInTurn(this.#gate, path);
    return {
      write: (bytes) => this.#write(calls, bytes, (chunk) => contents.add(chunk)),
      sync: () => calls.run('sync', () => contents.sync()),
      close: async () => {
        if (!calls.isEnded) await calls.end('close', () => onClose?.()).finally(release);
      },
    };
  }

  upload(bucket: StrictBucket, path: string, journal: string): Upload {
    const calls = new CallsInTurn(this.#gate, path);
    let ticket: string | undefined;
    const add = (chunk: Buffer): string => {
      bucket.addToUpload(path, (ticket ??= bucket.beginUpload(path, journal)), chunk);
      return ticket;
    };
    return {
      write: (bytes) => this.#write(calls, bytes, add),
      seal: () => calls.end('seal', () => add(Buffer.alloc(0))),
      abort: async () => {
        calls.isEnded = true;
        await this.#gate.pass({ method: 'abort', path }, () => ticket && bucket.abortUpload(ticket)).catch(() => {});
      },
    };
  }

  #write(calls: CallsInTurn, bytes: Uint8Array, add: (chunk: Buffer) => unknown): Promise<void> {
    const copy = Buffer.from(bytes);
    const { path } = calls;
    const write = (isPartial: boolean): void => {
      if (!copy.equals(bytes)) throw this.#gate.misuse(path, 'the bytes were changed before the write had settled');
      const length = Math.min(isPartial ? copy.length >> 1 : copy.length, this.space);
      this.space -= length;
      add(copy.subarray(0, length));
      if (length < copy.length) throw diskFull(path);
    };
    return calls.run('write', write, copy.length);
  }
}

export function diskFull(path: string): PartfileError {
  return new PartfileError('NO_SPACE', 'the disk is full', { path });
}

/** The calls to one handle, which must come one at a time and not after its end. */
class CallsInTurn {
  readonly path: string;
  isEnded: boolean = false;
  readonly #gate: CallGate;
  #running: string | undefined;

  constructor(gate: CallGate, path: string) {
    this.#gate = gate;
    this.path = path;
  }

  async run<T>(method: FileSystemCall['method'], effect: (isPartial: boolean) => T, size: number = 0): Promise<T> {
    const { path } = this;
    if (this.isEnded) throw this.#gate.misuse(path, `${method} was called on a closed file`, 'CLOSED');
    if (this.#running) throw this.#gate.misuse(path, `${method} was called before ${this.#running} had settled`);
    this.#running = method;
    try {
      return await this.#gate.pass({ method, path, size }, effect);
    } finally {
      this.#running = undefined;
    }
  }

  end<T>(method: FileSystemCall['method'], effect: () => T): Promise<T> {
    const result = this.run(method, effect);
    this.isEnded = true;
    return result;
  }
}

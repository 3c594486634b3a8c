import { PartfileError, toPartfileError } from '../base/errors.js';
import { isThenable } from '../base/thenable.js';
import type { EncodedOutput } from '../file/encoded-output.js';
import type { FileBuffer } from '../file/file-buffer.js';
import type { FileSettings } from '../file/file-settings.js';
import type { RecordOutput, RecordWriter } from './record-writer.js';
import { advisedFor } from '../file/unmappable.js';

/** What `writeWithin` returns for a record that it left out. */
export const DOES_NOT_FIT: unique symbol = Symbol('does not fit');

const statelessWrites: WeakSet<object> = new WeakSet();

/**
 * Declares that a class's `write` remembers nothing about any record but a file's first, so that a record can be taken
 * back and moved to the next file. The mark is on the method: a wrapper or subclass that counts records lacks it.
 */
export function markStateless(writerClass: { prototype: { write: unknown } }): void {
  statelessWrites.add(writerClass.prototype.write as object);
}

/** The layer around a format's writer for one file: it makes each record all or nothing, and does the waiting. */
export class FileWriter<K, V> implements RecordWriter<K, V> {
  /** How many records have been accepted. */
  records: number = 0;
  readonly #out: EncodedOutput;
  readonly #settings: FileSettings;
  readonly #format: RecordWriter<K, V>;
  /** The last write, while a format that returns promises is still at it. */
  #unfinished: Promise<void> | undefined;
  #ending: Promise<void> | undefined;
  #isComplete: boolean = false;

  constructor(out: EncodedOutput, settings: FileSettings, create: (out: RecordOutput) => RecordWriter<K, V>) {
    this.#out = out;
    this.#settings = settings;
    try {
      this.#format = create(out);
      if (typeof this.#format?.write !== 'function') throw new TypeError('it returned no RecordWriter');
      this.#endText();
    } catch (error) {
      this.#retract();
      void this.#abortOutputs();
      throw toPartfileError(error, 'USER_CODE_FAILED', 'createRecordWriter failed');
    }
    this.#acceptBytes();
  }

  /** What the format writes to. */
  get out(): EncodedOutput {
    return this.#out;
  }

  /** Whether no record has been accepted, and none is being written. */
  get isEmpty(): boolean {
    return this.records === 0 && this.#unfinished === undefined;
  }

  /** The size so far, before compression. */
  get position(): number {
    return this.#out.position;
  }

  write(key: K, value: V): void | Promise<void> {
    const waiting = this.#encode(key, value);
    return waiting === undefined ? this.#acceptRecord() : this.#finishLater(waiting, [key, value]);
  }

  /** Writes the record unless it is known to take the file past `maxBytes`. A first record always fits. */
  writeWithin(key: K, value: V, maxBytes: number): void | Promise<void> | typeof DOES_NOT_FIT {
    if (this.records === 0) return this.write(key, value);
    if (this.position >= maxBytes) return DOES_NOT_FIT;
    const waiting = this.#encode(key, value);
    if (waiting !== undefined) return this.#finishLater(waiting, [key, value]);
    // eslint-disable-next-line @typescript-eslint/unbound-method -- compared, not called
    if (this.position <= maxBytes || !statelessWrites.has(this.#format.write)) return this.#acceptRecord();
    this.#retract();
    return DOES_NOT_FIT;
  }

  /** Writes the accepted records through to the sink. */
  async flush(): Promise<void> {
    this.#checkOpen();
    await this.#out.buffer.flush();
    this.#settings.latch.check();
  }

  async close(): Promise<void> {
    await (this.#ending ??= this.#complete());
    this.#settings.latch.check();
    if (!this.#isComplete) throw new PartfileError('CLOSED', 'the writer was aborted');
  }

  async abort(): Promise<void> {
    // A close under way may be stalled for good.
    if (this.#ending !== undefined && !this.#isComplete) this.#out.buffer.interrupt();
    await (this.#ending ??= this.#giveUp());
  }

  #checkOpen(): void {
    this.#settings.latch.check();
    if (this.#ending !== undefined) {
      throw new PartfileError('CLOSED', 'the writer is closed', { remedy: 'Write every record before closing it.' });
    }
  }

  #encode(key: K, value: V): void | Promise<void> {
    this.#checkOpen();
    const { buffer } = this.#out;
    // What the format wrote between records, as from a timer, must not be taken back with a refused one.
    if (buffer.length !== buffer.accepted && this.#unfinished === undefined) this.#acceptBytes();
    try {
      const waiting = this.#format.write(key, value);
      if (waiting !== undefined && isThenable(waiting)) return this.#endTextAfter(waiting);
      return this.#unfinished ?? this.#endText();
    } catch (error) {
      throw this.#refuse(error, [key, value], this.#unfinished === undefined);
    }
  }

  async #endTextAfter(waiting: PromiseLike<void>): Promise<void> {
    await waiting;
    this.#endText();
  }

  #endText(): void {
    if (this.#out.members === undefined) this.#out.endText();
    else this.#out.members.forEach((member) => member.endText());
  }

  #finishLater(waiting: Promise<void>, record: [K, V]): Promise<void> {
    const isAlone = this.#unfinished === undefined;
    const unfinished: Promise<void> = Promise.all([this.#unfinished, waiting]).then(
      () => {
        this.records++;
        if (this.#unfinished !== unfinished) return;
        this.#unfinished = undefined;
        return this.#settings.budget.afterRecord(this.#acceptBytes());
      },
      (error: unknown) => {
        const isLast = this.#unfinished === unfinished;
        if (isLast) this.#unfinished = undefined;
        throw this.#refuse(error, record, isAlone && isLast);
      },
    );
    return (this.#unfinished = unfinished);
  }

  /** Only a record whose bytes lie beside no other unfinished record's can be taken back. */
  #refuse(error: unknown, record: [K, V], canRetract: boolean): PartfileError {
    const advised = advisedFor(error, () => record);
    const refusal = toPartfileError(advised, 'USER_CODE_FAILED', 'the format failed');
    if (!canRetract) return this.#settings.latch.trip(toFatal(refusal));
    this.#retract();
    return refusal;
  }

  #acceptRecord(): void | Promise<void> {
    this.records++;
    return this.#settings.budget.afterRecord(this.#acceptBytes());
  }

  #acceptBytes(): number {
    try {
      this.#settings.encoding.accept();
    } catch (error) {
      throw this.#settings.latch.trip(error);
    }
    return this.#out.members === undefined ? this.#out.buffer.accept() : this.#acceptMembers();
  }

  #acceptMembers(): number {
    let size = 0;
    for (const member of this.#out.members!.values()) size += member.buffer.accept();
    return size;
  }

  #retract(): void {
    this.#settings.encoding.retract();
    for (const out of this.#outputs()) out.retract();
  }

  #outputs(): EncodedOutput[] {
    return [...(this.#out.members?.values() ?? [this.#out])];
  }

  #closeOutputs(): FileBuffer[] {
    return this.#outputs().map((out) => {
      out.isClosed = true;
      return out.buffer;
    });
  }

  async #abortOutputs(): Promise<void> {
    await Promise.all(this.#closeOutputs().map((buffer) => buffer.abort()));
  }

  async #complete(): Promise<void> {
    const { latch, existing } = this.#settings;
    try {
      if (this.#unfinished) await this.#unfinished;
      latch.check();
      const endOfRecords = this.position;
      const waiting = this.#format.close();
      if (waiting) await waiting;
      this.#endText();
      if (existing && !existing.isAppendable && this.position > endOfRecords) throw buriedTrailer();
      this.#acceptBytes();
      await Promise.all(this.#closeOutputs().map((buffer) => buffer.close()));
    } catch (error) {
      latch.trip(toPartfileError(error, 'USER_CODE_FAILED', 'the format failed to finish its file'));
    }
    if (latch.error) await this.#giveUp();
    else this.#isComplete = true;
  }

  async #giveUp(): Promise<void> {
    try {
      await this.#format.abort();
    } catch {
      // The file is given up either way, and the reason for that is the error to report.
    }
    await this.#abortOutputs();
  }
}

function buriedTrailer(): PartfileError {
  return new PartfileError(
    'UNSUPPORTED',
    "the format writes at the end of a file, so the file's old end would be buried",
    {
      remedy:
        'Add files to a directory with the mode append. If readers go on past such an end, declare the format appendable.',
    },
  );
}

function toFatal(refusal: PartfileError): PartfileError {
  return new PartfileError('USER_CODE_FAILED', `a record failed while another was being written: ${refusal.reason}`, {
    remedy: 'Await each write that returns a promise.',
    cause: refusal,
  });
}

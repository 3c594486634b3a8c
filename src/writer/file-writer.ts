import type { BufferingFormat } from '../bytes/budget.js';
import { PartfileError, toPartfileError } from '../base/errors.js';
import { isThenable } from '../base/thenable.js';
import type { EncodedOutput } from '../file/encoded-output.js';
import type { FileBuffer } from '../file/file-buffer.js';
import type { FileSettings } from '../file/file-settings.js';
import type { FormatOutput } from '../file/record-output.js';
import { advisedFor } from '../file/unmappable.js';
import { writerIsClosed } from './layers.js';
import type { FormatWriter, MeasuredWriter } from './record-writer.js';
import { firstAbove, type Run, type RunWriter, type Terms } from './runs.js';

/** Hands a record to a format's writer in another way than by its `write`. */
export type Delivery<K, V> = (writer: FormatWriter<K, V>, key: K, value: V) => void | Promise<void>;

/** What the file writers of one format share. */
export interface WriterSettings<K, V> extends FileSettings {
  createWriter(out: FormatOutput): FormatWriter<K, V>;
  readonly deliver: Delivery<K, V> | undefined;
  /** This is called at once for each of a writer's files when it is given up. */
  readonly onGiveUp: (() => void) | undefined;
}

/** The layer around a format's writer for one file. It makes each record all or nothing, and does the waiting. */
export class FileWriter<K, V> implements MeasuredWriter<K, V>, RunWriter {
  /** How many records have been accepted. */
  records: number = 0;
  /** What the format writes to. */
  readonly out: EncodedOutput;
  readonly #settings: WriterSettings<K, V>;
  readonly #format: FormatWriter<K, V>;
  readonly #keepsEmpty: boolean;
  /** This is present if the format keeps records in memory of its own. */
  readonly #buffering: (BufferingFormat & { position: number; flushing?: Promise<void> }) | undefined;
  /** The last write, while a format that returns promises is still at it. */
  #unfinished: Promise<void> | undefined;
  #ending: Promise<void> | undefined;
  #isComplete: boolean = false;
  /** The terms of the runs that the format is known to take. */
  #terms: Terms | undefined;

  /** Unless the writer `keepsEmpty`, closing it gives up a file that has no record. */
  constructor(out: EncodedOutput, settings: WriterSettings<K, V>, keepsEmpty: boolean) {
    this.out = out;
    this.#settings = settings;
    this.#keepsEmpty = keepsEmpty;
    try {
      this.#format = settings.createWriter(out);
      if (typeof this.#format?.write !== 'function') throw new TypeError('it returned no RecordWriter');
      this.#endText();
    } catch (error) {
      this.#retract();
      this.#reportGivingUp();
      void this.#abortOutputs();
      throw toPartfileError(error, 'USER_CODE_FAILED', 'createRecordWriter failed');
    }
    if (typeof this.#format.bufferedBytes === 'number' && typeof this.#format.flush === 'function') {
      this.#buffering = { bytes: 0, position: 0, flush: () => this.#flushFormat() };
      settings.budget.formats.add(this.#buffering);
    }
    this.#acceptBytes();
  }

  get size(): number {
    return this.out.position + (this.#buffering?.bytes ?? 0);
  }

  write(key: K, value: V): void | Promise<void> {
    const waiting = this.#encode(key, value);
    return waiting === undefined ? this.#acceptRecord() : this.#finishLater(waiting, [key, value]);
  }

  writeWithin(key: K, value: V, maxBytes: number): void | Promise<void> | false {
    const waiting = this.#encode(key, value);
    if (waiting !== undefined) return this.#finishLater(waiting, [key, value]);
    if (this.size <= maxBytes || this.records === 0 || !this.#format.isStateless) return this.#acceptRecord();
    this.#retract();
    return false;
  }

  /** A run ends with the record that fills a block, so the blocks are those that single records would make. */
  writeRun(run: Run, maxRecords: number = Infinity, maxBytes: number = Infinity): void | Promise<void> {
    this.#checkOpen();
    const { text, offsets, from } = run;
    const start = offsets[from];
    try {
      if (this.#unfinished !== undefined || (run.terms !== this.#terms && !this.#agreesTo(run.terms))) return;
      let to = firstAbove(offsets, from, Math.min(run.to, from + maxRecords), start + this.out.buffer.room - 1);
      if (maxBytes < Infinity) to = firstAbove(offsets, from, to + 1, start + maxBytes - this.size) - 1;
      if (to <= from) return;
      this.#format.writeRun!(text, start, offsets[to], to - from);
      this.records += to - from;
      run.from = to;
    } catch (error) {
      throw this.#settings.latch.trip(toFatal(error, 'the format failed to take a run of records'));
    }
    return this.#settings.budget.afterRecord(this.#acceptBytes());
  }

  /** Writes the accepted records through to the sink. */
  async flush(): Promise<void> {
    this.#checkOpen();
    await this.#flushFormat();
    await this.out.buffer.flush();
    this.#settings.latch.check();
  }

  async close(): Promise<void> {
    await (this.#ending ??= this.#complete());
    this.#settings.latch.check();
    if (!this.#isComplete) throw new PartfileError('CLOSED', 'the writer was aborted');
  }

  async abort(): Promise<void> {
    // A close under way may be stalled for good.
    if (this.#ending !== undefined && !this.#isComplete) this.out.buffer.interrupt();
    await (this.#ending ??= this.#giveUp());
  }

  #checkOpen(): void {
    this.#settings.latch.check();
    if (this.#ending !== undefined) throw writerIsClosed();
  }

  #agreesTo(terms: Terms): boolean {
    const format = this.#format;
    const spelling = this.records > 0 && format.writeRun ? format.spellingOf?.(terms.key, terms.value) : undefined;
    if (spelling?.out === this.out && terms.fits(spelling)) this.#terms = terms;
    return this.#terms === terms;
  }

  #encode(key: K, value: V): void | Promise<void> {
    this.#checkOpen();
    const { buffer, members } = this.out;
    // What the format wrote between records, as from a timer, must not be taken back with a refused one.
    if ((buffer.length !== buffer.accepted || members) && this.#unfinished === undefined) this.#acceptBytes();
    try {
      const { deliver } = this.#settings;
      const waiting = deliver === undefined ? this.#format.write(key, value) : deliver(this.#format, key, value);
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
    if (this.out.members === undefined) this.out.endText();
    else this.out.members.forEach((member) => member.endText());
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

  /** A record can be taken back only if no other record was being written at the same time. */
  #refuse(error: unknown, record: [K, V], canRetract: boolean): PartfileError {
    const advised = advisedFor(error, () => record);
    const refusal = toPartfileError(advised, 'USER_CODE_FAILED', 'the format failed');
    if (!canRetract) return this.#settings.latch.trip(overlapping(refusal));
    this.#retract();
    const buffering = this.#buffering;
    const hasLostBlock =
      buffering && this.#format.bufferedBytes! < buffering.bytes && this.out.position === buffering.position;
    return hasLostBlock
      ? this.#settings.latch.trip(toFatal(refusal, 'the format failed to write the records that it held'))
      : refusal;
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
    const size = this.out.members === undefined ? this.out.buffer.accept() : this.#acceptMembers();
    return this.#buffering === undefined ? size : Math.max(0, size + this.#hold(this.#format.bufferedBytes!));
  }

  /** Tells the budget how much memory the format holds now, and returns by how much that has grown. */
  #hold(bytes: number): number {
    this.#buffering!.position = this.out.position;
    return this.#settings.budget.hold(this.#buffering!, bytes);
  }

  /** Has the format write the records that it holds. A failure goes to the latch, as those records are lost. */
  async #flushFormat(): Promise<void> {
    const buffering = this.#buffering;
    if (buffering === undefined || this.#ending !== undefined || this.#unfinished !== undefined) return;
    await (buffering.flushing ??= this.#runFlush().finally(() => (buffering.flushing = undefined)));
  }

  async #runFlush(): Promise<void> {
    try {
      const waiting = this.#format.flush!();
      if (isThenable(waiting)) await waiting;
      if (this.#unfinished !== undefined || this.out.isClosed) return;
      this.#endText();
      this.#acceptBytes();
    } catch (error) {
      this.#settings.latch.trip(toFatal(error, "the format's flush failed"));
    }
  }

  #acceptMembers(): number {
    let size = 0;
    for (const member of this.out.members!.values()) size += member.buffer.accept();
    return size;
  }

  #retract(): void {
    this.#settings.encoding.retract();
    for (const out of this.#outputs()) out.retract();
  }

  #outputs(): EncodedOutput[] {
    return [...(this.out.members?.values() ?? [this.out])];
  }

  #reportGivingUp(): void {
    this.#outputs().forEach(() => this.#settings.onGiveUp?.());
  }

  #closeOutputs(): FileBuffer[] {
    if (this.#buffering) this.#settings.budget.forget(this.#buffering);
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
      if (this.#buffering?.flushing) await this.#buffering.flushing;
      if (this.#buffering && existing) await this.#runFlush();
      latch.check();
      if (this.records === 0 && !this.#keepsEmpty) {
        this.#isComplete = true;
        return await this.#giveUp();
      }
      const endOfRecords = this.out.position;
      const waiting = this.#format.close();
      if (waiting) await waiting;
      this.#endText();
      if (existing && !existing.isAppendable && this.out.position > endOfRecords) throw buriedTrailer();
      this.#acceptBytes();
      await Promise.all(this.#closeOutputs().map((buffer) => buffer.close()));
    } catch (error) {
      latch.trip(toPartfileError(error, 'USER_CODE_FAILED', 'the format failed to finish its file'));
    }
    if (latch.error) await this.#giveUp();
    else this.#isComplete = true;
  }

  async #giveUp(): Promise<void> {
    this.#reportGivingUp();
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

/** An error that must end the job gets a code for which no record is diverted. */
function toFatal(error: unknown, doing: string): PartfileError {
  const reason = error instanceof Error ? ((error as PartfileError).reason ?? error.message) : String(error);
  return new PartfileError('USER_CODE_FAILED', `${doing}: ${reason}`, { cause: error });
}

function overlapping(refusal: PartfileError): PartfileError {
  return new PartfileError('USER_CODE_FAILED', `a record failed while another was being written: ${refusal.reason}`, {
    remedy: 'Await each write that returns a promise.',
    cause: refusal,
  });
}

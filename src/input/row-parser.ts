import { Row } from '../record/row.js';
import { PartfileError } from '../base/errors.js';
import { Asides, CTRL_Z, type AsideSettings } from './asides.js';
import { splitFields, standsAt } from './split.js';

export const LF = 0x0a;
export const CR = 0x0d;
/** From this size on, an unfinished record is parsed again only after it has grown by half. */
const LARGE_RECORD = 1 << 20;
/** The line feed after the input, and the rest of a word that starts there. */
const PADDING = 4;
const NO_ASIDES: Asides = new Asides({}, '');
/** The most bytes that `rest` gives. */
const LONGEST_REST = 8 << 10;

/** A parser declares by this that it reads a line as the built-in parser of its row's `syntax` does. */
export interface UsualLines {
  /** Whether quotes may enclose a field, as in CSV. */
  readonly quotes?: boolean;
  /** The only line ending. By default both LF and CRLF are. */
  readonly lineEnding?: string;
}

/**
 * Cuts UTF-8 into rows. Feed it chunks, and call `next` until it returns false after each.
 * The window always ends with a line feed that is not part of the input, so that a scan needs no bounds check.
 *
 * @example
 * ```ts
 * class WholeLines extends RowParser {
 *   next(): boolean {
 *     const end = this.lineEnd();
 *     return this.at < this.end && (end < this.end || this.isLast) && this.acceptLine(end);
 *   }
 * }
 * ```
 */
export abstract class RowParser {
  /** The current row, which each call of `next` fills again. */
  readonly row: Row = new Row();
  /** The line on which the row starts, from 1. */
  line: number = 0;
  /** Why the row is a bad record. Its text is right, and its fields are not. */
  fault: PartfileError | undefined;
  /** How many fields are needed. A parser may leave the rest of a row uncut. */
  fieldLimit: number = Infinity;
  /** How many of those, from the first, are only to be counted. A parser may leave their bounds wrong. */
  skippedFields: number = 0;
  /** The window: the input that has not been passed yet. */
  protected bytes: Buffer = Buffer.of(LF);
  /** The same bytes and three more, which mean nothing. */
  protected words: DataView = new DataView(new ArrayBuffer(PADDING));
  /** Where the next row starts. */
  protected at: number = 0;
  /** Where the input so far ends. */
  protected end: number = 0;
  /** Whether no more input will come. */
  protected isLast: boolean = false;
  /** The number of the line at `at`. */
  protected nextLine: number = 1;
  #window: Buffer = this.bytes;
  #endedWithCr: boolean = false;
  #nextTry: number = 0;
  /** The first LF and CR from the current row on, or -1 if they have not been looked for yet. */
  #nextLf: number = -1;
  #nextCr: number = -1;
  readonly #maxRecordSize: number;
  #asides: Asides = NO_ASIDES;

  constructor(maxRecordSize: number) {
    this.#maxRecordSize = maxRecordSize;
  }

  /** Moves to the next row. It gives false if the input so far holds no further whole row. */
  abstract next(): boolean;

  /**
   * With this, lines that hold nothing unusual may be cut in batches, on other threads, and never reach the parser. It
   * must then carry nothing over from one row to the next.
   */
  get usualLines(): UsualLines | undefined {
    return undefined;
  }

  /** @internal Whether all the input so far has been made into rows. */
  get isBetweenRows(): boolean {
    return this.at >= this.end && !this.#endedWithCr;
  }

  /** @internal The bytes with which a line may start that is no row. */
  get oddStarts(): number[] {
    return [...this.#asides.starts.keys()].filter((byte) => this.#asides.starts[byte] !== 0);
  }

  /** @internal */
  get maxRecordSize(): number {
    return this.#maxRecordSize;
  }

  /** Has `advance` pass over comments, or over what other tools leave between rows. */
  passOver(settings: AsideSettings): void {
    this.#asides = new Asides(settings, this.row.delimiter);
  }

  /** As `next`, but it first drops what `passOver` has named. */
  advance(): boolean {
    return (this.#asides.starts[this.bytes[this.at]] === 0 || this.skipAsides()) && this.next();
  }

  /** @internal The input after the current row, if it is short. */
  get rest(): string | undefined {
    return this.end - this.at > LONGEST_REST ? undefined : this.bytes.toString('utf8', this.at, this.end);
  }

  /** The row as it stands in the input. */
  get text(): string {
    return this.bytes.toString('utf8', this.row.start, this.row.end);
  }

  /** The line on which the input so far ends. */
  get lastLine(): number {
    const { bytes, end } = this;
    let line = this.nextLine;
    for (let at = this.at; at < end; at++) if (bytes[at] === CR || (bytes[at] === LF && bytes[at - 1] !== CR)) line++;
    return line;
  }

  /** Adds input, and returns whether it is worth calling `next`. */
  feed(chunk: Buffer): boolean {
    const pending = this.end - this.at;
    if (this.#nextTry === 0 && pending > this.#maxRecordSize) throw this.tooLarge();
    if (this.#nextTry === 0 && pending >= LARGE_RECORD) this.#nextTry = Math.min(pending * 1.5, this.#maxRecordSize);
    const size = pending + chunk.length;
    const fits = size + PADDING <= this.#window.length;
    const window = fits ? this.#window : Buffer.allocUnsafe(Math.ceil(size * 1.5) + PADDING);
    if (window !== this.#window || this.at > 0) this.#window.copy(window, 0, this.at, this.end);
    chunk.copy(window, pending);
    window[size] = LF;
    this.#window = window;
    this.row.bytes = this.bytes = window.subarray(0, size + 1);
    this.words = new DataView(window.buffer, window.byteOffset, size + PADDING);
    this.at = this.#endedWithCr && chunk[0] === LF ? 1 : 0;
    this.end = size;
    this.#endedWithCr = false;
    this.#nextLf = this.#nextCr = -1;
    this.onNewWindow();
    if (size <= this.#nextTry) return false;
    this.#nextTry = 0;
    return true;
  }

  /** Says that lines were left out before the next chunk. */
  startAfter(lines: number): void {
    this.nextLine += lines;
  }

  /** Says that no more input will come. */
  finish(): void {
    this.isLast = true;
    if (!this.#asides.dropsCtrlZ() || this.end === this.at || this.bytes[this.end - 1] !== CTRL_Z) return;
    while (this.end > this.at && this.bytes[this.end - 1] === CTRL_Z) this.bytes[--this.end] = LF;
    this.#nextLf = this.#nextCr = -1;
    this.onNewWindow();
    this.#asides.onLeftover!('Ctrl-Z', this.lastLine);
  }

  /** Drops the comments and leftovers at `at`, which starts a line. It gives false if more input must come first. */
  protected skipAsides(): boolean {
    const asides = this.#asides;
    while (this.at < this.end && asides.starts[this.bytes[this.at]] !== 0) {
      const length = asides.leftoverAt(this.bytes, this.at, this.end, this.isLast, this.nextLine);
      if (length < 0) return false;
      this.at += length;
      if (length > 0) continue;
      if (!asides.isCommentAt(this.bytes, this.at)) break;
      const end = this.lineEnd();
      if (end >= this.end && !this.isLast) return false;
      this.acceptLine(end);
    }
    return true;
  }

  /** This is called when the window has moved, so that positions in it are no longer valid. */
  protected onNewWindow(): void {}

  /** Cuts the row's text at each delimiter. It may only count the first `skipped` fields, and stop at `wanted`. */
  protected split(delimiter: Buffer, skipped: number, wanted: number): void {
    splitFields(this.row, this.words, delimiter, skipped, wanted);
  }

  /** Whether `pattern` stands in the window at `at`. */
  protected has(pattern: Buffer, at: number): boolean {
    return standsAt(this.bytes, at, pattern);
  }

  /** The next LF or CR, or the end of the input so far. */
  protected lineEnd(): number {
    if (this.#nextLf < this.at) this.#nextLf = this.find(LF);
    if (this.#nextCr < this.at) this.#nextCr = this.find(CR);
    return Math.min(this.#nextLf, this.#nextCr);
  }

  /** Where the byte next stands, or the end of the input so far. */
  protected find(byte: number): number {
    const found = this.bytes.indexOf(byte, this.at);
    return found < 0 || found > this.end ? this.end : found;
  }

  /** Takes the text up to `end` as the row, and goes on at `next`. */
  protected accept(end: number, next: number): true {
    if (end - this.at > this.#maxRecordSize) throw this.tooLarge();
    this.row.start = this.at;
    this.row.end = end;
    this.at = Math.min(next, this.end);
    this.line = this.nextLine++;
    return true;
  }

  /** As `accept`, for a row that ends at a CR, an LF or both. */
  protected acceptLine(end: number): true {
    if (this.bytes[end] === LF) return this.accept(end, end + 1);
    this.#endedWithCr = end + 1 === this.end;
    return this.accept(end, this.bytes[end + 1] === LF ? end + 2 : end + 1);
  }

  /** The error for a record that is larger than allowed. */
  protected tooLarge(remedy: string = 'If that is right, raise `maxRecordSize`.'): PartfileError {
    const reason = `the record has more than ${this.#maxRecordSize} bytes`;
    return new PartfileError('INVALID_INPUT', reason, { line: this.nextLine, remedy });
  }
}

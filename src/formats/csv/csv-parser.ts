import { PartfileError } from '../../base/public.js';
import { RowParser, type UsualLines } from '../../input/public.js';
import { FieldKind } from '../../record/public.js';
import { hasBlankEdge } from './csv-fields.js';

const LF = 0x0a;
const CR = 0x0d;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** How a CSV file is written. */
export interface CsvDialect {
  readonly delimiter: string;
  /** A backslash within quotes protects the next character. Such a field is left `CsvEscaped` for the caller. */
  readonly backslashEscapes?: boolean;
  /** The unquoted text that stands for null. The empty string by default. */
  readonly nullValue?: string;
  /** False makes quotes plain text. */
  readonly quotes?: boolean;
  /** Is told of a quoted field that joins lines of which each would be a whole row by itself. */
  readonly onDoubt?: (line: number, lines: number) => void;
}

/** RFC 4180, with any delimiter and any line ending. A quote in the middle of an unquoted field is text. */
export class CsvParser extends RowParser {
  readonly #delimiter: Buffer;
  readonly #null: Buffer;
  /** The byte that encloses a field, or -1. */
  readonly #quote: number;
  readonly #onDoubt: CsvDialect['onDoubt'];
  /** The byte that protects the next one within quotes, or else the quote again. */
  readonly #escape: number;
  /** The bytes that may end an unquoted field. */
  readonly #stops: Uint8Array = new Uint8Array(256);
  /** The first quote from the current row on, or -1 if it has not been looked for yet. */
  #nextQuote: number = -1;
  #innerBreaks: number = 0;
  #isEscaped: boolean = false;
  #isInQuotes: boolean = false;

  constructor(maxRecordSize: number, { delimiter, backslashEscapes, nullValue = '', quotes, onDoubt }: CsvDialect) {
    super(maxRecordSize);
    this.row.syntax = 'csv';
    this.row.delimiter = delimiter;
    this.#delimiter = Buffer.from(delimiter);
    this.#null = Buffer.from(nullValue);
    this.#quote = quotes === false ? -1 : QUOTE;
    this.#onDoubt = onDoubt;
    this.#escape = backslashEscapes ? BACKSLASH : QUOTE;
    for (const byte of [LF, CR, this.#delimiter[0]]) this.#stops[byte] = 1;
  }

  override get usualLines(): UsualLines | undefined {
    return this.#null.length > 0 || this.#escape !== QUOTE ? undefined : { quotes: this.#quote === QUOTE };
  }

  next(): boolean {
    if (this.at >= this.end) return false;
    if (this.#nextQuote < this.at) this.#nextQuote = this.find(QUOTE);
    const lineEnd = this.lineEnd();
    this.row.isVerbatim = false;
    return this.#nextQuote < lineEnd || this.#null.length > 0 ? this.#nextByFields() : this.#nextLine(lineEnd);
  }

  protected override onNewWindow(): void {
    this.#nextQuote = -1;
  }

  /** A row without a quote, in which null is the empty field. */
  #nextLine(end: number): boolean {
    const { row } = this;
    this.#isInQuotes = false;
    if (end >= this.end && !this.isLast) return false;
    this.acceptLine(end);
    this.fault = undefined;
    this.split(this.#delimiter, 0, Infinity);
    const { bytes, ends, kinds, length } = row;
    const gap = this.#delimiter.length;
    let isVerbatim = true;
    for (let i = 0, start = row.start; i < length; i++) {
      const fieldEnd = ends[i];
      kinds[i] = start === fieldEnd ? FieldKind.Null : FieldKind.Text;
      if (start < fieldEnd && hasBlankEdge(bytes, start, fieldEnd)) isVerbatim = false;
      start = fieldEnd + gap;
    }
    row.isVerbatim = isVerbatim;
    return true;
  }

  #nextByFields(): boolean {
    const { bytes, row, end } = this;
    const stops = this.#stops;
    const delimiterSize = this.#delimiter.length;
    const nullSize = this.#null.length;
    let { starts, ends, kinds } = row;
    let at = this.at;
    this.#innerBreaks = 0;
    let strayTextAfter = 0;
    for (let count = 0; ; at += delimiterSize) {
      if (count === kinds.length) {
        row.reserve(count + 1);
        ({ starts, ends, kinds } = row);
      }
      const start = at;
      let closingQuote = -1;
      if (bytes[at] === this.#quote) {
        if ((closingQuote = this.#closingQuote(at + 1)) < 0) return false;
        at = closingQuote + 1;
      }
      for (; ; at++) {
        while (stops[bytes[at]] === 0) at++;
        if (delimiterSize === 1 || isBreak(bytes[at]) || this.has(this.#delimiter, at)) break;
      }
      if (closingQuote < 0) {
        starts[count] = start;
        ends[count] = at;
        kinds[count] = at - start === nullSize && this.has(this.#null, start) ? FieldKind.Null : FieldKind.Text;
      } else {
        starts[count] = start + 1;
        ends[count] = closingQuote;
        kinds[count] = this.#isEscaped ? FieldKind.CsvEscaped : FieldKind.Text;
        if (at > closingQuote + 1 && !this.#isBlank(closingQuote + 1, at)) strayTextAfter ||= count + 1;
      }
      count++;
      if (!isBreak(bytes[at])) continue;
      if (at >= end && !this.isLast) return false;
      row.length = count;
      this.acceptLine(at);
      this.nextLine += this.#innerBreaks;
      if (this.#innerBreaks > 0 && this.#onDoubt && this.#areLinesRows())
        this.#onDoubt(this.line, this.#innerBreaks + 1);
      this.fault = strayTextAfter === 0 ? undefined : this.#strayText(strayTextAfter);
      return true;
    }
  }

  protected override tooLarge(): PartfileError {
    if (!this.#isInQuotes) return super.tooLarge();
    return super.tooLarge(
      'A quote is probably not closed. If quotes are plain text here, give `quotes: false`. If the size is right, raise `maxRecordSize`.',
    );
  }

  /** The quote that ends the field whose text starts at `at`, or -1 if it has not arrived. */
  #closingQuote(at: number): number {
    const { bytes, end } = this;
    const escape = this.#escape;
    this.#isEscaped = false;
    for (; at < end; at++) {
      const byte = bytes[at];
      if (byte === escape && (bytes[at + 1] === QUOTE || bytes[at + 1] === escape)) {
        this.#isEscaped = true;
        at++;
      } else if (byte === QUOTE) {
        this.#isInQuotes = false;
        return at;
      } else if (byte <= CR && (byte === CR || (byte === LF && bytes[at - 1] !== CR))) {
        this.#innerBreaks++;
      }
    }
    this.#isInQuotes = true;
    if (!this.isLast) return -1;
    throw new PartfileError('INVALID_INPUT', 'a quote is opened in this record and never closed', {
      line: this.nextLine,
      remedy: `Close it, or if quotes are plain text here, give \`quotes: false\`.${this.#escapeHint(end)}`,
    });
  }

  #isBlank(start: number, end: number): boolean {
    while (start < end && (this.bytes[start] === 0x20 || this.bytes[start] === 0x09)) start++;
    return start === end || (end - start < 64 && this.bytes.toString('utf8', start, end).trim() === '');
  }

  /** Whether each line of the row that is not empty has as many delimiters as a row should. */
  #areLinesRows(): boolean {
    const { bytes, row } = this;
    const delimiter = this.#delimiter;
    let width = 0;
    for (let at = row.start, lineStart = at, fields = 1; at <= row.end; at++) {
      if (isBreak(bytes[at])) {
        if (at > lineStart && fields !== (width ||= fields)) return false;
        [lineStart, fields] = [at + 1, 1];
      } else if (bytes[at] === delimiter[0] && this.has(delimiter, at)) {
        fields++;
        at += delimiter.length - 1;
      }
    }
    return width > 1 && (width === row.length || width === row.names?.length);
  }

  #strayText(field: number): PartfileError {
    const hint = this.#escapeHint(this.row.end, this.row.start);
    return new PartfileError('INVALID_RECORD', `field ${field} has text after its closing quote`, {
      remedy: `Double each quote within a field, or if quotes are plain text here, give \`quotes: false\`.${hint}`,
    });
  }

  #escapeHint(end: number, start: number = this.at): string {
    const mayBeSparks = this.#escape === QUOTE && this.bytes.subarray(start, end).includes('\\"');
    return mayBeSparks ? ' For \\" as Spark writes it, give `escape: "backslash"`.' : '';
  }
}

function isBreak(byte: number): boolean {
  return byte === LF || byte === CR;
}

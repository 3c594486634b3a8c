import { PartfileError } from '../../base/public.js';
import { ByteBuffer } from '../../bytes/public.js';
import { RowParser } from '../../input/public.js';
import { FieldKind, Row } from '../../record/public.js';

const [LF, CR, BACKSLASH] = [0x0a, 0x0d, 0x5c];
const UNKNOWN = -1;
/** What each byte stands for after a backslash. MySQL and PostgreSQL write no other letter or digit there. */
const MEANINGS: Int16Array = Int16Array.from({ length: 256 }, (_, byte) =>
  /[a-z\d]/i.test(String.fromCharCode(byte)) ? UNKNOWN : byte,
);
for (const [letter, meaning] of Object.entries({ 0: 0, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, Z: 26 })) {
  MEANINGS[letter.charCodeAt(0)] = meaning;
}
/** PostgreSQL may end its data with this line. */
const END_OF_DATA: Buffer = Buffer.from('\\.');

/** How a dump is written. */
export interface DumpDialect {
  readonly delimiter: string;
  /** What may end a record, the longest first. Without this it is LF, CRLF or CR. */
  readonly endings: readonly string[] | undefined;
  /** Whether a backslash protects or spells the next character. */
  readonly hasEscapes: boolean;
  readonly nullValue: string | undefined;
}

/** Lines as databases dump them, with a spelling of null and perhaps with escapes. Their fields may hold any text. */
export class DumpParser extends RowParser {
  readonly #delimiter: Buffer;
  readonly #endings: readonly Buffer[] | undefined;
  readonly #null: Buffer | undefined;
  /** The bytes at which something may happen. */
  readonly #stops: Uint8Array = new Uint8Array(256);
  readonly #hasEscapes: boolean;
  /** Whether a backslash before CRLF protects both. */
  readonly #escapesCrLf: boolean;
  readonly #plain: Row = new Row();
  readonly #plainBytes: ByteBuffer = new ByteBuffer();
  #isEscaped: boolean = false;

  constructor(maxRecordSize: number, { delimiter, endings, hasEscapes, nullValue }: DumpDialect) {
    super(maxRecordSize);
    this.row.syntax = this.#plain.syntax = 'csv';
    this.row.delimiter = this.#plain.delimiter = delimiter;
    this.#delimiter = Buffer.from(delimiter);
    this.#endings = endings?.map((ending) => Buffer.from(ending));
    this.#null = nullValue === undefined ? undefined : Buffer.from(nullValue);
    this.#hasEscapes = hasEscapes;
    this.#escapesCrLf = endings?.[0] === '\r\n';
    for (const text of ['\n', delimiter, ...(endings ?? ['\r']), hasEscapes ? '\\' : '\n']) {
      this.#stops[Buffer.from(text)[0]] = 1;
    }
  }

  next(): boolean {
    do {
      if (this.at >= this.end || !this.#nextRecord()) return false;
    } while (this.#isEndOfData() && this.skipAsides());
    return !this.#isEndOfData();
  }

  /** The current row with its escapes undone. It is valid until the next call. */
  unescaped(row: Row): Row {
    if (!this.#isEscaped) return row;
    const { bytes, starts, ends, kinds, length } = row;
    const plain = this.#plain;
    plain.reserve(length);
    this.#plainBytes.reserve(row.end - row.start);
    const target = (plain.bytes = this.#plainBytes.bytes);
    for (let i = 0, to = 0; i < length; i++) {
      plain.starts[i] = to;
      for (let at = starts[i]; at < ends[i] && kinds[i] !== FieldKind.Null; at++) {
        target[to++] = bytes[at] === BACKSLASH ? MEANINGS[bytes[++at]] : bytes[at];
      }
      plain.ends[i] = to;
      plain.kinds[i] = kinds[i];
    }
    plain.length = length;
    plain.names = row.names;
    return plain;
  }

  #nextRecord(): boolean {
    const { bytes, row, end } = this;
    const [stops, delimiter] = [this.#stops, this.#delimiter];
    let [at, start, breaks] = [this.at, this.at, 0];
    let [doubtful, unknown] = [-1, -1];
    row.length = 0;
    this.#isEscaped = false;
    for (;;) {
      while (stops[bytes[at]] === 0) at++;
      if (at >= end && !this.isLast) return false;
      if (at < end && bytes[at] === BACKSLASH && this.#hasEscapes) {
        this.#isEscaped = true;
        if (doubtful < 0 && (at + 1 === end || MEANINGS[bytes[at + 1]] === UNKNOWN)) doubtful = at;
        at = Math.min(at + (this.#escapesCrLf && bytes[at + 1] === CR && bytes[at + 2] === LF ? 3 : 2), end);
        if (bytes[at - 1] === LF) breaks++;
        continue;
      }
      const ending = at >= end ? 0 : this.#endingAt(at);
      if (ending < 0 && !(at + delimiter.length <= end && this.has(delimiter, at))) {
        if (bytes[at++] === LF) breaks++;
        continue;
      }
      if (!this.#addField(start, at) && unknown < 0) unknown = doubtful;
      doubtful = -1;
      start = at += ending < 0 ? delimiter.length : 0;
      if (ending < 0) continue;
      if (this.#endings) this.accept(at, at + ending);
      else this.acceptLine(at);
      this.nextLine += breaks;
      this.fault = unknown < 0 ? undefined : this.#unknownEscape(unknown);
      return true;
    }
  }

  /** The length of the record's ending at `at`, or -1. */
  #endingAt(at: number): number {
    if (this.#endings === undefined) return this.bytes[at] === LF || this.bytes[at] === CR ? 1 : -1;
    for (const ending of this.#endings)
      if (at + ending.length <= this.end && this.has(ending, at)) return ending.length;
    return -1;
  }

  /** Adds a field, and says whether it is null. */
  #addField(start: number, end: number): boolean {
    const { row } = this;
    const isNull = end - start === this.#null?.length && this.has(this.#null, start);
    row.reserve(row.length + 1);
    row.starts[row.length] = start;
    row.ends[row.length] = end;
    row.kinds[row.length++] = isNull ? FieldKind.Null : FieldKind.Text;
    return isNull;
  }

  #isEndOfData(): boolean {
    const { start, end, delimiter } = this.row;
    return this.#isEscaped && end - start === END_OF_DATA.length && this.has(END_OF_DATA, start) && delimiter !== '.';
  }

  #unknownEscape(at: number): PartfileError {
    const escape = this.bytes.toString('latin1', at, Math.min(at + 2, this.row.end));
    const reason = escape.length === 1 ? 'the text ends with a backslash' : `${escape} is no escape that a dump has`;
    return new PartfileError('INVALID_RECORD', reason, {
      remedy: 'Double a backslash that is text. If all are text, leave `escape` out.',
    });
  }
}

import { endOfValue, firstStep, startOfMember } from './json-members.js';

/** How the bytes of a field give its value. */
export const FieldKind = {
  /** The bytes are the value. */
  Text: 0,
  /** There is no value. */
  Null: 1,
  /** The bytes are JSON for a number, a boolean, an array or an object. */
  JsonLiteral: 2,
  /** The bytes are the inside of a CSV field, in which quotes are doubled. */
  CsvEscaped: 3,
  /** The bytes are the inside of a JSON string that has backslash escapes. */
  JsonEscaped: 4,
} as const;

const NO_BYTES: Buffer = Buffer.alloc(0);
const [QUOTE, BACKSLASH, LETTER_N] = [0x22, 0x5c, 0x6e];
/** `replaceAll` takes some 30 bytes for each match, which is too much in a field of this size. */
const LARGE_FIELD = 64 << 10;

/**
 * A record that is still the valid UTF-8 it was read as, with the bounds of its fields.
 * A reader fills the same row again for each record, so nothing may keep one.
 *
 * @example
 * ```ts
 * for (let i = 0; i < row.length; i++) {
 *   if (row.kinds[i] === FieldKind.Text) out.writeUtf8(row.bytes, row.starts[i], row.ends[i]);
 *   else out.writeText(row.get(i) ?? '');
 * }
 * ```
 */
export class Row {
  /** The batch of input that holds the record. */
  bytes: Buffer = NO_BYTES;
  /** Where the record's own text starts. */
  start: number = 0;
  /** Where that text ends, before its line ending. It is -1 for a row that was cut or built, and so has no text. */
  end: number = -1;
  /** How fields are spelt: `lines` hold no delimiter or line break, `csv` hold any text, and `jsonl` are typed. */
  syntax: 'lines' | 'csv' | 'jsonl' = 'lines';
  /** What separates the fields in the input. */
  delimiter: string = '\t';
  /**
   * Whether neighbouring fields can be copied from `bytes` in one piece: they are JSON as it was read, or CSV with no
   * quote, no blank edge, and nothing for null.
   */
  isVerbatim: boolean = false;
  /** The fields' names, if they have any. Rows of one shape share one array, so it can key a cache. */
  names: readonly string[] | undefined = undefined;
  /** The number of fields. */
  length: number = 0;
  /** Where each field starts in `bytes`, within any quotes. */
  starts: Int32Array = new Int32Array(32);
  /** Where each field ends. */
  ends: Int32Array = new Int32Array(32);
  /** The {@link FieldKind} of each field. */
  kinds: Uint8Array = new Uint8Array(32);
  #member: Row | undefined;

  /** The record as it stands in the input, if the row has its own text. */
  get text(): string | undefined {
    return this.end < 0 ? undefined : this.bytes.toString('utf8', this.start, this.end);
  }

  /** The values of all the fields. */
  fields(): (string | null)[] {
    return Array.from({ length: this.length }, (_, index) => this.get(index) ?? null);
  }

  /** The value of a field, counted from 0. It is undefined if the row has no such field. */
  get(index: number): string | null | undefined {
    if (index < 0 || index >= this.length) return undefined;
    const kind = this.kinds[index];
    if (kind === FieldKind.Null) return null;
    const [start, end] = [this.starts[index], this.ends[index]];
    if (kind === FieldKind.CsvEscaped && end - start > LARGE_FIELD) return withSingleQuotes(this.bytes, start, end);
    const text = this.bytes.toString('utf8', start, end);
    if (kind === FieldKind.CsvEscaped) return text.replaceAll('""', '"');
    return kind === FieldKind.JsonEscaped ? (JSON.parse(`"${text}"`) as string) : text;
  }

  /**
   * What a path such as `user.city` leads to within a field of JSON, as a row of one field that the next call reuses.
   * It is undefined if there is no such member. Each member of null is null.
   */
  memberAt(path: string): Row | undefined {
    const { bytes, names } = this;
    const index = names ? firstStep(names, path, true) : -1;
    if (index < 0) return undefined;
    const member = (this.#member ??= new Row()).select(this, [index], undefined);
    const rest = path.slice(names![index].length + 1);
    if (names![index].length === path.length || member.kinds[0] === FieldKind.Null) return member;
    const start = member.kinds[0] === FieldKind.JsonLiteral ? startOfMember(bytes, member.starts[0], rest) : -1;
    if (start < 0) return undefined;
    const isString = bytes[start] === QUOTE;
    const end = bytes[start] === LETTER_N ? start : endOfValue(bytes, start);
    member.starts[0] = start + Number(isString);
    member.ends[0] = end - Number(isString);
    if (!isString) member.kinds[0] = end === start ? FieldKind.Null : FieldKind.JsonLiteral;
    else member.kinds[0] = bytes.subarray(start, end).includes(BACKSLASH) ? FieldKind.JsonEscaped : FieldKind.Text;
    return member;
  }

  /** Makes room for the bounds of `count` fields, keeping those it has. This may replace the three arrays. */
  reserve(count: number): void {
    if (count <= this.kinds.length) return;
    const { starts, ends, kinds } = this;
    (this.starts = new Int32Array(count * 2)).set(starts);
    (this.ends = new Int32Array(count * 2)).set(ends);
    (this.kinds = new Uint8Array(count * 2)).set(kinds);
  }

  /** Becomes the chosen fields of `source`, which must all exist. */
  select(source: Row, indexes: readonly number[], names: readonly string[] | undefined): this {
    this.reserve(indexes.length);
    this.bytes = source.bytes;
    this.end = -1;
    this.syntax = source.syntax;
    this.delimiter = source.delimiter;
    this.isVerbatim = source.isVerbatim;
    this.names = names;
    this.length = indexes.length;
    const { starts, ends, kinds } = this;
    const { starts: sourceStarts, ends: sourceEnds, kinds: sourceKinds } = source;
    for (let i = 0; i < indexes.length; i++) {
      const index = indexes[i];
      starts[i] = sourceStarts[index];
      ends[i] = sourceEnds[index];
      kinds[i] = sourceKinds[index];
    }
    return this;
  }
}

function withSingleQuotes(bytes: Buffer, start: number, end: number): string {
  const text = Buffer.allocUnsafe(end - start);
  let length = 0;
  while (start < end) if ((text[length++] = bytes[start++]) === QUOTE && bytes[start] === QUOTE) start++;
  return text.toString('utf8', 0, length);
}

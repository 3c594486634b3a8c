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
    const text = this.bytes.toString('utf8', this.starts[index], this.ends[index]);
    if (kind === FieldKind.CsvEscaped) return text.replaceAll('""', '"');
    return kind === FieldKind.JsonEscaped ? (JSON.parse(`"${text}"`) as string) : text;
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

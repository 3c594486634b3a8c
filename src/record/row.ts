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

/** Whether text that is not empty may start or end with white space, or start with a byte-order mark. */
export function hasBlankEdge(bytes: Buffer, start: number, end: number): boolean {
  const first = bytes[start];
  return first <= 0x20 || first === 0xef || bytes[end - 1] <= 0x20;
}

/**
 * A record that is still the valid UTF-8 it was read as, with the bounds of its fields.
 * A reader fills the same row again for each record, so nothing may keep one.
 */
export class Row {
  bytes: Buffer = NO_BYTES;
  /** Where the record's own text starts and ends, without its line ending. `end` is -1 where it has none. */
  start: number = 0;
  end: number = -1;
  /** What the text was read as. */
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
  starts: Int32Array = new Int32Array(32);
  ends: Int32Array = new Int32Array(32);
  kinds: Uint8Array = new Uint8Array(32);

  /** The value of a field, counted from 0; undefined if the row has no such field. */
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

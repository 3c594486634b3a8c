import type { PartfileError } from '../base/errors.js';
import type { Row } from '../record/row.js';

/**
 * An open file that gives its records by the batch, without a promise or an allocation for each.
 *
 * @example
 * ```ts
 * while (await reader.fill()) while (reader.next()) use(reader.row);
 * ```
 */
export interface RecordReader {
  /** Loads the next batch. It gives false at the end of the file. */
  fill(): Promise<boolean>;
  /** Moves to the next record of the batch. It gives false when `fill` is due. */
  next(): boolean;
  /** The current record, until the next call of `next` or `fill`. Its `syntax` and `delimiter` hold from the start. */
  readonly row: Row;
  /** The current record's key, for a user's code. */
  readonly key: unknown;
  /** The current record's value, for a user's code. */
  readonly value: unknown;
  /** The current record as text, for `cat` of a binary file and for a diverted record. */
  readonly text: string;
  /** Where the current record stands. */
  readonly place: { readonly line?: number; readonly record?: number };
  /** The names of the fields, if all rows share them. */
  readonly names: readonly string[] | undefined;
  /** Why the current record is bad, in which case only its `text` and `place` are used. */
  readonly fault?: PartfileError;
  /** Whether the file holds pairs, of which the row is only a view. Otherwise the key is null. */
  readonly isKeyed?: boolean;
  /** Whether the fields are only excerpts of the record's text, which stays whole unless some are chosen as the value. */
  readonly isExcerpted?: boolean;
  /** Whether the file holds nothing at all, so that it says nothing about the fields of other files. */
  readonly isEmpty?: boolean;
  /** In words, what files must have in common to be read as one table, if that is more than the format. */
  readonly kind?: string;
  /** What the file says about itself, as text. Compaction joins only files in which this is the same. */
  readonly header?: string;
  /** How many rows were passed over as blank. */
  readonly blankRows?: number;
  /** How many rows were passed over because they repeat the header. */
  readonly repeatedHeaders?: number;
  /** Says that only the first `count` fields are used, less the first `skipped`. With 0, records are only copied. */
  needFields?(count: number, skipped: number): void;
  /** Puts the fields in the order of another file's `names`, or throws. Without this, the names must be the same. */
  alignTo?(names: readonly string[], firstFile: string): void;
  /** Releases what the reader holds besides its input. */
  close?(): Promise<void>;
}

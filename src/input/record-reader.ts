import type { Row } from '../record/row.js';
import type { PartfileError } from '../base/errors.js';
import type { InputFile } from '../tools/find/find-inputs.js';
import type { InputFormat } from './input-options.js';

/**
 * An open file that gives its records without a promise or an allocation for each:
 * `while (await file.fill()) while (file.next()) use(file.row)`.
 */
export interface RecordFile {
  readonly input: InputFile;
  readonly format: InputFormat;
  /** The names of the fields, where all rows share them. */
  readonly names: readonly string[] | undefined;
  /** The current record, until the next call of `next` or `fill`. */
  readonly row: Row;
  /** Why the current record is bad, in which case `row` is not to be used. */
  readonly fault: PartfileError | undefined;
  /** Where the current record stands. */
  readonly place: { readonly line?: number; readonly record?: number };
  /** The current record as it stands in the file. */
  readonly text: string;
  /** How many rows were passed over as blank. */
  readonly blankRows: number;
  /**
   * Says that only the first `count` fields are used, less the first `skipped`. With 0, records are only copied, blank
   * lines included.
   */
  needFields(count: number, skipped?: number): void;
  /** Puts the fields in the order of another file's `names`. Throws if they are not the same fields. */
  alignTo(names: readonly string[], firstFile: string): void;
  /** Reads on. False at the end of the file. */
  fill(): Promise<boolean>;
  /** Moves to the next record. False when `fill` is due. */
  next(): boolean;
  close(): Promise<void>;
}

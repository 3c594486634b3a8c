import type { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatOptions } from '../../kit/format-options.js';
import type { Arguments } from '../arguments.js';
import type { ChosenFields, Selection } from './selection.js';
import type { OpenFile } from './source.js';

/** What the flags ask of any format. */
export interface Request {
  readonly args: Arguments;
  readonly first: OpenFile;
  /** Those of the charset, the codec and the paths. */
  readonly options: FormatOptions;
  readonly chosen: ChosenFields;
  readonly selection: Selection;
  /** Whether `--key` or `--value` is given. */
  readonly isSelecting: boolean;
  /** The first file's field names, if it has any and they include the chosen ones. */
  readonly shape: { readonly names: readonly string[]; readonly length: number } | undefined;
}

/** How the records of the input become those of a format. */
export interface Conversion {
  readonly format: FileOutputFormat;
  /** Whether records are written as they stand, so that only the path needs their fields. */
  readonly copies: boolean;
  keyOf(file: OpenFile): unknown;
  valueOf(file: OpenFile): unknown;
}

/** Hands a format the whole row, which the path needs. Its hooks for the key and the value then cut it down. */
export function wholeRows(format: FileOutputFormat, { chosen, selection }: Request, copies: boolean): Conversion {
  const keyOf = chosen.key.length > 0 ? (file: OpenFile) => selection.keyOf(file.row) : () => null;
  return { format, copies, keyOf, valueOf: (file) => file.row };
}

import { toPartfileError, withDetails, type ErrorDetails, type PartfileError } from '../base/errors.js';
import { renaming, type Respelling } from '../base/option-names.js';
import type { Location } from '../fs/location.js';
import type { FileFacts } from '../record/file-facts.js';

/** The column and the value of a `name=value` directory. */
export type HiveValue = readonly [name: string, value: string | null];

/** One file or stream to read. */
export interface InputFile {
  /** What messages and the path hooks call it. */
  readonly name: string;
  /** Where it is. A stream has no location. */
  readonly location?: Location;
  /** Its size as stored, or 0 where that is unknown. */
  readonly size: number;
  /** What the job that wrote it recorded. */
  readonly recorded?: FileFacts;
  /** The values that its directories hold in place of its records. */
  readonly partition: readonly HiveValue[];
  /** The name whose extension tells its format, if that is not its own. A rotated `a.csv.1` has `a.csv`. */
  readonly typeName?: string;
  /** The columns of all the files that are read with it, if they are to be united. */
  readonly allColumns?: readonly string[];
  /** Its stored bytes. */
  read(): AsyncIterable<Uint8Array>;
  /** Some of its stored bytes, if it can be read at any place. */
  readRange?(start: number, end: number): AsyncIterable<Uint8Array>;
}

/** Readers' messages name options as `convert` does. This gives them the names of a function that only reads. */
export const AS_READ_OPTIONS: Respelling = renaming({
  inputFormat: 'format',
  inputCharset: 'charset',
  inputCodec: 'codec',
});

/** Names the file, and any further place, in an error that arose while it was read. */
export function inFile(error: unknown, { name }: { name: string }, place: ErrorDetails = {}): PartfileError {
  const known = toPartfileError(error, 'IO_FAILED', 'reading failed');
  const isAboutText = known.code === 'INVALID_INPUT' || known.code === 'AMBIGUOUS_INPUT';
  const isPlaced = known.line !== undefined || known.record !== undefined;
  return withDetails(known, { path: name, ...(isAboutText && !isPlaced && place) });
}

import type { RecordOutput } from '../file/record-output.js';
import type { Row } from '../record/row.js';

/** What the rows of a batch have in common. */
export interface RowShape extends Readonly<Pick<Row, 'syntax' | 'delimiter' | 'names' | 'length'>> {
  /** Whether each row has its own text. A spelling of that text alone also holds for rows of other lengths. */
  readonly hasText: boolean;
  /** Whether each row is an object of JSON that has lost nothing but its partition fields. */
  readonly keepsMembers: boolean;
}

/**
 * How a writer spells the rows of one shape, so that many can be spelt at once and on other threads. It must give just
 * what `writeRow` would. A row that it does not fit, or whose fields are all empty, goes to `writeRow` as usual.
 *
 * @example
 * ```ts
 * spellingOf: (_key, { names }) => names && {
 *   out,
 *   pieces: names.flatMap((name, index) => [`${name}=`, index, '\n']),
 *   avoided: '=\\',
 * },
 * ```
 */
export interface RowSpelling {
  /** The output that the writer was given. A spelling counts only if that is the file's own. */
  readonly out: RecordOutput;
  /**
   * What is written for a row: fixed text, or the field of that index among the key's fields and then the value's.
   * `{ whole: true }` is the value's own text. With `keepsMembers` it is the object of its members, without spaces.
   */
  readonly pieces: readonly (string | number | { readonly whole: true })[];
  /**
   * How a field is written. `plain`, the default, gives its text. `json` gives a value of JSON. `csv` puts quotes around
   * text that is empty, has a blank at an end, starts with a byte-order mark or holds a quote, which it doubles.
   */
  readonly fields?: 'plain' | 'csv' | 'json';
  /** What is written for null. Without it, null does not fit. Nor does text that equals it, except in JSON. */
  readonly nullValue?: string;
  /** Characters of ASCII with which a field does not fit. A line break never does. */
  readonly avoided?: string;
  /** Further characters of ASCII for which `csv` quotes a field, or true if it quotes every field but null. */
  readonly quoted?: string | true;
}

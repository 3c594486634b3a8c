// These functions judge a row whose fields are not as many as the columns.
import { PartfileError } from '../base/errors.js';
import { mention } from '../base/option-names.js';
import type { Row } from '../record/row.js';
import type { FormatInput } from './format-input.js';

/** A title or a footer is suggested only if it has at most this many lines. */
const [LONGEST_TITLE, LONGEST_FOOTER] = [200, 20];

/** What is known about the place of such a row. */
export interface RowPlace {
  readonly input: FormatInput;
  readonly line: number;
  /** How many records came before it. */
  readonly records: number;
  /** The text after it, if that is short and the file is known to end there. */
  readonly rest: string | undefined;
}

/** Drops empty fields past the last column, and says whether the row then has `width` fields. */
export function cutToWidth(row: Row, width: number): boolean {
  if (usedFields(row, width) !== width) return false;
  row.length = width;
  return true;
}

function usedFields({ starts, ends, length }: Row, least: number): number {
  while (length > least && starts[length - 1] === ends[length - 1]) length--;
  return length;
}

export function wrongWidth(row: Row, width: number, unusedColumns: number, place: RowPlace): PartfileError {
  const used = usedFields(row, width);
  if (used > width && used <= width + unusedColumns) {
    return new PartfileError('INVALID_RECORD', `field ${used} has a value, but its column has no name`, {
      remedy: 'Name it in the header, or name all the columns with `columns` and `skipLines: 1`.',
    });
  }
  const source = place.input.hasHeader ? 'the header has' : 'the columns given are';
  const reason = `the row has ${row.length} ${row.length === 1 ? 'field' : 'fields'}, but ${source} ${width}`;
  const remedies = used > width ? forWideRow(row, place) : forNarrowRow(row, width, place);
  return new PartfileError('INVALID_RECORD', reason, { remedy: remedies.filter(Boolean).join(' ') });
}

const ABOVE_HEADER = 'Check `delimiter`. If lines stand above the header, give `skipLines: N`.';

function forWideRow({ syntax }: Row, { input, line, records }: RowPlace): (string | false)[] {
  if (records === 0) return [ABOVE_HEADER];
  const mayBeHeader =
    input.hasHeader && !input.layout && input.options.skipLines === undefined && line <= LONGEST_TITLE;
  return [
    syntax === 'csv' && input.options.quotes !== false ? 'Quote a value that holds the delimiter.' : 'Mend the row.',
    mayBeHeader && `If it is the header, give ${mention('skipLines', line - 1)}.`,
  ];
}

function forNarrowRow({ delimiter }: Row, width: number, { input, records, rest }: RowPlace): (string | false)[] {
  const remedy = records === 0 ? ABOVE_HEADER : 'Mend the row.';
  if (rest === undefined) return [remedy, !input.layout && 'If the last N lines are a footer, give `skipFooter: N`.'];
  // eslint-disable-next-line no-control-regex
  const after = rest.replace(/[\x00-\x20]+$/, '');
  const lines = after === '' ? [] : after.split(/\r\n?|\n/);
  const isFooter = lines.length < LONGEST_FOOTER && lines.every((line) => line.split(delimiter).length < width);
  const count = lines.length + 1 + (input.options.skipFooter ?? 0);
  return [remedy, isFooter && `If it starts a footer, give ${mention('skipFooter', count)}.`];
}

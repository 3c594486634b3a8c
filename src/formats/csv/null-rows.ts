// Readers drop a blank line, so a row of nulls that would be one gets `""` as its first field. A row that starts with
// the empty string looks the same. The layout's `nullRows` tells them apart: it lists the numbers of the records, from
// 0, at which such rows start and stop standing for null.
import type { FileFacts } from '../../record/public.js';

/** A list that grew without end would make the manifest as large as the data. */
const MOST_TURNS = 10_000;

/** Whether a row of this many nulls holds nothing but what Java trims as white space. */
export function isBlankAsNulls(fields: number, dialect: { delimiter: string; nullValue?: string }): boolean {
  // eslint-disable-next-line no-control-regex
  return !dialect.nullValue && (fields === 1 || /^[\x00-\x20]+$/.test(dialect.delimiter));
}

/** Makes the list for a file that is being written. */
export class NullRowsWriter {
  readonly #turns: number[] = [];

  /** Notes what a row with `""` and nothing else stands for. It returns false if the list is full. */
  note(record: number, isNull: boolean): boolean {
    if (isNull === (this.#turns.length % 2 === 1)) return true;
    return this.#turns.length < MOST_TURNS && this.#turns.push(record) > 0;
  }

  toString(): string {
    return this.#turns.join(',');
  }
}

function turnsOf(nullRows: unknown): number[] {
  return typeof nullRows === 'string' && nullRows !== '' ? nullRows.split(',').map(Number) : [];
}

/** Makes a test of whether such a row stands for null, to be asked with rising record numbers. There is none if no row does. */
export function nullRowsReader(nullRows: unknown): ((record: number) => boolean) | undefined {
  const turns = turnsOf(nullRows);
  let passed = 0;
  if (turns.length === 0) return undefined;
  return (record) => {
    while (passed < turns.length && turns[passed] <= record) passed++;
    return passed % 2 === 1;
  };
}

/** The list for a file that holds the records of `files`, one after the other. */
export function joinNullRows(files: readonly FileFacts[]): string | undefined {
  const joined: number[] = [];
  let start = 0;
  for (const { layout, records } of files) {
    const turns = turnsOf(layout.nullRows).filter((turn) => turn < records);
    if (turns.length % 2 === 1) turns.push(records);
    for (const turn of turns) joined.push(start + turn);
    start += records;
  }
  return joined.length === 0 ? undefined : joined.join(',');
}

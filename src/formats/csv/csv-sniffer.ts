// The sniffer finds a CSV file's delimiter and title from its first rows. Where two readings fit, it refuses to choose.
import { mention, PartfileError } from '../../base/public.js';
import { CsvParser } from './csv-parser.js';

const DELIMITERS: readonly string[] = [',', ';', '\t', '|'];
const MOST_SAMPLE_ROWS = 100;
const MOST_TITLE_ROWS = 10;
const NUMBER = /^\s*[-+]?[\d.,]+\s*$/;

interface SampleRow {
  /** A malformed row has no fields. */
  readonly fields: readonly string[] | undefined;
  readonly line: number;
  readonly followsBlank: boolean;
}

/** The first rows as one delimiter cuts them. */
interface Reading {
  readonly delimiter: string;
  readonly rows: readonly SampleRow[];
  /** The most usual number of fields. */
  readonly width: number;
  /** How many rows stand above the header. */
  readonly titleRows: number;
  /** The share of the other rows that have the usual width. It is 0 if the first of them has not. */
  readonly fit: number;
}

export interface CsvHints {
  readonly delimiter: string | undefined;
  readonly backslashEscapes: boolean;
  readonly seeksTitle: boolean;
  /** Whether the sample is the whole file, so that its last line is complete. */
  readonly isWhole: boolean;
}

export interface CsvShape {
  readonly delimiter: string;
  /** How many rows that are not blank stand above the header. */
  readonly titleRows: number;
  /** How many columns at the right have neither a name nor a value, as spreadsheets leave them. */
  readonly unusedColumns: number;
}

export function sniffCsv(sample: Buffer, hints: CsvHints): CsvShape {
  const readings = (hints.delimiter === undefined ? DELIMITERS : [hints.delimiter]).map((it) =>
    read(sample, it, hints),
  );
  const { delimiter, rows, titleRows } = readings.length === 1 ? readings[0] : choose(readings);
  const table = rows.slice(titleRows).flatMap(({ fields }) => (fields ? [fields] : []));
  const used = Math.max(1, ...table.map((fields) => fields.findLastIndex((field) => field !== '') + 1));
  return { delimiter, titleRows, unusedColumns: Math.max(0, (table[0]?.length ?? 0) - used) };
}

function choose(readings: readonly Reading[]): Reading {
  const [comma] = readings;
  const rank = ({ fit, titleRows }: Reading): number => fit - titleRows / 1e6;
  const fitting = readings.filter(({ width, fit }) => width > 1 && fit > 0).sort((a, b) => rank(b) - rank(a));
  if (fitting.length === 0) return comma;
  const [best] = fitting;
  const rivals = fitting.filter((reading) => rank(reading) === rank(best)).sort((a, b) => b.width - a.width);
  if (rivals.length > 1 && !(rivals[0] === comma && comma.width > rivals[1].width)) {
    const [likely, other] = rivals[0].width > rivals[1].width ? rivals : [rivals[1], rivals[0]];
    const reason = `both ${shown(likely)} and ${shown(other)} cut the rows evenly, so the delimiter is unclear`;
    throw ambiguous(reason, `It is likely ${shown(likely)}: give ${asOption(likely)}, or ${asOption(other)}.`);
  }
  const [title, header] = [best.rows[0], best.rows[best.titleRows]];
  const mayBeOneColumn = best !== comma && comma.width === 1 && title.fields?.length === 1 && !header.followsBlank;
  if (best.titleRows === 0 || !mayBeOneColumn) return best;
  throw ambiguous(
    `line ${title.line} is either a title above columns separated by ${shown(best)}, or the name of the only column`,
    `It is likely a title: give ${asOption(best)}. For one column, give ${asOption(comma)}.`,
  );
}

function shown({ delimiter }: Reading): string {
  return JSON.stringify(delimiter);
}

function asOption({ delimiter }: Reading): string {
  return mention('delimiter', delimiter);
}

function ambiguous(reason: string, remedy: string): PartfileError {
  return new PartfileError('AMBIGUOUS_INPUT', reason, { remedy });
}

function read(sample: Buffer, delimiter: string, hints: CsvHints): Reading {
  const rows = sampleRows(sample, delimiter, hints);
  const widths = rows.map(({ fields }) => fields?.length ?? 0);
  const countOf = (width: number): number => widths.filter((other) => other === width).length;
  const width = widths.reduce((best, other) => (countOf(other) >= countOf(best) ? other : best), 0);
  const titleRows = hints.seeksTitle ? countTitleRows(rows, width) : 0;
  const table = widths.slice(titleRows);
  // A file whose rows are all too long or too short is still cut at the delimiter that its header shows.
  const fit =
    table[0] === width ? table.filter((other) => other === width).length / table.length : Number(table[0] > 1) / 1e3;
  return { delimiter, rows, width: table[0] > 1 ? table[0] : width, titleRows, fit };
}

function sampleRows(sample: Buffer, delimiter: string, { backslashEscapes, isWhole }: CsvHints): SampleRow[] {
  const parser = new CsvParser(Infinity, { delimiter, backslashEscapes });
  const rows: SampleRow[] = [];
  parser.feed(sample);
  if (isWhole) parser.finish();
  try {
    for (let followsBlank = false; rows.length < MOST_SAMPLE_ROWS && parser.next();) {
      const { row, line, fault } = parser;
      const fields = Array.from({ length: row.length }, (_, index) => row.get(index) ?? '');
      const isBlank = fields.every((field) => field.trim() === '');
      if (!isBlank) rows.push({ fields: fault ? undefined : fields, line, followsBlank });
      followsBlank = isBlank;
    }
  } catch {
    // The sample has an unclosed quote, which the real reading will report with its line.
    rows.push({ fields: undefined, line: 0, followsBlank: false });
  }
  return rows;
}

/** A title fills at most half the width, or is set off by a blank line, and has a row of names and a record below it. */
function countTitleRows(rows: readonly SampleRow[], width: number): number {
  const used = Math.max(0, ...rows.map(({ fields }) => (fields?.findLastIndex((field) => field !== '') ?? 0) + 1));
  const isTitle = ({ fields }: SampleRow, next: SampleRow): boolean => {
    const filled = fields === undefined ? 1 : fields.findLastIndex((field) => field.trim() !== '') + 1;
    return filled < Math.min(width, used) && (filled * 2 <= width || (next.followsBlank && fields?.length !== width));
  };
  let count = 0;
  while (count < MOST_TITLE_ROWS && count + 2 < rows.length && isTitle(rows[count], rows[count + 1])) count++;
  const names = rows[count]?.fields?.slice(0, used) ?? [];
  const areNames = names.every((name, index) => (name.trim() !== '' || index === 0) && !NUMBER.test(name));
  // A space after each delimiter is more likely a value such as "Smith, John" below the name of one column.
  const isProse = !rows[count]?.followsBlank && names.slice(1).every((name) => name.startsWith(' '));
  return rows[count]?.fields?.length === width && areNames && !isProse && new Set(names).size === names.length
    ? count
    : 0;
}

// The sniffer finds a CSV file's delimiter and title from its first rows. Where two readings fit, it refuses to choose.
import { mention, PartfileError } from '../../base/public.js';
import type { AsideSettings } from '../../input/public.js';
import { CsvParser, type CsvDialect } from './csv-parser.js';
import { countTitleRows, isSetOff, SHORT_TITLE, usualWidth, type SampleRow } from './csv-title.js';

const DELIMITERS: readonly string[] = [',', ';', '\t', '|'];
/** This bounds the length of a title too. */
const MOST_SAMPLE_ROWS = 200;
/** A run of characters that names seldom hold. */
const SIGNS = /[^\p{L}\p{M}\p{N}\s"'_.()%/$-]+/gu;

/** The first rows as one delimiter cuts them. */
interface Reading {
  readonly delimiter: string;
  readonly rows: readonly SampleRow[];
  /** The most usual number of fields. */
  readonly width: number;
  /** How many rows stand above the header. */
  readonly titleRows: number;
  /** The share of the rows that have the usual width. A short title does not count, and a header must have it. */
  readonly fit: number;
}

export interface CsvHints extends Pick<CsvDialect, 'backslashEscapes' | 'quotes'> {
  readonly delimiter: string | undefined;
  readonly asides: AsideSettings;
  readonly onNotice: (message: string) => void;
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
  const readAs = (delimiter: string): Reading => read(sample, delimiter, hints);
  const reading =
    hints.delimiter === undefined
      ? withRareDelimiter(choose(DELIMITERS.map(readAs)), readAs, hints)
      : readAs(hints.delimiter);
  const { delimiter, rows, titleRows } = reading;
  const table = rows.slice(titleRows).flatMap(({ fields }) => (fields ? [fields] : []));
  const used = Math.max(1, ...table.map((fields) => fields.findLastIndex((field) => field !== '') + 1));
  return { delimiter, titleRows, unusedColumns: Math.max(0, (table[0]?.length ?? 0) - used) };
}

/** The header may show a delimiter that is none of the usual ones. Hive's is taken, as is one such as `||` or `|~|`. */
function withRareDelimiter(usual: Reading, readAs: (delimiter: string) => Reading, { onNotice }: CsvHints): Reading {
  const [signs, ...others] = new Set(usual.rows[usual.titleRows]?.text.match(SIGNS));
  const isLonger = usual.delimiter === '|' && signs?.includes('|') && signs !== '|';
  if (signs === undefined || others.length > 0 || !(isLonger || usual.width === 1)) return usual;
  const rare = readAs(signs);
  if (rare.fit < 1 || rare.width < 2 || rare.rows.length - rare.titleRows < 2) return usual;
  if (isLonger) onNotice(`the delimiter is taken to be ${shown(rare)}. For empty columns, give ${asOption(usual)}.`);
  if (isLonger || signs === '\x01') return rare;
  onNotice(
    `this is read as one column, though ${shown(rare)} cuts the rows evenly. To cut them, give ${asOption(rare)}.`,
  );
  return usual;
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
  const [title] = best.rows;
  const mayBeOneColumn =
    best !== comma && comma.width === 1 && title.fields?.length === 1 && !isSetOff(best.rows, best.titleRows);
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
  const titleRows = hints.seeksTitle ? countTitleRows(rows) : 0;
  const table = rows.slice(titleRows);
  const [width, first] = [usualWidth(table), table[0]?.fields?.length ?? 0];
  const fitting = table.filter(({ fields }) => fields?.length === width).length;
  // A file whose rows are all too long or too short is still cut at the delimiter that its header shows.
  const fit = first === width ? fitting / (rows.length - Math.min(titleRows, SHORT_TITLE)) : Number(first > 1) / 1e3;
  return { delimiter, rows, width: first > 1 ? first : width, titleRows, fit };
}

function sampleRows(
  sample: Buffer,
  delimiter: string,
  { backslashEscapes, quotes, asides, isWhole }: CsvHints,
): SampleRow[] {
  const parser = new CsvParser(Infinity, { delimiter, backslashEscapes, quotes });
  const rows: SampleRow[] = [];
  parser.passOver(asides);
  parser.feed(sample);
  if (isWhole) parser.finish();
  try {
    for (let followsBlank = false; rows.length < MOST_SAMPLE_ROWS && parser.advance();) {
      const { row, line, fault, text } = parser;
      const fields = Array.from({ length: row.length }, (_, index) => row.get(index) ?? '');
      const isBlank = fields.every((field) => field.trim() === '');
      if (!isBlank) rows.push({ fields: fault ? undefined : fields, text, line, followsBlank });
      followsBlank = isBlank;
    }
  } catch {
    // The sample has an unclosed quote, which the real reading will report with its line.
    rows.push({ fields: undefined, text: '', line: 0, followsBlank: false });
  }
  return rows;
}

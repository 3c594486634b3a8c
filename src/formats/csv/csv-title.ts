// A title is whatever stands above the header: a line or two, or pages of notes. Rows that may be a table of their own
// are never taken for one.

/** A title of more rows needs a blank line or a rule below it, or a table of three columns. */
export const SHORT_TITLE = 10;
const NUMBER = /^\s*[-+]?[\d.,]+\s*$/;
const RULE = /^\s*[-=_*#]{3}/;

/** A row that is not blank, from the start of a file. */
export interface SampleRow {
  /** A malformed row has no fields. */
  readonly fields: readonly string[] | undefined;
  readonly text: string;
  readonly line: number;
  readonly followsBlank: boolean;
}

/** The most usual number of fields. Of two, the later counts. */
export function usualWidth(rows: readonly SampleRow[]): number {
  const widths = rows.map(({ fields }) => fields?.length ?? 0);
  const counts = new Map<number, number>();
  for (const width of widths) counts.set(width, (counts.get(width) ?? 0) + 1);
  return widths.reduce((best, other) => (counts.get(other)! >= (counts.get(best) ?? 0) ? other : best), 0);
}

export function isSetOff(rows: readonly SampleRow[], index: number): boolean {
  return index > 0 && (rows[index].followsBlank || RULE.test(rows[index - 1].text));
}

/** How many rows stand above the header. */
export function countTitleRows(rows: readonly SampleRow[]): number {
  const count = countNarrowRows(rows) || countNotes(rows);
  return count === 0 ? 0 : (startOfTableWithin(rows, count) ?? count);
}

/** The number of fields up to the last that has a value. */
function filled({ fields }: SampleRow): number {
  return fields === undefined ? 1 : fields.findLastIndex((field) => field.trim() !== '') + 1;
}

/** A space after each delimiter is more likely a sentence, or a value such as "Smith, John", than a row of names. */
function isProse(row: SampleRow): boolean {
  return row.fields?.slice(1, filled(row)).every((field) => field.startsWith(' ')) ?? true;
}

function areNames(fields: readonly string[]): boolean {
  const isName = (name: string, index: number): boolean => (name.trim() !== '' || index === 0) && !NUMBER.test(name);
  return fields.every(isName) && new Set(fields).size === fields.length;
}

/** Each of these fills at most half the table's width, or has a blank line below it. Names and a record follow them. */
function countNarrowRows(rows: readonly SampleRow[]): number {
  const width = usualWidth(rows);
  const used = Math.max(0, ...rows.map(filled));
  const isTitle = (row: SampleRow, next: SampleRow): boolean =>
    filled(row) < Math.min(width, used) &&
    (filled(row) * 2 <= width || (next.followsBlank && row.fields?.length !== width));
  let count = 0;
  while (count + 2 < rows.length && isTitle(rows[count], rows[count + 1])) count++;
  if (count === 0 || (count > SHORT_TITLE && width < 3)) return 0;
  const header = rows[count];
  const isHeader = header.fields?.length === width && areNames(header.fields.slice(0, used));
  return isHeader && (header.followsBlank || !isProse(header)) ? count : 0;
}

/** Notes end with a blank line or a rule. They may outnumber the records, and their sentences may hold the delimiter. */
function countNotes(rows: readonly SampleRow[]): number {
  for (let count = 1; count + 1 < rows.length; count++) {
    const header = rows[count];
    const [width, used] = [header.fields?.length ?? 0, filled(header)];
    if (used < 2 || !isSetOff(rows, count)) continue;
    const isNote = (row: SampleRow): boolean =>
      (filled(row) < used && (filled(row) * 2 <= width || row.fields?.length !== width)) ||
      (isProse(row) && !isProse(header));
    if (!rows.slice(0, count).every(isNote)) continue;
    if (areNames(header.fields!.slice(0, used)) && usualWidth(rows.slice(count)) === width) return count;
  }
  return 0;
}

/** Where a narrower table starts among the `count` rows of what seems a title. Its rows must not be lost. */
function startOfTableWithin(rows: readonly SampleRow[], count: number): number | undefined {
  for (let start = 0, end; start < count; start = end) {
    const first = rows[start];
    const width = filled(first);
    for (end = start + 1; end < count && filled(rows[end]) === width;) end++;
    const names = first.fields?.slice(0, width) ?? [];
    if (width < 2 || isProse(first) || !areNames(names) || names.some((name) => /[:：]\s*$/.test(name))) continue;
    const below = rows.slice(start + 1, end).map(({ fields }) => fields!);
    // Notes are often pairs of a label and a value, so one number beside a label says little.
    const hasNumbers = names.some(
      (_, column) => below.length > Math.min(column, 1) && below.every((fields) => NUMBER.test(fields[column])),
    );
    const runsIntoHeader = end === count && !isSetOff(rows, count) && first.fields!.length === width;
    const isPlain = below.length > 0 || names.every((name) => /^\w+$/.test(name));
    if (hasNumbers || below.length > SHORT_TITLE || (runsIntoHeader && isPlain)) return start;
  }
  return undefined;
}

// The state keeps a short list of the output's tables, so that a later job can compare itself with them without
// reading a manifest.
import type { FileFacts, FileName } from '../../record/file-facts.js';
import { foreignTableNameOf, tableNameOf } from '../../path/series.js';
import { REJECTED } from '../reserved-paths.js';
import { forEachPaced } from '../../base/pace.js';

/** An output may have a table for each directory that a path hook makes, so only the latest are remembered. */
export const MOST_TABLES = 64;
/** A job may write 100,000 such tables, so a commit keeps only this many at a time to compare its files with. */
const MOST_COMPARED = 256;

/** What the files of one table must share to be read together. */
export interface TableRecord {
  /** The table's name, such as `day=/part`. */
  readonly name: string;
  /** The path of one of its files, for warnings to name. */
  readonly path: string;
  /** The settings, keyed by the words that a warning uses for them. An unknown setting is absent. */
  readonly settings: Readonly<Record<string, string | undefined>>;
  readonly columns?: readonly string[];
  /** Whether the columns come from the first row of another program's file, which may not be a header. */
  readonly isGuessed?: boolean;
}

/** The tables that a job's files will join. */
export interface Survey {
  /** The tables of the output itself. */
  tables: readonly TableRecord[];
  /** The tables of an outer output of which this directory is a partition. */
  readonly enclosing: readonly TableRecord[];
  /** The tables of neighbouring partitions that are outputs of their own. */
  readonly neighbouring: readonly TableRecord[];
}

export const NO_SURVEY: Readonly<Survey> = { tables: [], enclosing: [], neighbouring: [] };

export function isTableRecord(value: unknown): value is TableRecord {
  const { name, path, settings, columns = [] } = (value ?? {}) as Partial<TableRecord>;
  const areStrings = (list: unknown): boolean => Array.isArray(list) && list.every((it) => typeof it === 'string');
  return areStrings([name, path]) && areStrings(columns) && typeof settings === 'object' && settings !== null;
}

/** Whether a file says anything about a table. Rejected records do not, nor does a file with no record or header. */
export function belongsToTable({ output, records, columns }: FileFacts): boolean {
  return output !== REJECTED && (records > 0 || columns !== undefined);
}

/**
 * Describes a table by one of its files. A layout that has a delimiter follows the defaults of CSV unless it says
 * otherwise: null is the empty field, and a quote is escaped by doubling it.
 */
export function tableRecordOf(file: FileFacts & FileName, name: string = tableNameOf(file)): TableRecord {
  const { format, separator, delimiter = separator, headerBytes, keyClass, valueClass } = file.layout;
  const isDelimited = delimiter !== undefined;
  const { nullValue = isDelimited ? '' : undefined, escape = isDelimited ? 'doubled' : undefined } = file.layout;
  const quoted = (text: unknown): string | undefined => (text === undefined ? undefined : JSON.stringify(text));
  const settings = {
    format,
    charset: file.charset,
    delimiter: quoted(delimiter),
    header: isDelimited ? (headerBytes === undefined ? 'absent' : 'present') : undefined,
    'null value': quoted(nullValue),
    // Text has no quotes. Its escape concerns only line breaks, and the state has never held it.
    escape: format === 'text' ? undefined : escape?.toString(),
    'key class': keyClass as string | undefined,
    'value class': valueClass as string | undefined,
  };
  return { name, path: file.path, settings, columns: file.columns };
}

/** Keeps the tables that still have a file among `entries`. */
export async function survivingTables(
  tables: readonly TableRecord[],
  entries: Iterable<FileName & { inherited?: true }>,
): Promise<TableRecord[]> {
  const unseen = new Set(tables.map(({ name }) => name));
  await forEachPaced(entries, (entry) => {
    if (unseen.size > 0) unseen.delete((entry.inherited ? foreignTableNameOf(entry.path) : tableNameOf(entry)) ?? '');
  });
  return tables.filter(({ name }) => !unseen.has(name));
}

/**
 * Returns the list of tables to store once `files` have joined the earlier ones. A table keeps the record of its first
 * files, and moves to the end when it is written to. `visit` gets a record for each table of the files, and a further
 * one wherever a file differs from the one before it.
 */
export async function tablesAfter(
  earlier: readonly TableRecord[],
  files: Iterable<FileFacts & FileName>,
  visit?: (table: TableRecord, first: TableRecord | undefined) => void,
): Promise<TableRecord[]> {
  const stored = new Map(earlier.map((table) => [table.name, table]));
  const written = new Map<string, { first: TableRecord; latest: FileFacts }>();
  await forEachPaced(files, (file) => {
    if (!belongsToTable(file)) return;
    const name = tableNameOf(file);
    const known = written.get(name);
    if (known && areStoredAlike(file, known.latest)) return;
    const table = tableRecordOf(file, name);
    visit?.(table, known?.first);
    if (written.size === MOST_COMPARED)
      for (const old of [...written.keys()].slice(0, -MOST_TABLES)) written.delete(old);
    written.delete(name);
    written.set(name, { first: known?.first ?? table, latest: file });
  });
  const untouched = earlier.filter(({ name }) => !written.has(name));
  return [...untouched, ...Array.from(written, ([name, { first }]) => stored.get(name) ?? first)].slice(-MOST_TABLES);
}

function areStoredAlike(file: FileFacts, other: FileFacts): boolean {
  return file.layout === other.layout && file.columns === other.columns && file.charset === other.charset;
}

import { checkChoice, PartfileError } from '../../base/public.js';
import type { FormatOptions } from '../../kit/public.js';
import { findField } from '../../record/public.js';

/** The options of {@link CsvOutputFormat}. */
export interface CsvFormatOptions<K = unknown, V = unknown> extends FormatOptions<K, V> {
  /** What separates the fields. A comma by default, and `\t` for TSV. */
  delimiter?: string;
  /** What ends each row: `\n` by default, and `\r\n` for Excel. */
  lineEnding?: '\n' | '\r\n';
  /**
   * The names of the columns. They name the items of an array, and choose and order the fields of an object.
   * By default they are the fields of the first object, and a later one that has others is refused.
   */
  columns?: readonly string[];
  /** Whether each file starts with the names. By default it does if there are any. */
  header?: boolean;
  /** Which fields get quotes: those that need them (`minimal`, the default), or `all` but nulls. */
  quoting?: 'minimal' | 'all';
  /** How a quote is written within a field: `doubled` by default, or after a `backslash`, as Spark expects. */
  escape?: 'doubled' | 'backslash';
  /** What is written for null. Nothing by default, while the empty string is `""`. */
  nullValue?: string;
  /** Writes a byte-order mark and CRLF, and guards text that Excel would run as a formula or round as a number. */
  excel?: boolean;
  /** Starts each file with a byte-order mark, if the charset is a form of Unicode. By default only for Excel. */
  byteOrderMark?: boolean;
  /** Turns a field that is not null into text. Returning undefined leaves it to the default rules. */
  serializer?: (datum: unknown, role: 'key' | 'value') => string | undefined;
}

type Defaulted = 'delimiter' | 'lineEnding' | 'quoting' | 'escape' | 'nullValue' | 'excel' | 'byteOrderMark';

export interface CsvSettings
  extends Required<Pick<CsvFormatOptions, Defaulted>>, Pick<CsvFormatOptions, 'columns' | 'header' | 'serializer'> {
  /** The same as `columns`, but it keeps a name that differs from a partition field only in case, as records may have both. */
  readonly columnsWithNamesakes: readonly string[] | undefined;
}

/** The `columns` of the result lack the partition fields, as the records will. */
export function resolveCsvOptions<K, V>(options: CsvFormatOptions<K, V>): CsvSettings {
  const { delimiter = ',', excel = false, quoting = 'minimal', nullValue = '', header, serializer } = options;
  const { lineEnding = excel ? '\r\n' : '\n', byteOrderMark = excel, columns = options.fieldNames } = options;
  const { escape = 'doubled' } = options;
  checkChoice('escape', escape, ['doubled', 'backslash']);
  checkChoice('quoting', quoting, ['minimal', 'all']);
  if (typeof delimiter !== 'string' || !/^[^"\r\n]+$/.test(delimiter)) {
    throw invalid('the delimiter is empty, or holds a quote or a line break', 'Give one such as "," or "\\t".');
  }
  if (escape === 'backslash' && delimiter.includes('\\')) {
    throw invalid('the backslash is both the delimiter and the escape', 'Choose another delimiter.');
  }
  if (lineEnding !== '\n' && lineEnding !== '\r\n') {
    throw invalid('CSV readers know no such line ending', 'Give "\\n" or "\\r\\n", or use the text format.');
  }
  if (typeof nullValue !== 'string' || /["\r\n]/.test(nullValue) || [...delimiter].some((c) => nullValue.includes(c))) {
    throw invalid('nullValue is not text that can stand without quotes', 'Give one such as "\\\\N" or "NULL".');
  }
  if (columns !== undefined && !(Array.isArray(columns) && columns.every((name) => typeof name === 'string'))) {
    throw invalid('columns is not an array of strings', 'Give the names in order, such as ["id", "name"].');
  }
  const fields = [options.partitionBy ?? []].flat();
  const partition = fields.map((field) => findField(columns, field));
  const kept = columns?.filter((_, index) => !partition.includes(index));
  const columnsWithNamesakes = columns?.filter((name, index) => {
    const field = fields[partition.indexOf(index)];
    return field === undefined || (typeof field === 'string' && !fields.includes(name));
  });
  if (columnsWithNamesakes?.length === 0)
    throw invalid('no column is left to write', 'Keep at least one out of partitionBy.');
  const dialect = { delimiter, lineEnding, quoting, escape, nullValue, excel, byteOrderMark };
  return { ...dialect, header, serializer, columns: kept, columnsWithNamesakes };
}

function invalid(reason: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_OPTION', reason, { remedy });
}

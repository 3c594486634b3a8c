import type { Charset } from '../charset/charset.js';
import type { Codec } from '../codec/codec.js';

/** The options that the reader of any format is given. */
export interface ReaderOptions {
  /** The charset of files that have no byte-order mark. UTF-8 by default. */
  charset?: string | Charset;
  /** The codec of all the files, in place of what is detected. */
  codec?: string | Codec;
  /** Codecs of one's own that may be detected, by their name in a manifest, their extension or their content. */
  codecs?: readonly Codec[];
  /** What separates fields. A tab in `lines`; in `csv` it is found in the first rows. */
  delimiter?: string;
  /** Whether the first row names the fields. By default it does in `csv` and does not in `lines`. */
  header?: boolean;
  /** Names for the fields of files that have no header. */
  columns?: readonly string[];
  /**
   * How a quote is written within a quoted CSV field: `doubled` by default, or after a `backslash`, as Spark writes.
   * In `lines`, `backslash` reads a dump of MySQL or PostgreSQL, and undoes `lineBreaks: 'escape'`.
   */
  escape?: 'doubled' | 'backslash';
  /** False says that quotes in CSV or TSV are plain text. True says that they enclose fields, even where that is doubtful. */
  quotes?: boolean;
  /** The field that stands for null, such as Hive's `\N`. The empty field is then the empty string. */
  inputNull?: string;
  /** A regular expression whose named groups are the fields of each line. A line that does not match is a bad record. */
  pattern?: string | RegExp;
  /** What a line starts with that is no record, anywhere in a file. */
  comment?: string;
  /** Whether each item of a JSON array at the top is a record. By default it is in a `.json` file or an indented array. */
  splitArrays?: boolean;
  /** How many lines stand above the header or the first record. By default a title above a CSV header is detected. */
  skipLines?: number;
  /** How many lines stand below the last record. Blank lines at the very end do not count. */
  skipFooter?: number;
  /** Reads a row of nothing but delimiters as a record of nulls. By default that is done in the parts of a table. */
  keepBlankRows?: boolean;
  /**
   * What to do with repeated headers, stray marks, runs of NULs, and backups beside files. By default they are skipped
   * with a notice. `skip` also drops a repeated header of one column, and `keep` reads them all as data.
   */
  leftovers?: 'skip' | 'keep';
  /** Whether bytes that the charset does not define end the reading (`fail`, the default), or make a bad `record`. */
  invalidBytes?: 'fail' | 'record';
  /** Gives every record the columns of all the files, with null for those that its own file lacks. */
  unionColumns?: boolean;
  /** Adds the values of Hive's `name=value` directories to each record. True by default. */
  partitions?: boolean;
  /** Which value counts where a record's field differs from the directory of that name. By default that is an error. */
  partitionConflict?: 'file' | 'directory';
  /** The most bytes in a record. 64 MiB by default. */
  maxRecordSize?: number;
  /** Told of what was passed over or looks wrong without being an error, such as a title line. */
  onNotice?: (message: string) => void;
}

/** The options that a format's reader follows only if its dialect says so. */
export const HEEDED_OPTIONS = ['quotes', 'inputNull', 'pattern', 'comment', 'splitArrays', 'invalidBytes'] as const;

export interface ReaderSettings extends ReaderOptions {
  /** The input arrives slowly, so nothing waits for more than its first line. */
  live?: boolean;
}

export const DEFAULT_MAX_RECORD_SIZE: number = 64 << 20;

/** Those of these options that change how a file is read. */
export function givenOf<Name extends keyof ReaderOptions>(names: readonly Name[], options: ReaderOptions): Name[] {
  return names.filter((name) => options[name] !== undefined && !(name === 'invalidBytes' && options[name] === 'fail'));
}

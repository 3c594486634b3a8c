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
  /** How a quote is written within a quoted CSV field: `doubled` by default, or after a `backslash`, as Spark writes. */
  escape?: 'doubled' | 'backslash';
  /** How many lines stand above the header or the first record. By default a title above a CSV header is detected. */
  skipLines?: number;
  /** Reads a row of nothing but delimiters as a record of nulls, instead of skipping it. */
  keepBlankRows?: boolean;
  /** Adds the values of Hive's `name=value` directories to each record. True by default. */
  partitions?: boolean;
  /** The most bytes in a record. 64 MiB by default. */
  maxRecordSize?: number;
  /** Told of what was passed over or looks wrong without being an error, such as a title line. */
  onNotice?: (message: string) => void;
}

export interface ReaderSettings extends ReaderOptions {
  /** The input arrives slowly, so nothing waits for more than its first line. */
  live?: boolean;
}

export const DEFAULT_MAX_RECORD_SIZE: number = 64 << 20;

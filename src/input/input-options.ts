import type { Charset } from '../charset/charset.js';
import { resolveCharset } from '../charset/registry.js';
import type { Codec } from '../codec/codec.js';
import { resolveCodec } from '../codec/registry.js';
import { PartfileError } from '../base/errors.js';
import type { Writable } from '../formats/sequence/writables/writable.js';
import type { FileSystem } from '../fs/file-system.js';
import { checkChoice, checkCount } from '../base/options.js';

/** What a file holds. */
export type InputFormat = 'lines' | 'csv' | 'jsonl' | 'sequence';

/** How files are read. Whatever is not given comes from the manifest, the file's name or its content. */
export interface InputOptions {
  /** What the files hold. By default `csv` for .csv and .tsv, `jsonl` for .jsonl, .ndjson and .json, or else `lines`. */
  format?: InputFormat;
  /** The charset of files that have no byte-order mark. UTF-8 by default. */
  charset?: string | Charset;
  /** The codec of all the files, in place of what is detected. */
  codec?: string | Codec;
  /** Codecs of one's own that may be detected, by their name in a manifest, their extension or their content. */
  codecs?: readonly Codec[];
  /** Writables for the classes of one's own in SequenceFiles. */
  writables?: readonly Writable<unknown>[];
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
  /** Checks the files of an output against its manifest while they are read. True by default. */
  verify?: boolean;
  /** The most bytes in a record. 64 MiB by default. */
  maxRecordSize?: number;
  /** The file system that plain paths are on. The local one by default. */
  fileSystem?: FileSystem;
  /** Told of what was passed over or looks wrong without being an error, such as a title line. */
  onNotice?: (message: string) => void;
}

export interface ReadSettings extends InputOptions {
  /** The input arrives slowly, so nothing waits for more than its first line. */
  live?: boolean;
}

export const DEFAULT_MAX_RECORD_SIZE: number = 64 << 20;
export const INPUT_FORMATS: readonly InputFormat[] = ['lines', 'csv', 'jsonl', 'sequence'];
export const INPUT_OPTION_NAMES: readonly string[] = [
  ...['format', 'charset', 'codec', 'codecs', 'writables', 'delimiter', 'header', 'columns', 'escape', 'skipLines'],
  ...['keepBlankRows', 'partitions', 'verify', 'maxRecordSize', 'fileSystem', 'onNotice'],
];

export function checkInputOptions(options: InputOptions): void {
  const { charset, codec, delimiter, columns } = options;
  checkChoice('format', options.format, INPUT_FORMATS);
  checkChoice('escape', options.escape, ['doubled', 'backslash']);
  checkCount('skipLines', options.skipLines, 0);
  checkCount('maxRecordSize', options.maxRecordSize);
  if (charset !== undefined) resolveCharset(charset);
  for (const given of [codec ?? 'none', ...(options.codecs ?? [])]) resolveCodec(given);
  if (delimiter !== undefined && (typeof delimiter !== 'string' || !/^[^\r\n]+$/.test(delimiter))) {
    throw new PartfileError('INVALID_OPTION', 'the delimiter is empty or holds a line break', {
      remedy: 'Give the text that stands between two fields, such as "," or "\\t".',
    });
  }
  if (columns !== undefined && options.header) {
    throw new PartfileError('INVALID_OPTION', 'both the header and the columns would name the fields', {
      remedy: 'To rename the fields, give the columns and skip the header with --skip-lines 1 (skipLines).',
    });
  }
}

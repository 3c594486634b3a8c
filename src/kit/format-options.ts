import { PartfileError } from '../base/errors.js';
import { checkChoice, checkCount } from '../base/options.js';
import type { Charset } from '../charset/charset.js';
import { resolveCharset } from '../charset/registry.js';
import type { Codec } from '../codec/codec.js';
import { resolveCodec, resolveLevel } from '../codec/registry.js';
import type { UnmappablePolicy } from '../file/text-encoding.js';
import { parseTemplate, type PathTemplate } from '../path/template.js';
import { isFieldReference } from '../record/field-selector.js';
import type { FileLayout } from '../record/file-facts.js';
import type { Delivery } from '../writer/file-writer.js';
import type { RecordWriter } from '../writer/record-writer.js';
import { LIMIT_NAMES, type RollingLimits } from '../writer/rolling-writer.js';

/** What the path hooks know about the task that calls them. */
export interface TaskContext {
  /** The id of the job. */
  readonly job: string;
  /** The number of the task, from 0. */
  readonly task: number;
  /** When the job or the batch started. */
  readonly startedAt: Date;
  /** The input that the current record comes from, if it is known. */
  readonly inputFile: string | undefined;
}

/** The five path hooks, in the order in which they run. Each can be an option or an overriding method. */
export interface PathHooks<K, V> {
  /** Changes the task's own file name, such as `part-00000`. It runs once for each task. */
  generateLeafFileName?(name: string, task: TaskContext): string;
  /** The path of a record within the output. `leaf` is the name so far, with `path` and `partitionBy` applied. */
  generateFileNameForKeyValue?(key: K, value: V, leaf: string, task: TaskContext): string;
  /** Changes a record's path according to `task.inputFile`. */
  getInputFileBasedOutputFileName?(name: string, task: TaskContext): string;
  /** The key to write, or null for none. */
  generateActualKey?(key: K, value: V): unknown;
  /** The value to write, or null for none. It gets the original key. */
  generateActualValue?(key: K, value: V): unknown;
}

/** What every format takes. */
export interface FormatOptions<K = unknown, V = unknown> extends PathHooks<K, V>, RollingLimits {
  /** The charset of all text, by its name in Java. UTF-8 by default. */
  charset?: string | Charset;
  /** What to do with a character that the charset lacks. `error` by default. */
  unmappable?: UnmappablePolicy;
  /** The codec, by name, extension or Hadoop class name. `none` by default. */
  codec?: string | Codec;
  /** The codec's level. */
  level?: number;
  /** A template for each record's path, such as `{city}/{time:%Y-%m-%d}/{part}`. */
  path?: string;
  /** Fields that become Hive's `name=value/` directories and are left out of the records. Numbers count from 1. */
  partitionBy?: string | number | readonly (string | number)[];
  /** Names for the fields of values that are arrays or strings. */
  fieldNames?: readonly string[];
  /** What separates the fields of a value that is a string, for `path` and `partitionBy`. A tab by default. */
  fieldDelimiter?: string;
  /** The zone in which `path` shows times that carry one. UTC by default. */
  timezone?: string;
  /** How `path` reads a date such as 01/02/2026. Without it, such a date is an error. */
  dateOrder?: 'dmy' | 'mdy';
  /** What stands before the task's number in the leaf name. `part` by default. */
  baseName?: string;
  /** What ends each name, before the codec's extension: `auto` for the format's own, such as `.jsonl`, or any text. */
  extension?: string;
  /** Names each file after this many last parts of its input's path. */
  numOfTrailingLegs?: number;
  /** Creates no file for a task without records. That is always so where the path depends on the record. */
  lazy?: boolean;
  /**
   * Makes a layer of your own in front of each file's writer, to filter, sample, redact or count. It gets the keys and
   * values that the hooks and `partitionBy` leave. `path` is the file's path within the output, if it has one.
   */
  wrap?(next: RecordWriter<K, V>, path: string | undefined): RecordWriter<K, V>;
}

/** What a format may declare about its files, as properties of its class or in its definition. */
export interface FormatTraits {
  /** Its files hold bytes and not text, so a charset is refused. */
  readonly binary?: boolean;
  /**
   * It applies the codec within the file, so the file is not compressed as a whole and its name has no codec's
   * extension. A list names the only codecs that it takes.
   */
  readonly codecInside?: boolean | readonly string[];
  /**
   * Whether records may be added to one of its files. By default they may, unless it declares `codecInside` or its
   * writer writes when it is closed: such a trailer would end up in the middle.
   */
  readonly appendable?: boolean;
}

const HOOK_NAMES = [
  'generateLeafFileName',
  'generateFileNameForKeyValue',
  'getInputFileBasedOutputFileName',
  'generateActualKey',
  'generateActualValue',
] as const;

export const FORMAT_OPTION_NAMES: readonly string[] = [
  ...['charset', 'unmappable', 'codec', 'level', 'path', 'partitionBy', 'fieldNames', 'fieldDelimiter', 'timezone'],
  ...['dateOrder', 'baseName', 'numOfTrailingLegs', 'lazy', 'extension', 'wrap', ...LIMIT_NAMES, ...HOOK_NAMES],
];

/** A format's options, checked and resolved. */
export interface FormatSettings<K = unknown, V = unknown> {
  /** A copy of the options, to which a conversion may add hooks. */
  readonly options: FormatOptions<K, V>;
  readonly charset: Charset;
  readonly unmappable: UnmappablePolicy;
  readonly codec: Codec;
  readonly level: number | undefined;
  readonly template: PathTemplate | undefined;
  readonly partitionBy: readonly (string | number)[];
  readonly rolling: RollingLimits | undefined;
  /** The warnings about options that look misspelt, by the name that was given. */
  readonly misspelt: Map<string, string>;
  /** What the definition that made the format adds to it. */
  defined?: FormatTraits & { readonly extension?: string; layoutFor(own: FileLayout): FileLayout };
  /** A conversion sets this if the records reach the paths and the hooks as rows, which it cuts itself. */
  takesRows?: boolean;
  /** A conversion sets this if the records reach the writer as rows. */
  deliver?: Delivery<K, V>;
}

export function resolveFormatOptions<K, V>(options: FormatOptions<K, V>): FormatSettings<K, V> {
  const { path, timezone, dateOrder, maxRecords, maxBytes, maxAge, unmappable = 'error' } = options;
  if (typeof unmappable !== 'function') checkChoice('unmappable', unmappable, ['error', 'replace', 'similar']);
  checkChoice('dateOrder', dateOrder, ['dmy', 'mdy']);
  for (const name of LIMIT_NAMES) checkCount(name, options[name]);
  checkCount('numOfTrailingLegs', options.numOfTrailingLegs, 0);
  for (const name of [...HOOK_NAMES, 'wrap'] as const) {
    if (!['undefined', 'function'].includes(typeof options[name])) throw invalid(name, 'a function');
  }
  for (const name of ['path', 'fieldDelimiter', 'baseName'] as const) {
    const text = options[name];
    if (text !== undefined && (typeof text !== 'string' || text === ''))
      throw invalid(name, 'a string with text in it');
  }
  const { extension = '' } = options;
  if (!isExtension(extension)) {
    throw invalid('extension', 'the end of a file name, such as "auto" or ".csv"');
  }
  const codec = resolveCodec(options.codec ?? 'none');
  return {
    options: { ...options },
    charset: resolveCharset(options.charset ?? 'UTF-8'),
    unmappable,
    codec,
    level: resolveLevel(codec, options.level),
    template: path === undefined ? undefined : parseTemplate(path, { timezone, dateOrder }),
    partitionBy: resolvePartitionFields(options.partitionBy),
    rolling: (maxRecords ?? maxBytes ?? maxAge) === undefined ? undefined : { maxRecords, maxBytes, maxAge },
    misspelt: new Map(),
  };
}

export function isExtension(text: unknown): boolean {
  return typeof text === 'string' && !/[/\\:\p{Cc}]|\.$/u.test(text);
}

function resolvePartitionFields(given: FormatOptions['partitionBy']): (string | number)[] {
  const fields = [given ?? []].flat();
  if (fields.every(isFieldReference) && new Set(fields).size === fields.length) return fields;
  throw invalid('partitionBy', 'a list of distinct field names or numbers from 1');
}

function invalid(name: string, wanted: string): PartfileError {
  return new PartfileError('INVALID_OPTION', `${name} is not ${wanted}`, {
    remedy: `Give ${wanted}, or leave it out.`,
  });
}

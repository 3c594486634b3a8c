import { mention } from '../../base/option-names.js';
import { invalidOption } from '../../base/options.js';
import type { Charset } from '../../charset/charset.js';
import type { Codec } from '../../codec/codec.js';
import type { SequenceCompression, WritableValues } from '../../formats/sequence/public.js';
import type { JobOptions, Progress } from '../../job/job-options.js';
import type { JobReport } from '../../job/report.js';
import type { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import type { FormatOptions } from '../../kit/format-options.js';
import type { Partitioner } from '../../path/partitioner.js';
import type { FieldReference } from '../../record/field-selector.js';
import type { DefinedFormat } from '../format-names.js';
import type { InputFormat, InputOptions } from '../input-options.js';

/** A format without a definition: a subclass, a function from its options to an instance, or an instance. */
export type FormatMaker =
  | (new (options: never) => Pick<FileOutputFormat, 'members'>)
  | ((options: never) => Pick<FileOutputFormat, 'members'> | Promise<Pick<FileOutputFormat, 'members'>>)
  | Pick<FileOutputFormat, 'members'>;

/** How inputs are read, and how their records are written. */
export interface ConversionOptions extends Omit<InputOptions, 'format' | 'charset' | 'codec'>, FormatOptions {
  /** What the inputs hold. By default their manifests, contents or names tell. */
  inputFormat?: InputFormat | DefinedFormat;
  /** The charset of inputs that have no byte-order mark. UTF-8 by default. */
  inputCharset?: string | Charset;
  /** The codec of all the inputs, in place of what is detected. */
  inputCodec?: string | Codec;
  /** What to write. By default it is the format of the input. */
  format?: 'text' | 'csv' | 'jsonl' | 'sequence' | DefinedFormat | FormatMaker;
  /** The fields of the key, by name or by number from 1. */
  key?: FieldReference | readonly FieldReference[];
  /** The fields of the value. By default they are all the others. */
  value?: FieldReference | readonly FieldReference[];
  /** In text, CSV and SequenceFiles, what stands between the fields that are written. */
  separator?: string;
  /** What ends each record: `lf`, `crlf`, or for text any string. */
  lineEnding?: string;
  /** False leaves the header out of text and CSV. */
  outputHeader?: boolean;
  /** In text, what to do with a line break within a value. `refuse` by default. */
  lineBreaks?: 'refuse' | 'escape' | 'keep';
  /** In text and CSV, what stands for null. */
  nullValue?: string;
  /** In CSV, which fields get quotes. */
  quoting?: 'minimal' | 'all';
  /** In CSV, how a quote is written. In text, `backslash` writes a dump as MySQL and PostgreSQL read it. */
  outputEscape?: 'doubled' | 'backslash';
  /** Writes CSV for Excel. */
  excel?: boolean;
  /** In a SequenceFile, the type that the key's text is read as. */
  keyType?: keyof WritableValues;
  /** In a SequenceFile, the type that the value's text is read as. */
  valueType?: keyof WritableValues;
  /** What a SequenceFile compresses. */
  compression?: SequenceCompression;
}

/** How far a conversion has come. */
export interface ConvertProgress extends Progress {
  /** How much of the input has been read, from 0 to 1. It is undefined if a stream is among the inputs. */
  readonly shareRead: number | undefined;
}

/** The options of {@link convert}. Each flag of `partfile write` is the option of the same name. */
export interface ConvertOptions extends ConversionOptions, Omit<JobOptions, 'onProgress'> {
  /** The same as `memoryBudget`. */
  memory?: number;
  /** Whether a bad record ends the job, as by default, or is set aside with its place and the reason. */
  badRecords?: 'fail' | 'divert';
  /** How many tasks the records are spread over, by the hash of `key`. */
  tasks?: number;
  /** Whose hash that is, or a function of the key's text. `hadoop` by default. */
  partitioner?: 'hadoop' | 'spark' | Partitioner<string, null>;
  /** The number of the only task. 0 by default. */
  task?: number;
  /** The id that {@link setupJob} gave. The call is then one task of that job, and gives its receipt. */
  job?: string;
  /** Adds a batch this many milliseconds after its first record, for input that never ends. */
  commitEvery?: number;
  /** Called after each of those batches has been published. */
  onCommit?: (report: JobReport) => void | Promise<void>;
  /** Under Hadoop Streaming, the WebHDFS URL by which `hdfs://` is reached. */
  webhdfs?: string;
  /** Called about ten times a second while the job moves, and when the commit begins. */
  onProgress?: (progress: ConvertProgress) => void;
}

/** The switches that are on unless they are turned off. */
const ON_BY_DEFAULT: readonly string[] = ['sync', 'outputHeader'];

export function isDefined(format: FormatDefinition | FormatMaker | undefined): format is FormatDefinition {
  return typeof format === 'object' && 'inputExtensions' in format;
}

/** Refuses options that would have no effect. `circumstance` ends the sentence "the option does not apply ...". */
export function refuse(
  options: object,
  names: readonly string[],
  circumstance: string,
  remedy: string = 'Leave it out.',
): void {
  for (const name of names) {
    const value: unknown = options[name as keyof object];
    if (value === undefined || value === ON_BY_DEFAULT.includes(name)) continue;
    throw invalidOption(
      `${mention(name, typeof value === 'boolean' ? value : undefined)} does not apply ${circumstance}`,
      remedy,
    );
  }
}

/** Those of the named options that are given. */
export function picked<T extends object>(options: object, names: readonly string[]): T {
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => names.includes(name) && value !== undefined),
  ) as T;
}

import type { Charset } from '../charset/charset.js';
import type { Codec } from '../codec/codec.js';
import type { FileSystem } from '../fs/file-system.js';
import { checkOptionNames } from '../base/options.js';
import { PartfileError } from '../base/errors.js';
import { withRemedyRespelt } from '../base/option-names.js';
import { AS_READ_OPTIONS, type InputFile } from '../input/input-file.js';
import { openInput } from '../kit/open-input.js';
import { findInputs } from '../tools/find/find-inputs.js';
import { readSettingsFor, type ReadSettings } from '../tools/input-options.js';
import { openSequence, type SequenceDecoding } from '../formats/sequence/read/open-sequence.js';
import { wrongArgument } from './arguments.js';
import { BatchCursor } from './batch-cursor.js';
import { Dataset } from './dataset.js';
import { readObjects } from './object-file.js';
import { ChainCursor } from './regroup.js';

/** What every source of files takes. */
export interface FileSourceOptions {
  /** The file system that plain paths are on. The local one by default. */
  fileSystem?: FileSystem;
  /** Codecs of one's own that the files may use. */
  codecs?: readonly Codec[];
  /** The most bytes in a line or a record. 64 MiB by default. */
  maxRecordSize?: number;
  /** Checks the files of a job's output against its manifest while they are read. True by default. */
  verify?: boolean;
}

/** The options of {@link textFile}. */
export interface TextFileOptions extends FileSourceOptions {
  /** The charset of files for which no manifest or byte-order mark tells it. UTF-8 by default. */
  charset?: string | Charset;
  /** The codec of all the files, in place of what is detected. */
  codec?: string | Codec;
}

const OPTION_NAMES: readonly string[] = ['fileSystem', 'codecs', 'maxRecordSize', 'verify'];

/**
 * As in Spark, an empty file gets no partition of its own. It is read along with a neighbour all the same, because a
 * pipe has the size 0 too.
 */
function inPartitions(inputs: readonly InputFile[]): InputFile[][] {
  const partitions: InputFile[][] = [];
  let hasSeenData = false;
  for (const input of inputs) {
    if (partitions.length === 0 || (hasSeenData && input.size > 0)) partitions.push([]);
    partitions.at(-1)!.push(input);
    hasSeenData ||= input.size > 0;
  }
  return partitions;
}

/** Each action lists the files anew. */
function fromFiles<T>(
  operator: string,
  paths: string | URL | readonly (string | URL)[],
  options: FileSourceOptions,
  read: (input: InputFile, settings: ReadSettings) => AsyncGenerator<readonly T[]>,
): Dataset<T> {
  const patterns = [paths].flat();
  for (const path of patterns) {
    if (typeof path !== 'string' && !(path instanceof URL)) throw wrongArgument(operator, path, 'Give a path.');
  }
  const settings = readSettingsFor(options);
  return Dataset.of(async (run) => {
    const partitions = inPartitions(await run.unlessAborted(findInputs(patterns, settings)));
    return {
      count: partitions.length,
      cursor: (index, origin) =>
        new ChainCursor(partitions[index].length, (position) => {
          const input = partitions[index][position];
          origin.inputFile = input.name;
          return new BatchCursor(run, read(input, settings));
        }),
    };
  });
}

/** The lines of a file in any codec and charset, many at a time, cut as Hadoop cuts them. */
async function* readLines(file: InputFile, settings: ReadSettings): AsyncGenerator<string[], void> {
  try {
    const { format, content } = await openInput(file, settings);
    try {
      if (!format.binary) return yield* content.lineBatches();
      throw new PartfileError('UNSUPPORTED', 'this is a SequenceFile, not text', {
        path: file.name,
        remedy: 'Read it as one.',
      });
    } finally {
      await content.close();
    }
  } catch (error) {
    throw withRemedyRespelt(error, AS_READ_OPTIONS);
  }
}

/**
 * The lines of files, directories and globs, in any codec and charset. Each file that is not empty is one partition.
 *
 * @example
 * ```ts
 * const errors = await textFile('logs/*.gz', { charset: 'GBK' }).filter((line) => line.includes('ERROR')).count();
 * ```
 */
export function textFile(
  paths: string | URL | readonly (string | URL)[],
  options: TextFileOptions = {},
): Dataset<string> {
  checkOptionNames(options, [...OPTION_NAMES, 'charset', 'codec']);
  return fromFiles('textFile', paths, options, readLines);
}

/**
 * The pairs of SequenceFiles and MapFiles. Each file's header decides their types; `K` and `V` only state what the
 * caller expects.
 *
 * @example
 * ```ts
 * const totals = await sequenceFile<string, number>('counts').reduceByKey((a, b) => a + b).collect();
 * ```
 */
export function sequenceFile<K = unknown, V = unknown>(
  paths: string | URL | readonly (string | URL)[],
  options: FileSourceOptions & SequenceDecoding = {},
): Dataset<[K, V]> {
  checkOptionNames(options, [...OPTION_NAMES, 'writables', 'raw']);
  return fromFiles('sequenceFile', paths, options, async function* (input) {
    const file = await openSequence(input.read(), { ...options, name: input.name });
    yield* file.pairs() as AsyncGenerator<[K, V][]>;
  });
}

/**
 * The elements that {@link Dataset.saveAsObjectFile} wrote. `T` only states what the caller expects.
 *
 * @example
 * ```ts
 * const sales = await objectFile<{ item: string; soldAt: Date }>('sales').collect();
 * ```
 */
export function objectFile<T = unknown>(
  paths: string | URL | readonly (string | URL)[],
  options: FileSourceOptions = {},
): Dataset<T> {
  checkOptionNames(options, OPTION_NAMES);
  return fromFiles('objectFile', paths, options, async function* (input) {
    const file = await openSequence(input.read(), { ...options, name: input.name });
    yield* readObjects(file, input.name) as AsyncGenerator<T[]>;
  });
}

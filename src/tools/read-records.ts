import { toPartfileError, withDetails, type PartfileError } from '../base/errors.js';
import { checkOptionNames } from '../base/options.js';
import { findInputs } from './find/find-inputs.js';
import { openRecords } from './open-input.js';
import { plainValueOf } from '../record/plain-values.js';
import { checkInputOptions, INPUT_OPTION_NAMES, type InputOptions } from '../input/input-options.js';
import type { RecordFile } from '../input/record-reader.js';

/** The options of {@link readRecords}. */
export interface ReadOptions extends InputOptions {
  /** Takes each bad record's error and text, so that reading goes on. Without it, the first one is thrown. */
  onBadRecord?: (error: PartfileError, text: string) => void | Promise<void>;
}

/** Where a record comes from. */
export interface RecordPlace {
  /** The file. */
  readonly path: string;
  /** The line on which it starts in a text file, from 1. */
  readonly line?: number;
  /** Its number in a SequenceFile, from 1. */
  readonly record?: number;
  /** The values of the `name=value` directories above the file. */
  readonly partition: Readonly<Record<string, string | null>>;
}

/** Records as `[key, value]` pairs. Each loop reads the files anew, and nothing is open outside of one. */
export interface Records<K, V> extends AsyncIterable<[key: K, value: V]> {
  /** Where the latest record comes from. */
  readonly place: RecordPlace | undefined;
}

/**
 * Streams the records of files, directories or globs, as pairs that {@link save} takes. Outside SequenceFiles the key
 * is null, and the value is a line, an object or array of strings and nulls for CSV, or a JSON value. The files decide
 * the types; `K` and `V` only state what the caller expects.
 *
 * @example
 * ```ts
 * for await (const [, row] of readRecords<null, { city: string }>('out')) console.log(row.city);
 * ```
 */
export function readRecords<K = unknown, V = unknown>(
  paths: string | URL | readonly (string | URL)[],
  options: ReadOptions = {},
): Records<K, V> {
  checkOptionNames(options, [...INPUT_OPTION_NAMES, 'onBadRecord']);
  checkInputOptions(options);
  let current: RecordFile | undefined;
  return {
    get place() {
      return current && { ...placeIn(current), partition: Object.fromEntries(current.input.partition) };
    },
    async *[Symbol.asyncIterator]() {
      for (const input of await findInputs([paths].flat(), options)) {
        const file = (current = await openRecords(input, options));
        try {
          file.needFields(
            file.format === 'jsonl' || file.names === undefined || file.format === 'sequence' ? 0 : Infinity,
          );
          while (await file.fill()) {
            while (file.next()) {
              if (file.format === 'sequence') yield [file.key as K, file.value as V];
              else if (file.fault === undefined) yield [null as K, valueIn(file) as V];
              else if (options.onBadRecord)
                await options.onBadRecord(withDetails(file.fault, placeIn(file)), file.text);
              else throw withDetails(file.fault, placeIn(file));
            }
          }
        } finally {
          await file.close();
        }
      }
    },
  };
}

export function placeIn(file: RecordFile): { path: string; line?: number; record?: number } {
  return { path: file.input.name, ...file.place };
}

function valueIn(file: RecordFile): unknown {
  try {
    return plainValueOf(file.row);
  } catch (error) {
    throw withDetails(toPartfileError(error, 'INVALID_INPUT', 'the record cannot be read'), placeIn(file));
  }
}

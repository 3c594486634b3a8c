import { toPartfileError, withDetails, type PartfileError } from '../base/errors.js';
import { withRemedyRespelt } from '../base/option-names.js';
import { AS_READ_OPTIONS } from '../input/input-file.js';
import { closeRecords, openRecords, placeIn, type OpenRecords } from '../kit/open-input.js';
import { findSources, type InputSource } from './find/sources.js';
import { checkedSettings, type InputOptions, type WithFormatOptions } from './input-options.js';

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
  /** Its number in a file that has no lines, from 1. */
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
 * Streams the records of files, directories, globs or streams, as pairs that {@link save} takes. In the text formats the
 * key is null, and the value is a line, an object or array of strings and nulls for CSV, or a JSON value. The files decide
 * the types; `K` and `V` only state what the caller expects.
 *
 * @example
 * ```ts
 * for await (const [, row] of readRecords<null, { city: string }>('out')) console.log(row.city);
 * ```
 */
export function readRecords<K = unknown, V = unknown>(
  paths: InputSource | readonly InputSource[],
  options: WithFormatOptions<ReadOptions> = {},
): Records<K, V> {
  const settings = checkedSettings(options, ['onBadRecord'], AS_READ_OPTIONS);
  let current: OpenRecords | undefined;
  return {
    get place() {
      return current && { ...placeIn(current), partition: Object.fromEntries(current.file.partition) };
    },
    async *[Symbol.asyncIterator]() {
      for (const file of await findSources([paths].flat(), settings)) {
        let input: OpenRecords | undefined;
        try {
          const { reader } = (current = input = await openRecords(file, settings));
          reader.needFields?.(reader.isKeyed || reader.names === undefined ? 0 : Infinity, 0);
          while (await reader.fill()) {
            while (reader.next()) {
              if (reader.fault === undefined) yield pairIn(input) as [K, V];
              else await refuse(withDetails(reader.fault, placeIn(input)), reader.text, options);
            }
          }
        } catch (error) {
          throw withRemedyRespelt(error, AS_READ_OPTIONS);
        } finally {
          if (input) await closeRecords(input);
        }
      }
    },
  };
}

function refuse(error: PartfileError, text: string, { onBadRecord }: ReadOptions): void | Promise<void> {
  if (onBadRecord === undefined) throw error;
  return onBadRecord(withRemedyRespelt(error, AS_READ_OPTIONS), text);
}

function pairIn(input: OpenRecords): [unknown, unknown] {
  try {
    return [input.reader.key, input.reader.value];
  } catch (error) {
    throw withDetails(toPartfileError(error, 'INVALID_INPUT', 'the record cannot be read'), placeIn(input));
  }
}

import { PartfileError } from '../base/errors.js';
import { mention } from '../base/option-names.js';
import type { FormatInput } from '../input/format-input.js';
import type { RecordReader } from '../input/record-reader.js';
import { findField } from '../record/field-selector.js';

/** What `convert`, `merge`, `cat` and `compact` know about the records that a format is about to get. */
export interface FormatSource {
  /** The name of the format that they are read from. */
  readonly format: string;
  /** The first file that has anything in it. */
  readonly input: FormatInput;
  /** The reader of the file that is being read. */
  readonly reader: RecordReader;
  /** The names of all the fields of the input, if its records share them. */
  readonly names: readonly string[] | undefined;
  /** Those of them that become the key. */
  readonly keyNames: readonly string[] | undefined;
  /** Those of them that become the value. */
  readonly valueNames: readonly string[] | undefined;
  /** Whether the option `key` chooses fields. */
  readonly choosesKey: boolean;
  /** Whether the option `value` chooses fields. */
  readonly choosesValue: boolean;
  /** The fields that `partitionBy` and `path` use. */
  readonly pathFields: readonly (string | number)[];
  /** The option `columns`, if it is meant for the output because the input's records name their own fields. */
  readonly columns: readonly string[] | undefined;
  /** Whether each record is written while `reader` is at it, and unchanged. A hook or a layer rules that out. */
  readonly isDirect: boolean;
  /** Whether files of this very format are being joined, so that the records should stay as they stand. */
  readonly isJoin: boolean;
}

/**
 * Refuses an input with `name=value` directories whose values the output's path does not use. A format that writes
 * pairs as they were read calls it, as a pair has no room for those values.
 *
 * @example
 * ```ts
 * if (source?.reader.isKeyed) checkPathKeepsPartition(source);
 * ```
 */
export function checkPathKeepsPartition({ input, names, pathFields, isJoin }: FormatSource): void {
  const [lost] =
    input.partition.find(([name]) => !pathFields.some((field) => names?.[findField(names, field)] === name)) ?? [];
  if (lost === undefined) return;
  const keeping = isJoin ? 'Merge each directory by itself' : `Keep them with ${mention('partitionBy', lost)}`;
  throw new PartfileError(
    isJoin ? 'UNSUPPORTED' : 'INVALID_OPTION',
    `a file of pairs has no room for the values of the directories "${lost}="`,
    {
      path: isJoin ? input.name : undefined,
      remedy: `${keeping}, or drop them with \`partitions: false\`.`,
    },
  );
}

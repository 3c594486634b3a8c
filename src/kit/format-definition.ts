import type { FormatInput } from '../input/format-input.js';
import type { Dialect } from '../input/open-content.js';
import type { ReadItem } from '../input/pair-reader.js';
import type { RecordReader } from '../input/record-reader.js';
import type { FileFacts, FileLayout } from '../record/file-facts.js';
import type { OptionDeclarations, OptionValues } from './declared-options.js';
import type { FileOutputFormat } from './file-output-format.js';
import type { FormatOptions, FormatTraits } from './format-options.js';
import type { FormatSource } from './format-source.js';

/** What {@link defineFormat} takes. A format needs a writer, a reader or both. */
export interface FormatSpecification<
  Declared extends OptionDeclarations = OptionDeclarations,
  K = unknown,
  V = unknown,
> extends FormatTraits {
  /** What the manifest and messages call it. */
  readonly name: string;
  /** What ends the names of its files, before a codec's extension, unless the option `extension` says otherwise. */
  readonly extension?: string;
  /** Settings that the manifest records for its files. With `lineEnding`, an append ends a last line that lacks one. */
  readonly layout?: Readonly<Record<string, string | number | boolean>>;
  /** Its own options. */
  readonly options?: Declared;
  /** Makes the format from its own options and the common ones, which it passes on to its base. */
  create?(options: FormatOptions<K, V> & OptionValues<Declared>, source?: FormatSource): FileOutputFormat<K, V>;
  /** Yields the pairs of one file. Its options are those that are given, or else those that the file was written with. */
  read?(input: FormatInput, options: OptionValues<Declared>): AsyncIterable<ReadItem>;
  /** Takes the place of `read` for a format that gives rows by the batch. */
  open?(input: FormatInput, options: OptionValues<Declared>): RecordReader | Promise<RecordReader>;
  /** Whether a file that starts with `head` is in this format. `head` is at least 64 bytes, or the whole file. */
  matches?(head: Buffer): boolean;
  /** The extensions by which a file without a manifest is taken for this format. By default it is `extension`. */
  readonly inputExtensions?: readonly string[];
  /** How a file with this extension is written unless the options say otherwise, and which of those options apply. */
  dialect?(extension: string): Dialect;
  /** If it writes a directory at each path, the names of the files there. Only the first is read, and none compacted. */
  readonly members?: readonly string[];
  /**
   * How its files are joined. `bytes` puts them end to end, less a repeated header. `records` reads them and writes
   * them again, and `never` leaves them apart. By default they are joined by records, once each has proved to come out
   * the same that way.
   */
  readonly join?: 'bytes' | 'records' | 'never';
  /** Whether `merge` may copy this file, which no job recorded. If not, its records are written again. */
  joinsAsBytes?(input: FormatInput): boolean | Promise<boolean>;
  /** The settings that `out.describe` would have given a file that holds the records of `files`, if they differ by file. */
  describeJoined?(files: readonly FileFacts[]): Omit<FileLayout, 'format'>;
  /**
   * Says that its writers have `writeRow`, so that a conversion makes no JavaScript values. With `keyed` they get a key
   * and a value. With `flat` they get no key, and its fields stand first in the value.
   */
  readonly rows?: 'keyed' | 'flat';
  /** Whether `writeRow` would use only the own text of a whole row, so that the reader need not find its fields. */
  copiesText?(options: OptionValues<Declared>, source: FormatSource): boolean;
  /** Whether `create` heeds `source.columns`. */
  readonly takesColumns?: boolean;
}

/** A checked format, to give as `format` to `convert`, `readRecords` and the command. */
export interface FormatDefinition<
  Declared extends OptionDeclarations = OptionDeclarations,
  K = unknown,
  V = unknown,
> extends FormatSpecification<Declared, K, V> {
  /** Its own options. */
  readonly options: Declared;
  /** The extensions by which a file without a manifest is taken for this format. */
  readonly inputExtensions: readonly string[];
  /** Whether the format has a writer. */
  readonly writes: boolean;
  /** Makes the format for `save` and its kin. It checks the options, and fills in the defaults of its own. */
  create(
    options?: FormatOptions<K, V> & Partial<OptionValues<Declared>>,
    source?: FormatSource,
  ): FileOutputFormat<K, V>;
}

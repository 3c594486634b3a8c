import { checkOptionNames } from '../base/options.js';
import type { FormatOutput } from '../file/record-output.js';
import { lastLegsOf } from '../path/input-names.js';
import type { FileLayout } from '../record/file-facts.js';
import type { FormatWriter, RecordWriter } from '../writer/record-writer.js';
import {
  FORMAT_OPTION_NAMES,
  resolveFormatOptions,
  type FormatOptions,
  type FormatSettings,
} from './format-options.js';
import type { FormatTraits, PathHooks, TaskContext } from './format-options.js';
import { findMisspelt } from './misspelt-options.js';

/**
 * The base of every format. A subclass says how records become text or bytes, and gets all charsets, codecs, paths,
 * rolling and the commit from here. One instance can serve many tasks and jobs, so a file's state belongs in its writer.
 *
 * @example
 * ```ts
 * class Properties extends FileOutputFormat<string, number> {
 *   createRecordWriter(out: RecordOutput): RecordWriter<string, number> {
 *     return { write: (key, value) => out.writeText(`${key}=${value}\n`), close() {}, abort() {} };
 *   }
 * }
 * await save([['answer', 42]], 'out', new Properties({ charset: 'GBK', codec: 'gzip' }));
 * ```
 */
export abstract class FileOutputFormat<K = unknown, V = unknown> implements FormatTraits {
  /**
   * The names of all the options that the class takes. A class that declares them, as its base's and its own, refuses
   * any other. One that does not may pass its own options along, and gets a warning for a name that looks misspelt.
   */
  static readonly optionNames: readonly string[] = FORMAT_OPTION_NAMES;

  /** What the option `extension: 'auto'` adds to the names of its files, such as `.csv`. */
  declare readonly usualExtension?: string;
  declare readonly binary?: boolean;
  declare readonly codecInside?: boolean | readonly string[];
  declare readonly appendable?: boolean;
  /** It counts records and writes no file, so a job that has no other format touches no directory. */
  declare readonly discards?: boolean;
  /** @internal */
  readonly formatSettings: FormatSettings<K, V>;

  constructor(options: FormatOptions<K, V> = {}) {
    const isStrict = Object.hasOwn(new.target, 'optionNames') && new.target !== FileOutputFormat;
    if (isStrict) checkOptionNames(options, new.target.optionNames);
    this.formatSettings = resolveFormatOptions(options);
    if (!isStrict) findMisspelt(options, new.target.optionNames, this.formatSettings.misspelt);
  }

  /**
   * What the manifest records about each file, for whoever reads it back. The format `custom` is never joined, as
   * it may have a trailer. A built-in text format is recorded as that once a subclass replaces its writer.
   */
  get layout(): FileLayout {
    return { format: 'custom' };
  }

  /**
   * For a format that writes a directory at each path, the names of the files in it. `createRecordWriter` gets the
   * first as `out`, and the others from `out.member`.
   */
  get members(): readonly string[] {
    return [];
  }

  /**
   * The ASCII characters at which readers cut its text, such as a delimiter. A job warns if the charset uses one of
   * them within the code of another character.
   */
  get structuralCharacters(): string {
    return '';
  }

  /** The fields that the option `partitionBy` takes out of each value before a writer sees it. */
  get partitionBy(): readonly (string | number)[] {
    return this.formatSettings.partitionBy;
  }

  /** The writer of one file. It may write a header at once, and a trailer when it is closed. */
  abstract createRecordWriter(out: FormatOutput): RecordWriter<K, V> | FormatWriter<K, V>;

  /** Changes the task's own file name, such as `part-00000`. It runs once for each task. */
  generateLeafFileName(name: string, task?: TaskContext): string {
    const { options } = this.formatSettings;
    return options.generateLeafFileName ? options.generateLeafFileName(name, task!) : name;
  }

  /** The path of a record within the output. `leaf` is the name so far, with `path` and `partitionBy` applied. */
  generateFileNameForKeyValue(key: K, value: V, leaf: string, task?: TaskContext): string {
    const { options } = this.formatSettings;
    return options.generateFileNameForKeyValue ? options.generateFileNameForKeyValue(key, value, leaf, task!) : leaf;
  }

  /** Changes a record's path according to its input. By default it applies the option `numOfTrailingLegs`. */
  getInputFileBasedOutputFileName(name: string, task: TaskContext): string {
    const { options } = this.formatSettings;
    if (options.getInputFileBasedOutputFileName) return options.getInputFileBasedOutputFileName(name, task);
    const { numOfTrailingLegs } = options;
    return numOfTrailingLegs && task.inputFile !== undefined ? lastLegsOf(task.inputFile, numOfTrailingLegs) : name;
  }

  /** The key to write, or null for none. */
  generateActualKey(key: K, value: V): unknown {
    const { options } = this.formatSettings;
    return options.generateActualKey ? options.generateActualKey(key, value) : key;
  }

  /** The value to write, or null for none. It gets the original key. */
  generateActualValue(key: K, value: V): unknown {
    const { options } = this.formatSettings;
    return options.generateActualValue ? options.generateActualValue(key, value) : value;
  }

  /** @internal Whether a hook may make the path depend on the record or on its input. */
  get hasRoutingHook(): boolean {
    const hooks = ['generateFileNameForKeyValue', 'getInputFileBasedOutputFileName'] as const;
    return Boolean(this.formatSettings.options.numOfTrailingLegs) || hooks.some((hook) => this.hasOwnHook(hook));
  }

  /** @internal Whether the user has given this hook, as an option or as a method. */
  hasOwnHook(hook: keyof PathHooks<K, V>): boolean {
    return this[hook] !== FileOutputFormat.prototype[hook] || this.formatSettings.options[hook] !== undefined;
  }
}

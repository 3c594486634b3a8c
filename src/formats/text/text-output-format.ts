import { PartfileError } from '../../base/errors.js';
import type { FileLayout } from '../../record/file-facts.js';
import { checkOptionNames } from '../../base/options.js';
import { checkLineOptions, LINE_OPTION_NAMES, LineRecordWriter, type LineOptions } from '../../writer/line-writer.js';
import type { RecordOutput, RecordWriter } from '../../writer/record-writer.js';
import { FileOutputFormat } from '../../kit/file-output-format.js';
import { FORMAT_OPTION_NAMES, type FormatOptions } from '../../kit/format-options.js';

/** The options of {@link TextOutputFormat}. */
export interface TextFormatOptions<K = unknown, V = unknown> extends FormatOptions<K, V>, LineOptions {
  /** A first line for every file, without its line ending. */
  header?: string;
}

/**
 * Lines of key, separator and value, as Hadoop's class of this name writes them, in any charset.
 *
 * @example
 * ```ts
 * await save([['北京', 1]], 'out', new TextOutputFormat({ charset: 'GBK', codec: 'gzip', separator: '|' }));
 * ```
 */
export class TextOutputFormat<K = unknown, V = unknown> extends FileOutputFormat<K, V> {
  override readonly usualExtension: string = '.txt';
  readonly #lines: LineOptions;
  readonly #header: string | undefined;

  constructor(options: TextFormatOptions<K, V> = {}) {
    // A user's subclass may pass options of its own along.
    if (new.target === TextOutputFormat || new.target === MultipleTextOutputFormat) {
      checkOptionNames(options, [...FORMAT_OPTION_NAMES, ...LINE_OPTION_NAMES, 'header']);
    }
    checkLineOptions(options);
    if (options.header !== undefined && typeof options.header !== 'string') {
      throw new PartfileError('INVALID_OPTION', 'header is not a string', { remedy: 'Give the text of the line.' });
    }
    super(options);
    this.#header = options.header;
    const { separator, lineEnding, lineBreaks, nullValue, serializer } = options;
    this.#lines = { separator, lineEnding, lineBreaks, nullValue, serializer };
  }

  override get layout(): FileLayout {
    if (this.createRecordWriter !== TextOutputFormat.prototype.createRecordWriter) return super.layout;
    const { separator = '\t', lineEnding = '\n', lineBreaks, nullValue } = this.#lines;
    const { fieldDelimiter: delimiter } = this.formatSettings.options;
    return {
      format: 'text',
      separator,
      lineEnding,
      ...(delimiter !== undefined && { delimiter }),
      ...(nullValue && { nullValue }),
      ...(lineBreaks === 'escape' && { escape: 'backslash' }),
    };
  }

  createRecordWriter(out: RecordOutput): RecordWriter<K, V> {
    if (this.#header !== undefined) {
      const { separator = '\t', lineEnding = '\n' } = this.#lines;
      out.writeHeader(this.#header + lineEnding);
      const delimiter = this.formatSettings.options.fieldDelimiter ?? separator;
      if (out.table && delimiter !== '') out.table.columns ??= this.#header.split(delimiter);
    }
    return new LineRecordWriter(out, this.#lines);
  }
}

/**
 * The text format that creates a file only when a record goes to it.
 *
 * @example
 * ```ts
 * class ByUser extends MultipleTextOutputFormat<string, string> {
 *   override generateFileNameForKeyValue(key: string, _value: string, leaf: string) {
 *     return `${escapePathSegment(key)}/${leaf}`;
 *   }
 * }
 * ```
 */
export class MultipleTextOutputFormat<K = unknown, V = unknown> extends TextOutputFormat<K, V> {
  constructor(options: TextFormatOptions<K, V> = {}) {
    super({ ...options, lazy: true });
  }
}

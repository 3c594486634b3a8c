import { PartfileError } from '../../base/public.js';
import type { RecordOutput } from '../../file/public.js';
import { FileOutputFormat, type FormatOptions } from '../../kit/public.js';
import type { FileLayout } from '../../record/public.js';
import { checkLineOptions, LineRecordWriter, type FormatWriter, type LineOptions } from '../../writer/public.js';

/** The options of {@link TextOutputFormat}. */
export interface TextFormatOptions<K = unknown, V = unknown>
  extends FormatOptions<K, V>, Omit<LineOptions, 'fieldDelimiter'> {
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
  static override readonly optionNames: readonly string[] = [
    ...FileOutputFormat.optionNames,
    ...['separator', 'lineEnding', 'lineBreaks', 'escape', 'nullValue', 'serializer', 'header'],
  ];

  override readonly usualExtension: string = '.txt';
  readonly #lines: LineOptions;
  readonly #header: string | undefined;

  constructor(options: TextFormatOptions<K, V> = {}) {
    checkLineOptions(options);
    if (options.header !== undefined && typeof options.header !== 'string') {
      throw new PartfileError('INVALID_OPTION', 'header is not a string', { remedy: 'Give the text of the line.' });
    }
    super(options);
    this.#header = options.header;
    const { separator, fieldDelimiter, lineEnding, escape, nullValue, serializer } = options;
    const lineBreaks = escape ? 'escape' : options.lineBreaks;
    this.#lines = { separator, fieldDelimiter, lineEnding, lineBreaks, escape, nullValue, serializer };
  }

  override get layout(): FileLayout {
    if (this.createRecordWriter !== TextOutputFormat.prototype.createRecordWriter) return super.layout;
    const { separator = '\t', lineEnding = '\n', lineBreaks, nullValue, fieldDelimiter: delimiter } = this.#lines;
    return {
      format: 'text',
      separator,
      lineEnding,
      ...(delimiter !== undefined && { delimiter }),
      ...(nullValue && { nullValue }),
      ...(lineBreaks === 'escape' && { escape: 'backslash' }),
      ...(this.#lines.escape && { escapesSeparator: true }),
    };
  }

  override get structuralCharacters(): string {
    const { separator = '', fieldDelimiter = '', lineBreaks } = this.#lines;
    return separator.slice(0, 1) + fieldDelimiter.slice(0, 1) + (lineBreaks === 'escape' ? '\\' : '');
  }

  createRecordWriter(out: RecordOutput): FormatWriter<K, V> {
    if (this.#header !== undefined) {
      const { separator = '\t', lineEnding = '\n' } = this.#lines;
      out.writeHeader(this.#header + lineEnding);
      const delimiter = this.#lines.fieldDelimiter ?? separator;
      // The files of a custom format would be held to one set of columns, which a free header line is not meant as.
      if (out.table && delimiter !== '' && this.layout.format === 'text')
        out.table.columns ??= this.#header.split(delimiter);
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
  static override readonly optionNames: readonly string[] = TextOutputFormat.optionNames;

  constructor(options: TextFormatOptions<K, V> = {}) {
    super({ ...options, lazy: true });
  }
}

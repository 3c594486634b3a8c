import { FieldKind, type Row } from '../record/row.js';
import { PartfileError } from '../base/errors.js';
import { checkChoice, invalidOption } from '../base/options.js';
import { asBuffer } from '../bytes/as-buffer.js';
import type { RecordOutput } from '../file/record-output.js';
import type { FormatWriter } from './record-writer.js';
import type { RowShape, RowSpelling } from './row-spelling.js';
import { serialized, textOf, type Serializer } from '../record/text-of.js';

/** How records become lines. */
export interface LineOptions {
  /** What stands between a key and a value. A tab by default. */
  separator?: string;
  /** What joins the fields of a row if no `separator` is given. By default lines keep their own, and others get a tab. */
  fieldDelimiter?: string;
  /** What ends each record. `\n` by default. */
  lineEnding?: string;
  /**
   * What to do with a line break in a key or a value: `keep` it as Hadoop does (the default), `refuse` the record, or
   * `escape` it as `\n` or `\r`, and a backslash as `\\`.
   */
  lineBreaks?: 'keep' | 'escape' | 'refuse';
  /**
   * Writes a dump that MySQL and PostgreSQL load: line breaks are escaped, and so is a separator within a field, a tab
   * as `\t` and any other after a backslash. A key or a value may then be an array of fields.
   */
  escape?: 'backslash';
  /**
   * What is written for a field that is null, such as Hive's `\N`. With it, a key or a value may be an array of fields,
   * and a field whose text is the same is refused. A key or a value that is null itself is still left out.
   */
  nullValue?: string;
  /** Turns keys and values that are not null into text or bytes, ahead of the default rules. */
  serializer?: Serializer;
}

export const LINE_OPTION_NAMES: readonly string[] = [
  'separator',
  'lineEnding',
  'lineBreaks',
  'escape',
  'nullValue',
  'serializer',
];

/** What a dump has for null, unless `nullValue` is given. */
const DUMPED_NULL = '\\N';
const LINE_BREAK = /[\n\r]/;
const ONLY_LINE_BREAKS = /^[\n\r]*$/;
const BREAKS_AND_BACKSLASH = /[\\\n\r]/g;
const SLICE_LENGTH = 1 << 16;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/**
 * Refuses options that a {@link LineRecordWriter} cannot follow, so that a format can do so before any file is opened.
 *
 * @example
 * ```ts
 * checkLineOptions({ separator: '|', nullValue: 'NULL' });
 * ```
 */
export function checkLineOptions(options: LineOptions): void {
  checkChoice('lineBreaks', options.lineBreaks, ['keep', 'escape', 'refuse']);
  checkChoice('escape', options.escape, ['backslash']);
  if (options.escape) checkEscapable(options);
  const types = { separator: 'string', lineEnding: 'string', nullValue: 'string', serializer: 'function' } as const;
  for (const [name, type] of Object.entries(types) as [keyof typeof types, string][]) {
    if (options[name] === undefined || typeof options[name] === type) continue;
    throw new PartfileError('INVALID_OPTION', `${name} is not a ${type}`, { remedy: `Give a ${type}, or omit it.` });
  }
  const { nullValue, separator = '\t', lineEnding = '\n' } = options;
  if (nullValue && [separator, lineEnding, '\n', '\r'].some((cut) => cut !== '' && nullValue.includes(cut))) {
    throw new PartfileError('INVALID_OPTION', 'nullValue holds the separator or a line ending', {
      remedy: 'Give one such as "\\N" or "NULL".',
    });
  }
}

function checkEscapable({ separator, fieldDelimiter, lineBreaks = 'escape' }: LineOptions): void {
  const unfit = [separator, fieldDelimiter].find((text) => text !== undefined && !/^[^a-z\d\\.]/i.test(text));
  if (unfit === undefined && lineBreaks === 'escape') return;
  const reason =
    unfit === undefined
      ? `a dump escapes its line breaks, so \`lineBreaks: "${lineBreaks}"\` does not apply`
      : `a backslash cannot protect the separator ${JSON.stringify(unfit)}`;
  throw invalidOption(reason, 'Leave it out.');
}

/**
 * Writes `key`, separator, `value` and line ending by Hadoop's rules: a null or undefined side is left out with the
 * separator, and two of them write nothing. Bytes are written as they are, in no charset.
 *
 * @example
 * ```ts
 * class Commented extends FileOutputFormat<string, string> {
 *   createRecordWriter(out: RecordOutput) {
 *     out.writeText('# made by the nightly export\n');
 *     return new LineRecordWriter(out, { separator: '=' });
 *   }
 * }
 * ```
 */
export class LineRecordWriter<K = unknown, V = unknown> implements FormatWriter<K, V> {
  readonly #out: RecordOutput;
  readonly #options: LineOptions;
  readonly #lineEnding: string;
  readonly #guardsLines: boolean;
  /** The characters that get a backslash, if any do. */
  readonly #escaped: RegExp | undefined;
  /** A line ending that text can hold without holding a line break. */
  readonly #unusualEnding: string | undefined;

  constructor(out: RecordOutput, options: LineOptions = {}) {
    checkLineOptions(options);
    this.#out = out;
    this.#options = options;
    this.#lineEnding = options.lineEnding ?? '\n';
    this.#escaped = escapedIn(options);
    this.#guardsLines = options.lineBreaks === 'refuse' || this.#escaped !== undefined;
    this.#unusualEnding = ONLY_LINE_BREAKS.test(this.#lineEnding) ? undefined : this.#lineEnding;
  }

  /** A subclass that replaces `write` may count records, so it must declare this for itself. */
  get isStateless(): boolean {
    return this.write === LineRecordWriter.prototype.write;
  }

  write(key: K, value: V): void {
    const hasValue = value !== null && value !== undefined;
    const hasKey = key !== null && key !== undefined;
    if (hasKey) {
      this.#writeDatum(key, 'key');
      if (hasValue) this.#out.writeText(this.#options.separator ?? '\t');
    } else if (!hasValue) {
      return;
    }
    if (hasValue) this.#writeDatum(value, 'value');
    this.#out.writeText(this.#lineEnding);
  }

  /** A row that has its own text is copied, and the fields of any other are joined. The serializer gets each row first. */
  writeRow(key: Row | null, value: Row): void {
    if (key !== null) {
      if (value.length > 0) this.#checkSeparable(key, value);
      this.#writeRow(key, 'key');
      if (value.length > 0) this.#out.writeText(this.#options.separator ?? '\t');
    }
    if (key === null || value.length > 0) this.#writeRow(value, 'value');
    this.#out.writeText(this.#lineEnding);
  }

  /** A subclass that replaces `writeRow` must declare this for itself. */
  spellingOf(key: RowShape | null, value: RowShape): RowSpelling | undefined {
    const { serializer, escape, separator = '\t', nullValue = escape ? DUMPED_NULL : '' } = this.#options;
    const isChecked = (this.#guardsLines && this.#unusualEnding) || (this.#escaped && value.hasText);
    if (serializer || isChecked || this.writeRow !== LineRecordWriter.prototype.writeRow) return undefined;
    const joiner = this.#joinerFor(value);
    const joined = (first: number, count: number): (string | number)[] =>
      Array.from({ length: count }, (_, index) => [index > 0 ? joiner : '', first + index]).flat();
    const keyLength = key?.length ?? 0;
    const pieces = [
      ...joined(0, keyLength),
      key && value.length > 0 ? separator : '',
      ...(value.hasText ? [{ whole: true } as const] : joined(keyLength, value.length)),
      this.#lineEnding,
    ];
    const avoided = [separator, joiner, this.#options.fieldDelimiter ?? ''].map((text) => text.slice(0, 1)).join('');
    return { out: this.#out, pieces, nullValue, avoided: this.#escaped ? `${avoided}\\` : avoided };
  }

  writeRun(bytes: Uint8Array, start: number, end: number): void {
    this.#out.writeBytes(bytes, start, end);
  }

  close(): void {}

  abort(): void {}

  /** Fields of the input that become a key and a value must come apart again where they were joined. */
  #checkSeparable(key: Row, value: Row): void {
    const separator = this.#options.separator ?? '\t';
    if (separator === '' || this.#options.escape) return;
    if (key.syntax === 'lines' && key.delimiter === separator && separator.length === 1) return;
    for (const row of value.length === 1 ? [key, value] : [key]) {
      for (let i = 0; i < row.length; i++) checkField(row.get(i) ?? '', separator, row === value);
    }
  }

  #writeDatum(given: unknown, role: 'key' | 'value'): void {
    const { serializer } = this.#options;
    const datum = serializer === undefined ? given : serialized(given, role, serializer);
    if (typeof datum === 'string') this.#writeField(datum, role);
    else if (datum instanceof Uint8Array) this.#writeBytes(datum, role);
    else if (Array.isArray(datum) && (this.#options.nullValue ?? this.#options.escape) !== undefined)
      this.#writeItems(datum, role);
    else this.#writeField(textOf(datum, role), role);
  }

  #writeItems(items: readonly unknown[], role: string): void {
    const { separator = '\t', escape, nullValue = DUMPED_NULL } = this.#options;
    for (const [index, item] of items.entries()) {
      if (index > 0) this.#out.writeText(separator);
      if (item === null || item === undefined) {
        this.#out.writeText(nullValue);
        continue;
      }
      const text = textOf(item, 'field');
      if (separator !== '' && !escape) checkField(text, separator, index === items.length - 1);
      this.#writeField(text, role);
    }
  }

  /** Writes text that is known not to be null, and must not be read as that. */
  #writeField(text: string, role: string): void {
    const { nullValue } = this.#options;
    if (nullValue && text.length <= nullValue.length && this.#escape(text) === nullValue) {
      throw new PartfileError('INVALID_RECORD', `a field is the text ${nullValue}, so it would be read as null`, {
        remedy: 'Choose another `nullValue`, or write CSV, which quotes such text.',
      });
    }
    this.#writeText(text, role);
  }

  #writeText(text: string, role: string): void {
    if (this.#guardsLines) {
      text = this.#escape(text);
      if (LINE_BREAK.test(text) || (this.#unusualEnding && text.includes(this.#unusualEnding))) throw lineBreakIn(role);
    }
    this.#out.writeText(text);
  }

  #writeBytes(bytes: Uint8Array, role: string): void {
    if (this.#guardsLines) {
      const buffer = asBuffer(bytes);
      const endings = ['\n', '\r', this.#unusualEnding];
      if (endings.some((ending) => ending !== undefined && buffer.includes(ending))) throw lineBreakIn(role);
      if (this.#options.escape && buffer.toString('latin1').search(this.#escaped!) >= 0) {
        throw new PartfileError('INVALID_RECORD', `the ${role} is bytes that would need an escape`, {
          remedy: 'Turn them into text first.',
        });
      }
    }
    this.#out.writeBytes(bytes);
  }

  #escape(text: string): string {
    const escaped = this.#escaped;
    if (escaped === undefined) return text;
    let result = '';
    // A replacement holds some 80 bytes for each match until it ends, so a long text goes in slices.
    for (let at = 0, end; at < text.length; at = end) {
      end = at + SLICE_LENGTH + Number(text.length > SLICE_LENGTH && text.codePointAt(at + SLICE_LENGTH - 1)! > 0xffff);
      result += text.slice(at, end).replace(escaped, (character) => ESCAPES[character] ?? `\\${character}`);
    }
    return result;
  }

  #writeRow(row: Row, role: 'key' | 'value'): void {
    const { serializer } = this.#options;
    const datum = serializer === undefined ? row : serialized(row, role, serializer);
    if (typeof datum === 'string') return this.#writeField(datum, role);
    if (datum !== row) return this.#writeBytes(datum as Uint8Array, role);
    const mayChange = this.#escaped !== undefined || this.#unusualEnding !== undefined;
    const isCopied = !this.#guardsLines || (!mayChange && row.syntax !== 'csv');
    if (row.end < 0) this.#joinFields(row, role, isCopied);
    else if (isCopied) this.#out.writeUtf8(row.bytes, row.start, row.end);
    else this.#writeText(row.text!, role);
  }

  #joinerFor({ syntax, delimiter }: Pick<Row, 'syntax' | 'delimiter'>): string {
    return this.#options.separator ?? this.#options.fieldDelimiter ?? (syntax === 'lines' ? delimiter : '\t');
  }

  #joinFields(row: Row, role: string, isCopied: boolean): void {
    const isFromLines = row.syntax === 'lines';
    const joiner = this.#joinerFor(row);
    const { escape, nullValue = escape ? DUMPED_NULL : '' } = this.#options;
    const mayHoldJoiner = joiner !== '' && !escape && !(isFromLines && joiner === row.delimiter && joiner.length === 1);
    for (let i = 0; i < row.length; i++) {
      if (i > 0) this.#out.writeText(joiner);
      if (row.kinds[i] === FieldKind.Null) {
        this.#out.writeText(nullValue);
        continue;
      }
      if (isCopied && !mayHoldJoiner && (isFromLines || nullValue === '') && row.kinds[i] === FieldKind.Text) {
        this.#out.writeUtf8(row.bytes, row.starts[i], row.ends[i]);
        continue;
      }
      const text = row.get(i)!;
      if (mayHoldJoiner && row.length > 1) checkField(text, joiner, i === row.length - 1);
      // In a plain line, a field that is spelt like null is null, so it needs no check.
      if (isFromLines) this.#writeText(text, role);
      else this.#writeField(text, role);
    }
  }
}

function escapedIn({
  escape,
  lineBreaks,
  separator = '\t',
  fieldDelimiter = separator,
}: LineOptions): RegExp | undefined {
  if (!escape) return lineBreaks === 'escape' ? BREAKS_AND_BACKSLASH : undefined;
  const starts = [separator, fieldDelimiter].map((text) => `\\u{${text.codePointAt(0)!.toString(16)}}`);
  return new RegExp(`[\\\\\\n\\r${starts.join('')}]`, 'gu');
}

function lineBreakIn(role: string): PartfileError {
  return new PartfileError('INVALID_RECORD', `the ${role} holds a line ending, so one record would read as two`, {
    remedy: 'Write CSV or JSON Lines, or give `lineBreaks: "escape"`.',
  });
}

/**
 * Refuses a field that holds the separator, or whose end would run into a separator of several characters.
 *
 * @example
 * ```ts
 * fields.forEach((field, index) => checkField(field, '||', index === fields.length - 1));
 * ```
 */
export function checkField(text: string, separator: string, isLast: boolean): void {
  const at = (isLast ? text : text + separator).indexOf(separator);
  if (at >= 0 && at < text.length) throw separatorIn(text, separator);
}

function separatorIn(text: string, separator: string): PartfileError {
  const [field, held] = [JSON.stringify(text.slice(0, 60)), JSON.stringify(separator)];
  return new PartfileError(
    'INVALID_RECORD',
    `the field ${field} runs into the separator ${held}, so it would be cut wrongly`,
    {
      remedy: 'Choose another `separator`, or write CSV.',
    },
  );
}

import { withDetails, type PartfileError } from '../base/errors.js';
import { mention } from '../base/option-names.js';
import { plainValueOf } from '../record/plain-values.js';
import type { Row } from '../record/row.js';
import type { LineRules } from '../kernels/sort-plan.js';
import type { Bypass } from './bypass.js';
import type { ByteStream } from './byte-stream.js';
import type { FormatInput } from './format-input.js';
import { inFile } from './input-file.js';
import { Leftovers } from './leftovers.js';
import type { RecordReader } from './record-reader.js';
import type { RowParser } from './row-parser.js';
import { RowShaper } from './row-shaper.js';
import { cutToWidth, wrongWidth } from './row-width.js';
import { holdsInvalidBytes, INVALID, spelt } from './text/invalid-bytes.js';

/** The header is sought in slices, so that the records after it can still go by the batch. */
const HEADER_SLICE = 64 << 10;
/** Less text is done by the record before the kernel has been loaded. */
const LEAST_BYPASSED = 32 << 10;
const COMMENT_SIGN = /^(#|\/\/|--)(?=[ A-Za-z])/;

/** What a format has found out about a text file beyond its parser. */
export interface TextReaderSetup {
  /** How many rows that are not blank stand above the header. */
  readonly titleRows?: number;
  /** How many columns at the right have neither a name nor a value. */
  readonly unusedColumns?: number;
  /** Undoes the escapes of a dialect in a parsed row. `record` counts from 0, and is -1 for the header. */
  readonly mend?: (row: Row, record: number) => Row;
  /** The names of the fields, if they come neither from a header nor from the option `columns`. */
  readonly names?: readonly string[];
  /** Whether the fields are only excerpts of each row's text, as the groups of a pattern are. */
  readonly isExcerpted?: boolean;
  /** Which rows without a value are records in any case: those that hold a `delimiter`, or `all`. */
  readonly keepsBlank?: 'delimited' | 'all';
}

/**
 * The records that a parser cuts from a file's text. It sees to the header, comments, blank rows, leftovers, invalid
 * bytes, rows of the wrong width and the values of Hive directories.
 *
 * @example
 * ```ts
 * defineFormat({ name: 'piped', open: (input) => TextReader.open(input, new LineParser(input.options.maxRecordSize, '|')) });
 * ```
 */
export class TextReader implements RecordReader {
  readonly key: null = null;
  row: Row;
  fault: PartfileError | undefined;
  blankRows: number = 0;
  isEmpty: boolean = false;
  readonly isExcerpted: boolean;
  readonly #input: FormatInput;
  readonly #utf8: ByteStream;
  readonly #parser: RowParser;
  readonly #shaper: RowShaper;
  readonly #setup: TextReaderSetup;
  readonly #mend: TextReaderSetup['mend'];
  readonly #leftovers: Leftovers | undefined;
  readonly #mayHoldInvalid: boolean;
  /** Whether a row of nothing but delimiters counts as blank. */
  readonly #dropsDelimited: boolean;
  /** The names of the fields that stand in the file. */
  #ownNames: readonly string[] | undefined;
  #isShaped: boolean = false;
  #skipsBlankRows: boolean = true;
  #isAtEnd: boolean = false;
  /** Whether the parser may hold rows that came with the header. */
  #holdsRows: boolean = false;
  #records: number = 0;
  /** Whether the parser is known to have been given all the text. */
  #hasAll: boolean = false;

  private constructor(input: FormatInput, utf8: ByteStream, parser: RowParser, setup: TextReaderSetup) {
    this.row = parser.row;
    this.#input = input;
    this.#utf8 = utf8;
    this.#parser = parser;
    this.isExcerpted = setup.isExcerpted ?? false;
    this.#shaper = new RowShaper(input, this.isExcerpted);
    this.#setup = setup;
    this.#mend = setup.mend;
    const { columns, comment, header, invalidBytes, keepBlankRows, leftovers } = input.options;
    this.#mayHoldInvalid = invalidBytes === 'record';
    this.#dropsDelimited = !keepBlankRows && setup.keepsBlank === undefined;
    this.#leftovers = input.isRecorded || leftovers === 'keep' ? undefined : new Leftovers(input);
    parser.passOver({ comment, onLeftover: this.#leftovers?.onLeftover });
    if (parser.row.syntax !== 'jsonl') {
      this.#name(setup.names ?? columns);
      if (columns && header === undefined) this.#leftovers?.watchFor(columns, parser.row.delimiter, false);
    }
    this.needFields(Infinity);
  }

  /** Reads the file up to its first record. */
  static async open(input: FormatInput, parser: RowParser, setup: TextReaderSetup = {}): Promise<TextReader> {
    const utf8 = await input.text();
    const reader = new TextReader(input, utf8, parser, setup);
    parser.startAfter(input.skippedLines);
    const hasNoText = (await utf8.peek(1)).length === 0;
    if (input.hasHeader) await reader.#readHeader(setup.titleRows ?? 0);
    else if (hasNoText) await reader.fill();
    reader.isEmpty = hasNoText || (input.hasHeader && reader.names === undefined);
    return reader;
  }

  get names(): readonly string[] | undefined {
    return this.#ownNames && this.#shaper.namesFor(this.#ownNames);
  }

  get value(): unknown {
    return plainValueOf(this.row);
  }

  get place(): { line: number } {
    return { line: this.#parser.line };
  }

  get text(): string {
    const marked = this.#markedText();
    return marked ? spelt(marked) : this.#parser.text;
  }

  get repeatedHeaders(): number {
    return this.#leftovers?.repeatedHeaders ?? 0;
  }

  needFields(count: number, skipped: number = 0): void {
    const [format, recorded] = [this.#parser.row.syntax, this.#input.layout];
    this.#isShaped = !this.#shaper.isIdle;
    const { keepsBlank } = this.#setup;
    const hasOneColumn = this.#ownNames?.length === 1 && !this.isExcerpted;
    const blankIsNull = keepsBlank === 'all' || (!this.#dropsDelimited && hasOneColumn);
    this.#skipsBlankRows = format === 'jsonl' || (!recorded && !blankIsNull && (format === 'csv' || count > 0));
    const checksWidth = count > 0 && this.#ownNames !== undefined;
    const needsAll = format === 'csv' || this.#isShaped || checksWidth || this.#mend !== undefined;
    this.#parser.fieldLimit = needsAll ? Infinity : count;
    this.#parser.skippedFields = needsAll ? 0 : skipped;
  }

  alignTo(names: readonly string[], firstFile: string): void {
    try {
      if (this.#ownNames) this.#shaper.alignTo(names, this.#ownNames, firstFile);
    } catch (error) {
      throw inFile(error, this.#input, this.#input.hasHeader ? this.place : {});
    }
    if (!this.#shaper.isIdle) this.needFields(Infinity);
  }

  fill(): Promise<boolean> {
    return this.#fill(Infinity);
  }

  /** @internal The way past the parser, if its lines are of the usual kind and may be many. */
  async bypass(): Promise<Bypass | undefined> {
    const [parser, utf8, rules] = [this.#parser, this.#utf8, this.#lineRules()];
    if (rules === undefined || this.#isAtEnd || (await utf8.peek(LEAST_BYPASSED)).length < LEAST_BYPASSED)
      return undefined;
    const leftovers = this.#leftovers;
    this.#holdsRows = false;
    return {
      rules,
      get isBetweenRows() {
        return parser.isBetweenRows && leftovers?.isIdle !== false;
      },
      nextChunk: (most) => utf8.next(most).catch(() => undefined),
      isMarked: (chunk) => this.#mayHoldInvalid && chunk.includes(INVALID),
      feed: (text) => {
        try {
          return parser.feed(text);
        } catch (error) {
          throw inFile(error, this.#input, { line: parser.lastLine });
        }
      },
      pass: (lines) => {
        parser.startAfter(lines);
        this.#records += lines;
      },
    };
  }

  #lineRules(): LineRules | undefined {
    const { usualLines, row, fieldLimit, maxRecordSize, oddStarts } = this.#parser;
    if (usualLines === undefined || this.#isShaped || this.#mend || this.isExcerpted) return undefined;
    const { quotes = false, lineEnding } = usualLines;
    if (row.syntax !== 'jsonl' && !/^[^"\r\n\x80-\uffff]$/.test(row.delimiter)) return undefined;
    const header = this.#leftovers?.header;
    return {
      syntax: row.syntax,
      delimiter: row.delimiter,
      hasQuotes: quotes,
      endsWithLf: (lineEnding ?? '\n') === '\n',
      endsWithCrLf: (lineEnding ?? '\r\n') === '\r\n',
      longestRecord: maxRecordSize,
      width: fieldLimit > 0 ? this.#ownNames?.length : undefined,
      oddStarts,
      skipsBlank: this.#skipsBlankRows,
      header: header && (fieldLimit > 0 ? header : { ...header, last: 0 }),
    };
  }

  async #fill(most: number): Promise<boolean> {
    if (this.#holdsRows) return !(this.#holdsRows = false);
    if (this.#isAtEnd) return false;
    try {
      for (let chunk; (chunk = await this.#utf8.next(this.#utf8.isWhole ? Infinity : most));) {
        this.#hasAll = this.#utf8.isWhole;
        if (this.#parser.feed(chunk)) return true;
      }
    } catch (error) {
      throw inFile(error, this.#input, { line: this.#parser.lastLine });
    }
    this.#parser.finish();
    return (this.#hasAll = this.#isAtEnd = true);
  }

  next(): boolean {
    try {
      return this.#nextRecord();
    } catch (error) {
      throw inFile(error, this.#input, this.place);
    }
  }

  #nextRecord(): boolean {
    const parser = this.#parser;
    const { row } = parser;
    while (parser.advance()) {
      if (this.#skipsBlankRows && isBlank(row, this.#dropsDelimited)) {
        this.blankRows++;
        continue;
      }
      if (this.#leftovers?.includes(row, parser.line)) continue;
      this.fault = this.#mayHoldInvalid ? this.#faultOfRow() : parser.fault;
      const width = this.#ownNames?.length;
      if (width !== undefined && row.length !== width && parser.fieldLimit > 0) this.fault ??= this.#fit(row, width);
      if (this.fault !== undefined) this.fault = this.#withCommentHint(this.fault);
      this.row = (this.#isShaped || this.#mend) && this.fault === undefined ? this.#shaped(row) : row;
      this.#records++;
      return true;
    }
    return false;
  }

  #withCommentHint(fault: PartfileError): PartfileError {
    const { bytes, start, end } = this.#parser.row;
    const [sign] = COMMENT_SIGN.exec(bytes.toString('latin1', start, Math.min(start + 3, end))) ?? [];
    if (sign === undefined || this.#input.layout || this.#input.options.comment !== undefined) return fault;
    const remedy = `${fault.remedy ?? ''} If such lines are comments, give ${mention('comment', sign)}.`;
    return withDetails(fault, { remedy: remedy.trimStart() });
  }

  #shaped(row: Row): Row {
    return this.#shaper.shape(this.#mend?.(row, this.#records) ?? row);
  }

  /** Passes over the title, and takes the names from the next row. A file without rows has no names. */
  async #readHeader(titleRows: number): Promise<void> {
    const parser = this.#parser;
    const { layout, options, name: path } = this.#input;
    const notice = (line: number, message: string): void => options.onNotice?.(`${path}, line ${line}: ${message}`);
    const more = titleRows > 1 ? `, and ${titleRows - 1} more ${titleRows > 2 ? 'lines' : 'line'} of it` : '';
    let left = titleRows;
    while (await this.#fill(HEADER_SLICE)) {
      while (this.#parse()) {
        if (!layout && isBlank(parser.row, true)) continue;
        if (left > 0 && left === titleRows) {
          const title = JSON.stringify(this.text.slice(0, 60));
          notice(parser.line, `skipped the title ${title}${more}. To read it as the header, give \`skipLines: 0\`.`);
        }
        if (left-- > 0) continue;
        const fault = this.#faultOfRow();
        if (fault) throw withDetails(fault, { path, line: parser.line });
        const fields = (this.#mend?.(parser.row, -1) ?? parser.row).fields();
        const names = fields.slice(0, fields.length - (this.#setup.unusedColumns ?? 0)).map((name) => name ?? '');
        this.#name(options.columns ?? (layout ? names : names.map((name) => name.trim())));
        const doubt = layout ? undefined : this.#doubtAbout(names);
        if (doubt) notice(parser.line, doubt);
        this.#leftovers?.watchFor(names, parser.row.delimiter, true);
        this.needFields(Infinity);
        this.#holdsRows = true;
        return;
      }
    }
  }

  #parse(): boolean {
    try {
      return this.#parser.advance();
    } catch (error) {
      throw inFile(error, this.#input);
    }
  }

  /** The current row's text, if it holds bytes that could not be decoded. */
  #markedText(): Buffer | undefined {
    const { bytes, start, end } = this.#parser.row;
    const text = this.#mayHoldInvalid ? bytes.subarray(start, end) : undefined;
    return text?.includes(INVALID) ? text : undefined;
  }

  #faultOfRow(): PartfileError | undefined {
    const marked = this.#markedText();
    return marked ? holdsInvalidBytes(marked) : this.#parser.fault;
  }

  #doubtAbout(header: readonly string[]): string | undefined {
    if (this.#input.options.header === undefined && header.some((name) => /^-?[\d.]+$/.test(name))) {
      return 'this is read as the header, though it holds a number. If it is a record, give `header: false`.';
    }
    const isSpaced = header.length > 1 && header.every((name, index) => name.startsWith(' ') === index > 0);
    if (!isSpaced) return undefined;
    const spaced = mention('delimiter', `${this.row.delimiter} `);
    return `a space follows each delimiter, and the values keep theirs. To drop it, give ${spaced}.`;
  }

  #name(names: readonly string[] | undefined): void {
    this.#parser.row.names = this.#ownNames = names;
  }

  /** Drops empty fields past the last column, or says why the row does not fit. */
  #fit(row: Row, width: number): PartfileError | undefined {
    if (cutToWidth(row, width)) return undefined;
    const rest = this.#hasAll ? this.#parser.rest : undefined;
    const place = { input: this.#input, line: this.#parser.line, records: this.#records, rest };
    return wrongWidth(row, width, this.#setup.unusedColumns ?? 0, place);
  }
}

/** Whether a row has only white space. With `orDelimiters`, it may have delimiters too. */
function isBlank(row: Row, orDelimiters: boolean): boolean {
  const { bytes, start, end } = row;
  const { delimiter } = row;
  for (let at = start; at < end; at++) {
    if (bytes[at] <= 0x20 || bytes[at] === delimiter.charCodeAt(0)) continue;
    if (delimiter.length === 1 && delimiter.charCodeAt(0) < 0x80) return false;
    if (at === start && bytes[at] < 0x80) return false;
    break;
  }
  const text = bytes.toString('utf8', start, end);
  if (row.syntax === 'jsonl') return text === '';
  return (orDelimiters || !text.includes(row.delimiter)) && /^[ \t]*$/.test(text.replaceAll(row.delimiter, ''));
}

import { FieldKind, type Row } from '../record/row.js';
import { PartfileError, withDetails } from '../base/errors.js';
import { withoutExcelGuard } from '../formats/csv/excel.js';
import { nullRowsReader } from '../formats/csv/null-rows.js';
import { inFile } from './content.js';
import type { InputFile } from '../tools/find/find-inputs.js';
import type { Peekable } from './byte-stream.js';
import type { ReadSettings } from './input-options.js';
import type { RecordFile } from './record-reader.js';
import type { RowParser } from './row-parser.js';
import { RowShaper, withoutBackslashes } from './row-shaper.js';
import type { TextLayout } from '../tools/text-layout.js';

/** The records of a file of lines, CSV or JSON Lines. */
export class TextFile implements RecordFile {
  readonly input: InputFile;
  readonly layout: TextLayout;
  row: Row;
  fault: PartfileError | undefined;
  blankRows: number = 0;
  readonly #utf8: Peekable;
  readonly #parser: RowParser;
  readonly #shaper: RowShaper;
  readonly #settings: ReadSettings;
  readonly #isNullRow: ((record: number) => boolean) | undefined;
  /** The names of the fields that stand in the file. */
  #ownNames: readonly string[] | undefined;
  #isShaped: boolean = false;
  #skipsBlankRows: boolean = true;
  #isAtEnd: boolean = false;
  /** The parser may hold rows that came with the header. */
  #holdsRows: boolean = false;
  #records: number = 0;
  #unusedColumns: number = 0;

  constructor(input: InputFile, layout: TextLayout, utf8: Peekable, parser: RowParser, settings: ReadSettings) {
    this.input = input;
    this.layout = layout;
    this.row = parser.row;
    this.#utf8 = utf8;
    this.#parser = parser;
    this.#settings = settings;
    this.#shaper = new RowShaper({
      partition: settings.partitions === false ? [] : input.partition,
      backslashEscapes: layout.backslashEscapes,
      hasExactNames: input.recorded !== undefined,
      excelGuards: layout.recorded?.excel === true,
    });
    this.#isNullRow = nullRowsReader(layout.recorded?.nullRows);
    if (layout.format !== 'jsonl') this.#name(settings.columns);
    this.needFields(Infinity);
  }

  get format(): TextLayout['format'] {
    return this.layout.format;
  }

  get names(): readonly string[] | undefined {
    return this.#ownNames && this.#shaper.namesFor(this.#ownNames);
  }

  /** What separates the fields, whether it was declared or found. */
  get delimiter(): string {
    return this.#parser.row.delimiter;
  }

  get place(): { line: number } {
    return { line: this.#parser.line };
  }

  get text(): string {
    return this.#parser.text;
  }

  /** Passes over the title, and takes the names from the next row. A file without rows has no names. */
  async readHeader(titleRows: number, unusedColumns: number): Promise<void> {
    const parser = this.#parser;
    const { recorded } = this.layout;
    this.#holdsRows = false;
    while (await this.fill()) {
      while (this.#parse()) {
        if (!recorded && isBlank(parser.row, true)) continue;
        if (titleRows-- > 0) {
          const title = JSON.stringify(parser.text.slice(0, 60));
          const remedy = 'To read it as the header, give --skip-lines 0.';
          this.#settings.onNotice?.(`${this.input.name}, line ${parser.line}: skipped the title ${title}. ${remedy}`);
          continue;
        }
        if (parser.fault) throw withDetails(parser.fault, { path: this.input.name, line: parser.line });
        const names = Array.from({ length: parser.row.length - unusedColumns }, (_, i) =>
          this.layout.backslashEscapes && parser.row.kinds[i] === FieldKind.CsvEscaped
            ? withoutBackslashes(parser.row, i)
            : (parser.row.get(i) ?? ''),
        );
        const cleaned = names.map((name) =>
          !recorded ? name.trim() : recorded.excel ? withoutExcelGuard(name) : name,
        );
        this.#name(this.#settings.columns ?? cleaned);
        this.#unusedColumns = unusedColumns;
        const doubt = recorded ? undefined : this.#doubtAbout(names);
        if (doubt) this.#settings.onNotice?.(`${this.input.name}, line ${parser.line}: ${doubt}`);
        this.needFields(Infinity);
        this.#holdsRows = true;
        return;
      }
    }
  }

  needFields(count: number, skipped: number = 0): void {
    const { format, recorded } = this.layout;
    this.#isShaped = !this.#shaper.isIdle;
    const blankIsNull = this.#settings.keepBlankRows && this.#ownNames?.length === 1;
    this.#skipsBlankRows = format === 'jsonl' || (!recorded && !blankIsNull && (format === 'csv' || count > 0));
    const checksWidth = count > 0 && this.#ownNames !== undefined;
    const needsAll = format === 'csv' || this.#isShaped || checksWidth;
    this.#parser.fieldLimit = needsAll ? Infinity : count;
    this.#parser.skippedFields = needsAll ? 0 : skipped;
  }

  alignTo(names: readonly string[], firstFile: string): void {
    try {
      if (this.#ownNames) this.#shaper.alignTo(names, this.#ownNames, firstFile);
    } catch (error) {
      throw inFile(error, this.input, this.layout.hasHeader ? this.place : {});
    }
    if (!this.#shaper.isIdle) this.needFields(Infinity);
  }

  async fill(): Promise<boolean> {
    if (this.#holdsRows) return !(this.#holdsRows = false);
    if (this.#isAtEnd) return false;
    try {
      for (let chunk = await this.#utf8.next(); chunk; chunk = await this.#utf8.next()) {
        if (this.#parser.feed(chunk)) return true;
      }
    } catch (error) {
      throw inFile(error, this.input, { line: this.#parser.lastLine });
    }
    this.#parser.finish();
    return (this.#isAtEnd = true);
  }

  next(): boolean {
    const parser = this.#parser;
    const { row } = parser;
    while (this.#parse()) {
      if (this.#skipsBlankRows && isBlank(row, !this.#settings.keepBlankRows)) {
        this.blankRows++;
        continue;
      }
      this.fault = parser.fault;
      const width = this.#ownNames?.length;
      if (width !== undefined && row.length !== width && parser.fieldLimit > 0) this.fault ??= this.#fit(row, width);
      if (this.#isNullRow && hasOnlyEmptyStart(row) && this.#isNullRow(this.#records)) row.kinds[0] = FieldKind.Null;
      this.row = this.#isShaped && this.fault === undefined ? this.#shaper.shape(row) : row;
      this.#records++;
      return true;
    }
    return false;
  }

  close(): Promise<void> {
    return this.#utf8.close();
  }

  #parse(): boolean {
    try {
      return this.#parser.next();
    } catch (error) {
      throw inFile(error, this.input);
    }
  }

  #doubtAbout(header: readonly string[]): string | undefined {
    if (this.#settings.header === undefined && header.some((name) => /^-?[\d.]+$/.test(name))) {
      return 'this is read as the header, though it holds a number. If it is a record, give --no-header.';
    }
    const isSpaced = header.length > 1 && header.every((name, index) => name.startsWith(' ') === index > 0);
    if (!isSpaced) return undefined;
    const spaced = JSON.stringify(`${this.delimiter} `);
    return `a space follows each delimiter, and the values keep theirs. To drop it, give --delimiter ${spaced}.`;
  }

  #name(names: readonly string[] | undefined): void {
    this.#parser.row.names = this.#ownNames = names;
  }

  /** Drops empty fields past the last column, or says why the row does not fit. */
  #fit(row: Row, width: number): PartfileError | undefined {
    let used = row.length;
    while (used > width && row.starts[used - 1] === row.ends[used - 1]) used--;
    if (used === width) return void (row.length = width);
    if (used > width && used <= width + this.#unusedColumns) {
      return new PartfileError('INVALID_RECORD', `field ${used} has a value, but its column has no name`, {
        remedy: 'Name it in the header, or name all the columns with --columns and --skip-lines 1.',
      });
    }
    const source = this.layout.hasHeader ? 'the header has' : 'the columns given are';
    const reason = `the row has ${row.length} ${row.length === 1 ? 'field' : 'fields'}, but ${source} ${width}`;
    const remedy =
      this.#records === 0
        ? 'Check --delimiter. If lines stand above the header, give --skip-lines N.'
        : used > width && this.format === 'csv'
          ? 'Quote a value that holds the delimiter.'
          : 'Mend the row.';
    return new PartfileError('INVALID_RECORD', reason, { remedy });
  }
}

/** Whether a row is `""` and then only nulls. */
function hasOnlyEmptyStart({ starts, ends, kinds, length }: Row): boolean {
  return starts[0] === ends[0] && kinds.subarray(1, length).every((kind) => kind === FieldKind.Null);
}

/** Whether a row has only white space; with `orDelimiters`, whether each of its fields has only that. */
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

import { mention, PartfileError } from '../../base/public.js';
import type { RecordOutput } from '../../file/public.js';
import { FieldKind, fieldsOf, Row } from '../../record/public.js';
import type { FormatWriter } from '../../writer/public.js';
import type { CsvFields } from './csv-fields.js';
import type { CsvSettings } from './csv-options.js';
import { isBlankAsNulls, NullRowsWriter } from './null-rows.js';

type Names = readonly string[];

const ARRANGED: Row = new Row();

/** The rows of one CSV file: the key's fields, then the value's. */
export class CsvRecordWriter implements FormatWriter<unknown, unknown> {
  readonly #out: RecordOutput;
  readonly #settings: CsvSettings;
  readonly #fields: CsvFields;
  /** The columns that the job's other files have taken from their first records. */
  readonly #columnsInJob: Names[];
  #columns: Names | undefined;
  /** The columns that the options give. Fields of other names are left out. */
  #chosen: Names | undefined;
  #rows: number = 0;
  #nullRows: NullRowsWriter | undefined;
  /** Names that are known to equal the columns. */
  #matchingNames: Names | undefined;
  #lastShape: { names: Names | undefined; length: number; order: number[]; isComplete: boolean } | undefined;

  constructor(out: RecordOutput, settings: CsvSettings, fields: CsvFields, columnsInJob: Names[]) {
    this.#out = out;
    this.#settings = settings;
    this.#fields = fields;
    this.#columnsInJob = columnsInJob;
  }

  get isStateless(): boolean {
    return this.write === CsvRecordWriter.prototype.write;
  }

  write(key: unknown, value: unknown): void {
    if ((key ?? value ?? null) === null) {
      throw refusal('both the key and the value are null, so there is no row', 'Leave it out, or give [null].');
    }
    const { names, items, keyLength } = fieldsOf(key, value);
    const columns = this.#begin(names);
    const fieldAt = (index: number): string => this.#fields.of(items[index], index < keyLength ? 'key' : 'value');
    this.#writeFields(
      this.#arrange(names, items.length, columns).map((index) => (index < 0 ? this.#null : fieldAt(index))),
    );
    this.#settle(columns);
  }

  close(): void {
    if (this.#nullRows) this.#out.describe?.({ nullRows: String(this.#nullRows) });
    if (this.#rows > 0) return;
    const { table } = this.#out;
    const { columns } = this.#settings;
    const known = columns && (table?.columns ?? table?.columnsFor(columns) ?? columns);
    this.#writeStart(known);
    if (table) table.columns ??= known;
  }

  abort(): void {}

  get #null(): string {
    return this.#settings.nullValue;
  }

  writeRow(_key: Row | null, row: Row): void {
    const columns = this.#begin(row.names);
    const isInOrder =
      row.length > 0 &&
      (columns === undefined || (row.length === columns.length && this.#matches(row.names ?? this.#chosen, columns)));
    if (isInOrder && !this.#mayBeBlank(row) && this.#fields.writeRow(row, this.#out)) {
      this.#out.writeText(this.#settings.lineEnding);
    } else {
      this.#writeRearranged(row, columns);
    }
    this.#settle(columns);
  }

  /** Rows of one shape share their names, so their order is worked out once. */
  #writeRearranged(row: Row, columns: Names | undefined): void {
    const { names, length } = row;
    let shape = this.#lastShape;
    if (this.#rows === 0 || shape === undefined || shape.names !== names || shape.length !== length) {
      const order = this.#arrange(names, length, columns);
      shape = this.#lastShape = { names, length, order, isComplete: !order.includes(-1) };
    }
    const { order, isComplete } = shape;
    const arranged = isComplete && ARRANGED.select(row, order, columns);
    if (arranged && !this.#mayBeBlank(arranged) && this.#fields.writeRow(arranged, this.#out)) {
      this.#out.writeText(this.#settings.lineEnding);
    } else {
      this.#writeFields(order.map((index) => (index < 0 ? this.#null : this.#fields.ofRowField(row, index))));
    }
  }

  #mayBeBlank({ kinds, starts, ends, length }: Row): boolean {
    if (kinds[0] !== FieldKind.Null && starts[0] !== ends[0]) return false;
    return (length === 1 || kinds[length - 1] === FieldKind.Null) && isBlankAsNulls(length, this.#settings);
  }

  /** The file's columns. Before its first record they are chosen, and the header is written. */
  #begin(names: Names | undefined): Names | undefined {
    if (this.#rows > 0) return this.#columns;
    const { columns: given, columnsWithNamesakes, header } = this.#settings;
    const isWanted = (name: string): boolean => given!.includes(name) || names?.includes(name) === true;
    this.#chosen = given?.length === columnsWithNamesakes?.length ? given : columnsWithNamesakes!.filter(isWanted);
    const holdsAll = (columns: Names): boolean => names!.every((name) => columns.includes(name));
    // Without a header, nothing would show that a file has other columns.
    const known = names && (header === false ? this.#columnsInJob[0] : this.#columnsInJob.find(holdsAll));
    const own = this.#chosen ?? known ?? names;
    const { table } = this.#out;
    const columns = own && (table?.columns ?? table?.columnsFor(own) ?? own);
    if (columns === undefined && header) {
      throw refusal('the record has no field names for the header', 'Give `columns`, or write objects.');
    }
    this.#matchingNames = undefined;
    this.#writeStart(columns);
    return columns;
  }

  /** Fixes the columns once a record is written. Before that, a refused record would take the header back with it. */
  #settle(columns: Names | undefined): void {
    if (this.#rows++ > 0 || columns === undefined) return;
    this.#columns = columns;
    const { table } = this.#out;
    if (table) table.columns ??= columns;
    const isKnown = (known: Names): boolean => known === columns || areSame(known, columns);
    if (this.#chosen === undefined && !this.#columnsInJob.some(isKnown)) this.#columnsInJob.push(columns);
    if (this.#chosen === undefined || this.#chosen.length >= columns.length) return;
    const unfilled = columns.filter((name) => !this.#chosen!.includes(name));
    this.#out.warn?.(`the output has columns that this job lacks, and they are left null: ${unfilled.join(', ')}.`);
  }

  #writeStart(columns: Names | undefined): void {
    const { byteOrderMark, header = true, delimiter, lineEnding } = this.#settings;
    if (byteOrderMark) this.#out.writeByteOrderMark();
    if (!header || columns === undefined) return;
    this.#out.writeHeader(columns.map((name) => this.#fields.ofText(name)).join(delimiter) + lineEnding);
  }

  #matches(names: Names | undefined, columns: Names): boolean {
    if (names === undefined || names === this.#matchingNames) return true;
    const chosen = this.#chosen;
    const isSame = areSame(names, columns) && (chosen === undefined || chosen.length === columns.length);
    if (isSame) this.#matchingNames = names;
    return isSame;
  }

  /** For each column, the index of its field in the record, or -1. */
  #arrange(given: Names | undefined, count: number, columns: Names | undefined): number[] {
    const chosen = this.#chosen;
    const names = given ?? chosen ?? columns;
    if (count === 0 && !(given && columns?.length)) {
      throw refusal('the record has no field to write', 'Keep at least one out of partitionBy.');
    }
    if (names !== undefined && count !== names.length) {
      throw refusal(`the record has ${count} fields for ${names.length} columns`, 'Give one for each, or null.');
    }
    if (columns === undefined || this.#matches(names, columns))
      return Array.from({ length: count }, (_, index) => index);
    const order = columns.map((column) => (chosen?.includes(column) === false ? -1 : names!.indexOf(column)));
    const lost = names!.filter((_, index) => !order.includes(index));
    const isChosen = chosen !== undefined && order.some((index) => index >= 0);
    if (lost.length === 0 || isChosen) return order;
    const all = [...new Set([...columns, ...lost])];
    const remedy = `List all the columns to write, as in ${mention('columns', all)}.`;
    throw refusal(`the field "${lost[0]}" would be lost, as the columns are ${columns.join(', ')}`, remedy);
  }

  #writeFields(fields: string[]): void {
    const isNull = fields[0] === '';
    const hasNoOthers = (isNull || fields[0] === '""') && fields.every((field, index) => index === 0 || field === '');
    const isBlank = hasNoOthers && isBlankAsNulls(fields.length, this.#settings);
    if (isBlank) fields[0] = '""';
    this.#out.writeText(fields.join(this.#settings.delimiter) + this.#settings.lineEnding);
    if (!isBlank || (!isNull && !this.#nullRows)) return;
    if ((this.#nullRows ??= new NullRowsWriter()).note(this.#rows, isNull)) return;
    this.#out.warn?.(
      'rows of only null and of only the empty string alternate too often to be told apart. Give `nullValue`.',
    );
  }
}

function areSame(names: Names, others: Names): boolean {
  return names.length === others.length && names.every((name, index) => name === others[index]);
}

function refusal(reason: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_RECORD', reason, { remedy });
}

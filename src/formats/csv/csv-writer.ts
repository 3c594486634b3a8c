import { mention, PartfileError } from '../../base/public.js';
import type { RecordOutput } from '../../file/public.js';
import { FieldKind, fieldsOf, memberOf, Row } from '../../record/public.js';
import type { FormatWriter, RowShape, RowSpelling } from '../../writer/public.js';
import type { CsvFields } from './csv-fields.js';
import type { CsvSettings } from './csv-options.js';
import { isBlankAsNulls, NullRowsWriter } from './null-rows.js';

type Names = readonly string[];

const ARRANGED: Row = new Row();
/** This stands for the index of a chosen column such as `user.city`, which lies within a field. */
const NESTED = -2;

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
    const nestedAt = (column: number): string =>
      this.#fields.of(memberOf(value, columns![column]) ?? memberOf(key, columns![column]), 'value');
    const order = this.#arrange(names, items.length, columns);
    this.#writeFields(
      order.map((index, at) => (index >= 0 ? fieldAt(index) : index === NESTED ? nestedAt(at) : this.#null)),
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

  spellingOf(_key: RowShape | null, { names, length }: RowShape): RowSpelling | undefined {
    const { delimiter, lineEnding, nullValue, quoting, escape, excel, serializer } = this.#settings;
    if (excel || serializer || this.writeRow !== CsvRecordWriter.prototype.writeRow) return undefined;
    let order: number[];
    try {
      order = this.#arrange(names, length, this.#columns);
    } catch {
      // Each such row is refused when it is written.
      return undefined;
    }
    if (order.includes(NESTED)) return undefined;
    const pieces = order.flatMap((index, column) => [column > 0 ? delimiter : '', index < 0 ? nullValue : index]);
    const [quoted, avoided] = [quoting === 'all' || delimiter, escape === 'backslash' ? '"\\' : ''];
    return { out: this.#out, pieces: [...pieces, lineEnding], fields: 'csv', nullValue, quoted, avoided };
  }

  writeRun(bytes: Uint8Array, start: number, end: number, count: number): void {
    this.#out.writeBytes(bytes, start, end);
    this.#rows += count;
  }

  /** Rows of one shape share their names, so their order is worked out once. */
  #writeRearranged(row: Row, columns: Names | undefined): void {
    const { names, length } = row;
    let shape = this.#lastShape;
    if (this.#rows === 0 || shape === undefined || shape.names !== names || shape.length !== length) {
      const order = this.#arrange(names, length, columns);
      shape = this.#lastShape = { names, length, order, isComplete: order.every((index) => index >= 0) };
    }
    const { order, isComplete } = shape;
    const arranged = isComplete && ARRANGED.select(row, order, columns);
    if (arranged && !this.#mayBeBlank(arranged) && this.#fields.writeRow(arranged, this.#out)) {
      this.#out.writeText(this.#settings.lineEnding);
    } else {
      const fieldAt = (index: number, column: number): string => {
        const source = index >= 0 ? row : index === NESTED ? row.memberAt(columns![column]) : undefined;
        return source ? this.#fields.ofRowField(source, Math.max(index, 0)) : this.#null;
      };
      this.#writeFields(order.map(fieldAt));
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
    const lacking =
      given?.length === columnsWithNamesakes?.length
        ? undefined
        : without(without(columnsWithNamesakes!, given!), names ?? []);
    this.#chosen = lacking ? without(columnsWithNamesakes!, lacking) : given;
    const holdsAll = (columns: Names): boolean => without(names!, columns).length === 0;
    // Without a header, nothing would show that a file has other columns.
    const known =
      names && !this.#chosen && (header === false ? this.#columnsInJob[0] : this.#columnsInJob.find(holdsAll));
    const own = this.#chosen ?? (known || names);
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
    const unfilled = without(columns, this.#chosen);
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
    const indexOf = lookupIn(names!);
    const wanted = chosen === columns ? undefined : chosen && new Set(chosen);
    const isNested = (column: string): boolean =>
      column.includes('.') && names!.some((it) => column.startsWith(`${it}.`));
    const order = columns.map((column) => {
      const index = wanted?.has(column) === false ? undefined : indexOf(column);
      return index === -1 && chosen && isNested(column) ? NESTED : (index ?? -1);
    });
    if (chosen !== undefined && order.some((index) => index !== -1)) return order;
    const used = new Set(order);
    const lost = names!.filter((_, index) => !used.has(index));
    if (lost.length === 0) return order;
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

function without(names: Names, others: Names): string[] {
  const indexOf = lookupIn(others);
  return names.filter((name) => indexOf(name) < 0);
}

/** Works as `indexOf`, in a time that does not grow with the width of a table. */
function lookupIn(names: Names): (name: string) => number {
  if (names.length < 64) return (name) => names.indexOf(name);
  const indexes = new Map(names.map((name, index) => [name, index] as const).reverse());
  return (name) => indexes.get(name) ?? -1;
}

function refusal(reason: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_RECORD', reason, { remedy });
}

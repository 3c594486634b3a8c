// A task gets the whole record, which the path needs. The format's hooks for the key and the value then cut it down.
import { PartfileError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import type { RecordReader } from '../../input/record-reader.js';
import type { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import { checkPathKeepsPartition, type FormatSource } from '../../kit/format-source.js';
import type { FieldReference, Names } from '../../record/field-selector.js';
import { fieldsOf, PlainRows } from '../../record/plain-rows.js';
import { plainValueOf } from '../../record/plain-values.js';
import type { ChosenFields, RowSplitter } from '../../record/row-splitter.js';
import { Row } from '../../record/row.js';
import type { Delivery } from '../../writer/file-writer.js';

/** The key and the value that a task is given for a reader's current record. */
export interface Feed {
  /** Whether records are written as they stand, so that only the path needs their fields. */
  readonly isCopying: boolean;
  keyOf(reader: RecordReader): unknown;
  valueOf(reader: RecordReader): unknown;
  /** If rows reach the writer as they were read, this tells which of their fields it gets. */
  readonly cut?: RowCut;
}

/** How rows are cut for the writer. The value is one of the splitter's parts, or else the row itself. */
export interface RowCut {
  readonly chosen: ChosenFields;
  readonly splitter: RowSplitter;
  readonly hasKey: boolean;
  readonly value: 'flat' | 'value' | 'row';
}

interface Setup {
  /** A format that was made for this conversion, unless no field is chosen and it takes no rows. */
  readonly format: FileOutputFormat;
  readonly source: FormatSource;
  readonly chosen: ChosenFields;
  readonly splitter: RowSplitter;
  /** Whether pairs stay pairs under Hive directories. If not, they become objects that have those values too. */
  readonly keepsPairs: boolean;
  readonly rows: FormatDefinition['rows'];
  /** What the definition's `copiesText` says. */
  readonly copiesText: boolean;
}

const NO_FIELDS: Row = new Row();

/** The fast way: rows reach the paths and the writer as they were read. */
export function feedRows({ format, source, chosen, splitter, rows, copiesText }: Setup): Feed {
  const settings = format.formatSettings;
  const isWhole = !source.choosesKey && !source.choosesValue && chosen.partitionBy.length === 0;
  settings.takesRows = true;
  settings.deliver = (writer, key, value) => {
    if (writer.writeRow === undefined) throw lacksWriteRow();
    return writer.writeRow(key as Row | null, value as Row);
  };
  // Only its own text tells a JSON value from an array that holds it, so a whole row of JSON keeps that.
  const keepsText = isWhole && (copiesText || source.reader.row.syntax === 'jsonl');
  const keepsRow = rows === 'flat' ? isWhole : keepsText || keepsLine({ source, rows });
  const value = keepsRow ? 'row' : rows === 'flat' ? 'flat' : 'value';
  if (value === 'flat') {
    settings.options.generateActualKey = () => null;
    settings.options.generateActualValue = (_key, row) => splitter.flatOf(row as Row);
  } else if (value === 'value') {
    settings.options.generateActualValue = (_key, row) => splitter.valueOf(row as Row);
  }
  const keyOf = source.choosesKey ? ({ row }: RecordReader) => splitter.keyOf(row) : () => null;
  const cut = { chosen, splitter, hasKey: source.choosesKey && value !== 'flat', value } as const;
  return { isCopying: isWhole && copiesText, keyOf, valueOf: ({ row }) => row, cut };
}

/** Whether the value is a whole line, of which the fields are only excerpts. */
function keepsLine({ source, rows }: Pick<Setup, 'source' | 'rows'>): boolean {
  return rows === 'keyed' && source.reader.isExcerpted === true && !source.choosesValue;
}

/** The way for a user's code: it gets the values that `readRecords` gives, and a single chosen field as its text. */
export function feedPlainValues(setup: Setup): Feed {
  const { format, source, chosen, splitter, rows } = setup;
  const { options } = format.formatSettings;
  const { syntax, delimiter } = source.reader.row;
  const isSelecting = source.choosesKey || source.choosesValue;
  const plain = (row: Row, fields: readonly unknown[] | undefined): unknown =>
    row.length === 0 ? null : fields?.length === 1 ? row.get(0) : plainValueOf(row);
  if (rows) format.formatSettings.deliver = deliveryAsRows(setup);
  if (rows && syntax === 'lines') options.fieldDelimiter = delimiter;
  if (isSelecting) {
    const ownHook = options.generateActualValue?.bind(options) ?? ((_key: unknown, value: unknown): unknown => value);
    const chosenValue = ({ row }: RecordReader): unknown =>
      rows === 'flat' ? plain(splitter.flatOf(row), undefined) : plain(splitter.valueOf(row), chosen.value);
    options.generateActualValue = (key) => ownHook(key, chosenValue(source.reader));
    if (rows === 'flat' && options.generateActualKey === undefined) options.generateActualKey = () => null;
  }
  const isPairs = source.reader.isKeyed === true;
  if (!isSelecting && !(isPairs && source.input.partition.length > 0 && source.names)) {
    if (!isPairs && !rows) checkKeepsOrder(source);
    const isCopying =
      isPairs || (!source.names && syntax !== 'csv' && chosen.partitionBy.length === 0 && (!rows || setup.copiesText));
    return { isCopying, keyOf: ({ key }) => key, valueOf: ({ value }) => value };
  }
  if (!rows) checkKeepsOrder(source);
  if (!isSelecting && setup.keepsPairs && (!rows || setup.copiesText)) keepPairs(setup);
  return {
    isCopying: false,
    keyOf: ({ row }) => (source.choosesKey ? plain(splitter.keyOf(row), chosen.key) : null),
    valueOf: ({ row }) => plainValueOf(row),
  };
}

/** A pair has no room for the values of Hive directories. The path sees them in the row, and the writer gets the pair. */
function keepPairs({ format, source }: Setup): void {
  const { options } = format.formatSettings;
  const given = { ...options };
  checkPathKeepsPartition(source);
  options.generateActualKey = () => {
    const { key, value } = source.reader;
    return given.generateActualKey ? given.generateActualKey(key, value) : key;
  };
  options.generateActualValue = () => {
    const { key, value } = source.reader;
    return given.generateActualValue ? given.generateActualValue(key, value) : value;
  };
}

/** Makes rows again of what a hook or a layer passes on, so that the writer gives the same bytes as without them. */
function deliveryAsRows({ source, chosen, rows, splitter }: Setup): Delivery<unknown, unknown> {
  const { syntax, delimiter } = source.reader.row;
  const [keys, values] = [new PlainRows(syntax, delimiter), new PlainRows(syntax, delimiter)];
  const nameOfOne = (fields: readonly FieldReference[] | undefined): Names =>
    fields?.length === 1 ? fields.map(String) : undefined;
  const keyNames = source.keyNames ?? nameOfOne(chosen.key);
  const valueNames = source.valueNames ?? (rows === 'keyed' ? nameOfOne(chosen.value) : undefined);
  const joinsKey = rows === 'flat' || (source.reader.isKeyed === true && !source.choosesKey);
  const isWholeLine = keepsLine({ source, rows });
  return (writer, key, value) => {
    if (writer.writeRow === undefined) return writer.write(key, value);
    // Where fields are chosen, null is the value of the only one, and must keep its column.
    const hasKey = (key !== null && key !== undefined) || source.choosesKey;
    if (isWholeLine) {
      const { row } = source.reader;
      const [read, passed] = [splitter.valueOf(row).fields(), fieldsOf(null, value).items];
      if (read.length !== passed.length || read.some((field, index) => field !== passed[index]))
        throw changedExcerpts();
      return writer.writeRow(hasKey ? keys.rowOf(null, key, keyNames) : null, row);
    }
    if (joinsKey || !hasKey) return writer.writeRow(null, values.rowOf(key, value, valueNames));
    const hasValue =
      (value !== null && value !== undefined) || (chosen.value?.length === 1 && valueNames?.length === 1);
    return writer.writeRow(
      keys.rowOf(null, key, keyNames),
      hasValue ? values.rowOf(null, value, valueNames) : NO_FIELDS,
    );
  };
}

function changedExcerpts(): PartfileError {
  return invalidOption(
    'a hook or a layer changed or held back fields, which a whole line cannot show',
    'Choose the fields to write with `value`, or write CSV or JSON Lines.',
  );
}

function lacksWriteRow(): PartfileError {
  return new PartfileError('USER_CODE_FAILED', 'the format declares rows, but its writer has no writeRow', {
    remedy: 'Give the writer that method, or leave rows out of the definition.',
  });
}

function checkKeepsOrder({ names, input }: FormatSource): void {
  const distinct = [...new Set(names)];
  const moved = Object.keys(Object.fromEntries(distinct.map((name) => [name, 0]))).find((it, i) => it !== distinct[i]);
  if (moved === undefined) return;
  throw new PartfileError('AMBIGUOUS_INPUT', `the column "${moved}" would change its place in a JavaScript object`, {
    path: input.name,
    remedy:
      'Rename the columns with `columns` and `skipLines: 1`, or get arrays with `header: false` and `skipLines: 1`.',
  });
}

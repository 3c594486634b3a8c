import { FieldSelector, indexesBeside, isNestedIn, nestedField } from './field-selector.js';
import type { FieldReference, FieldRules, Names } from './field-selector.js';
import { Row } from './row.js';

/** The fields that become the key, the value and the directories of a record. */
export interface ChosenFields {
  readonly key: readonly FieldReference[];
  /** Undefined stands for all that are not in the key. */
  readonly value: readonly FieldReference[] | undefined;
  readonly partitionBy: readonly FieldReference[];
}

/** Some of the fields of rows that have one shape. */
interface Part {
  readonly indexes: readonly number[];
  readonly names: Names;
}

interface Parts {
  readonly names: Names;
  readonly length: number;
  /** The paths of the nested fields. Their indexes follow those of the row's own fields. */
  readonly nested: readonly string[];
  readonly key: Part;
  readonly value: Part;
  /** The key's fields and then the value's, each once, without the partition fields. */
  readonly flat: Part;
}

const UNNAMED: readonly string[] = [];

/** Cuts rows into a key and a value. Each row that it returns is reused by the next call. */
export class RowSplitter {
  readonly #keyFields: FieldSelector;
  readonly #valueFields: FieldSelector | undefined;
  readonly #partitionFields: FieldSelector;
  readonly #byNames: WeakMap<readonly string[], Parts> = new WeakMap();
  #last: Parts | undefined;
  readonly #key: Row = new Row();
  readonly #value: Row = new Row();

  constructor({ key, value, partitionBy }: ChosenFields, rules: FieldRules) {
    this.#keyFields = new FieldSelector(key, rules);
    this.#valueFields = value && new FieldSelector(value, rules);
    this.#partitionFields = new FieldSelector(partitionBy, rules);
  }

  keyOf(row: Row): Row {
    const { key, nested } = this.partsOf(row);
    return select(this.#key, row, key, nested);
  }

  valueOf(row: Row): Row {
    const { value, nested } = this.partsOf(row);
    return select(this.#value, row, value, nested);
  }

  /** The row for a format that has columns and no key. */
  flatOf(row: Row): Row {
    const { flat, nested } = this.partsOf(row);
    return select(this.#value, row, flat, nested);
  }

  /** Refuses a row that lacks one of the fields. */
  partsOf({ names, length }: Pick<Row, 'names' | 'length'>): Parts {
    const last = this.#last;
    return last !== undefined && last.names === names && last.length === length ? last : this.#findParts(names, length);
  }

  #findParts(names: Names, length: number): Parts {
    const known = this.#byNames.get(names ?? UNNAMED);
    if (known?.length === length) return (this.#last = known);
    const chosen = [...this.#keyFields.fields, ...(this.#valueFields?.fields ?? [])];
    const nested = [...new Set(chosen.filter((field) => isNestedIn(names, field)))];
    const nameAt = (index: number): string => names![index] ?? nested[index - length];
    const partOf = (indexes: readonly number[]): Part => ({ indexes, names: names && indexes.map(nameAt) });
    // A nested field that only makes a directory stays where it is, so it needs no index.
    const indexesOf = (selector: FieldSelector): number[] =>
      selector.fields.map((field, which) => {
        if (!isNestedIn(names, field)) return selector.indexIn(names, length, which);
        return nested.includes(field) ? length + nested.indexOf(field) : -1;
      });
    const key = indexesOf(this.#keyFields);
    const partition = indexesOf(this.#partitionFields);
    const isKept = (index: number): boolean => !partition.includes(index);
    const value = (this.#valueFields ? indexesOf(this.#valueFields) : indexesBeside(key, length)).filter(isKept);
    const flat = [...key.filter(isKept), ...value.filter((index) => !key.includes(index))];
    this.#last = { names, length, nested, key: partOf(key), value: partOf(value), flat: partOf(flat) };
    this.#byNames.set(names ?? UNNAMED, this.#last);
    return this.#last;
  }
}

function select(target: Row, row: Row, { indexes, names }: Part, nested: readonly string[]): Row {
  if (nested.length === 0) return target.select(row, indexes, names);
  row.reserve(row.length + nested.length);
  for (const [index, path] of nested.entries()) {
    const { starts, ends, kinds } = nestedField(row, path);
    row.starts[row.length + index] = starts[0];
    row.ends[row.length + index] = ends[0];
    row.kinds[row.length + index] = kinds[0];
  }
  target.select(row, indexes, names).isVerbatim = false;
  return target;
}

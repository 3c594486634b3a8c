import { FieldSelector, indexesBeside, type FieldReference, type FieldRules, type Names } from './field-selector.js';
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
    const { indexes, names } = this.partsOf(row).key;
    return this.#key.select(row, indexes, names);
  }

  valueOf(row: Row): Row {
    const { indexes, names } = this.partsOf(row).value;
    return this.#value.select(row, indexes, names);
  }

  /** The row for a format that has columns and no key. */
  flatOf(row: Row): Row {
    const { indexes, names } = this.partsOf(row).flat;
    return this.#value.select(row, indexes, names);
  }

  /** Refuses a row that lacks one of the fields. */
  partsOf({ names, length }: Pick<Row, 'names' | 'length'>): Parts {
    const last = this.#last;
    return last !== undefined && last.names === names && last.length === length ? last : this.#findParts(names, length);
  }

  #findParts(names: Names, length: number): Parts {
    const known = this.#byNames.get(names ?? UNNAMED);
    if (known?.length === length) return (this.#last = known);
    const partOf = (indexes: readonly number[]): Part => ({ indexes, names: names && indexes.map((it) => names[it]) });
    const key = this.#keyFields.indexesIn(names, length);
    const partition = this.#partitionFields.indexesIn(names, length);
    const isKept = (index: number): boolean => !partition.includes(index);
    const value = (this.#valueFields?.indexesIn(names, length) ?? indexesBeside(key, length)).filter(isKept);
    const flat = [...key.filter(isKept), ...value.filter((index) => !key.includes(index))];
    this.#last = { names, length, key: partOf(key), value: partOf(value), flat: partOf(flat) };
    this.#byNames.set(names ?? UNNAMED, this.#last);
    return this.#last;
  }
}

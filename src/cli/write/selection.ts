import { Row } from '../../record/row.js';
import { FieldPicker, missingField, type FieldReference } from '../../record/field-selector.js';

type Names = readonly string[] | undefined;

/** Some of the fields of rows that have one shape. */
export interface Part {
  readonly indexes: readonly number[];
  readonly names: Names;
}

/** The fields that the flags name. */
export interface ChosenFields {
  readonly key: readonly FieldReference[];
  /** Undefined stands for all that are not in the key. */
  readonly value: readonly FieldReference[] | undefined;
  readonly partitionBy: readonly FieldReference[];
}

interface Parts {
  readonly length: number;
  readonly key: Part;
  readonly value: Part;
  /** The key's fields and then the value's, each once, without the partition fields. */
  readonly both: Part;
}

const UNNAMED: readonly string[] = [];

/** Cuts rows into a key and a value. Each row that it returns is reused by the next call. */
export class Selection {
  readonly #chosen: ChosenFields;
  readonly #byNames: WeakMap<readonly string[], Parts> = new WeakMap();
  readonly #key: Row = new Row();
  readonly #value: Row = new Row();

  constructor(chosen: ChosenFields) {
    this.#chosen = chosen;
  }

  keyOf(row: Row): Row | null {
    return select(this.#key, row, this.partsOf(row).key);
  }

  valueOf(row: Row): Row | null {
    return select(this.#value, row, this.partsOf(row).value);
  }

  /** For formats that have columns, and no key. Never null, so that no record vanishes. */
  bothOf(row: Row): Row {
    const { indexes, names } = this.partsOf(row).both;
    return this.#value.select(row, indexes, names);
  }

  /** Refuses a row that lacks one of the fields. */
  partsOf({ names, length }: Pick<Row, 'names' | 'length'>): Parts {
    let parts = this.#byNames.get(names ?? UNNAMED);
    if (parts?.length !== length) this.#byNames.set(names ?? UNNAMED, (parts = this.#findParts(names, length)));
    return parts;
  }

  #findParts(names: Names, length: number): Parts {
    const shape = Object.assign(new Row(), { names });
    const indexesOf = (fields: readonly FieldReference[]): number[] =>
      new FieldPicker(fields, {}).indexesIn(shape).map((index, which) => {
        if (index < 0 || index >= length) throw missingField(fields[which], names, length);
        return index;
      });
    const partOf = (indexes: number[]): Part => ({ indexes, names: names && indexes.map((index) => names[index]) });
    const [key, partition] = [indexesOf(this.#chosen.key), indexesOf(this.#chosen.partitionBy)];
    const others = Array.from({ length }, (_, index) => index).filter((index) => !key.includes(index));
    const isKept = (index: number): boolean => !partition.includes(index);
    const value = (this.#chosen.value ? indexesOf(this.#chosen.value) : others).filter(isKept);
    const both = [...key.filter(isKept), ...value.filter((index) => !key.includes(index))];
    return { length, key: partOf(key), value: partOf(value), both: partOf(both) };
  }
}

function select(target: Row, row: Row, { indexes, names }: Part): Row | null {
  return indexes.length === 0 ? null : target.select(row, indexes, names);
}

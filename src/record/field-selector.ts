import { Row } from './row.js';
import { PartfileError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import { entriesOf, fieldNamesOf, fieldValuesOf, objectOf } from './field-order.js';

/** A field by its name, or by its number from 1. */
export type FieldReference = string | number;

/** How the fields of arrays and strings are found. */
export interface FieldRules {
  readonly fieldNames?: readonly string[];
  readonly fieldDelimiter?: string;
}

const MOST_CACHED_SHAPES = 1024;

/** The index of a name: the exact one, or else one that differs in case or surrounding spaces; or -1. */
export function findField(names: readonly string[], wanted: string): number {
  const exact = names.indexOf(wanted);
  if (exact >= 0) return exact;
  const folded = wanted.trim().toLowerCase();
  return names.findIndex((name) => name.trim().toLowerCase() === folded);
}

export function missingField(
  field: FieldReference,
  names: readonly string[] | undefined,
  count: number,
): PartfileError {
  if (typeof field === 'number' || (names && findField(names, field) >= 0)) {
    const fields = count === 1 ? '1 field' : `${count} fields`;
    return new PartfileError('INVALID_RECORD', `the record has ${fields}, so field ${field} is missing`, {
      remedy: 'Check the delimiter and the field, which counts from 1.',
    });
  }
  return new PartfileError('INVALID_RECORD', `the record has no field "${field}"`, {
    remedy: names?.length ? suggestName(field, names) : 'Its fields have no names: use a number, or give fieldNames.',
  });
}

/** Where some fields stand in records of one shape. An index of -1 is a name that the shape lacks. */
interface Shape {
  readonly names: readonly string[] | undefined;
  readonly indexes: readonly number[];
  /** The other fields, for records of the length last seen. */
  rest?: { length: number; indexes: number[]; names: string[] | undefined };
}

/** Reads a fixed list of fields from rows, arrays, delimited strings, maps and objects, or takes them out. */
export class FieldPicker {
  readonly fields: readonly FieldReference[];
  readonly #rules: FieldRules;
  readonly #shapes: Map<readonly string[] | undefined, Shape> = new Map();
  #lastShape: Shape | undefined;
  readonly #remainder: Row = new Row();

  constructor(fields: readonly FieldReference[], rules: FieldRules) {
    this.fields = fields;
    this.#rules = rules;
  }

  /** The names that the fields of `value` go by, where they have an order. */
  namesOf(value: unknown): readonly string[] | undefined {
    if (value instanceof Row) return value.names ?? this.#rules.fieldNames;
    if (value instanceof Map) return [...(value as Map<unknown, unknown>).keys()].map(String);
    return isRecordObject(value) ? fieldNamesOf(value) : this.#rules.fieldNames;
  }

  /** The index of each field in `row`, which may lie outside it. */
  indexesIn(row: Row): readonly number[] {
    return this.#shapeOf(row.names ?? this.#rules.fieldNames).indexes;
  }

  /** The value of the `which`th field of the list; null if it is undefined. Throws if `value` lacks it. */
  pick(value: unknown, which: number): unknown {
    const field = this.fields[which];
    if (value instanceof Row) {
      const text = value.get(this.indexesIn(value)[which]);
      if (text === undefined) throw missingField(field, this.namesOf(value), value.length);
      return text;
    }
    if (typeof value === 'string') return this.#pickFromText(value, which);
    if (typeof field === 'string') {
      if (value instanceof Map && value.has(field)) return value.get(field) ?? null;
      if (isRecordObject(value) && hasField(value, field)) return value[field] ?? null;
    }
    const list = value instanceof Map ? [...value.values()] : isRecordObject(value) ? fieldValuesOf(value) : value;
    const items: readonly unknown[] = Array.isArray(list) ? list : [list];
    const index = list === value ? this.#shapeOf(this.#rules.fieldNames).indexes[which] : numberedIndex(field);
    if (index >= 0 && index < items.length) return items[index] ?? null;
    throw missingField(
      field,
      list === value ? this.#rules.fieldNames : exactNames(this.namesOf(value), field),
      items.length,
    );
  }

  /** `value` without those of the fields that it has. A row that it returns is reused by the next call. */
  omit(value: unknown): unknown {
    if (value instanceof Row) {
      const rest = this.#restOf(value.names ?? this.#rules.fieldNames, value.length);
      if (rest.indexes.length === value.length) return value;
      return this.#remainder.select(value, rest.indexes, value.names && rest.names);
    }
    if (Array.isArray(value)) return this.#omitItems(value);
    if (typeof value === 'string') return this.#omitItems(value.split(this.#delimiter)).join(this.#delimiter);
    const isKept = ([name]: [unknown, unknown], index: number): boolean =>
      !this.fields.includes(name as string) && !this.fields.includes(index + 1);
    if (value instanceof Map) return new Map([...(value as Map<unknown, unknown>)].filter(isKept));
    return isRecordObject(value) ? objectOf(entriesOf(value).filter(isKept)) : value;
  }

  get #delimiter(): string {
    return this.#rules.fieldDelimiter ?? '\t';
  }

  #pickFromText(text: string, which: number): string {
    const delimiter = this.#delimiter;
    const index = this.#shapeOf(this.#rules.fieldNames).indexes[which];
    let start = index < 0 ? -1 : 0;
    for (let skipped = 0; skipped < index && start >= 0; skipped++) {
      start = text.indexOf(delimiter, start);
      if (start >= 0) start += delimiter.length;
    }
    if (start < 0) throw missingField(this.fields[which], this.#rules.fieldNames, text.split(delimiter).length);
    const end = text.indexOf(delimiter, start);
    return text.slice(start, end < 0 ? text.length : end);
  }

  #omitItems<T>(items: readonly T[]): T[] {
    return this.#restOf(this.#rules.fieldNames, items.length).indexes.map((index) => items[index]);
  }

  #restOf(names: readonly string[] | undefined, length: number): NonNullable<Shape['rest']> {
    const shape = this.#shapeOf(names);
    if (shape.rest?.length !== length) {
      const indexes = Array.from({ length }, (_, index) => index).filter((index) => !shape.indexes.includes(index));
      shape.rest = { length, indexes, names: names?.filter((_, index) => !shape.indexes.includes(index)) };
    }
    return shape.rest;
  }

  #shapeOf(names: readonly string[] | undefined): Shape {
    if (this.#lastShape !== undefined && this.#lastShape.names === names) return this.#lastShape;
    let shape = this.#shapes.get(names);
    if (shape === undefined) {
      if (this.#shapes.size >= MOST_CACHED_SHAPES) this.#shapes.clear();
      const indexOf = (field: FieldReference): number =>
        typeof field === 'string' && names ? findField(names, field) : numberedIndex(field);
      this.#shapes.set(names, (shape = { names, indexes: this.fields.map(indexOf) }));
    }
    return (this.#lastShape = shape);
  }
}

function numberedIndex(field: FieldReference): number {
  return typeof field === 'number' ? field - 1 : -1;
}

/** An object's names match only exactly, so a loose match is worth no more than a suggestion. */
function exactNames(names: readonly string[] | undefined, field: FieldReference): readonly string[] | undefined {
  if (typeof field === 'number' || names === undefined || findField(names, field) < 0) return names;
  throw new PartfileError('INVALID_RECORD', `the record has no field "${field}"`, {
    remedy: suggestName(field, names),
  });
}

function isRecordObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return !(Array.isArray(value) || ArrayBuffer.isView(value) || value instanceof Date || value instanceof Map);
}

/** Getters of a class count; what every object inherits does not. */
function hasField(object: object, name: string): boolean {
  return Object.hasOwn(object, name) || (name in object && !(name in Object.prototype));
}

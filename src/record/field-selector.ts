import { PartfileError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import { entriesOf, fieldNamesOf, fieldValuesOf, objectOf } from './field-order.js';
import { firstStep } from './json-members.js';
import { JsonNumber } from './json-text.js';
import type { Row } from './row.js';

/** A field by its name, or by its number from 1. */
export type FieldReference = string | number;

/** The names of a record's fields, if they have any. */
export type Names = readonly string[] | undefined;

/** How the fields of arrays and strings are found. */
export interface FieldRules {
  readonly fieldNames?: readonly string[];
  readonly fieldDelimiter?: string;
}

const MOST_CACHED_SHAPES = 1024;
const FOR_NESTED = 'Each name before a dot must be that of an object, which has the next one as a member.';

export function isFieldReference(field: unknown): boolean {
  return typeof field === 'string' ? field !== '' : Number.isSafeInteger(field) && (field as number) > 0;
}

/**
 * The index of a field among `names`, or -1 for a name that is not there. A name that differs only in case or in the
 * spaces around it counts, unless the exact one is there too.
 *
 * @example
 * ```ts
 * findField(['id', 'City'], 'city'); // 1
 * ```
 */
export function findField(names: readonly string[] | undefined, field: FieldReference): number {
  if (typeof field === 'number') return field - 1;
  const exact = names?.indexOf(field) ?? -1;
  if (exact >= 0 || names === undefined) return exact;
  const folded = fold(field);
  return names.findIndex((name) => fold(name) === folded);
}

function fold(name: string): string {
  return name.trim().toLowerCase();
}

/** Does what {@link findField} does, for many names at the cost of one. */
export function fieldFinder(names: readonly string[]): (name: string) => number {
  const firstOf = (spell: (name: string) => string): Map<string, number> =>
    new Map(names.map((name, index) => [spell(name), index] as const).reverse());
  const [exact, folded] = [firstOf(String), firstOf(fold)];
  return (name) => exact.get(name) ?? folded.get(fold(name)) ?? -1;
}

/** The first name that stands in a list twice. */
export function repeatedName(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

/**
 * What a path such as `user.city` leads to in nested objects and maps. A member whose own name holds the dots wins.
 * It is undefined if there is no such member. Each member of null is null.
 *
 * @example
 * ```ts
 * memberOf({ user: { city: '北京' } }, 'user.city'); // '北京'
 * ```
 */
export function memberOf(value: unknown, path: string): unknown {
  if (value === null) return null;
  const isMap = value instanceof Map;
  if (!isMap && (!isRecordObject(value) || value instanceof JsonNumber)) return undefined;
  const has = (name: string): boolean => (isMap ? value.has(name) : hasField(value, name));
  let end = path.length;
  while (end > 0 && !has(path.slice(0, end))) end = path.lastIndexOf('.', end - 1);
  if (end <= 0) return undefined;
  const member: unknown = (isMap ? value.get(path.slice(0, end)) : value[path.slice(0, end)]) ?? null;
  return end === path.length ? member : memberOf(member, path.slice(end + 1));
}

/** Whether a field is not among `names`, but may be nested within one of them. */
export function isNestedIn(names: Names, field: FieldReference): field is string {
  if (typeof field !== 'string' || names === undefined || !field.includes('.')) return false;
  return findField(names, field) < 0 && firstStep(names, field, true) >= 0;
}

/** The member that a nested field names in a row. It refuses a row that lacks it. */
export function nestedField(row: Row, field: string): Row {
  const member = row.memberAt(field);
  if (member !== undefined) return member;
  throw lacksField(field, FOR_NESTED);
}

/** Where the chosen fields stand in records of one shape. An index of -1 is a name that the shape lacks. */
interface Shape {
  readonly names: Names;
  readonly indexes: readonly number[];
  /** The other fields, in records of the length that was seen last. */
  rest?: { length: number; indexes: readonly number[] };
}

/** Finds a fixed list of fields in records of any kind. Paths, partitions, keys and values all choose theirs here. */
export class FieldSelector {
  readonly fields: readonly FieldReference[];
  readonly #rules: FieldRules;
  readonly #shapes: Map<Names, Shape> = new Map();
  #lastShape: Shape | undefined;

  constructor(fields: readonly FieldReference[], rules: FieldRules) {
    this.fields = fields;
    this.#rules = rules;
  }

  /** The index of the field at `which` in the list, in a record of these names and this length. It refuses one without it. */
  indexIn(names: Names, length: number, which: number): number {
    const index = this.placesIn(names)[which];
    if (index >= 0 && index < length) return index;
    throw missingField(this.fields[which], names ?? this.#rules.fieldNames, length);
  }

  /** The index of each field, which may lie outside the record. */
  placesIn(names: Names): readonly number[] {
    return this.#shapeOf(names).indexes;
  }

  /** The names that the fields of a plain value go by. */
  namesOf(value: unknown): Names {
    if (value instanceof Map) return [...(value as Map<unknown, unknown>).keys()].map(String);
    return isRecordObject(value) ? fieldNamesOf(value) : this.#rules.fieldNames;
  }

  /** The field at `which` in the list, from an array, a delimited string, a map or an object. Undefined becomes null. */
  pick(value: unknown, which: number): unknown {
    const field = this.fields[which];
    if (typeof value === 'string') return this.#pickFromText(value, which);
    if (typeof field === 'string') {
      if (value instanceof Map && value.has(field)) return value.get(field) ?? null;
      if (isRecordObject(value) && hasField(value, field)) return value[field] ?? null;
      const member = value !== null && field.includes('.') ? memberOf(value, field) : undefined;
      if (member !== undefined) return member;
    }
    const list = value instanceof Map ? [...value.values()] : isRecordObject(value) ? fieldValuesOf(value) : value;
    const items: readonly unknown[] = Array.isArray(list) ? list : [list];
    if (list === value) return items[this.indexIn(undefined, items.length, which)] ?? null;
    if (typeof field === 'number' && field <= items.length) return items[field - 1] ?? null;
    // The names of an object match only exactly, so one that nearly does is only suggested.
    throw typeof field === 'number' ? tooFewFields(field, items.length) : unknownField(field, this.namesOf(value));
  }

  /** As `pick`, from a row. */
  pickFromRow(row: Row, which: number): string | null {
    const field = this.fields[which];
    if (isNestedIn(row.names, field)) return nestedField(row, field).get(0)!;
    return row.get(this.indexIn(row.names, row.length, which))!;
  }

  /** A plain value without those of the fields that it has. */
  omit(value: unknown): unknown {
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
    const index = this.placesIn(undefined)[which];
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
    const shape = this.#shapeOf(undefined);
    const { length } = items;
    if (shape.rest?.length !== length) shape.rest = { length, indexes: indexesBeside(shape.indexes, length) };
    return shape.rest.indexes.map((index) => items[index]);
  }

  #shapeOf(names: Names): Shape {
    if (this.#lastShape !== undefined && this.#lastShape.names === names) return this.#lastShape;
    let shape = this.#shapes.get(names);
    if (shape === undefined) {
      if (this.#shapes.size >= MOST_CACHED_SHAPES) this.#shapes.clear();
      const indexes = this.fields.map((field) => findField(names ?? this.#rules.fieldNames, field));
      this.#shapes.set(names, (shape = { names, indexes }));
    }
    return (this.#lastShape = shape);
  }
}

/** The indexes below `length` that are not among `indexes`. */
export function indexesBeside(indexes: readonly number[], length: number): number[] {
  return Array.from({ length }, (_, index) => index).filter((index) => !indexes.includes(index));
}

/** Whether a value's fields are its properties. */
export function isRecordObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return !(Array.isArray(value) || ArrayBuffer.isView(value) || value instanceof Date || value instanceof Map);
}

/** The getters of a class count as fields, but what every object inherits does not. */
function hasField(object: object, name: string): boolean {
  return Object.hasOwn(object, name) || (name in object && !(name in Object.prototype));
}

function missingField(field: FieldReference, names: Names, count: number): PartfileError {
  return findField(names, field) >= 0 ? tooFewFields(field, count) : unknownField(field as string, names);
}

function tooFewFields(field: FieldReference, count: number): PartfileError {
  const fields = count === 1 ? '1 field' : `${count} fields`;
  return new PartfileError('INVALID_RECORD', `the record has ${fields}, so field ${field} is missing`, {
    remedy: 'Check the delimiter and the field, which counts from 1.',
  });
}

function lacksField(field: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_RECORD', `the record has no field "${field}"`, { remedy });
}

function unknownField(field: string, names: Names): PartfileError {
  if (isNestedIn(names, field)) return lacksField(field, FOR_NESTED);
  const unnamed = 'Its fields have no names: use a number, or give fieldNames.';
  return lacksField(field, names?.length ? suggestName(field, names) : unnamed);
}

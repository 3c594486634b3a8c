import { PartfileError } from '../base/errors.js';
import { fieldNamesOf, fieldValuesOf } from './field-order.js';
import type { Names } from './field-selector.js';
import { jsonText } from './json-text.js';
import { RowBuilder } from './row-builder.js';
import { FieldKind, type Row } from './row.js';

/** A key or a value as a list of fields. */
export interface Fields {
  /** Their names, if they have any. */
  readonly names: readonly string[] | undefined;
  /** Their values. */
  readonly items: readonly unknown[];
}

const NO_FIELDS: Fields = { names: [], items: [] };

/**
 * Whether a value has fields of its own, unlike a date or another object that has a text form.
 *
 * @example
 * ```ts
 * const text = isNested(datum) ? jsonText(datum) : textOf(datum, 'field');
 * ```
 */
export function isNested(datum: unknown): datum is object {
  if (typeof datum !== 'object' || datum === null) return false;
  if (Array.isArray(datum) || datum instanceof Map) return true;
  return !('toString' in datum) || typeof datum.toString !== 'function' || datum.toString === Object.prototype.toString;
}

function fieldsIn(datum: unknown): Fields {
  if (datum === null || datum === undefined) return NO_FIELDS;
  if (Array.isArray(datum)) return { names: undefined, items: datum };
  if (datum instanceof Map) return { names: [...datum.keys()].map(String), items: [...datum.values()] };
  const hasFields = isNested(datum) && Object.prototype.toString.call(datum) === '[object Object]';
  return hasFields ? { names: fieldNamesOf(datum), items: fieldValuesOf(datum) } : { names: undefined, items: [datum] };
}

/**
 * The fields of a record for a format with columns. The key's come first, and `keyLength` says how many they are.
 * Arrays, maps and objects have fields, and anything else is one. Beside named fields, that one is `key` or `value`.
 *
 * @example
 * ```ts
 * fieldsOf('北京', { sales: 12 }); // { names: ['key', 'sales'], items: ['北京', 12], keyLength: 1 }
 * ```
 */
export function fieldsOf(key: unknown, value: unknown): Fields & { readonly keyLength: number } {
  const [first, second] = [fieldsIn(key), fieldsIn(value)];
  if (first === NO_FIELDS) return { names: second.names, items: second.items, keyLength: 0 };
  const namesOf = ({ names, items }: Fields, role: string): readonly string[] =>
    names ?? items.map((_, index) => (items.length === 1 ? role : `${role}${index + 1}`));
  const isNamed = first.names?.length || second.names?.length;
  return {
    names: isNamed ? [...namesOf(first, 'key'), ...namesOf(second, 'value')] : undefined,
    items: [...first.items, ...second.items],
    keyLength: first.items.length,
  };
}

/** Makes rows of plain values, in the syntax of one input. Each row that it returns is reused by the next call. */
export class PlainRows {
  readonly #syntax: Row['syntax'];
  readonly #delimiter: string;
  readonly #builder: RowBuilder = new RowBuilder();
  /** Rows of one shape must share their names. */
  #lastNames: Names;

  constructor(syntax: Row['syntax'], delimiter: string) {
    this.#syntax = syntax;
    this.#delimiter = delimiter;
  }

  /** `usualNames` name the fields of a record that has as many, and no names of its own. */
  rowOf(key: unknown, value: unknown, usualNames?: Names): Row {
    const isBare = (key === null || key === undefined) && !isNested(value) && usualNames?.length !== 1;
    if (isBare && this.#syntax === 'jsonl') return this.#jsonValue(value);
    const isLine = isBare && this.#syntax === 'lines' && typeof value === 'string';
    const { names, items } = fieldsOf(key, isLine ? value.split(this.#delimiter) : (value ?? [null]));
    const builder = this.#builder.start(this.#syntaxFor(items), this.#delimiter);
    for (const item of items) addValue(builder, item);
    return builder.finish(this.#shared(names) ?? (usualNames?.length === items.length ? usualNames : undefined));
  }

  /** The fields of plain lines are trusted to hold no delimiter and no line break. */
  #syntaxFor(items: readonly unknown[]): Row['syntax'] {
    const fits = (item: unknown): boolean =>
      item === null || (typeof item === 'string' && !item.includes(this.#delimiter) && !/[\r\n]/.test(item));
    return this.#syntax === 'lines' && !items.every(fits) ? 'csv' : this.#syntax;
  }

  /** A JSON value that has no fields is the row's own text, and its only field. */
  #jsonValue(value: unknown): Row {
    const text = jsonText(value);
    const builder = this.#builder.start('jsonl', this.#delimiter);
    builder.add(
      text,
      text === 'null' ? FieldKind.Null : text[0] === '"' ? FieldKind.JsonEscaped : FieldKind.JsonLiteral,
    );
    const row = builder.finish(undefined);
    row.end = row.ends[0];
    if (text[0] === '"') [row.starts[0], row.ends[0]] = [1, row.end - 1];
    return row;
  }

  #shared(names: Names): Names {
    const last = this.#lastNames;
    const isSame = names?.length === last?.length && names?.every((name, index) => name === last![index]);
    return isSame ? last : (this.#lastNames = names);
  }
}

function addValue(builder: RowBuilder, datum: unknown): void {
  if (typeof datum === 'string') return builder.add(datum);
  if (datum instanceof Uint8Array) {
    throw new PartfileError('INVALID_RECORD', 'a field is bytes, which a row of text cannot hold', {
      remedy: 'Turn them into text first.',
    });
  }
  const json = jsonText(datum);
  if (json === 'null' || json[0] === '"') builder.add(JSON.parse(json) as string | null);
  else builder.add(json, FieldKind.JsonLiteral);
}

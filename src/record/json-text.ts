import { PartfileError } from '../base/errors.js';
import { entriesOf } from './field-order.js';

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const MOST_DEPTH = 1000;
// A format may be linked to another copy of this package than the reader; a registered symbol is the same in both.
const BRAND: symbol = Symbol.for('partfile.JsonNumber');

/**
 * A JSON number with more digits than a JavaScript number holds. The reader gives it, and the writers keep its digits.
 *
 * @example
 * ```ts
 * await save([[null, { price: new JsonNumber('0.12345678901234567890') }]], 'out', new JsonLinesOutputFormat());
 * ```
 */
export class JsonNumber {
  /** The number as it is written. */
  readonly text: string;

  constructor(text: string) {
    if (typeof text !== 'string' || !NUMBER.test(text)) {
      throw new PartfileError('INVALID_RECORD', `${JSON.stringify(text)} is not a JSON number`, {
        remedy: 'Give text such as "-1.25e3".',
      });
    }
    this.text = text;
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** The number as it is written. */
  toString(): string {
    return this.text;
  }
}

/**
 * Like `JSON.stringify`, but it keeps bigints, maps and sets, and refuses what that would turn into null or `{}`.
 *
 * @example
 * ```ts
 * jsonText({ id: 15793596808644609n }); // '{"id":15793596808644609}'
 * ```
 */
export function jsonText(value: unknown): string {
  return valueText(value, 0);
}

function valueText(value: unknown, depth: number): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value);
    case 'number':
      if (!Number.isFinite(value)) throw noJsonFor(`the number ${value}`);
      return Object.is(value, -0) ? '-0.0' : String(value);
    case 'bigint':
    case 'boolean':
      return String(value);
    case 'undefined':
      return 'null';
    case 'object':
      if (depth >= MOST_DEPTH) throw noJsonFor('a value that contains itself, or is nested more than 1000 deep');
      return value === null ? 'null' : objectText(value, depth + 1);
    default:
      throw noJsonFor(`a ${typeof value}`);
  }
}

function objectText(value: object, depth: number): string {
  if (Array.isArray(value) || value instanceof Set) {
    return `[${Array.from(value as Iterable<unknown>, (item) => valueText(item, depth)).join(',')}]`;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = prototype === Object.prototype || prototype === null;
  if (!isPlain) {
    if (BRAND in value) return (value as JsonNumber).text;
    if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
    if (value instanceof Date && Number.isNaN(value.getTime())) throw noJsonFor('an invalid Date');
    if (value instanceof Map) return membersText(value as Map<unknown, unknown>, depth);
  }
  if ('toJSON' in value && typeof value.toJSON === 'function')
    return valueText((value.toJSON as () => unknown)(), depth);
  const tag = isPlain ? 'Object' : Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (tag !== 'Object') throw noJsonFor(`an instance of ${tag}`);
  return membersText(entriesOf(value), depth);
}

function membersText(members: Iterable<[unknown, unknown]>, depth: number): string {
  let text = '';
  for (const [name, member] of members) {
    if (typeof name === 'object' || typeof name === 'symbol') throw noJsonFor('a Map whose keys are objects');
    if (member !== undefined)
      text += `${text && ','}${JSON.stringify(`${name as string}`)}:${valueText(member, depth)}`;
  }
  return `{${text}}`;
}

function noJsonFor(what: string): PartfileError {
  return new PartfileError('INVALID_RECORD', `JSON has no form for ${what}`, {
    remedy: 'Turn it into null, a string or a plain object first.',
  });
}

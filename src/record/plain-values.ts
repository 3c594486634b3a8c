// These functions turn rows into the strings, arrays and objects that users' code takes.
import type { Row } from './row.js';
import { PartfileError } from '../base/errors.js';
import { objectOf } from './field-order.js';
import { repeatedName } from './field-selector.js';
import { JsonRows } from './json-rows.js';
import { JsonNumber } from './json-text.js';

/** Any 15 digits survive in a double, if the exponent is small. */
const MAY_LOSE_DIGITS = /[\d.]{16}|\d[eE][-+]?\d{3}/;
const QUOTE_OR_NUMBER = /"|-?\d[-+.\deE]*/g;

const jsonRows: JsonRows = new JsonRows();
const distinctNames: WeakSet<readonly string[]> = new WeakSet();

/** JSON gives its value, fields with names give an object, CSV without names gives an array, and a line gives itself. */
export function plainValueOf(row: Row): unknown {
  const { names } = row;
  if (row.syntax === 'jsonl') return parseExactly(jsonRows.textOf(row));
  if (names !== undefined) {
    if (!distinctNames.has(names)) checkDistinct(names);
    return objectOf(names.map((name, index) => [name, row.get(index)]));
  }
  if (row.syntax === 'csv') return row.fields();
  const { bytes, starts, ends, length } = row;
  if (row.end >= 0) return row.text;
  // A line keeps its own spelling of null.
  return Array.from({ length }, (_, index) => bytes.toString('utf8', starts[index], ends[index])).join(row.delimiter);
}

function checkDistinct(names: readonly string[]): void {
  const twice = repeatedName(names);
  if (twice === undefined) return void distinctNames.add(names);
  throw new PartfileError('AMBIGUOUS_INPUT', `two columns are named "${twice}", and an object holds only one`, {
    remedy: 'Rename them with `columns` and `skipLines: 1`.',
  });
}

/** Parses valid JSON. A number that a double would change becomes a bigint or a {@link JsonNumber}. */
function parseExactly(text: string): unknown {
  if (!MAY_LOSE_DIGITS.test(text)) return JSON.parse(text);
  const marker = `${Math.random()}${Math.random()}:`;
  return JSON.parse(withInexactQuoted(text, marker), (_name, value: unknown) => {
    if (typeof value !== 'string' || !value.startsWith(marker)) return value;
    const digits = value.slice(marker.length);
    return /^-?\d+$/.test(digits) ? BigInt(digits) : new JsonNumber(digits);
  });
}

/** Strings are passed by hand, as a regular expression runs out of stack on one with millions of escapes. */
function withInexactQuoted(text: string, marker: string): string {
  let [marked, copied] = ['', 0];
  QUOTE_OR_NUMBER.lastIndex = 0;
  for (let match; (match = QUOTE_OR_NUMBER.exec(text));) {
    const { 0: token, index } = match;
    if (token === '"') {
      let at = index + 1;
      while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
      QUOTE_OR_NUMBER.lastIndex = at + 1;
    } else if (!isExact(token)) {
      marked += `${text.slice(copied, index)}"${marker}${token}"`;
      copied = index + token.length;
    }
  }
  return marked + text.slice(copied);
}

function isExact(token: string): boolean {
  if (/^-?\d+$/.test(token)) return Number.isSafeInteger(Number(token));
  return !MAY_LOSE_DIGITS.test(token) || String(Number(token)) === token;
}

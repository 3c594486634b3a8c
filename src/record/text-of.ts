import { PartfileError, toPartfileError } from '../base/errors.js';
import { Row } from './row.js';

/** The search for the text of a record must end, even if the record contains itself. */
const DEEPEST_SEARCH = 32;

/** Turns a key or a value into text or bytes. Returning undefined leaves it to the default rules. */
export type Serializer = (datum: unknown, role: 'key' | 'value') => string | Uint8Array | undefined;

/**
 * The text of anything but null, undefined and bytes. It refuses what has no faithful text, and calls it `role`.
 *
 * @example
 * ```ts
 * out.writeText(textOf(value, 'value'));
 * ```
 */
export function textOf(datum: unknown, role: string): string {
  switch (typeof datum) {
    case 'string':
      return datum;
    case 'number':
    case 'bigint':
    case 'boolean':
      return String(datum);
    case 'object':
      if (datum instanceof Date) {
        if (!Number.isNaN(datum.getTime())) return datum.toISOString();
        throw new PartfileError('INVALID_RECORD', `the ${role} is an invalid Date`, {
          remedy: 'Mend it, or give null.',
        });
      }
      if (datum !== null && !Array.isArray(datum) && !ArrayBuffer.isView(datum) && 'toString' in datum) {
        const text: unknown = typeof datum.toString === 'function' ? (datum as URL).toString() : undefined;
        if (typeof text === 'string' && !text.startsWith('[object ')) return text;
      }
  }
  if (datum === null || datum === undefined) {
    throw new PartfileError('INVALID_RECORD', `the ${role} is null, which has no text form`, { remedy: 'Give one.' });
  }
  const kind = Array.isArray(datum) ? 'an array' : typeof datum === 'object' ? 'an object' : `a ${typeof datum}`;
  throw new PartfileError('INVALID_RECORD', `the ${role} is ${kind}, which has no text form`, {
    remedy: 'Turn it into text first, as the option serializer can, or use the CSV or JSON Lines format.',
  });
}

/**
 * What a user's serializer makes of a datum that is not null, or else the datum itself.
 *
 * @example
 * ```ts
 * const datum = serialized(value, 'value', options.serializer);
 * ```
 */
export function serialized(datum: unknown, role: 'key' | 'value', serializer: Serializer | undefined): unknown {
  try {
    return serializer?.(datum, role) ?? datum;
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', 'the serializer failed');
  }
}

/** All the text that a record holds at any depth, run together. */
export function textIn(datum: unknown, seen: Set<object> = new Set(), depth: number = 0): string {
  if (typeof datum === 'string') return datum;
  if (typeof datum !== 'object' || datum === null || ArrayBuffer.isView(datum)) return '';
  if (seen.has(datum) || depth > DEEPEST_SEARCH) return '';
  seen.add(datum);
  if (datum instanceof Row) return (datum.syntax === 'lines' && datum.text) || datum.fields().join('');
  const parts: unknown[] = datum instanceof Map || datum instanceof Set ? [...datum] : Object.entries(datum).flat();
  return parts.map((part) => textIn(part, seen, depth + 1)).join('');
}

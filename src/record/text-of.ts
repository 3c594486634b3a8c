import { PartfileError } from '../base/errors.js';

/** Turns a key or a value into text or bytes. Returning undefined leaves it to the default rules. */
export type Serializer = (datum: unknown, role: 'key' | 'value') => string | Uint8Array | undefined;

/** The text of anything but null, undefined and bytes. Refuses what has no faithful text. */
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
  const kind = Array.isArray(datum) ? 'an array' : typeof datum === 'object' ? 'an object' : `a ${typeof datum}`;
  throw new PartfileError('INVALID_RECORD', `the ${role} is ${kind}, which has no text form`, {
    remedy: 'Give the option serializer, or use the CSV or JSON Lines format.',
  });
}

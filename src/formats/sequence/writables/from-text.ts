import { PartfileError } from '../../../base/public.js';
import type { Row } from '../../../record/public.js';
import { checkField } from '../../../writer/public.js';
import { WRITABLES } from './built-in.js';
import type { Writable } from './writable.js';

const INTEGER = /^[-+]?\d+$/;
const DECIMAL = /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-?Infinity|NaN)$/i;

/** A row's own text, or else its fields with `joiner` between them. */
export function textOfRow(row: Row, joiner: string): string {
  if (row.end >= 0 || row.length === 1) return row.text ?? row.get(0) ?? '';
  const fields = row.fields();
  if (joiner !== '') fields.forEach((field, index) => checkField(field ?? '', joiner, index === fields.length - 1));
  return fields.join(joiner);
}

/** The function from text to a value of a built-in type. The type itself refuses a number that is out of its range. */
export function parserFor(type: Writable<unknown>, role: 'key' | 'value'): (text: string) => unknown {
  const name = Object.entries(WRITABLES).find(([, writable]) => writable === type)![0];
  const checked = (pattern: RegExp, parse: (text: string) => unknown) => (text: string) => {
    const datum = pattern.test(text) ? parse(text) : undefined;
    if (datum !== undefined) return datum;
    throw new PartfileError('INVALID_RECORD', `the ${role} ${JSON.stringify(text.slice(0, 60))} is no ${name}`, {
      remedy: `Mend it, or give another \`${role}Type\`.`,
    });
  };
  const decimal = (round: (number: number) => number) => (text: string) => {
    const number = round(Number(text));
    return Number.isFinite(number) || String(number) === text ? number : undefined;
  };
  if (name === 'text') return (text) => text;
  if (name === 'null') return () => null;
  if (name === 'bytes') return (text) => Buffer.from(text);
  if (name === 'boolean') return checked(/^(true|false)$/i, (text) => text.length === 4);
  if (name === 'float') return checked(DECIMAL, decimal(Math.fround));
  if (name === 'double') return checked(DECIMAL, decimal(Number));
  return checked(INTEGER, name.endsWith('long') ? BigInt : Number);
}

import { PartfileError } from '../base/public.js';
import type { Flag, FlagType } from './flags.js';

const SIZE_UNITS: Readonly<Record<string, number>> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const TIME_UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 };
const ESCAPE = /\\(?:([tnr\\])|x([\da-fA-F]{2})|u([\da-fA-F]{4})|([0-7]{1,3}))/g;
const NAMED_ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', '\\': '\\' };

type NumberRule = [wanted: string, least: number, parse: (text: string) => number];

const whole = (text: string): number => (/^-?\d+$/.test(text) ? Number(text) : NaN);

const NUMBERS: Readonly<Partial<Record<FlagType, NumberRule>>> = {
  count: ['a whole number of at least 1', 1, whole],
  index: ['a whole number of at least 0', 0, whole],
  integer: ['a whole number', -Infinity, whole],
  number: ['a number', -Infinity, (text) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : NaN)],
  size: [
    'a size such as 500, 64K, 128M or 1.5G',
    1,
    (text) => {
      const [, digits, unit] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
      return Math.floor(Number(digits) * SIZE_UNITS[unit?.toLowerCase() ?? '']);
    },
  ],
  duration: [
    'a time with its unit, such as 500ms, 10s, 5m or 1h',
    1,
    (text) => {
      const [, digits, unit] = /^(\d+(?:\.\d+)?) ?(ms|s|m|min|h|d)$/.exec(text) ?? [];
      return Math.round(Number(digits) * TIME_UNITS[unit]);
    },
  ],
};

/** The error for wrong usage, which ends the command with status 2. */
export function usageError(reason: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_OPTION', reason, { remedy });
}

/** The value of a flag's option. A list may come in several flags; of any other flag, the last one counts. */
export function valueOf({ name, type }: Flag, texts: readonly string[]): unknown {
  const text = texts.at(-1)!;
  if (type === 'escaped') return unescaped(text);
  if (type === 'list' || type === 'fields') return listOf(name, texts, type);
  if (type === 'required' && text === '') throw usageError(`--${name} is empty`, 'Give it a value.');
  const rule = type && NUMBERS[type];
  if (!rule) return text;
  const [wanted, least, parse] = rule;
  const number = parse(text);
  if ((type === 'number' ? Number.isFinite(number) : Number.isSafeInteger(number)) && number >= least) return number;
  throw usageError(`"${text}" is no value for --${name}`, `Give ${wanted}.`);
}

/** Turns `\t`, `\n`, `\r`, `\\`, `\x01`, `\u0001` and `\001` into the characters that they stand for. */
function unescaped(text: string): string {
  return text.replace(ESCAPE, (_all, named?: string, byte?: string, unit?: string, octal?: string) =>
    named ? NAMED_ESCAPES[named] : String.fromCharCode(parseInt(byte ?? unit ?? octal!, octal ? 8 : 16)),
  );
}

function listOf(name: string, texts: readonly string[], type: 'list' | 'fields'): (string | number)[] {
  const items = texts.flatMap((text) => text.split(',').map((item) => item.trim()));
  if (items.includes('')) throw usageError(`--${name} has an empty item`, 'Separate the items with single commas.');
  const fields = items.map((item) => (type === 'fields' && /^\d+$/.test(item) ? Number(item) : item));
  if (fields.includes(0)) throw usageError(`--${name} names field 0`, 'Fields count from 1.');
  return fields;
}

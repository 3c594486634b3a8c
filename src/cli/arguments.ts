import { parseArgs } from 'node:util';
import { PartfileError } from '../base/errors.js';
import { nearMatch, suggestName } from '../base/suggest.js';
import type { Command } from './commands.js';
import type { Flag } from './flags.js';

const SIZE_UNITS: Readonly<Record<string, number>> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const TIME_UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 };
const ESCAPE = /\\(?:([tnr\\])|x([\da-fA-F]{2})|u([\da-fA-F]{4})|([0-7]{1,3}))/g;
const NAMED_ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', '\\': '\\' };

/** The error for wrong usage, which ends the command with status 2. */
export function usageError(reason: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_OPTION', reason, { remedy });
}

function flagsOf({ groups }: Command): Map<string, Flag> {
  return new Map(groups.flatMap((group) => group.flags).map((flag) => [flag.name, flag]));
}

/** The parse is not strict, as that refuses a value such as -1, and has no remedies. */
function tokensOf(command: Command, args: string[]): NonNullable<ReturnType<typeof parseArgs>['tokens']> {
  const options = Object.fromEntries(
    [...flagsOf(command).values()].map(({ name, short, value }) => {
      return [name, { type: value ? 'string' : 'boolean', ...(short && { short }) } as const];
    }),
  );
  return parseArgs({ args, options, strict: false, tokens: true }).tokens;
}

/** Whether what follows `flag` is rather the next flag than a value. Free text may be anything but a long flag's name. */
function isLikelyFlag(text: string, flag: Flag, flags: ReadonlyMap<string, Flag>): boolean {
  if (!flag.value?.split('|').includes('S')) return /^(--[a-z]|-[oqh]$)/.test(text);
  return text.startsWith('--') && flags.has(text.slice(2).split('=')[0]);
}

/** Whether the arguments ask for help. As the value of a flag that takes free text, `-h` does not. */
export function asksForHelp(command: Command, args: string[]): boolean {
  const flags = flagsOf(command);
  const isHelp = (text: string | undefined): boolean => text === '--help' || text === '-h';
  return tokensOf(command, args).some((token) => {
    if (token.kind !== 'option') return false;
    const flag = flags.get(token.name);
    return (
      isHelp(args[token.index]) ||
      (flag !== undefined && !token.inlineValue && isHelp(token.value) && isLikelyFlag(token.value!, flag, flags))
    );
  });
}

/** A command's operands and flags. Each getter checks its value, and gives undefined for a flag that is absent. */
export class Arguments {
  readonly operands: string[] = [];
  readonly #command: Command;
  readonly #values: Map<string, string[]> = new Map();

  constructor(command: Command, args: string[]) {
    this.#command = command;
    const flags = flagsOf(command);
    for (const token of tokensOf(command, args)) {
      if (token.kind === 'positional') this.operands.push(token.value);
      if (token.kind !== 'option') continue;
      const flag = flags.get(token.name);
      if (flag === undefined) throw this.#unknown(token.rawName, [...flags.keys()]);
      if (token.value !== undefined && !token.inlineValue && isLikelyFlag(token.value, flag, flags)) {
        const remedy = `Give --${flag.name} ${flag.value}. If ${token.value} is the value, write --${flag.name}=${token.value}.`;
        throw usageError(`--${flag.name} has no value`, remedy);
      }
      this.#add(flag, token.value);
    }
    const [fewest, most] = command.arity;
    if (this.operands.length < fewest) throw usageError('an argument is missing', this.#usage);
    if (this.operands.length > most) throw usageError(`"${this.operands[most]}" is one argument too many`, this.#usage);
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  text<T extends string = string>(name: string): T | undefined {
    return this.#values.get(name)?.at(-1) as T | undefined;
  }

  required(name: string): string {
    const text = this.text(name);
    if (text) return text;
    throw usageError(`${name === 'output' ? '-o' : `--${name}`} is ${text === '' ? 'empty' : 'missing'}`, this.#usage);
  }

  /** Text in which `\t`, `\n`, `\r`, `\\`, `\x01`, `\u0001` and `\001` stand for those characters. */
  escaped(name: string): string | undefined {
    return this.text(name)?.replace(ESCAPE, (_all, named?: string, byte?: string, unit?: string, octal?: string) =>
      named ? NAMED_ESCAPES[named] : String.fromCharCode(parseInt(byte ?? unit ?? octal!, octal ? 8 : 16)),
    );
  }

  /** The items of a flag that may be repeated, or list them with commas. */
  list(name: string): string[] | undefined {
    const items = this.#values.get(name)?.flatMap((text) => text.split(',').map((item) => item.trim()));
    if (items?.includes('')) throw usageError(`--${name} has an empty item`, 'Separate the items with single commas.');
    return items;
  }

  fields(name: string): (string | number)[] | undefined {
    const fields = this.list(name)?.map((item) => (/^\d+$/.test(item) ? Number(item) : item));
    if (fields?.includes(0)) throw usageError(`--${name} names field 0`, 'Fields count from 1.');
    return fields;
  }

  count(name: string, least: number = 1): number | undefined {
    const wanted = least === -Infinity ? 'a whole number' : `a whole number of at least ${least}`;
    return this.#number(name, least, wanted, (text) => (/^-?\d+$/.test(text) ? Number(text) : NaN));
  }

  /** In bytes. */
  size(name: string): number | undefined {
    return this.#number(name, 1, 'a size such as 500, 64K, 128M or 1.5G', (text) => {
      const [, digits, unit] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
      return Math.floor(Number(digits) * SIZE_UNITS[unit?.toLowerCase() ?? '']);
    });
  }

  /** In milliseconds. */
  duration(name: string): number | undefined {
    return this.#number(name, 1, 'a time with its unit, such as 500ms, 10s, 5m or 1h', (text) => {
      const [, digits, unit] = /^(\d+(?:\.\d+)?) ?(ms|s|m|min|h|d)$/.exec(text) ?? [];
      return Math.round(Number(digits) * TIME_UNITS[unit]);
    });
  }

  /** Refuses flags that would have no effect. `circumstance` ends the sentence "--flag does not apply ...". */
  refuse(names: readonly string[], circumstance: string, remedy: string = 'Leave it out.'): void {
    const given = names.find((name) => this.has(name));
    if (given !== undefined) throw usageError(`--${given} does not apply ${circumstance}`, remedy);
  }

  get #usage(): string {
    const { name, operands } = this.#command;
    return `Usage: partfile ${name} ${operands}; see "partfile ${name} --help".`;
  }

  #add({ name, value, choices }: Flag, given: string | undefined): void {
    if (value && given === undefined) throw usageError(`--${name} has no value`, `Give --${name} ${value}.`);
    if (!value && given !== undefined) throw usageError(`--${name} takes no value`, 'Give it alone, or leave it out.');
    if (choices && !choices.includes(given!)) {
      throw usageError(`"${given}" is no value for --${name}`, suggestName(given!, choices));
    }
    this.#values.set(name, [...(this.#values.get(name) ?? []), given ?? '']);
  }

  #number(name: string, least: number, wanted: string, parse: (text: string) => number): number | undefined {
    const text = this.text(name);
    const number = text === undefined ? undefined : parse(text);
    if (number === undefined || (Number.isSafeInteger(number) && number >= least)) return number;
    throw usageError(`"${text}" is no value for --${name}`, `Give ${wanted}.`);
  }

  #unknown(given: string, known: readonly string[]): PartfileError {
    const bare = given.replace(/^-+/, '');
    const longer =
      bare.length > 2 ? known.find((name) => name.startsWith(bare) || name === `input-${bare}`) : undefined;
    const match = longer ?? nearMatch(bare, known);
    const { name } = this.#command;
    const remedy = match ? `Did you mean --${match}?` : `See "partfile ${name} --help".`;
    return usageError(`"partfile ${name}" has no flag ${given}`, remedy);
  }
}

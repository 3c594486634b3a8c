import { parseArgs } from 'node:util';
import { nearMatch, suggestName, type PartfileError } from '../base/public.js';
import type { Flag, FlagGroup } from './flags.js';
import { usageError, valueOf } from './flag-values.js';

/** What a command takes. */
export interface Syntax {
  /** Its name, of one word or two. */
  readonly name: string;
  readonly operands: string;
  /** The fewest and the most operands. */
  readonly arity: readonly [number, number];
  readonly groups: readonly FlagGroup[];
}

/** The plug-ins that flags have named, by the flag's name. */
export type Plugins = ReadonlyMap<string, unknown>;

/** These flags concern the command alone, and give no option. */
const OWN_FLAGS: readonly string[] = ['output', 'json', 'quiet'];

/** The option that a flag gives, and for a switch the value that it gives. */
export function optionOf({ name, value, option }: Flag): [name: string, value?: boolean] {
  const isNegative = !value && name.startsWith('no-') && !option?.match(/^no[A-Z]/);
  const named =
    option ?? name.slice(isNegative ? 3 : 0).replace(/-(.)/g, (_all, letter: string) => letter.toUpperCase());
  return value ? [named] : [named, !isNegative];
}

/** Of two flags of one name, the later counts. */
export function flagsOf({ groups }: Syntax): Map<string, Flag> {
  return new Map(groups.flatMap((group) => group.flags).map((flag) => [flag.name, flag]));
}

/** The parse is not strict, as that refuses a value such as -1, and has no remedies. */
function tokensOf(command: Syntax, args: string[]): NonNullable<ReturnType<typeof parseArgs>['tokens']> {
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

/** The last text given for each flag that may name a plug-in. Flags that are still unknown are passed over. */
export function pluginNamesIn(command: Syntax, args: string[]): Map<string, string> {
  const flags = flagsOf(command);
  const tokens = tokensOf(command, args).filter((token) => token.kind === 'option');
  const named = tokens.filter(({ name, value }) => flags.get(name)?.type === 'plugin' && value !== undefined);
  return new Map(named.map(({ name, value }) => [name, value!]));
}

/** Whether the arguments ask for help. As the value of a flag that takes free text, `-h` does not. */
export function asksForHelp(command: Syntax, args: string[]): boolean {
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

/** A command's operands, and the options that its flags give. */
export class Arguments {
  readonly operands: string[] = [];
  readonly #command: Syntax;
  readonly #values: Map<string, string[]> = new Map();
  readonly #plugins: Plugins;

  constructor(command: Syntax, args: string[], plugins: Plugins) {
    this.#plugins = plugins;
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

  text(name: string): string | undefined {
    return this.#values.get(name)?.at(-1);
  }

  required(name: string): string {
    const text = this.text(name);
    if (text) return text;
    throw usageError(`${name === 'output' ? '-o' : `--${name}`} is ${text === '' ? 'empty' : 'missing'}`, this.#usage);
  }

  /** The options that the flags give, with their values checked. A flag that is absent gives none. */
  options<Options>(): Options {
    const options = new Map<string, unknown>();
    for (const [name, flag] of flagsOf(this.#command)) {
      if (!this.has(name) || OWN_FLAGS.includes(name)) continue;
      const [option, switched] = optionOf(flag);
      if (options.has(option))
        throw usageError(`--${name} does not apply with --${name.slice(3)}`, 'Give one of them.');
      options.set(option, switched ?? this.#plugins.get(name) ?? valueOf(flag, this.#values.get(name)!));
    }
    return Object.fromEntries(options) as Options;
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

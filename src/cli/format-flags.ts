// A format's options become flags, and the options that a message names are shown as flags.
import type { Respelling } from '../base/public.js';
import { builtInFormats, optionsOfFormat, type DefinedFormat, type FormatOption } from '../index.js';
import { flagsOf, optionOf, type Plugins, type Syntax } from './arguments.js';
import type { Flag, FlagGroup } from './flags.js';
import { isDefinition } from './plugins.js';

/** A value that needs no quotes in a shell. */
const BARE_VALUE = /^[\p{L}\p{N}_][\p{L}\p{N}_.,:/-]*$/u;

export const BUILT_IN_GROUPS: readonly FlagGroup[] = builtInFormats.map((format) =>
  groupOf(format, optionsOfFormat(format, 'output')),
);

/** The command with the flags of the formats that were given as plug-ins. */
export function withPluginFlags<Command extends Syntax>(command: Command, plugins: Plugins): Command {
  const [input, given] = ['input-format', 'format'].map((flag) => plugins.get(flag));
  const output = flagsOf(command).has('format') ? (given ?? input) : undefined;
  const groups = [...new Set([input, output])].filter(isDefinition).flatMap((format) => {
    const written = format === output ? optionsOfFormat(format, 'output') : [];
    const read = format === input ? optionsOfFormat(format, 'input') : [];
    const options = [...written, ...read.filter(({ name }) => !written.some((it) => it.name === name))];
    return options.length === 0 ? [] : [groupOf(format, options)];
  });
  return { ...command, groups: [...command.groups, ...groups] };
}

function groupOf({ name }: DefinedFormat, options: readonly FormatOption[]): FlagGroup {
  return { title: `Format ${name}`, flags: options.map(flagOf) };
}

function flagOf(option: FormatOption): Flag {
  const { type, choices, aliases = {}, escapes, placeholder, default: usual } = option;
  const name = option.name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const isForInput = option.name !== option.declaredAs && option.name.startsWith('input');
  const help = [
    isForInput && 'in the input:',
    option.help,
    usual !== undefined && type !== 'boolean' && `(${shown(usual)})`,
  ];
  const flag = { name, option: option.name, help: help.filter(Boolean).join(' ') };
  if (type === 'boolean') return usual === true ? { ...flag, name: `no-${name}` } : flag;
  if (type !== 'string') return { ...flag, type, value: placeholder ?? (type === 'size' ? 'SIZE' : 'N') };
  const words = Object.keys(aliases);
  const value = [...words, ...(choices ?? [placeholder ?? 'S'])].join('|');
  return { ...flag, value, choices: choices && [...words, ...choices], type: escapes ? 'escaped' : undefined };
}

function shown(value: unknown): string {
  const text = Array.isArray(value) ? value.join(',') : String(value);
  return BARE_VALUE.test(text) || typeof value === 'number' ? text : JSON.stringify(text);
}

/** Shows an option as the flag that gives it in the first of these commands that has one. */
export function flagSpelling(commands: readonly Syntax[]): Respelling {
  return (mentioned, written) => {
    const name = mentioned.replace(/\.(.)/, (_all, letter: string) => letter.toUpperCase());
    const value = parsed(written);
    const gives = (option: string) => (flag: Flag) =>
      optionOf(flag)[0] === option && (typeof value !== 'boolean' || optionOf(flag)[1] === value);
    for (const flags of commands.map((command) => [...flagsOf(command).values()])) {
      const flag = flags.find(gives(name)) ?? flags.find(gives(`input${name[0].toUpperCase()}${name.slice(1)}`));
      if (flag)
        return `${flag.name === 'output' ? '-o' : `--${flag.name}`}${value === undefined || !flag.value ? '' : ` ${shown(value)}`}`;
    }
    return undefined;
  };
}

/** What is not JSON is a placeholder, such as `N`. */
function parsed(written: string | undefined): unknown {
  try {
    return written && JSON.parse(written);
  } catch {
    return written;
  }
}

import { PartfileError } from '../base/errors.js';
import { mention } from '../base/option-names.js';
import { checkChoice, checkCount } from '../base/options.js';
import { FORMAT_OPTION_NAMES } from './format-options.js';

/** One option of a format. The command takes it as a flag, with hyphens between its words. */
export interface OptionDeclaration {
  /** A `size` is a number of bytes, which the command takes as in `64K`. */
  readonly type: 'string' | 'number' | 'boolean' | 'size';
  /** What `--help` says about it. */
  readonly help: string;
  /** What `--help` calls its value, such as `TYPE`. */
  readonly placeholder?: string;
  /** Its value if none is given. A boolean that is true by default gets the flag `--no-...`. */
  readonly default?: string | number | boolean;
  /** The only strings that it takes. */
  readonly choices?: readonly string[];
  /** Words, in lower case, that stand for values which are hard to type, as `crlf` does. */
  readonly aliases?: Readonly<Record<string, string>>;
  /** Whether the command reads `\t`, `\n` and `\x01` in it as those characters. */
  readonly escapes?: boolean;
  /** False keeps it out of the manifest, where it is otherwise recorded for the format's reader. */
  readonly recorded?: boolean;
}

/** A format's own options, by name. */
export type OptionDeclarations = Readonly<Record<string, OptionDeclaration>>;

/** The values of declared options. One that has no default may be undefined. */
export type OptionValues<Declared extends OptionDeclarations> = {
  [Name in keyof Declared]:
    | (Declared[Name] extends { choices: readonly (infer Choice)[] }
        ? Choice
        : { string: string; number: number; boolean: boolean; size: number }[Declared[Name]['type']])
    | (Declared[Name] extends { default: unknown } ? never : undefined);
};

type Values = Record<string, string | number | boolean | undefined>;

const TYPES: readonly string[] = ['string', 'number', 'boolean', 'size'];
/** The common options, and what the base records in a file's layout. */
const RESERVED_NAMES: readonly string[] = [
  ...FORMAT_OPTION_NAMES,
  ...['format', 'binary', 'codecInside', 'headerBytes', 'partitionFields', 'keyedNames'],
];

/** What is wrong with a format's declared options, as the end of a sentence about the format. */
export function faultInDeclarations(declared: OptionDeclarations): string | undefined {
  for (const [name, option] of Object.entries(declared)) {
    const subject = `has an option "${name}"`;
    if (!/^[a-z][a-zA-Z0-9]*$/.test(name) || name in Object.prototype)
      return `${subject}, which is no name in camelCase`;
    if (RESERVED_NAMES.includes(name)) return `${subject}, and every format has that name already`;
    if (!TYPES.includes(option?.type)) return `${subject} whose type is none of ${TYPES.join(', ')}`;
    if (option.default !== undefined && !hasType(option, option.default))
      return `${subject} whose default is no ${option.type}`;
  }
  return undefined;
}

export function hasType({ type }: OptionDeclaration, value: unknown): boolean {
  return type === 'number' || type === 'size' ? Number.isFinite(value) : typeof value === type;
}

/** The checked values of the declared options among `given`, with their defaults. Those without a value are left out. */
export function valuesOf(declared: OptionDeclarations, given: object): Values {
  const entries = Object.entries(declared).map(([name, option]) => {
    return [name, checkValue(name, option, (given as Values)[name] ?? option.default)] as const;
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The value that is meant, which an alias may stand for. */
export function checkValue(name: string, option: OptionDeclaration, value: Values[string]): Values[string] {
  if (value === undefined) return undefined;
  const { type, choices, aliases = {} } = option;
  if (!hasType(option, value)) {
    throw new PartfileError('INVALID_OPTION', `${mention(name)} is not a ${type}`, {
      remedy: `Give a ${type}, or leave it out.`,
    });
  }
  if (type === 'size') checkCount(mention(name), value as number, 0);
  const word = String(value).toLowerCase();
  const meant = Object.hasOwn(aliases, word) ? aliases[word] : value;
  if (choices) checkChoice(mention(name), meant, choices);
  return meant;
}

import { PartfileError, toPartfileError } from '../base/errors.js';
import { checkOptionNames } from '../base/options.js';
import { suggestName } from '../base/suggest.js';
import type { FileLayout } from '../record/file-facts.js';
import { checkFormat } from './declarations.js';
import { faultInDeclarations, valuesOf, type OptionDeclarations } from './declared-options.js';
import type { FileOutputFormat } from './file-output-format.js';
import type { FormatDefinition, FormatSpecification } from './format-definition.js';
import type { FormatSource } from './format-source.js';
import { FORMAT_OPTION_NAMES, isExtension, type FormatOptions } from './format-options.js';

// A plug-in may be linked to another copy of this package; a registered symbol is the same in both.
const BRAND: symbol = Symbol.for('partfile.FormatDefinition');
const METHODS = [
  'create',
  'read',
  'open',
  'matches',
  'dialect',
  'describeJoined',
  'joinsAsBytes',
  'copiesText',
] as const;
const CHOICES = { join: ['bytes', 'records', 'never'], rows: ['keyed', 'flat'] } as const;
const MEMBERS: readonly string[] = [
  ...['name', 'extension', 'options', 'binary', 'codecInside', 'appendable', 'inputExtensions', 'members'],
  ...['layout', 'takesColumns', ...METHODS, ...Object.keys(CHOICES)],
];

/**
 * Describes a whole format in one object: its name, extension, options, writer and reader. The built-in formats are
 * defined by this call too.
 *
 * @example
 * ```ts
 * export default defineFormat({
 *   name: 'properties',
 *   extension: '.properties',
 *   options: { assign: { type: 'string', default: '=', help: 'between name and value' } },
 *   create: (options) => new PropertiesOutputFormat(options),
 *   async *read(input, { assign }) {
 *     for await (const line of input.lines()) {
 *       const [name, value] = line.split(assign);
 *       yield [null, { name, value }];
 *     }
 *   },
 * });
 * ```
 */
export function defineFormat<
  const Declared extends OptionDeclarations = Record<never, never>,
  K = unknown,
  V = unknown,
>(specification: FormatSpecification<Declared, K, V>): FormatDefinition<Declared, K, V> {
  if (isDefinition(specification)) return specification as FormatDefinition<Declared, K, V>;
  const given = specification as unknown as FormatSpecification;
  checkSpecification(given);
  const { extension, options = {} } = given;
  const definition: FormatDefinition = {
    ...given,
    options,
    inputExtensions: given.inputExtensions ?? (extension ? [extension] : []),
    writes: given.create !== undefined,
    create: (values = {}, source) => create(given, values, source),
  };
  return Object.freeze(Object.defineProperty(definition, BRAND, { value: true })) as unknown as FormatDefinition<
    Declared,
    K,
    V
  >;
}

export function isDefinition(format: unknown): boolean {
  return typeof format === 'object' && format !== null && BRAND in format;
}

export function hasReader({ read, open }: Pick<FormatSpecification, 'read' | 'open'>): boolean {
  return read !== undefined || open !== undefined;
}

function create(
  specification: FormatSpecification,
  given: FormatOptions,
  source: FormatSource | undefined,
): FileOutputFormat {
  const { name, extension, binary, codecInside, appendable, options: declared = {} } = specification;
  if (specification.create === undefined) {
    throw new PartfileError('INVALID_OPTION', `the format ${name} has no writer`, { remedy: 'Give another `format`.' });
  }
  checkOptionNames(given, [...FORMAT_OPTION_NAMES, ...Object.keys(declared)]);
  const own = valuesOf(declared, given);
  let format: FileOutputFormat;
  try {
    format = specification.create({ ...given, ...own } as never, source);
    if (format?.formatSettings === undefined) throw new TypeError('it returned no FileOutputFormat');
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', `create failed in the format ${name}`);
  }
  checkPassedOn(`the format ${name}`, given, format);

  const isRead = hasReader(specification);
  const recorded = Object.entries(own).filter(([option]) => isRead && declared[option].recorded !== false);
  // A format without a reader that is made of a built-in one stays readable as that.
  const layoutFor = (layout: FileLayout): FileLayout =>
    layout.format !== name && (isRead || layout.format === 'custom')
      ? { ...layout, ...specification.layout, ...Object.fromEntries(recorded), format: name }
      : layout;
  format.formatSettings.defined = { extension, binary, codecInside, appendable, layoutFor };
  for (const option of Object.keys(declared)) format.formatSettings.misspelt.delete(option);
  checkFormat(format);
  return format;
}

/** Refuses a format that has dropped a common option, which would otherwise change nothing, in silence. */
export function checkPassedOn(subject: string, given: FormatOptions, format: FileOutputFormat): void {
  const kept = format.formatSettings.options;
  const names = FORMAT_OPTION_NAMES.filter((name) => name !== 'fieldDelimiter') as (keyof FormatOptions)[];
  const dropped = names.find((name) => given[name] !== undefined && kept[name] !== given[name]);
  if (dropped === undefined) return;
  throw new PartfileError('INVALID_OPTION', `${subject} does not take the option ${dropped}`, {
    remedy:
      'Have it made from the options, by a class or a function that passes them on to the constructor of its base.',
  });
}

function checkSpecification(specification: FormatSpecification): void {
  const fault = typeof specification === 'object' && specification !== null ? faultOf(specification) : 'is no object';
  if (fault === undefined) return;
  const subject = typeof specification?.name === 'string' ? `the format "${specification.name}"` : 'the format';
  const unknown = Object.keys(specification ?? {}).find((member) => !MEMBERS.includes(member));
  throw new PartfileError('INVALID_OPTION', `${subject} ${fault}`, {
    remedy: unknown ? suggestName(unknown, MEMBERS) : 'Mend what it gives to defineFormat.',
  });
}

function faultOf(specification: FormatSpecification): string | undefined {
  const { name, extension, options = {}, join } = specification;
  const [read, open, create] = (['read', 'open', 'create'] as const).map((it) => specification[it] !== undefined);
  const unknown = Object.keys(specification).find((member) => !MEMBERS.includes(member));
  if (unknown !== undefined) return `declares "${unknown}", which formats do not have`;
  if (typeof name !== 'string' || !/^[^\s\p{C}]+$/u.test(name) || name === 'custom')
    return 'needs a name of its own, without spaces';
  if (extension !== undefined && !(isExtension(extension) && extension.startsWith('.'))) {
    return 'needs an extension that starts with a dot and has no slash';
  }
  const method = METHODS.find((it) => !['undefined', 'function'].includes(typeof specification[it]));
  if (method !== undefined) return `has a ${method} that is no function`;
  for (const [member, choices] of Object.entries<readonly unknown[]>(CHOICES)) {
    const value = specification[member as keyof typeof CHOICES];
    if (value !== undefined && !choices.includes(value)) return `has a ${member} that is none of ${choices.join(', ')}`;
  }
  if (read && open) return 'has both read and open';
  if (!create && !read && !open) return 'has neither create nor read';
  if (join === 'records' && !(create && (read || open))) return 'needs create and read to be joined by records';
  if (join === 'bytes' && specification.codecInside) return 'cannot be joined by bytes, as its codec is inside';
  return faultInDeclarations(options);
}

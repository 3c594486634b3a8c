// The tools take a format by its name or its definition, and take that format's own options beside theirs.
import { PartfileError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import { builtInFormats } from '../formats/public.js';
import { checkValue, type OptionDeclaration } from '../kit/declared-options.js';
import { defineFormat } from '../kit/define-format.js';
import type { FormatDefinition, FormatSpecification } from '../kit/format-definition.js';
import { READ_OPTION_NAMES, TOOL_OPTION_NAMES } from './option-lists.js';

/** A result of {@link defineFormat}, whatever its options, keys and values are. */
export type DefinedFormat = Pick<FormatDefinition, 'name' | 'options' | 'inputExtensions'>;

/** One of a format's own options, as the tools take it. */
export interface FormatOption extends OptionDeclaration {
  /** What the tools call it. The command's flag is this name with hyphens. */
  readonly name: string;
  /** What the format calls it. */
  readonly declaredAs: string;
}

const TAKEN_NAMES: readonly string[] = [...READ_OPTION_NAMES, ...TOOL_OPTION_NAMES];

/** What a format is called as an input. */
export function inputNameOf({ name }: DefinedFormat): string {
  return name === 'text' ? 'lines' : name;
}

/** The built-in format of this name. A definition is checked and returned. */
export function resolveFormat(format: string | DefinedFormat, role: 'input' | 'output'): FormatDefinition {
  if (typeof format !== 'string') return defineFormat(format as FormatSpecification);
  const names = builtInFormats.map((it) => (role === 'input' ? inputNameOf(it) : it.name));
  const meant = format === 'json' && role === 'input' ? 'jsonl' : format;
  const found = builtInFormats.find(({ name }, index) => meant === name || meant === names[index]);
  if (found) return found;
  const isTsv = format === 'tsv';
  throw new PartfileError('INVALID_OPTION', `there is no format "${format}"`, {
    remedy: isTsv
      ? `Use csv, with \`${role === 'input' ? 'delimiter' : 'separator'}: "\\t"\`.`
      : suggestName(format, names),
  });
}

/**
 * The options that a format adds to the tools, as their output or as their input. Each has its declared name, unless
 * the tools have one of that name already: then `header` becomes `outputHeader`. As an input's, it can always be given
 * as `inputHeader`. The built-in readers add none.
 *
 * @example
 * ```ts
 * for (const { name, help } of optionsOfFormat(csvFormat, 'output')) console.log(name, help);
 * ```
 */
export function optionsOfFormat(format: DefinedFormat, role: 'input' | 'output'): FormatOption[] {
  if (role === 'input' && builtInFormats.includes(format as FormatDefinition)) return [];
  return Object.entries(format.options).flatMap(([declaredAs, declaration]) => {
    const prefixed = role + declaredAs[0].toUpperCase() + declaredAs.slice(1);
    const names = TAKEN_NAMES.includes(declaredAs)
      ? [prefixed]
      : role === 'input'
        ? [declaredAs, prefixed]
        : [declaredAs];
    return names.map((name) => ({ ...declaration, name, declaredAs }));
  });
}

/** The values that `given` holds for these options, by their declared names. Of two for one option, the later counts. */
export function ownValuesIn(
  given: object,
  options: readonly FormatOption[],
): Record<string, string | number | boolean> {
  const values = given as Record<string, string | number | boolean>;
  const present = options.filter(({ name }) => values[name] !== undefined);
  return Object.fromEntries(present.map(({ name, declaredAs }) => [declaredAs, values[name]]));
}

/** Refuses a wrong value for one of these options, by the name under which it was given. */
export function checkOwnValues(given: object, options: readonly FormatOption[]): void {
  for (const option of options) checkValue(option.name, option, given[option.name as keyof object]);
}

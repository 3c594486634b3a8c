// A conversion checks every option, opens its first input and makes its format before anything is written.
import { mention } from '../../base/option-names.js';
import { checkOptionNames, invalidOption } from '../../base/options.js';
import { builtInFormats } from '../../formats/public.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import { FORMAT_OPTION_NAMES, resolveFormatOptions, type FormatOptions } from '../../kit/format-options.js';
import type { OpenRecords } from '../../kit/open-input.js';
import { isFieldReference, type FieldReference } from '../../record/field-selector.js';
import type { InputSource } from '../find/sources.js';
import { allMembers } from '../find/union.js';
import {
  checkOwnValues,
  inputNameOf,
  optionsOfFormat,
  ownValuesIn,
  resolveFormat,
  type DefinedFormat,
} from '../format-names.js';
import { formatsIn, ownInputOptionNames, readSettingsFor } from '../input-options.js';
import { CONVERSION_OPTION_NAMES, SHARED_READ_OPTION_NAMES } from '../option-lists.js';
import { isDefined, picked, refuse, type ConversionOptions, type FormatMaker } from './options.js';
import { checkOverlap } from './overlap.js';
import { planConversion, type Plan } from './plan.js';
import { Source } from './source.js';

/** The inputs, open at their first record, and how those records are written. Closing the source releases it. */
export interface Conversion {
  readonly source: Source;
  readonly plan: Plan;
}

/** What the caller of a conversion adds to its options. */
export interface Occasion {
  /** The names of the caller's own options. */
  readonly optionNames: readonly string[];
  /** Where the records go, which must not lie within an input. */
  readonly output: string | URL | undefined;
  readonly signal: AbortSignal | undefined;
  /** Whether the input arrives slowly. */
  readonly live?: boolean;
  /** Options of the format that yield to the user's. */
  readonly defaults?: FormatOptions;
}

/** Everything that can be checked without the input is checked first, as the input may be slow to come. */
export async function openConversion(
  inputs: readonly InputSource[],
  options: ConversionOptions,
  occasion: Occasion,
): Promise<Conversion> {
  const { inputFormat: format, inputCharset: charset, inputCodec: codec } = options;
  const given = outputOf(options.format);
  const readFormats = formatsIn({ format, formats: options.formats });
  const writeFormats = [...(isDefined(given) ? [given] : []), ...readFormats];
  const inputNames = ownInputOptionNames(readFormats);
  const outputNames = writeFormats.flatMap(namesOf);
  checkOptionNames(options, [
    ...new Set([...FORMAT_OPTION_NAMES, ...SHARED_READ_OPTION_NAMES, ...CONVERSION_OPTION_NAMES]),
    ...new Set([...occasion.optionNames, ...inputNames, ...outputNames]),
  ]);
  const common = { ...occasion.defaults, ...picked<FormatOptions>(options, FORMAT_OPTION_NAMES) };
  resolveFormatOptions({ ...common, level: undefined });
  const [key = [], value] = [fieldsOf('key', options.key), fieldsOf('value', options.value)];

  const shared = given === undefined ? inputNames.filter((name) => outputNames.includes(name)) : namesOf(given);
  const reading = { ...picked(options, [...SHARED_READ_OPTION_NAMES, ...inputNames]), format, charset, codec };
  const settings = { ...readSettingsFor(reading, shared), live: occasion.live };
  const source = await Source.open(inputs, settings, occasion.signal, (found) =>
    checkOverlap(found, inputs, occasion.output, options),
  );
  try {
    const output = given ?? source.first.format;
    // An empty input may not show its format.
    if (!source.isEmpty) checkOptionsApply(options, output, source.first, inputNames);
    const ownOptions = isDefined(output) ? optionsOfFormat(output, 'output') : [];
    checkOwnValues(options, ownOptions);
    // A plug-in's files are written again with the options that they were read with.
    const kept =
      output === source.first.format && !builtInFormats.includes(source.first.format) ? source.first.options : {};
    const own = { ...kept, ...ownValuesIn(options, ownOptions) };
    const listed = 'header' in source.first.content.dialect ? undefined : options.columns;
    const unitesMembers =
      options.unionColumns &&
      !value &&
      source.first.reader.row.syntax === 'jsonl' &&
      isDefined(output) &&
      output.takesColumns;
    const members = unitesMembers && !listed ? await allMembers(source.inputs, settings) : [];
    const columns = members.length > 0 ? members : listed;
    return {
      source,
      plan: await planConversion(source.first, { output, common, own, key, value, columns, isJoin: false }),
    };
  } catch (error) {
    await source.close();
    throw error;
  }
}

function outputOf(format: ConversionOptions['format']): FormatDefinition | FormatMaker | undefined {
  const isMaker =
    typeof format === 'function' || (typeof format === 'object' && format !== null && 'formatSettings' in format);
  return format === undefined || isMaker
    ? (format as FormatMaker | undefined)
    : resolveFormat(format as string | DefinedFormat, 'output');
}

function namesOf(output: FormatDefinition | FormatMaker): string[] {
  return isDefined(output) ? optionsOfFormat(output, 'output').map(({ name }) => name) : [];
}

function fieldsOf(name: string, given: ConversionOptions['key']): FieldReference[] | undefined {
  const fields = given === undefined ? undefined : [given].flat();
  if (fields === undefined || (fields.length > 0 && fields.every(isFieldReference))) return fields;
  throw invalidOption(`${mention(name)} is no list of fields`, 'Give their names, or their numbers from 1.');
}

function checkOptionsApply(
  options: ConversionOptions,
  output: FormatDefinition | FormatMaker,
  first: OpenRecords,
  inputNames: readonly string[],
): void {
  const applying = [...namesOf(output), ...inputNames];
  for (const other of builtInFormats.toReversed()) {
    const foreign = namesOf(other).filter((name) => !applying.includes(name));
    const remedy = `Give ${mention('format', other.name)}, or leave it out.`;
    refuse(options, foreign, isDefined(output) ? `to the format ${output.name}` : 'to this format', remedy);
  }
  const { dialect } = first.content;
  const takesColumns =
    'header' in dialect || (isDefined(output) && output.takesColumns && first.reader.names === undefined);
  const unheeded = [
    ...['escape', 'delimiter', 'header'].filter((name) => !(name in dialect)),
    ...(takesColumns ? [] : ['columns']),
  ];
  const name = inputNameOf(first.format);
  refuse(
    options,
    unheeded,
    `to ${name} input`,
    `${first.file.name} is read as ${name}. Give \`inputFormat\`, or leave it out.`,
  );
}

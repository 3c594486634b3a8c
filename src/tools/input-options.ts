import { PartfileError } from '../base/errors.js';
import { respell, type Respelling } from '../base/option-names.js';
import { checkChoice, checkCount, checkOptionNames, invalidOption } from '../base/options.js';
import { resolveCharset } from '../charset/registry.js';
import { resolveCodec } from '../codec/registry.js';
import { builtInFormats } from '../formats/public.js';
import { compilePattern } from '../formats/text/pattern-parser.js';
import type { Writable } from '../formats/sequence/public.js';
import type { FileSystem } from '../fs/file-system.js';
import type { ReaderOptions } from '../input/reader-options.js';
import { hasReader } from '../kit/define-format.js';
import type { FormatDefinition } from '../kit/format-definition.js';
import type { InputSettings } from '../kit/open-input.js';
import type { FindOptions } from './find/find-inputs.js';
import { checkOwnValues, optionsOfFormat, ownValuesIn, resolveFormat, type DefinedFormat } from './format-names.js';
import { READ_OPTION_NAMES } from './option-lists.js';

/** The name of a built-in format, for reading. `json` is `jsonl` with `splitArrays`. */
export type InputFormat = 'lines' | 'csv' | 'jsonl' | 'json' | 'sequence';

/** How files are read. Whatever is not given comes from the manifest, the file's name or its content. */
export interface InputOptions extends ReaderOptions {
  /** What the files hold. By default `csv` for .csv and .tsv, `jsonl` for .jsonl, .ndjson and .json, or else `lines`. */
  format?: InputFormat | DefinedFormat;
  /** Formats of one's own that may be detected, by their name in a manifest, their content or their extension. */
  formats?: readonly DefinedFormat[];
  /** Writables for the classes of one's own in SequenceFiles. */
  writables?: readonly Writable<unknown>[];
  /** Checks the files of an output against its manifest while they are read. True by default. */
  verify?: boolean;
  /** The file system that plain paths are on. The local one by default. */
  fileSystem?: FileSystem;
}

/** Options that give a format of one's own may hold that format's own options too. */
export type WithFormatOptions<Options> =
  Options | (Options & ({ format: object } | { formats: object } | { inputFormat: object }) & Record<string, unknown>);

export type ReadSettings = InputSettings & FindOptions;

/** The formats that these options let files be in. Those of one's own come first. */
export function formatsIn({ format, formats = [] }: Pick<InputOptions, 'format' | 'formats'>): FormatDefinition[] {
  const own = [...(format === undefined ? [] : [format]), ...formats].map((it) => resolveFormat(it, 'input'));
  const unread = own.find((it) => !hasReader(it));
  if (unread === undefined) return [...own.filter((it) => !builtInFormats.includes(it)), ...builtInFormats];
  throw new PartfileError('INVALID_OPTION', `the format ${unread.name} has no reader`, {
    remedy: 'Give its definition a read, or read the files as lines.',
  });
}

/** The names of the options that formats of one's own add for reading. */
export function ownInputOptionNames(formats: readonly FormatDefinition[]): string[] {
  return formats.flatMap((format) => optionsOfFormat(format, 'input').map(({ name }) => name));
}

/** Checks the options of a function that only reads. `spelling` gives options their names in its notices. */
export function checkedSettings(
  options: InputOptions,
  otherNames: readonly string[],
  spelling: Respelling,
): ReadSettings {
  checkOptionNames(options, [...READ_OPTION_NAMES, ...otherNames, ...ownInputOptionNames(formatsIn(options))]);
  const { onNotice } = options;
  return readSettingsFor({ ...options, onNotice: onNotice && ((message) => onNotice(respell(message, spelling))) });
}

/** Checks the values of the options. Those named in `sharedWithOutput` yield to what a manifest records. */
export function readSettingsFor(options: InputOptions, sharedWithOutput: readonly string[] = []): ReadSettings {
  checkReaderOptions(options);
  const formats = formatsIn(options);
  for (const format of formats) checkOwnValues(options, optionsOfFormat(format, 'input'));
  const { format = options.pattern === undefined ? undefined : 'lines' } = options;
  return {
    ...options,
    splitArrays: options.splitArrays ?? (format === 'json' || undefined),
    formats,
    format:
      typeof format === 'object'
        ? formats.find(({ name }) => name === format.name)
        : format && resolveFormat(format, 'input'),
    ownOptions(definition, recorded) {
      const all = optionsOfFormat(definition, 'input');
      const binding = all.filter(({ name }) => !sharedWithOutput.includes(name));
      return { ...ownValuesIn(options, all), ...recorded, ...ownValuesIn(options, binding) };
    },
  };
}

function checkReaderOptions(options: ReaderOptions): void {
  const { charset, codec, delimiter, columns } = options;
  checkChoice('escape', options.escape, ['doubled', 'backslash']);
  checkChoice('leftovers', options.leftovers, ['skip', 'keep']);
  checkChoice('invalidBytes', options.invalidBytes, ['fail', 'record']);
  checkChoice('partitionConflict', options.partitionConflict, ['file', 'directory']);
  checkCount('skipLines', options.skipLines, 0);
  checkCount('skipFooter', options.skipFooter, 0);
  checkTextInLine('comment', options.comment, 1);
  checkTextInLine('inputNull', options.inputNull, 0);
  if (options.pattern !== undefined) checkPattern(options);
  checkCount('maxRecordSize', options.maxRecordSize);
  if (charset !== undefined) resolveCharset(charset);
  for (const given of [codec ?? 'none', ...(options.codecs ?? [])]) resolveCodec(given);
  if (delimiter !== undefined && (typeof delimiter !== 'string' || !/^[^\r\n]+$/.test(delimiter))) {
    throw new PartfileError('INVALID_OPTION', 'the delimiter is empty or holds a line break', {
      remedy: 'Give the text that stands between two fields, such as "," or "\\t".',
    });
  }
  if (columns !== undefined && options.header) {
    throw new PartfileError('INVALID_OPTION', 'both the header and the columns would name the fields', {
      remedy: 'To rename the fields, give the columns and skip the header with `skipLines: 1`.',
    });
  }
}

function checkTextInLine(name: string, text: unknown, leastLength: number): void {
  if (text === undefined || (typeof text === 'string' && text.length >= leastLength && !/[\r\n]/.test(text))) return;
  throw invalidOption(
    `\`${name}\` is no text that a line can hold`,
    `Give one such as ${name === 'comment' ? '#' : '\\N'}, or leave it out.`,
  );
}

function checkPattern(options: ReaderOptions): void {
  compilePattern(options.pattern!);
  const others = ['delimiter', 'columns', 'header', 'escape', 'inputNull'] as const;
  const rival = others.find((name) => options[name] !== undefined && options[name] !== false);
  if (rival === undefined) return;
  throw invalidOption(`\`${rival}\` does not apply with \`pattern\`, which finds the fields`, 'Leave one of them out.');
}

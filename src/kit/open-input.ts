// These functions find the format of an input among some definitions, and open that format's reader.
import { PartfileError, toPartfileError } from '../base/errors.js';
import { invalidOption } from '../base/options.js';
import { openContent } from '../input/content.js';
import { hasLine } from '../input/text/decode.js';
import { inFile, type InputFile } from '../input/input-file.js';
import { OpenContent, typeExtensionOf } from '../input/open-content.js';
import { PairReader } from '../input/pair-reader.js';
import { givenOf, HEEDED_OPTIONS, type ReaderSettings } from '../input/reader-options.js';
import type { RecordReader } from '../input/record-reader.js';
import type { FileLayout } from '../record/file-facts.js';
import { hasType, valuesOf, type OptionDeclarations, type OptionValues } from './declared-options.js';
import type { FormatDefinition } from './format-definition.js';

/** A format is told by this many bytes at the start of a file. */
export const MAGIC_SIZE = 64;

type Values = OptionValues<OptionDeclarations>;

export interface InputSettings extends ReaderSettings {
  /** The formats that a file may be in. The last is taken if nothing speaks for another. */
  readonly formats: readonly FormatDefinition[];
  /** The format that all the files are said to be in. */
  readonly format?: FormatDefinition;
  /** The values for a format's own options, given those that the manifest records. */
  ownOptions?(format: FormatDefinition, recorded: Values): Values;
}

/** A file that is decompressed, and whose format is known. Closing its content releases it. */
export interface OpenInput<File extends InputFile = InputFile> {
  readonly file: File;
  readonly format: FormatDefinition;
  readonly content: OpenContent;
  /** The values of the format's own options. */
  readonly options: Values;
}

/** An input that has been read up to its first record. */
export interface OpenRecords<File extends InputFile = InputFile> extends OpenInput<File> {
  readonly reader: RecordReader;
}

export function formatByName(name: string, formats: readonly FormatDefinition[]): FormatDefinition | undefined {
  const extension = typeExtensionOf(name);
  return formats.find(({ inputExtensions }) => inputExtensions.some((it) => it.toLowerCase() === extension));
}

/** The format that a job recorded for a file, if it is among these. */
export function recordedFormatOf(
  { recorded }: InputFile,
  formats: readonly FormatDefinition[],
): FormatDefinition | undefined {
  return formats.find(({ name }) => name === recorded?.layout.format);
}

export async function openInput<File extends InputFile>(file: File, settings: InputSettings): Promise<OpenInput<File>> {
  const { formats, format: given } = settings;
  const recorded = recordedFormatOf(file, formats);
  const byContent = (head: Buffer): FormatDefinition | undefined => formats.find((it) => matches(it, head));
  const isContainer = (head: Buffer): boolean =>
    Boolean((recorded ?? (given?.matches === undefined && given?.codecInside ? given : byContent(head)))?.codecInside);
  const content = await openContent(file, settings, isContainer);
  try {
    const found = byContent(await content.bytes.peek(MAGIC_SIZE, settings.live ? hasLine : undefined));
    // A format that was given holds only for text, so that one command can take text and containers together.
    const container = found?.binary && !given?.binary && (recorded ?? found) === found ? found : undefined;
    const format =
      container ?? given ?? recorded ?? found ?? formatByName(file.typeName ?? file.name, formats) ?? formats.at(-1)!;
    if (!given && !recorded && !found) checkReadable(file, settings);
    const open = new OpenContent(file, content, format, settings);
    const stored = recordedOptions(format, open.layout);
    return {
      file,
      format,
      content: open,
      options: valuesOf(format.options, settings.ownOptions?.(format, stored) ?? stored),
    };
  } catch (error) {
    await content.bytes.close();
    throw inFile(error, file);
  }
}

/** Reads an open input up to its first record. If that fails, the input is closed. */
export async function openReader<File extends InputFile>(input: OpenInput<File>): Promise<OpenRecords<File>> {
  const { file, format, content, options } = input;
  let reader: RecordReader | undefined;
  try {
    reader = format.read
      ? await PairReader.open(content, format.name, () => format.read!(content, options))
      : await format.open!(content, options);
    if (!reader.isEmpty) checkHeeded(input);
    if (!reader.isEmpty && reader.names && file.allColumns) reader.alignTo?.(file.allColumns, 'the other files');
    return { ...input, reader };
  } catch (error) {
    await Promise.allSettled([reader?.close?.(), content.close()]);
    throw inFile(toPartfileError(error, 'USER_CODE_FAILED', `open failed in the format ${format.name}`), content);
  }
}

/** An option that the reader would pass by must not leave a file misread in silence. */
function checkHeeded({ format, content: { options, dialect } }: OpenInput): void {
  const unheeded = givenOf(HEEDED_OPTIONS, options).find((name) => !dialect.heeds?.includes(name));
  const refused = unheeded ?? (format.binary && options.skipFooter ? 'skipFooter' : undefined);
  if (refused === undefined) return;
  const name = format.name === 'text' ? 'lines' : format.name;
  throw invalidOption(`\`${refused}\` does not apply to ${name} input`, 'Give `inputFormat`, or leave it out.');
}

export async function openRecords<File extends InputFile>(
  file: File,
  settings: InputSettings,
): Promise<OpenRecords<File>> {
  return openReader(await openInput(file, settings));
}

export async function closeRecords({ reader, content }: OpenRecords): Promise<void> {
  try {
    await reader.close?.();
  } finally {
    await content.close();
  }
}

/** Where the current record stands, for an error. */
export function placeIn({ file, reader }: OpenRecords): { path: string; line?: number; record?: number } {
  return { path: file.name, ...reader.place };
}

export function matches(format: FormatDefinition, head: Buffer): boolean {
  try {
    return format.matches?.(head) ?? false;
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', `matches failed in the format ${format.name}`);
  }
}

function recordedOptions({ options }: FormatDefinition, layout: FileLayout | undefined): Values {
  const known = Object.keys(options).filter((name) => hasType(options[name], layout?.[name]));
  return Object.fromEntries(known.map((name) => [name, layout![name]]));
}

/** A manifest never causes code to be loaded, so a file of a plug-in that was not given is at best read as text. */
function checkReadable({ name, recorded }: InputFile, { onNotice }: InputSettings): void {
  const { format, binary, codecInside }: FileLayout = recorded?.layout ?? { format: 'custom' };
  const [reason, remedy] = [
    `it was written in the format "${format}", which is not built in`,
    'Give that format as `inputFormat`.',
  ];
  if (binary || codecInside) throw new PartfileError('UNSUPPORTED', reason, { remedy });
  if (format !== 'custom') onNotice?.(`${name}: ${reason}, and is read as plain text. ${remedy}`);
}

import type { FileLayout } from '../record/file-facts.js';
import { withoutCodecExtension } from '../path/input-names.js';
import type { InputFile } from './find/find-inputs.js';
import type { InputFormat, InputOptions } from '../input/input-options.js';

type TextFormat = Exclude<InputFormat, 'sequence'>;

/** What is known about a text file before its content is looked at. */
export interface TextLayout {
  readonly format: TextFormat;
  /** Undefined for CSV whose delimiter is to be found. */
  readonly delimiter: string | undefined;
  readonly hasHeader: boolean;
  /** Whether a quote within a quoted CSV field follows a backslash. */
  readonly backslashEscapes: boolean;
  /** What its job recorded, if the file is read in that format. Then nothing is guessed, trimmed or skipped. */
  readonly recorded: FileLayout | undefined;
}

const RECORDED_FORMATS: Readonly<Record<string, TextFormat | undefined>> = {
  text: 'lines',
  csv: 'csv',
  jsonl: 'jsonl',
};
const EXTENSION_FORMATS: ReadonlyMap<string, TextFormat> = new Map([
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['json', 'jsonl'],
]);

export function typeExtensionOf(name: string): string {
  return /\.(\w+)$/.exec(withoutCodecExtension(name))?.[1].toLowerCase() ?? '';
}

export function formatByName(name: string): TextFormat | undefined {
  return EXTENSION_FORMATS.get(typeExtensionOf(name));
}

export function textLayoutOf(input: InputFile, options: InputOptions): TextLayout {
  const layout = input.recorded?.layout;
  const extension = typeExtensionOf(input.name);
  const own = layout && RECORDED_FORMATS[layout.format];
  // Text lines that a job was told to call .csv are still to be read as lines, unless the reader is told otherwise.
  const format = (options.format as TextFormat | undefined) ?? own ?? formatByName(input.name) ?? 'lines';
  const recorded = format === own ? layout : undefined;
  const recordedDelimiter = (recorded?.delimiter || recorded?.separator || undefined) as string | undefined;
  const usualDelimiter = format !== 'csv' || extension === 'tsv' ? '\t' : undefined;
  const isSkipped = options.columns !== undefined && Boolean(options.skipLines);
  const usuallyHasHeader = recorded
    ? recorded.headerBytes !== undefined && !isSkipped
    : format === 'csv' && !options.columns;
  return {
    format,
    delimiter: options.delimiter ?? recordedDelimiter ?? usualDelimiter,
    hasHeader: format !== 'jsonl' && (options.header ?? usuallyHasHeader),
    backslashEscapes: format === 'csv' && (options.escape ?? recorded?.escape) === 'backslash',
    recorded,
  };
}

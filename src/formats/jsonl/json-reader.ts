// JSON is read by the line unless its start shows that it is not written so. By the line, a damaged record costs only itself.
import { TextReader, type FormatInput } from '../../input/public.js';
import { JsonDocumentParser, RECORD_SEPARATOR } from './json-document-parser.js';
import { JsonParser } from './json-parser.js';

const SAMPLE_SIZE = 64 << 10;
/** The closing quote is optional, so that a line which is cut within a string is not searched again from each quote. */
const STRING = /"(?:[^"\\]|\\.)*("?)/g;
/** No line of JSON Lines starts with these, and a value that runs over several has such a line. */
const GOES_ON = /^[ \t",:\]}]/;

/** How the records of a file stand in it. */
type Arrangement = 'lines' | 'values' | 'items';

export async function openJson(input: FormatInput): Promise<TextReader> {
  const { maxRecordSize, onNotice, splitArrays } = input.options;
  const lines = await firstLines(input);
  const arrangement = arrangementOf(lines, input);
  if (arrangement !== 'lines') {
    return TextReader.open(input, new JsonDocumentParser(maxRecordSize, arrangement === 'items'));
  }
  if (splitArrays === undefined && lines.length === 1 && /^\s*\[/.test(lines[0])) {
    const isAll = (await input.text()).isWhole || /^\s*\[\s*\{/.test(lines[0]);
    const remedy = 'If its items are the records, give `splitArrays: true`.';
    if (isAll) onNotice?.(`${input.name}, line 1: this array is read as one record. ${remedy}`);
  }
  return TextReader.open(input, new JsonParser(maxRecordSize));
}

/** Whether a file is JSON Lines as it stands. */
export async function isByLine(input: FormatInput): Promise<boolean> {
  const lines = await firstLines(input);
  return arrangementOf(lines, input) === 'lines' && !lines.some((line) => /\}\s*\{/.test(withoutStrings(line)));
}

/** A string that is not closed leaves its quote. */
function withoutStrings(line: string): string {
  return line.replace(STRING, (_string, closing) => (closing ? '' : '"'));
}

/** A file that a job recorded is known to go by the line, so none of it is looked at. */
async function firstLines(input: FormatInput): Promise<string[]> {
  if (input.isRecorded) return [];
  const { comment } = input.options;
  const lines = (await input.sample()).toString('utf8', 0, SAMPLE_SIZE).split(/[\r\n]+/);
  return lines.filter((line) => line.trim() !== '' && !(comment && line.startsWith(comment)));
}

function arrangementOf(lines: readonly string[], input: FormatInput): Arrangement {
  const { splitArrays } = input.options;
  if (splitArrays) return 'items';
  if (lines.length === 0) return 'lines';
  const first = lines[0].trim();
  const isByName = input.extension === '.json' && !input.isFormatGiven;
  const isExport = /^\[\s*\{/.test(first) || (lines.length === 1 && /^\[\s*\]$/.test(first));
  if (isByName && isExport && splitArrays === undefined) return 'items';
  if (runsOn(first, lines[1])) return first[0] === '[' && splitArrays === undefined ? 'items' : 'values';
  const isIndentedLater = lines.some((line, index) => line === '{' && /^\s+"/.test(lines[index + 1] ?? ''));
  return isIndentedLater || first.charCodeAt(0) === RECORD_SEPARATOR ? 'values' : 'lines';
}

/** Whether the value on a first line goes on in the next, rather than being a record that was cut short. */
function runsOn(first: string, next: string | undefined): boolean {
  const bare = withoutStrings(first);
  const isOpen = /^[[{]/.test(bare) && !bare.includes('"') && bare.split(/[[{]/).length > bare.split(/[\]}]/).length;
  if (!isOpen) return false;
  return /^\[\s*(\{|$)/.test(first) || (next === undefined ? first === '{' : GOES_ON.test(next));
}

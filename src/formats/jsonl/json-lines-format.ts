import { PartfileError } from '../../base/public.js';
import { TextReader, type FormatInput } from '../../input/public.js';
import { defineFormat } from '../../kit/public.js';
import { JsonLinesOutputFormat } from './json-lines-output-format.js';
import { JsonParser } from './json-parser.js';

/** The definition of JSON Lines, which `convert` and `readRecords` know as `jsonl`. */
export const jsonLinesFormat = defineFormat({
  name: 'jsonl',
  inputExtensions: ['.jsonl', '.ndjson', '.json'],
  options: {
    lineEnding: { type: 'string', escapes: true, aliases: { lf: '\n', crlf: '\r\n' }, help: 'after each record (lf)' },
  },
  rows: 'flat',
  join: 'bytes',
  copiesText: (_options, { reader }) => reader.row.syntax === 'jsonl',
  create: ({ lineEnding, ...options }) =>
    new JsonLinesOutputFormat({ ...options, lineEnding: lineEnding as '\n' | undefined }),
  async open(input) {
    if (!input.isFormatGiven && input.extension === '.json') await refuseDocument(input);
    return TextReader.open(input, new JsonParser(input.options.maxRecordSize));
  },
});

/** An array of objects on one line would pass for one record. */
async function refuseDocument(input: FormatInput): Promise<void> {
  if (!/^\s*\[\s*\{/.test((await input.sample()).toString('latin1', 0, 1024))) return;
  throw new PartfileError('AMBIGUOUS_INPUT', 'this looks like one JSON array, not like one record on each line', {
    remedy: 'Convert it first, for example with: jq -c ".[]". If each line is a record, give `inputFormat: "jsonl"`.',
  });
}

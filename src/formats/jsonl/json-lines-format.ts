import { defineFormat } from '../../kit/public.js';
import { JsonLinesOutputFormat } from './json-lines-output-format.js';
import { isByLine, openJson } from './json-reader.js';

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
  dialect: () => ({ heeds: ['splitArrays', 'comment', 'invalidBytes'] }),
  joinsAsBytes: isByLine,
  open: openJson,
});

import { describe, it } from 'vitest';
import { csvFormat, defineFormat, jsonLinesFormat, MapFileOutputFormat } from '../../src/index.js';
import { sequenceFormat, textFormat } from '../../src/index.js';
import { formatChecks } from '../../src/testing/index.js';

const lines = ['a\t1', 'b\t北京', 'c\t3'].map((line) => [null, line] as const);
const objects = ['1', '北京', 'a "b", c'].map((text, index) => [null, { id: `r${index}`, text }] as const);
const pairs = Object.entries({ a: '1', b: '北京', c: '3' });
const refused = [null, Symbol('no text')] as const;

/** MapFiles have no definition of their own, so this one gives their class the checks that need a reader. */
const mapFormat = defineFormat({
  name: 'map',
  binary: true,
  codecInside: true,
  members: sequenceFormat.members,
  open: (input) => sequenceFormat.open!(input, {} as never),
  create: (options) => new MapFileOutputFormat(options),
});

describe.each<[string, Parameters<typeof formatChecks>[0]]>([
  ['text', { format: textFormat, records: lines, refused }],
  ['text with CRLF', { format: textFormat, records: lines, options: { lineEnding: 'crlf' } }],
  ['CSV', { format: csvFormat, records: objects, refused }],
  ['CSV with options', { format: csvFormat, records: objects, options: { separator: ';', quoting: 'all' } }],
  ['JSON Lines', { format: jsonLinesFormat, records: objects, refused }],
  ['SequenceFile', { format: sequenceFormat, records: pairs, refused }],
  ['MapFile', { format: mapFormat, records: pairs, refused }],
])('the definition of %s', (_name, subject) => {
  for (const check of formatChecks(subject)) it(check.name, check.run);
});

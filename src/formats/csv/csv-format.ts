import { PartfileError } from '../../base/public.js';
import { defineFormat, type FormatOptions, type FormatSource } from '../../kit/public.js';
import { CsvOutputFormat } from './csv-output-format.js';
import { openCsv } from './csv-reader.js';
import { joinNullRows } from './null-rows.js';

/** The definition of CSV and TSV, which `convert` and `readRecords` know as `csv`. */
export const csvFormat = defineFormat({
  name: 'csv',
  inputExtensions: ['.csv', '.tsv'],
  options: {
    separator: { type: 'string', escapes: true, help: 'between the fields (a comma)' },
    lineEnding: { type: 'string', escapes: true, aliases: { lf: '\n', crlf: '\r\n' }, help: 'after each row (lf)' },
    header: { type: 'boolean', default: true, help: 'no header in each file' },
    quoting: { type: 'string', choices: ['minimal', 'all'], help: 'which fields get quotes (minimal)' },
    escape: {
      type: 'string',
      choices: ['doubled', 'backslash'],
      help: "how a quote is written; Spark's reader expects a backslash",
    },
    nullValue: { type: 'string', help: "what stands for null, such as '\\N' (nothing)" },
    excel: { type: 'boolean', help: 'byte-order mark, CRLF, and text that stays text' },
  },
  rows: 'flat',
  takesColumns: true,
  join: 'bytes',
  describeJoined: (files) => ({ nullRows: joinNullRows(files) }),
  dialect: (extension) => ({
    header: true,
    delimiter: extension === '.tsv' ? '\t' : undefined,
    escape: 'doubled',
    heeds: ['quotes', 'inputNull', 'comment', 'invalidBytes'],
  }),
  open: openCsv,
  create: ({ separator, lineEnding, header, ...options }, source) =>
    new CsvOutputFormat({
      ...options,
      delimiter: separator ?? (source && delimiterOf(source)),
      lineEnding: lineEnding as '\n' | undefined,
      header: header ? undefined : false,
      columns: source && columnsOf(source, options),
      byteOrderMark: source?.isJoin ? false : undefined,
    }),
});

/** A delimiter that was only detected is an accident of how a file was saved, so only a join keeps it. */
function delimiterOf({ format, input, reader, isJoin }: FormatSource): string | undefined {
  return isJoin ? reader.row.delimiter : format === 'csv' ? input.delimiter : undefined;
}

/** Known columns give a file without records its header. They include the partition fields, which the format removes. */
function columnsOf(source: FormatSource, { partitionBy = [] }: FormatOptions): readonly string[] | undefined {
  const partitionFields = [partitionBy].flat();
  if (source.columns && partitionFields.some((field) => typeof field === 'number')) {
    throw new PartfileError(
      'INVALID_OPTION',
      'with `columns`, a number does not say which member of the JSON is meant',
      {
        remedy: 'Give its name.',
      },
    );
  }
  // A hook or a layer may add fields, which columns would leave out.
  if (source.columns || !source.isDirect) return source.columns;
  if (!source.choosesKey && !source.choosesValue) return source.names;
  return partitionFields.length === 0 ? source.valueNames : undefined;
}

import { PartfileError } from '../../base/public.js';
import { LineParser, TextReader, type FormatInput } from '../../input/public.js';
import { defineFormat, type FormatSource } from '../../kit/public.js';
import { JsonRows, type Row, type Serializer } from '../../record/public.js';
import { checkField, type LineOptions } from '../../writer/public.js';
import { TextOutputFormat } from './text-output-format.js';

type Spelling = Pick<LineOptions, 'separator' | 'nullValue'>;

/** The definition of plain lines, which `convert` knows as `text` when it writes and as `lines` when it reads. */
export const textFormat = defineFormat({
  name: 'text',
  options: {
    separator: { type: 'string', escapes: true, help: 'between the fields that are written' },
    lineEnding: {
      type: 'string',
      escapes: true,
      aliases: { lf: '\n', crlf: '\r\n', cr: '\r' },
      help: 'after each record (lf)',
    },
    header: { type: 'boolean', default: true, help: "do not repeat the input's header in each file" },
    lineBreaks: { type: 'string', choices: ['refuse', 'escape', 'keep'], help: 'a line break within a value (refuse)' },
    nullValue: { type: 'string', help: "what stands for null, such as '\\N' (nothing)" },
  },
  rows: 'keyed',
  join: 'bytes',
  dialect: () => ({ header: false, delimiter: '\t' }),
  copiesText: (options, source) => source.isJoin || keepsJson(source) || keepsLines(options, source),
  open(input) {
    checkPartitionFits(input);
    return TextReader.open(
      input,
      new LineParser(input.options.maxRecordSize, input.delimiter!, input.layout as LineOptions),
    );
  },
  create({ header: hasHeader, lineBreaks = 'refuse', ...options }, source) {
    if (source === undefined) return new TextOutputFormat({ ...options, lineBreaks });
    const { row } = source.reader;
    if (source.isJoin) {
      return new TextOutputFormat({ ...options, separator: row.delimiter, header: source.names?.join(row.delimiter) });
    }
    if (keepsJson(source) && !source.choosesKey) refuseSpelling(options);
    const joiner = options.separator ?? (row.syntax === 'lines' ? row.delimiter : '\t');
    const header = hasHeader ? headerOf(source, joiner, options.separator ?? '\t') : undefined;
    return new TextOutputFormat({
      ...options,
      lineBreaks,
      nullValue: options.nullValue ?? recordedNullOf(source),
      fieldDelimiter: joiner || undefined,
      header,
      serializer: keepsJson(source) ? cutRowsAsJson() : header && !source.isDirect ? heldToHeader(source) : undefined,
    });
  },
});

function keepsJson({ reader, choosesValue }: FormatSource): boolean {
  return reader.row.syntax === 'jsonl' && !choosesValue;
}

function keepsLines({ separator, nullValue }: Spelling, source: FormatSource): boolean {
  const respellsNull = nullValue !== undefined && nullValue !== (recordedNullOf(source) ?? nullValue);
  return source.reader.row.syntax === 'lines' && separator === undefined && !respellsNull;
}

/** Lines that a job wrote keep their spelling of null, unless another is given. */
function recordedNullOf({ format, input }: FormatSource): string | undefined {
  return format === 'text' ? (input.layout?.nullValue as string | undefined) : undefined;
}

function refuseSpelling(options: Spelling): void {
  const given = (['separator', 'nullValue'] as const).find((name) => options[name] !== undefined);
  if (given === undefined) return;
  throw new PartfileError('INVALID_OPTION', `\`${given}\` does not apply to whole lines of JSON`, {
    remedy: 'Choose fields with `value`.',
  });
}

function headerOf(
  { reader, keyNames, valueNames }: FormatSource,
  joiner: string,
  separator: string,
): string | undefined {
  if (!keyNames || !valueNames || reader.isKeyed) return undefined;
  const names = [...keyNames, ...valueNames];
  for (const cut of ['\r', '\n', ...(joiner && names.length > 1 ? [joiner] : [])]) {
    for (const name of names) checkField(name, cut, true);
  }
  const sides = [keyNames, valueNames].filter((side) => side.length > 0);
  return sides.map((side) => side.join(joiner)).join(separator);
}

/** A row of JSON that has lost its own text is written as JSON again. */
function cutRowsAsJson(): Serializer {
  const rows = new JsonRows();
  return (row, role) => (role === 'value' && (row as Row).end < 0 ? rows.textOf(row as Row) : undefined);
}

/** The header is made from the input's names, so a hook or a layer must not change which fields there are. */
function heldToHeader({ valueNames }: FormatSource): Serializer {
  return (datum, role) => {
    const { names = valueNames! } = datum as Row;
    if (role === 'key' || names.join('\n') === valueNames!.join('\n')) return undefined;
    throw new PartfileError(
      'INVALID_RECORD',
      `the fields are ${names.join(', ')}, but the header has ${valueNames!.join(', ')}`,
      {
        remedy: 'Write CSV, or give `outputHeader: false`.',
      },
    );
  };
}

function checkPartitionFits({ partition, delimiter }: FormatInput): void {
  const misfit = partition.find(([, value]) => value !== null && (value.includes(delimiter!) || /[\r\n]/.test(value)));
  if (misfit === undefined) return;
  throw new PartfileError('INVALID_INPUT', `the value of ${misfit[0]} holds the delimiter or a line break`, {
    remedy: 'Plain lines cannot take it back as a field. Leave it out with `partitions: false`.',
  });
}

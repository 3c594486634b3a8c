import { PartfileError } from '../../base/public.js';
import { defineFormat, type FormatSource } from '../../kit/public.js';
import { JsonRows, type Row, type Serializer } from '../../record/public.js';
import { checkField, type LineOptions } from '../../writer/public.js';
import { TextOutputFormat } from './text-output-format.js';
import { hasEscapes, nullOf, openText } from './text-reader.js';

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
    escape: {
      type: 'string',
      choices: ['doubled', 'backslash'],
      help: 'backslash: escape separators and line breaks, as MySQL and PostgreSQL read them',
    },
    nullValue: { type: 'string', help: "what stands for null, such as '\\N' (nothing)" },
  },
  rows: 'keyed',
  join: 'bytes',
  dialect: () => ({
    header: false,
    delimiter: '\t',
    escape: undefined,
    heeds: ['inputNull', 'pattern', 'comment', 'invalidBytes'],
  }),
  copiesText: (options, source) => (source.isJoin ? !isDump(source) : keepsJson(source) || keepsLines(options, source)),
  open: openText,
  create({ header: hasHeader, lineBreaks, escape, ...options }, source) {
    if (source?.isJoin) return joinOf(source, options);
    if (escape === 'doubled') {
      throw new PartfileError('INVALID_OPTION', '`outputEscape: "doubled"` does not apply to the format text', {
        remedy: 'Give `format: "csv"`, or leave it out.',
      });
    }
    const keepsEscapes = source !== undefined && isDump(source) && hasEscapes(source.input) && !lineBreaks;
    const escapes = escape ?? (keepsEscapes ? 'backslash' : undefined);
    const guards = { escape: escapes, lineBreaks: lineBreaks ?? (escapes ? 'escape' : 'refuse') };
    if (source === undefined) return new TextOutputFormat({ ...options, ...guards });
    const { row, isExcerpted } = source.reader;
    const keepsLine = isExcerpted && !source.choosesValue;
    if ((keepsJson(source) || keepsLine) && !source.choosesKey) refuseSpelling(options, keepsLine ? '' : ' of JSON');
    const joiner = options.separator ?? (row.syntax === 'lines' || isDump(source) ? row.delimiter : '\t');
    const header = hasHeader && !keepsLine ? headerOf(source, joiner, options.separator ?? '\t') : undefined;
    return new TextOutputFormat({
      ...options,
      ...guards,
      nullValue: options.nullValue ?? inputNullOf(source),
      fieldDelimiter: joiner || undefined,
      header,
      serializer: keepsJson(source) ? cutRowsAsJson() : header && !source.isDirect ? heldToHeader(source) : undefined,
    });
  },
});

/** A dump stays a dump, as its fields would run together without their escapes. Escaped line breaks alone are undone. */
function joinOf(source: FormatSource, options: Spelling): TextOutputFormat {
  const { input, reader, names } = source;
  const { delimiter } = reader.row;
  const keepsEscapes = hasEscapes(input) && (input.layout?.escapesSeparator === true || !input.layout);
  return new TextOutputFormat({
    ...options,
    separator: delimiter,
    nullValue: nullOf(input),
    escape: keepsEscapes ? 'backslash' : undefined,
    header: reader.isExcerpted ? undefined : names?.join(delimiter),
  });
}

function isDump({ format, reader }: FormatSource): boolean {
  return format === 'text' && reader.row.syntax !== 'lines' && !reader.isExcerpted;
}

function keepsJson({ reader, choosesValue }: FormatSource): boolean {
  return reader.row.syntax === 'jsonl' && !choosesValue;
}

function keepsLines({ separator, nullValue, escape }: Spelling & { escape?: string }, source: FormatSource): boolean {
  const respellsNull = nullValue !== undefined && nullValue !== (inputNullOf(source) ?? nullValue);
  return source.reader.row.syntax === 'lines' && separator === undefined && escape === undefined && !respellsNull;
}

/** Lines keep their spelling of null, unless another is given. */
function inputNullOf({ format, input }: FormatSource): string | undefined {
  return format === 'text' ? nullOf(input) : undefined;
}

function refuseSpelling(options: Spelling, ofWhat: string): void {
  const given = (['separator', 'nullValue'] as const).find((name) => options[name] !== undefined);
  if (given === undefined) return;
  throw new PartfileError('INVALID_OPTION', `\`${given}\` does not apply to whole lines${ofWhat}`, {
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

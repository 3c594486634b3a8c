// The flags of the text, CSV and JSON Lines formats.
import { Row } from '../../record/row.js';
import { CsvOutputFormat } from '../../formats/csv/csv-output-format.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { JsonLinesOutputFormat } from '../../formats/jsonl/json-lines-output-format.js';
import { JsonRows } from '../../record/json-rows.js';
import { TextOutputFormat } from '../../formats/text/text-output-format.js';
import { separatorIn } from '../../writer/line-writer.js';
import type { Serializer } from '../../record/text-of.js';
import { usageError, type Arguments } from '../arguments.js';
import { wholeRows, type Conversion, type Request } from './conversion.js';

const NAMED_ENDINGS: ReadonlyMap<string, string> = new Map(Object.entries({ lf: '\n', crlf: '\r\n', cr: '\r' }));

function lineEndingFrom<T extends string = '\n' | '\r\n'>(args: Arguments): T | undefined {
  const text = args.escaped('line-ending');
  return (NAMED_ENDINGS.get(text?.toLowerCase() ?? '') ?? text) as T | undefined;
}

export function toText(request: Request): Conversion {
  const { args, first, options, chosen, selection, isSelecting } = request;
  const separator = args.escaped('separator');
  const keepsJson = first.format === 'jsonl' && chosen.value === undefined;
  if (keepsJson && !isSelecting) args.refuse(['separator'], 'to whole lines of JSON', 'Choose fields with --value.');
  if (keepsJson && !isSelecting) args.refuse(['null-value'], 'to whole lines of JSON', 'Choose fields with --value.');
  // Lines that a job wrote keep their spelling of null, unless another is given.
  const recordedNull = first.format === 'lines' ? (first.layout.recorded?.nullValue as string | undefined) : undefined;
  const nullValue = args.text('null-value') ?? recordedNull;
  const keepsLines = first.format === 'lines' && separator === undefined && nullValue === (recordedNull ?? nullValue);
  const copies = !isSelecting && (keepsJson || keepsLines);
  const joiner = separator ?? (first.format === 'lines' ? first.delimiter : '\t');
  const format = new TextOutputFormat({
    ...options,
    separator,
    lineEnding: lineEndingFrom(args),
    lineBreaks: args.text<'keep'>('line-breaks') ?? 'refuse',
    nullValue,
    fieldDelimiter: joiner || undefined,
    header: headerOf(request, joiner, separator ?? '\t'),
    serializer: keepsJson ? cutRowsAsJson() : undefined,
    // An empty line, as two nulls would make the record vanish.
    ...(!copies && { generateActualValue: (key, row) => selection.valueOf(row as Row) ?? (key ? null : '') }),
  });
  return wholeRows(format, request, copies && chosen.partitionBy.length === 0);
}

function headerOf({ args, first, shape, selection }: Request, joiner: string, separator: string): string | undefined {
  if (!shape || first.format === 'sequence' || args.has('no-output-header')) return undefined;
  const { key, value } = selection.partsOf(shape);
  const names = [...key.names!, ...value.names!];
  const misfit = names.find((name) => /[\r\n]/.test(name) || (joiner && names.length > 1 && name.includes(joiner)));
  if (misfit !== undefined) throw separatorIn(misfit, /[\r\n]/.exec(misfit)?.[0] ?? joiner);
  const sides = [key.names!, value.names!].filter((side) => side.length > 0);
  return sides.map((side) => side.join(joiner)).join(separator);
}

function cutRowsAsJson(): Serializer {
  const rows = new JsonRows();
  return (datum, role) =>
    role === 'value' && datum instanceof Row && datum.end < 0 ? rows.encode(datum).contents().toString() : undefined;
}

/** CSV and JSON Lines have columns and no key. */
function oneRow({ isSelecting, selection }: Request): FormatOptions {
  if (!isSelecting) return {};
  return { generateActualKey: () => null, generateActualValue: (_key, row) => selection.bothOf(row as Row) };
}

export function toCsv(request: Request): Conversion {
  const { args, first, options } = request;
  // A delimiter that was only detected is an accident of how the file was saved.
  const declared = first.format === 'csv' ? first.layout.delimiter : undefined;
  const format = new CsvOutputFormat({
    ...options,
    ...oneRow(request),
    columns: columnsOf(request),
    delimiter: args.escaped('separator') ?? declared,
    lineEnding: lineEndingFrom(args),
    header: args.has('no-output-header') ? false : undefined,
    quoting: args.text<'all'>('quoting'),
    escape: args.text<'backslash'>('output-escape'),
    nullValue: args.text('null-value'),
    excel: args.has('excel'),
  });
  return wholeRows(format, request, false);
}

/** Known columns give a file without records its header. The format finds partition fields among them by position. */
function columnsOf({ args, first, shape, chosen, selection, isSelecting }: Request): readonly string[] | undefined {
  if (first.format !== 'jsonl') {
    if (!isSelecting) return shape?.names;
    return shape && chosen.partitionBy.length === 0 ? selection.partsOf(shape).both.names : undefined;
  }
  if (args.has('columns') && chosen.partitionBy.some((field) => typeof field === 'number')) {
    throw usageError('with --columns, a number does not say which member of the JSON is meant', 'Give its name.');
  }
  return args.list('columns');
}

export function toJsonLines(request: Request): Conversion {
  const { args, first, options, chosen, isSelecting } = request;
  const format = new JsonLinesOutputFormat({ ...options, ...oneRow(request), lineEnding: lineEndingFrom(args) });
  return wholeRows(format, request, first.format === 'jsonl' && !isSelecting && chosen.partitionBy.length === 0);
}

// From the flags and the first input to the format, with every field and flag checked before anything is written.
import { findField, type FieldReference } from '../../record/field-selector.js';
import { resolveFormatOptions, type FormatOptions } from '../../kit/format-options.js';
import { suggestName } from '../../base/suggest.js';
import { usageError, type Arguments } from '../arguments.js';
import { encodingFrom, namesModule } from '../plugins.js';
import type { Conversion, Request } from './conversion.js';
import { Selection } from './selection.js';
import type { OpenFile, Source } from './source.js';
import { toCsv, toJsonLines, toText } from './text-formats.js';

const FLAGS_BY_FORMAT: ReadonlyMap<string, readonly string[]> = new Map([
  ['text', ['separator', 'line-ending', 'no-output-header', 'line-breaks', 'null-value']],
  ['csv', ['separator', 'line-ending', 'no-output-header', 'quoting', 'output-escape', 'null-value', 'excel']],
  ['jsonl', ['line-ending']],
  ['sequence', ['separator', 'key-type', 'value-type', 'compression']],
]);

/** A conversion, and how many of each record's fields the reader must find for it. */
export interface Plan extends Conversion {
  readonly fieldsNeeded: number;
  /** How many of those, from the first, are never looked at. */
  readonly fieldsSkipped: number;
  readonly selection: Selection;
}

/** The options that all formats share. They are checked here, ahead of any input, which may be slow to come. */
export async function formatOptionsFrom(args: Arguments): Promise<FormatOptions> {
  const given: FormatOptions = {
    ...(await encodingFrom(args)),
    path: args.text('path'),
    extension: args.text('extension'),
    partitionBy: args.fields('partition-by'),
    timezone: args.text('timezone'),
    dateOrder: args.text<'dmy' | 'mdy'>('date-order'),
    maxRecords: args.count('max-records'),
    maxBytes: args.size('max-bytes'),
    maxAge: args.duration('max-age'),
  };
  resolveFormatOptions({ ...given, level: undefined });
  const name = args.text('format');
  if (name !== undefined && !namesModule(name) && !FLAGS_BY_FORMAT.has(name)) {
    const remedy =
      name === 'tsv' ? "Give --format csv --separator '\\t'." : suggestName(name, [...FLAGS_BY_FORMAT.keys()]);
    throw usageError(`there is no format "${name}"`, remedy);
  }
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
}

export async function planFor(args: Arguments, options: FormatOptions, { first, isEmpty }: Source): Promise<Plan> {
  const name = args.text('format') ?? (first.format === 'lines' ? 'text' : first.format);
  // An empty input may not show its format.
  if (!isEmpty) checkFlagsApply(args, name, first);
  const { template, partitionBy } = resolveFormatOptions({ path: options.path, partitionBy: options.partitionBy });
  const chosen = { key: args.fields('key') ?? [], value: args.fields('value'), partitionBy };
  const inPath = (template?.fields ?? []).filter((field) => field !== 'key' || chosen.key.length === 0);
  if (!isEmpty && first.format !== 'jsonl') {
    for (const field of [...chosen.key, ...(chosen.value ?? []), ...partitionBy, ...inPath]) checkField(field, first);
  }
  const selection = new Selection(chosen);
  const shape = first.names && !isEmpty ? { names: first.names, length: first.names.length } : undefined;
  const isSelecting = args.has('key') || args.has('value');
  const conversion = await convert(name, { args, first, options, chosen, selection, isSelecting, shape });
  const lastInPath = Math.max(0, ...inPath.map((field) => (typeof field === 'number' ? field : Infinity)));
  if (!conversion.copies) return { ...conversion, selection, fieldsNeeded: Infinity, fieldsSkipped: 0 };
  const fieldsSkipped = lastInPath > 0 && lastInPath < Infinity ? Math.min(...(inPath as number[])) - 1 : 0;
  return { ...conversion, selection, fieldsNeeded: lastInPath, fieldsSkipped };
}

async function convert(name: string, request: Request): Promise<Conversion> {
  if (name === 'text') return toText(request);
  if (name === 'csv') return toCsv(request);
  if (name === 'jsonl') return toJsonLines(request);
  if (name === 'sequence') return (await import('./sequence-format.js')).toSequence(request);
  return (await import('./module-format.js')).toModule(name, request);
}

function checkFlagsApply(args: Arguments, name: string, first: OpenFile): void {
  const own = FLAGS_BY_FORMAT.get(name) ?? [];
  for (const [other, flags] of FLAGS_BY_FORMAT) {
    const foreign = flags.filter((flag) => !own.includes(flag));
    args.refuse(foreign, `to the format ${name}`, `Give --format ${other}, or leave it out.`);
  }
  const remedy = `${first.input.name} is read as ${first.format}. Give --input-format, or leave the flag out.`;
  if (first.format !== 'csv') args.refuse(['escape'], `to ${first.format} input`, remedy);
  if (first.format === 'csv' || first.format === 'lines') return;
  const namesCsvColumns = first.format === 'jsonl' && name === 'csv';
  args.refuse(['delimiter', 'header', ...(namesCsvColumns ? [] : ['columns'])], `to ${first.format} input`, remedy);
}

function checkField(field: FieldReference, { names, input }: OpenFile): void {
  if (typeof field === 'number') {
    if (names === undefined || field <= names.length) return;
    const remedy = `Its fields are: ${names.join(', ')}. Check the number and --delimiter.`;
    throw usageError(`${input.name} has no field ${field}`, remedy);
  }
  const index = findField(names ?? [], field);
  if (index < 0) {
    const unnamed = 'Its fields have no names: use a number, or give --header, --columns or --input-format.';
    const remedy = field === 'key' ? 'For {key}, give --key.' : names ? suggestName(field, names) : unnamed;
    throw usageError(`${input.name} has no field "${field}"`, remedy);
  }
  const others = names!.with(index, '\0');
  const rival = names![index] === field ? others.indexOf(field) : findField(others, field);
  if (rival < 0) return;
  throw usageError(`${input.name} has two fields named "${field}"`, `Give its number: ${index + 1} or ${rival + 1}.`);
}

// The flags of the SequenceFile format.
import type { Row } from '../../record/row.js';
import { PartfileError } from '../../base/errors.js';
import { findField } from '../../record/field-selector.js';
import type { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { JsonRows } from '../../record/json-rows.js';
import type { SequenceCompression } from '../../formats/sequence/header.js';
import { SequenceFileOutputFormat } from '../../formats/sequence/sequence-file-output-format.js';
import type { Writable } from '../../formats/sequence/writables/writable.js';
import { resolveWritable, WRITABLES } from '../../formats/sequence/writables/built-in.js';
import { fieldsOf } from '../../record/plain-values.js';
import type { SequenceRows } from '../../formats/sequence/read/sequence-reader.js';
import { formatLikeSequence } from '../../tools/sequence-copy.js';
import { checkField } from '../../writer/line-writer.js';
import { usageError } from '../arguments.js';
import { wholeRows, type Conversion, type Request } from './conversion.js';

const INTEGER = /^[-+]?\d+$/;
const DECIMAL = /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-?Infinity|NaN)$/i;

export function toSequence(request: Request): Conversion {
  const { args, first, options, chosen, selection, isSelecting } = request;
  const compression = args.text<SequenceCompression>('compression');
  const isConverted = isSelecting || ['key-type', 'value-type', 'separator'].some((flag) => args.has(flag));
  if (first.format === 'sequence' && !isConverted) return copiedPairs(first, { ...options, compression }, request);
  const hasKey = chosen.key.length > 0;
  const keyType = resolveWritable(args.text('key-type') ?? (hasKey ? 'text' : 'null'), '--key-type');
  const valueType = resolveWritable(args.text('value-type') ?? 'text', '--value-type');
  if (!hasKey && keyType !== WRITABLES.null) throw usageError('--key-type has no key', 'Name its field with --key.');
  const separator = args.escaped('separator');
  const joiner = separator ?? (first.format === 'lines' ? first.delimiter : '\t');
  const [parseKey, parseValue] = [parserFor(keyType, 'key'), parserFor(valueType, 'value')];
  const jsonRows = first.format === 'jsonl' && chosen.value === undefined ? new JsonRows() : undefined;
  const isWhole = !isSelecting && chosen.partitionBy.length === 0;
  const copies = isWhole && (jsonRows !== undefined || (first.format === 'lines' && separator === undefined));
  const valueText = (whole: Row): string => {
    if (copies && whole.end >= 0) return whole.bytes.toString('utf8', whole.start, whole.end);
    const row = selection.valueOf(whole);
    return row && jsonRows ? jsonRows.encode(row).contents().toString() : joined(row, joiner);
  };
  const format = new SequenceFileOutputFormat<Writable<unknown>, Writable<unknown>>({
    ...options,
    keyType,
    valueType,
    compression,
    generateActualKey: (key) => parseKey(joined(key as Row | null, joiner)),
    generateActualValue: (_key, row) => parseValue(valueText(row as Row)),
  });
  return wholeRows(format, request, copies);
}

/** Keys and values stay as they are serialized, so any class can be copied. */
function copiedPairs(
  first: SequenceRows,
  options: FormatOptions & { compression?: SequenceCompression },
  { chosen }: Request,
): Conversion {
  let current = first;
  const hooks = { generateActualKey: () => current.rawKey, generateActualValue: () => current.rawValue };
  const format = formatLikeSequence(first, { ...options, ...hooks }) as FileOutputFormat;
  const inPath = [...chosen.partitionBy, ...(format.formatSettings.template?.fields ?? [])];
  const isInPath = (index: number): boolean =>
    inPath.some((field) => (typeof field === 'number' ? field - 1 : findField(first.names, field)) === index);
  const lost = first.names.find((name, index) => name !== 'key' && name !== 'value' && !isInPath(index));
  if (lost !== undefined) {
    const remedy = `Keep them with --partition-by ${lost}, or drop them with --no-partitions.`;
    throw usageError(`a SequenceFile has no room for the values of the directories "${lost}="`, remedy);
  }
  const copies = chosen.partitionBy.length === 0;
  return { format, copies, keyOf: () => null, valueOf: (file) => (current = file as SequenceRows).row };
}

function joined(row: Row | null, joiner: string): string {
  if (row === null || row.length === 1) return row?.get(0) ?? '';
  const fields = fieldsOf(row);
  if (joiner !== '') fields.forEach((field, index) => checkField(field ?? '', joiner, index === fields.length - 1));
  return fields.join(joiner);
}

/** The type itself refuses a number that is out of its range. */
function parserFor(type: Writable<unknown>, role: string): (text: string) => unknown {
  const name = Object.entries(WRITABLES).find(([, writable]) => writable === type)![0];
  const checked = (pattern: RegExp, parse: (text: string) => unknown) => (text: string) => {
    const datum = pattern.test(text) ? parse(text) : undefined;
    if (datum !== undefined) return datum;
    throw new PartfileError('INVALID_RECORD', `the ${role} ${JSON.stringify(text.slice(0, 60))} is no ${name}`, {
      remedy: `Mend it, or give another --${role}-type.`,
    });
  };
  const decimal = (round: (number: number) => number) => (text: string) => {
    const number = round(Number(text));
    return Number.isFinite(number) || String(number) === text ? number : undefined;
  };
  if (name === 'text') return (text) => text;
  if (name === 'null') return () => null;
  if (name === 'bytes') return (text) => Buffer.from(text);
  if (name === 'boolean') return checked(/^(true|false)$/i, (text) => text.length === 4);
  if (name === 'float') return checked(DECIMAL, decimal(Math.fround));
  if (name === 'double') return checked(DECIMAL, decimal(Number));
  return checked(INTEGER, name.endsWith('long') ? BigInt : Number);
}

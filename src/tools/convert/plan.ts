// The records of a reader reach a format as rows where it takes them, and otherwise as plain values.
import { PartfileError, toPartfileError } from '../../base/errors.js';
import { suggestName } from '../../base/suggest.js';
import { invalidOption } from '../../base/options.js';
import type { RecordReader } from '../../input/record-reader.js';
import { valuesOf } from '../../kit/declared-options.js';
import { checkPassedOn } from '../../kit/define-format.js';
import type { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import type { FormatSource } from '../../kit/format-source.js';
import { resolveFormatOptions, type FormatOptions } from '../../kit/format-options.js';
import type { OpenRecords } from '../../kit/open-input.js';
import { findField, type FieldReference } from '../../record/field-selector.js';
import { RowSplitter, type ChosenFields } from '../../record/row-splitter.js';
import { feedPlainValues, feedRows, type Feed } from './feeds.js';
import { isDefined, type FormatMaker } from './options.js';

/** The hooks that are given a record. */
const RECORD_HOOK_NAMES = ['generateFileNameForKeyValue', 'generateActualKey', 'generateActualValue'] as const;

/** What is asked of a conversion. */
export interface Request extends Omit<ChosenFields, 'partitionBy'> {
  readonly output: FormatDefinition | FormatMaker;
  readonly common: FormatOptions;
  /** The values of a definition's own options. */
  readonly own: object;
  readonly columns: readonly string[] | undefined;
  readonly isJoin: boolean;
}

/** A format, and how each record of a reader is given to it. */
export interface Plan {
  readonly format: FileOutputFormat;
  readonly feed: Feed;
  readonly splitter: RowSplitter;
  /** Gets a reader ready, whose records are written next. */
  enter(reader: RecordReader): void;
}

export async function planConversion(first: OpenRecords, request: Request): Promise<Plan> {
  const { output, common, key, value } = request;
  const { template, partitionBy } = resolveFormatOptions({ path: common.path, partitionBy: common.partitionBy });
  const chosen: ChosenFields = { key, value, partitionBy };
  const inPath = (template?.fields ?? []).filter((field) => field !== 'key' || key.length === 0);
  const names = first.reader.isEmpty ? undefined : first.reader.names;
  const definition = isDefined(output) ? output : undefined;
  if (!first.reader.isEmpty && first.reader.row.syntax !== 'jsonl') {
    for (const field of [...key, ...(value ?? []), ...partitionBy, ...inPath]) checkField(field, first);
  }

  const parts = names && new RowSplitter(chosen, {}).partsOf({ names, length: names.length });
  const isFlat = definition?.rows === 'flat';
  const source: { -readonly [Name in keyof FormatSource]: FormatSource[Name] } = {
    format: first.format.name,
    input: first.content,
    reader: first.reader,
    names,
    keyNames: isFlat ? names && [] : parts?.key.names,
    valueNames: (isFlat ? parts?.flat : parts?.value)?.names,
    choosesKey: key.length > 0,
    choosesValue: value !== undefined,
    pathFields: [...partitionBy, ...inPath],
    columns: request.columns,
    isDirect: common.wrap === undefined && RECORD_HOOK_NAMES.every((hook) => common[hook] === undefined),
    isJoin: request.isJoin,
  };
  const { syntax, delimiter } = first.reader.row;
  const options = { ...common, ...(syntax === 'lines' && !definition?.rows && { fieldDelimiter: delimiter }) };
  const format = definition
    ? definition.create({ ...options, ...request.own } as never, source)
    : await make(output as FormatMaker, options, source);

  const splitter = new RowSplitter(chosen, format.formatSettings.options);
  // A format without a definition has always been given a SequenceFile's pair and its Hive values as one object.
  const keepsPairs = definition !== undefined || (first.format.name !== 'sequence' && format !== output);
  const copiesText = definition?.copiesText?.(valuesOf(definition.options, request.own), source) ?? false;
  const setup = {
    format,
    source,
    chosen,
    splitter,
    keepsPairs,
    rows: definition?.rows,
    copiesText,
  };
  // The format may have brought a hook or a layer of its own.
  const seesRecords =
    format.formatSettings.options.wrap !== undefined || RECORD_HOOK_NAMES.some((hook) => format.hasOwnHook(hook));
  const feed = setup.rows && source.isDirect && !seesRecords ? feedRows(setup) : feedPlainValues(setup);

  // Records that are only copied need no fields but those of the path.
  const last = feed.isCopying
    ? Math.max(0, ...inPath.map((field) => (typeof field === 'number' ? field : Infinity)))
    : Infinity;
  const skipped = last > 0 && last < Infinity ? Math.min(...(inPath as number[])) - 1 : 0;
  const enter = (reader: RecordReader): void => {
    source.reader = reader;
    reader.needFields?.(last, skipped);
  };
  return { format, feed, splitter, enter };
}

/** The plan that writes the records of `first`, and of files like it, as they stand. */
export function planJoin(first: OpenRecords, common: FormatOptions): Promise<Plan> {
  const choice = { key: [], value: undefined, columns: undefined };
  return planConversion(first, { ...choice, output: first.format, common, own: first.options, isJoin: true });
}

async function make(
  maker: FormatMaker,
  options: FormatOptions,
  { choosesKey, choosesValue }: FormatSource,
): Promise<FileOutputFormat> {
  let made: unknown = maker;
  try {
    if (typeof maker === 'function') {
      // A class that was compiled for an old target is a plain function, and shows only by its prototype.
      const isClass =
        'generateActualKey' in Object(maker.prototype) ||
        Object.getOwnPropertyDescriptor(maker, 'prototype')?.writable === false;
      made = isClass
        ? Reflect.construct(maker, [options])
        : await (maker as (options: FormatOptions) => unknown)(options);
    }
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', 'making the format failed');
  }
  const format = made as FileOutputFormat | undefined;
  if (format?.formatSettings === undefined) {
    throw invalidOption(
      '`format` gives no format',
      'Give a definition, a subclass of FileOutputFormat, or a function from its options to an instance.',
    );
  }
  checkPassedOn('the format', options, format);
  if (made !== maker || !(choosesKey || choosesValue)) return format;
  throw new PartfileError(
    'INVALID_OPTION',
    `a format that is made already cannot take \`${choosesKey ? 'key' : 'value'}\``,
    {
      remedy: 'Give its class, or a function from the options to an instance.',
    },
  );
}

function checkField(field: FieldReference, { reader: { names }, file }: OpenRecords): void {
  const index = findField(names, field);
  if (typeof field === 'number') {
    if (names === undefined || index < names.length) return;
    throw invalidOption(
      `${file.name} has no field ${field}`,
      `Its fields are: ${names.join(', ')}. Check the number and \`delimiter\`.`,
    );
  }
  if (index < 0) {
    const unnamed = 'Its fields have no names: use a number, or give `header: true`, `columns` or `inputFormat`.';
    const remedy = field === 'key' ? 'For {key}, give `key`.' : names ? suggestName(field, names) : unnamed;
    throw invalidOption(`${file.name} has no field "${field}"`, remedy);
  }
  const others = names!.with(index, '\0');
  const rival = names![index] === field ? others.indexOf(field) : findField(others, field);
  if (rival < 0) return;
  throw invalidOption(`${file.name} has two fields named "${field}"`, `Give its number: ${index + 1} or ${rival + 1}.`);
}

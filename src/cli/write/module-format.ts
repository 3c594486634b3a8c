// A format of the user's own, which gets strings, arrays and objects in place of rows.
import type { Row } from '../../record/row.js';
import { PartfileError, toPartfileError } from '../../base/errors.js';
import type { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { plainValueOf } from '../../record/plain-values.js';
import { usageError } from '../arguments.js';
import { defaultExportOf } from '../plugins.js';
import type { Conversion, Request } from './conversion.js';

type Factory = (options: FormatOptions) => unknown;

export async function toModule(path: string, request: Request): Promise<Conversion> {
  const { first, chosen, selection, isSelecting, shape } = request;
  let current: Row;
  const plain = (row: Row | null, isOneField: boolean): unknown => row && (isOneField ? row.get(0) : plainValueOf(row));
  const options: FormatOptions = {
    ...request.options,
    ...(isSelecting && { generateActualValue: () => plain(selection.valueOf(current), chosen.value?.length === 1) }),
  };
  const delimiter = first.format === 'lines' ? { fieldDelimiter: first.delimiter } : {};
  const format = await create(path, { ...options, ...delimiter });
  checkPassedOn(path, options, format);
  if (first.format === 'sequence' && !isSelecting && first.input.partition.length === 0) {
    type Pairs = typeof first;
    return { format, copies: true, keyOf: (file) => (file as Pairs).key, valueOf: (file) => (file as Pairs).value };
  }
  if (shape) checkKeepsOrder(shape.names, first.input.name);
  return {
    format,
    copies: !isSelecting && !shape && first.format !== 'csv' && chosen.partitionBy.length === 0,
    keyOf: (file) => (chosen.key.length > 0 ? plain(selection.keyOf(file.row), chosen.key.length === 1) : null),
    valueOf: (file) => plainValueOf((current = file.row)),
  };
}

/** The default export is a subclass, a function that makes an instance, or an instance. */
async function create(path: string, options: FormatOptions): Promise<FileOutputFormat> {
  let made = await defaultExportOf(path);
  try {
    if (typeof made === 'function') {
      const isClass = /^class\b/.test(String(made)) || 'generateActualKey' in Object(made.prototype);
      made = isClass ? Reflect.construct(made, [options]) : await (made as Factory)(options);
    }
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', 'making the format failed', { path });
  }
  if ((made as FileOutputFormat | undefined)?.formatSettings) return made as FileOutputFormat;
  const remedy = 'Export a subclass of FileOutputFormat, or a function from its options to an instance.';
  throw usageError(`the default export of "${path}" gives no format`, remedy);
}

/** A flag that the format never saw would change nothing, in silence. */
function checkPassedOn(path: string, options: FormatOptions, format: FileOutputFormat): void {
  const kept = format.formatSettings.options;
  // A container, such as a SequenceFile, takes the codec for itself.
  const exempt = format.layout.keyClass === undefined ? [] : ['codec', 'level'];
  const names = Object.keys(options) as (keyof FormatOptions)[];
  const dropped = names.find((name) => !exempt.includes(name) && kept[name] !== options[name]);
  if (dropped === undefined) return;
  const remedy = 'Export its class or a function, and pass the options on to the constructor of its base.';
  throw usageError(`the format in "${path}" does not take the option ${dropped}`, remedy);
}

function checkKeepsOrder(names: readonly string[], path: string): void {
  const distinct = [...new Set(names)];
  const moved = Object.keys(Object.fromEntries(names.map((name) => [name, 0]))).find((it, i) => it !== distinct[i]);
  if (moved === undefined) return;
  throw new PartfileError('AMBIGUOUS_INPUT', `the column "${moved}" would change its place in a JavaScript object`, {
    path,
    remedy: 'Rename the columns with --columns and --skip-lines 1, or get arrays with --no-header --skip-lines 1.',
  });
}

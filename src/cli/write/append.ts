import { codecForPath } from '../../codec/registry.js';
import { resolveLocation } from '../../fs/location.js';
import { appendWith } from '../../job/append.js';
import { formatByName } from '../../tools/text-layout.js';
import { usageError, type Arguments } from '../arguments.js';
import { blankRowsSkipped } from '../summary.js';
import { counted, onWarning, replacements, report } from '../terminal.js';
import { pump } from './pump.js';
import type { OpenFile } from './source.js';
import { prepare } from './work.js';

export async function append(args: Arguments): Promise<void> {
  const file = args.required('output');
  const { fs, path, display } = await resolveLocation(file);
  const named = codecForPath(path);
  const { source, plan, resources } = await prepare(args, named.extension === '' ? {} : { codec: named });
  if (source.inputs.some(({ location }) => location?.path === path && location.fs.name === fs.name)) {
    throw usageError(`${display} is both an input and the output`, 'Append a copy of it.');
  }
  if (!args.has('format') && !args.has('input-format') && !source.isEmpty) checkFitsName(source.first, display);
  const options = { sync: !args.has('no-sync'), signal: resources.signal, onWarning };
  const result = await appendWith(file, plan.format, options, (writer) =>
    pump(source, plan, { write: (key, value) => writer.write(key, value) }),
  );
  const { blankRows } = source;
  const summary = `Added ${counted(result.records, 'record')} to ${display}.`;
  await report(args, { ...result, blankRows }, summary + replacements(result.replaced) + blankRowsSkipped(blankRows));
}

/** Plain lines that are added to a table may begin with a second header. */
function checkFitsName({ format, input }: OpenFile, file: string): void {
  const named = formatByName(file);
  if (named === undefined || named === format) return;
  const remedy =
    format === 'lines'
      ? `Give --input-format ${named}, or --input-format lines to add the lines as they are.`
      : `Give --format ${named} to convert the records.`;
  throw usageError(`${input.name} is read as ${format}, but ${file} is ${named} by its name`, remedy);
}

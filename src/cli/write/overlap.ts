import { resolveLocation, type Location } from '../../fs/location.js';
import { joinPath } from '../../fs/paths.js';
import type { InputFile } from '../../tools/find/find-inputs.js';
import { usageError, type Arguments } from '../arguments.js';
import { notice } from '../terminal.js';

/** Looks for the ways in which records are doubled by accident. A job may read its output if it names it. */
export async function checkOverlap(inputs: readonly InputFile[], args: Arguments): Promise<void> {
  const files = inputs.flatMap(({ location }) => location ?? []);
  const seen = new Set<string>();
  const repeated = files.find(({ fs, path }) => seen.size === seen.add(`${fs.name} ${path}`).size);
  if (repeated) notice(`${repeated.display} is among the inputs more than once, and is read each time.`);
  if (files.length === 0 || !args.text('output')) return;
  const output = await resolveLocation(args.required('output'));
  if (!files.some((file) => liesIn(file, output))) return;
  for (const operand of args.operands.filter((it) => it !== '-')) {
    const folder = await resolveLocation(operand);
    if (!liesIn(output, folder)) continue;
    const reason = `the input ${folder.display} holds the output ${output.display}, whose records would be read again`;
    throw usageError(reason, 'Choose an output outside it, or choose the inputs with a glob.');
  }
}

function liesIn(inner: Location, outer: Location): boolean {
  return inner.fs.name === outer.fs.name && inner.path.startsWith(joinPath(outer.path, '/'));
}

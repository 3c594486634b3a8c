import { invalidOption } from '../../base/options.js';
import { resolveLocation, type Location } from '../../fs/location.js';
import { joinPath } from '../../fs/paths.js';
import type { InputFile } from '../../input/input-file.js';
import { isPath, type InputSource } from '../find/sources.js';
import type { ConversionOptions } from './options.js';

/** Looks for the ways in which records are doubled by accident. A job may read its output if it names it. */
export async function checkOverlap(
  inputs: readonly InputFile[],
  sources: readonly InputSource[],
  target: string | URL | undefined,
  { fileSystem, onNotice }: ConversionOptions,
): Promise<void> {
  const files = inputs.flatMap(({ location }) => location ?? []);
  const seen = new Set<string>();
  const repeated = files.find(({ fs, path }) => seen.size === seen.add(`${fs.name} ${path}`).size);
  if (repeated) onNotice?.(`${repeated.display} is among the inputs more than once, and is read each time.`);
  if (files.length === 0 || target === undefined) return;
  const output = await resolveLocation(target, fileSystem);
  if (!files.some((file) => liesIn(file, output))) return;
  for (const source of sources.filter(isPath)) {
    const folder = await resolveLocation(source, fileSystem);
    if (!liesIn(output, folder)) continue;
    const reason = `the input ${folder.display} holds the output ${output.display}, whose records would be read again`;
    throw invalidOption(reason, 'Choose an output outside it, or choose the inputs with a glob.');
  }
}

function liesIn(inner: Location, outer: Location): boolean {
  return inner.fs.name === outer.fs.name && inner.path.startsWith(joinPath(outer.path, '/'));
}

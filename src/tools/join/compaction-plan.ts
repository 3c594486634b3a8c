import { codecNames } from '../../codec/registry.js';
import type { OutputFile } from '../../commit/committer.js';
import { parentOf } from '../../fs/paths.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import { recordedFormatOf } from '../../kit/open-input.js';
import { seriesOf } from '../../path/series.js';
import type { FoundInput } from '../find/find-inputs.js';
import type { ReadSettings } from '../input-options.js';
import { headerOf } from './compaction-join.js';
import { joinOf } from './record-joiner.js';

/**
 * The runs of files to join. A run has files that follow each other in one series, with the same header and permissions,
 * so joining them changes nothing that a reader sees but their number.
 */
export async function planCompaction(
  inputs: readonly FoundInput[],
  targetSize: number,
  options: ReadSettings,
): Promise<FoundInput[][]> {
  const codecs = [...codecNames, ...(options.codecs ?? []).map(({ name }) => name)];
  const series = new Map<string, FoundInput[]>();
  for (const input of inputs) {
    const { recorded } = input;
    const format = recordedFormatOf(input, options.formats);
    if (!recorded || !format || joinOf(format) === 'never' || input.hasMembers || !codecs.includes(recorded.codec))
      continue;
    const key = kindOf(recorded, format);
    (series.get(key) ?? series.set(key, []).get(key)!).push(input);
  }
  const runs: FoundInput[][] = [];
  for (const files of series.values()) {
    let run: { files: FoundInput[]; size: number; header: string } | undefined;
    for (const file of files.length > 1 ? files : []) {
      const header = file.size < targetSize ? `${await permissionsOf(file)} ${await headerOf(file, options)}` : '';
      if (run?.header !== header || run.size + file.size > targetSize) {
        runs.push((run = { files: [], size: 0, header }).files);
      }
      run.files.push(file);
      run.size += file.size;
    }
  }
  return runs.filter((run) => run.length > 1);
}

/** The result is equal for the files of one series that are stored alike. */
function kindOf(file: OutputFile, format: FormatDefinition): string {
  const { path, charset, codec, layout, output, columns } = file;
  // A header is compared by its bytes, and version 1 recorded no columns.
  const unwrittenColumns = layout.headerBytes === undefined ? columns : undefined;
  const ownSettings = format.describeJoined?.([file]) ?? {};
  const series = seriesOf(file, layout.keyedNames === true);
  return JSON.stringify([
    parentOf(path),
    series,
    charset,
    codec,
    output,
    unwrittenColumns,
    Object.entries(layout).filter(([setting]) => !(setting in ownSettings)),
  ]);
}

async function permissionsOf({ location }: FoundInput): Promise<string> {
  return JSON.stringify((await location!.fs.permissionsOf?.(location!.path)) ?? null);
}

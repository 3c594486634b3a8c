import { codecNames } from '../../codec/registry.js';
import type { OutputFile } from '../../commit/committer.js';
import { parentOf } from '../../fs/paths.js';
import { seriesOf } from '../../path/series.js';
import { headerOf } from './compaction-join.js';
import type { InputFile } from '../find/find-inputs.js';
import type { InputOptions } from '../../input/input-options.js';

/** Formats whose files hold nothing but a header and records. */
const JOINABLE_FORMATS: readonly string[] = ['text', 'csv', 'jsonl', 'sequence'];

/**
 * The runs of files to join. A run has files that follow each other in one series, with the same header and permissions,
 * so joining them changes nothing that a reader sees but their number.
 */
export async function planCompaction(
  inputs: readonly InputFile[],
  targetSize: number,
  options: Pick<InputOptions, 'codecs' | 'maxRecordSize'>,
): Promise<InputFile[][]> {
  const codecs = [...codecNames, ...(options.codecs ?? []).map(({ name }) => name)];
  const series = new Map<string, InputFile[]>();
  for (const input of inputs) {
    const { recorded } = input;
    if (!recorded || !JOINABLE_FORMATS.includes(recorded.layout.format) || !codecs.includes(recorded.codec)) continue;
    // The index of a MapFile points into its data.
    if (recorded.layout.mapFile) continue;
    const key = kindOf(recorded);
    (series.get(key) ?? series.set(key, []).get(key)!).push(input);
  }
  const runs: InputFile[][] = [];
  for (const files of series.values()) {
    let run: { files: InputFile[]; size: number; header: string } | undefined;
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

/** Equal for the files of one series that are stored alike. */
function kindOf(file: OutputFile): string {
  const { path, charset, codec, layout, output, columns } = file;
  // A header is compared by its bytes, and version 1 recorded no columns.
  const unwrittenColumns = layout.headerBytes === undefined ? columns : undefined;
  const series = seriesOf(file, layout.keyedNames === true);
  return JSON.stringify([
    parentOf(path),
    series,
    charset,
    codec,
    output,
    unwrittenColumns,
    { ...layout, nullRows: undefined },
  ]);
}

async function permissionsOf({ location }: InputFile): Promise<string> {
  return JSON.stringify((await location!.fs.permissionsOf?.(location!.path)) ?? null);
}

import { PartfileError } from '../../base/errors.js';
import { mention } from '../../base/option-names.js';
import type { DirectoryEntry, FileStatus } from '../../fs/file-system.js';
import { Catalog, parentLocation, pathFrom } from '../manifest/catalog.js';
import { isMetadata, SUCCESS, TEMPORARY } from '../reserved-paths.js';
import type { Output } from '../output.js';
import type { SaveMode } from '../committer.js';
import { readState, type State } from '../manifest/state.js';

/** Matches Hadoop's part files and their checksums, which are all that it leaves when it writes no `_SUCCESS`. */
const HADOOP_PART: RegExp = /^\.?part-(?:[mr]-)?\d{5}/;

export function checkIsDirectory({ display }: Output, status: FileStatus | undefined, mode: SaveMode): void {
  if (status === undefined || status.type === 'directory') return;
  const code = mode === 'error' || mode === 'ignore' ? 'OUTPUT_EXISTS' : 'NOT_AN_OUTPUT';
  throw new PartfileError(code, `the output must be a directory, but this is a ${status.type}`, {
    path: display,
    remedy: 'Choose another path, or remove it.',
  });
}

/** Lists the output directory itself, without `_temporary` and the metadata. */
export async function listContents(output: Output): Promise<DirectoryEntry[]> {
  return (await output.list('')).filter(({ name }) => name !== TEMPORARY && !isMetadata(name));
}

/** Whether the directory is empty, or looks as if Hadoop or Spark wrote it. */
function looksLikeOutput(contents: readonly DirectoryEntry[]): boolean {
  return (
    contents.some(({ name, type }) => name === SUCCESS && type === 'file') ||
    contents.every(({ name }) => HADOOP_PART.test(name))
  );
}

/** Whether the directory may hold files that no job wrote, so that removing them takes force. */
export async function isGuarded(
  output: Output,
  state: State | undefined,
  contents: readonly DirectoryEntry[],
): Promise<boolean> {
  if (state) return state.guarded;
  if (looksLikeOutput(contents)) return false;
  const outer = await new Catalog().innermost(parentLocation(output.location));
  return (
    !outer?.state || outer.state.guarded || outer.entriesBelow(pathFrom(outer.output.root, output.root)).length === 0
  );
}

export function refuseStrangers(reason: string, path: string): PartfileError {
  return new PartfileError('NOT_AN_OUTPUT', reason, {
    path,
    remedy: `Check the path. To go ahead all the same, give ${mention('force', true)}.`,
  });
}

/** Rejects if the mode forbids writing here. It resolves to false if mode `ignore` is to skip the job. */
export async function checkMode(
  output: Output,
  { mode, force }: { mode: SaveMode; force: boolean },
  contents: readonly DirectoryEntry[],
): Promise<boolean> {
  if (mode === 'append' || contents.length === 0) return true;
  if (mode === 'ignore') return false;
  if (mode === 'error') {
    throw new PartfileError('OUTPUT_EXISTS', 'the output directory exists and is not empty', {
      path: output.display,
      remedy: `Choose another directory, or set ${mention('mode')} to overwrite, overwrite-partitions, overwrite-files, append or ignore.`,
    });
  }
  const state = await readState(output);
  // Which files `overwrite-files` replaces is known only at the commit, which guards them one by one.
  if (force || mode === 'overwrite-files' || !(await isGuarded(output, state, contents))) return true;
  throw refuseStrangers(`the directory holds files that no job wrote, so ${mode} refuses it`, output.display);
}

import { Catalog, pathFrom } from '../../commit/manifest/catalog.js';
import { openCommitter } from '../../commit/staging/open-committer.js';
import { recoverOutput } from '../../commit/publish/recover.js';
import type { Snapshot } from '../../commit/manifest/snapshot.js';
import type { OutputFile } from '../../commit/committer.js';
import { warnOfTableLog } from '../../commit/manifest/table-logs.js';
import { abortedBy, PartfileError } from '../../base/errors.js';
import { resolveLocation, type Location } from '../../fs/location.js';
import { AS_READ_OPTIONS } from '../../input/input-file.js';
import { checkCount, checkOptionNames } from '../../base/options.js';
import { warnOnce, type WarningOptions } from '../../base/warnings.js';
import { joinFiles } from './compaction-join.js';
import { planCompaction } from './compaction-plan.js';
import { findInputsAt, type FoundInput } from '../find/find-inputs.js';
import {
  checkedSettings,
  formatsIn,
  ownInputOptionNames,
  type InputOptions,
  type ReadSettings,
  type WithFormatOptions,
} from '../input-options.js';
import type { DefinedFormat } from '../format-names.js';
import { followLinks } from '../find/walk.js';

const DEFAULT_TARGET_SIZE = 128 << 20;
const OPTION_NAMES: readonly string[] = [
  ...['fileSystem', 'format', 'formats', 'codecs', 'maxRecordSize'],
  ...['targetSize', 'sync', 'dryRun', 'signal', 'onWarning'],
];

/** The options of {@link compact}. */
export interface CompactOptions
  extends Pick<InputOptions, 'fileSystem' | 'formats' | 'codecs' | 'maxRecordSize'>, WarningOptions {
  /** A format of one's own whose files are joined too. */
  format?: DefinedFormat;
  /** The most stored bytes to put into one file. 128 MiB by default. */
  targetSize?: number;
  /** Syncs files and directories before they are published. True by default. */
  sync?: boolean;
  /** Finds what would be joined, and changes nothing. */
  dryRun?: boolean;
  /** Cancels the compaction, unless its commit has begun. */
  signal?: AbortSignal;
}

/** What {@link compact} has done. */
export interface CompactResult {
  /** Each new file, with the files that it replaces. Paths are within the output. */
  readonly joined: readonly { readonly path: string; readonly from: readonly string[] }[];
  /** How many files were left as they are. */
  readonly untouched: number;
}

/**
 * Joins the small files of each series in an output, or in one of its partitions, in one commit. Every byte of every
 * record stays, in order, and so do the files' permissions. Jobs may go on adding to the output meanwhile.
 *
 * @example
 * ```ts
 * const { joined } = await compact('events/day=2026-07-28');
 * ```
 */
export async function compact(
  directory: string | URL,
  options: WithFormatOptions<CompactOptions> = {},
): Promise<CompactResult> {
  checkOptionNames(options, [...OPTION_NAMES, ...ownInputOptionNames(formatsIn(options))]);
  // Each file is read in the format that its job recorded, and keeps its place among the partitions.
  const settings = { ...checkedSettings(options, OPTION_NAMES, AS_READ_OPTIONS), format: undefined, partitions: false };
  checkCount('targetSize', options.targetSize);
  const { dryRun, targetSize = DEFAULT_TARGET_SIZE } = options;
  const place = await resolveLocation(directory, options.fileSystem);
  const status = await followLinks(place);
  if (status?.type !== 'directory') throw noOutput(place, status !== undefined);
  const warn = warnOnce(options);
  const around = await new Catalog().innermost({ ...place, path: status.realPath });
  if (around?.journal && !dryRun) await recoverOutput(around.output);
  const inputs = await findInputsAt([place], settings);
  const byOutput = new Map<Snapshot, FoundInput[]>();
  for (const input of inputs) {
    if (input.owner) (byOutput.get(input.owner) ?? byOutput.set(input.owner, []).get(input.owner)!).push(input);
  }
  if (!around && byOutput.size === 0) throw noOutput(place, true);
  const runs: FoundInput[][] = [];
  for (const [{ output }, files] of byOutput) {
    const groups = await planCompaction(files, targetSize, settings);
    const location = { fs: output.fs, path: output.root, display: output.display };
    if (groups.length > 0) await warnOfTableLog(location, true, warn);
    if (groups.length > 0 && !dryRun) await commitJoined(location, groups, settings, options);
    for (const group of groups) runs.push(group);
  }
  const root = around?.output.root ?? status.realPath;
  const pathOf = (input: FoundInput): string => pathFrom(root, input.owner!.output.at(recordOf(input).path));
  const joined = runs.map((run) => ({ path: pathOf(run[0]), from: run.map(pathOf) }));
  return { joined, untouched: inputs.length - runs.flat().length };
}

async function commitJoined(
  output: Location,
  runs: readonly FoundInput[][],
  reading: ReadSettings,
  options: CompactOptions,
): Promise<void> {
  const { signal } = options;
  const settings = { mode: 'append', force: false, distributed: false, renameOnConflict: false } as const;
  const committer = await openCommitter(output, {
    ...settings,
    sync: options.sync !== false,
    maxOpenFiles: 1,
    startedAt: new Date(),
    signal,
  });
  try {
    const attempt = committer.openAttempt(0);
    for (const run of runs) await joinFiles(run, attempt, reading, signal);
    if (signal?.aborted) throw abortedBy(signal);
    await committer.commit([await attempt.finish()], undefined, { replaces: runs.flat().map(recordOf) });
  } finally {
    await committer.abort();
  }
}

function recordOf(input: FoundInput): OutputFile {
  return input.recorded!;
}

function noOutput({ display }: Location, exists: boolean): PartfileError {
  return new PartfileError(exists ? 'NOT_AN_OUTPUT' : 'NOT_FOUND', 'there is no output of partfile here', {
    path: display,
    remedy: 'Name the directory of an output, or one in it. For other files, use "partfile merge".',
  });
}

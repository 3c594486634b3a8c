import { Catalog, parentLocation, pathFrom } from '../commit/manifest/catalog.js';
import { isHidden, METADATA, SUCCESS } from '../commit/reserved-paths.js';
import { dropTest } from '../commit/publish/old-files.js';
import { openCommitter } from '../commit/staging/open-committer.js';
import { findOutput, Output } from '../commit/output.js';
import { openPreview } from '../commit/staging/preview.js';
import type { Snapshot } from '../commit/manifest/snapshot.js';
import { Spellings } from '../commit/publish/spellings.js';
import type { CommitOptions as CommitChanges, SaveMode } from '../commit/committer.js';
import { removeEmptyDirectories } from '../commit/staging/job-directory.js';
import { warnOfTableLog } from '../commit/manifest/table-logs.js';
import { PartfileError, unlessFailing } from '../base/errors.js';
import { resolveLocation, type Location } from '../fs/location.js';
import { joinPath, nameOf } from '../fs/paths.js';
import { checkOptionNames } from '../base/options.js';
import { parseHivePartition } from '../path/escape.js';
import { findInputsAt } from './find/find-inputs.js';
import { childOf } from '../fs/places.js';
import { warnOnce, type Warn, type WarningOptions } from '../base/warnings.js';
import { DryRunCommitter } from '../job/dry-run-committer.js';
import { committerOptionsFor, type CommitOptions } from '../job/job-options.js';

/** The options of {@link dropPartition}. */
export interface DropOptions extends Omit<CommitOptions, 'mode'>, WarningOptions {
  /** Finds what would be removed and makes every check, but changes nothing. */
  dryRun?: boolean;
  /** Ends a wait for another job's commit. */
  signal?: AbortSignal;
}

/** What {@link dropPartition} has removed. */
export interface DropResult {
  /** The data files, with any that someone had deleted already. Paths are within the output that held them. */
  readonly files: readonly string[];
  /** The records of those that partfile wrote. */
  readonly records: number;
}

/**
 * Removes a partition from an output in one commit, even if its directory was deleted by hand. It takes any other
 * directory or file of an output too.
 *
 * @example
 * ```ts
 * const { records } = await dropPartition('lake/day=2026-07-28');
 * ```
 */
export async function dropPartition(path: string | URL, options: DropOptions = {}): Promise<DropResult> {
  checkOptionNames(options, ['fileSystem', 'force', 'sync', 'dryRun', 'signal', 'onWarning']);
  const place = await resolveLocation(path, options.fileSystem);
  const warn = warnOnce(options);
  const catalog = new Catalog();
  const outer = await catalog.innermost(await followed(parentLocation(place)));
  const table = outer ? await locationOf(outer, place) : await foreignTableOf(place);
  const isPartition = parseHivePartition(nameOf(place.path)) !== undefined;
  if (table === undefined && !(isPartition && (await catalog.at(place)))) {
    throw new PartfileError('NOT_AN_OUTPUT', 'this is not a part of an output', {
      path: place.display,
      remedy: 'Name a partition, such as lake/day=mon. To remove a whole output, delete its directory.',
    });
  }
  const root = table?.root ?? parentLocation(place)!;
  const within = table?.within ?? nameOf(place.path);
  const result = await contentsOf(root, within, outer, place);
  await warnOfTableLog(root, true, warn);
  if (table) await commitNothing(root, 'append', { drops: within }, options, warn);
  else await dropLoneOutput(place, options, warn);
  return result;
}

/** A directory that is a link stands for what it leads to. */
async function followed(directory: Location | undefined): Promise<Location | undefined> {
  const found = directory && (await unlessFailing(findOutput(directory), 'NOT_FOUND'));
  return found ? { ...directory, path: found.output.root } : directory;
}

interface PlaceInTable {
  readonly root: Location;
  readonly within: string;
}

async function locationOf({ output }: Snapshot, place: Location): Promise<PlaceInTable> {
  const parent = (await followed(parentLocation(place)))!;
  const root = { fs: output.fs, path: output.root, display: output.display };
  return { root, within: pathFrom(root.path, joinPath(parent.path, nameOf(place.path))) };
}

/** The directory above the `name=value` directories, if Hadoop or Spark has committed it. */
async function foreignTableOf(place: Location): Promise<PlaceInTable | undefined> {
  let root = place;
  while (parseHivePartition(nameOf(root.path))) root = parentLocation(root)!;
  const isTable = root !== place && (await new Output(root).has(SUCCESS));
  return isTable ? { root, within: pathFrom(root.path, place.path) } : undefined;
}

/** Rejects if there is nothing to drop. */
async function contentsOf(
  root: Location,
  within: string,
  outer: Snapshot | undefined,
  { display }: Location,
): Promise<DropResult> {
  const output = new Output(root);
  const directories = await new Spellings(output).existing(within);
  const status = await output.stat(within);
  const present = status?.type === 'file' ? [within] : directories;
  const counts = new Map<string, number>();
  for (const { location, recorded } of await findInputsAt(
    present.map((path) => childOf(root, path)),
    { verify: false },
  )) {
    counts.set(pathFrom(root.path, location!.path), recorded?.records ?? 0);
  }
  const isDropped = dropTest(within);
  const isOwnOutput = (await Promise.all(directories.map((it) => output.has(joinPath(it, METADATA.root))))).includes(
    true,
  );
  for (const entry of isOwnOutput ? [] : (outer?.entries.values() ?? [])) {
    if (isDropped(entry.path) && !counts.has(entry.path))
      counts.set(entry.path, 'inherited' in entry || isHidden(entry.path) ? 0 : entry.records);
  }
  if (counts.size === 0 && present.length === 0 && status === undefined) {
    throw new PartfileError('NOT_FOUND', `there is no such partition in ${root.display}`, {
      path: display,
      remedy: 'See what there is with "partfile ls".',
    });
  }
  return { files: [...counts.keys()].sort(), records: [...counts.values()].reduce((sum, count) => sum + count, 0) };
}

/** Runs a job that writes no file. */
async function commitNothing(
  output: Location,
  mode: SaveMode,
  changes: CommitChanges,
  options: DropOptions,
  warn: Warn,
): Promise<void> {
  const committerOptions = committerOptionsFor({ ...options, mode });
  const committer = options.dryRun
    ? new DryRunCommitter(committerOptions, await openPreview(output, committerOptions, warn))
    : await openCommitter(output, committerOptions);
  try {
    await committer.commit([], undefined, changes);
  } finally {
    await committer.abort();
  }
}

/** A partition that a job wrote as an output of its own is emptied by one commit. Its directory then goes. */
async function dropLoneOutput(place: Location, options: DropOptions, warn: Warn): Promise<void> {
  await commitNothing(place, 'overwrite', {}, options, warn);
  if (options.dryRun) return;
  const output = new Output(place);
  await output.remove(METADATA.state);
  await output.removeTree(METADATA.root);
  await output.remove(SUCCESS);
  await removeEmptyDirectories(output, 1);
}

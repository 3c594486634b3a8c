// This module decides what becomes of an output's files and entries when a commit replaces or drops some of them.
import { PartfileError } from '../../base/errors.js';
import { joinPath } from '../../fs/paths.js';
import { hasOtherSpellings, inOwnSpelling } from '../../path/escape.js';
import { withoutRollingNumber } from '../../path/series.js';
import type { Warn } from '../../base/warnings.js';
import { ALL_METADATA, directoryOf, isDataPath, isHidden, REJECTED } from '../reserved-paths.js';
import type { ManifestEntry } from '../manifest/entries.js';
import type { Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';
import { Snapshot } from '../manifest/snapshot.js';
import { Spellings } from './spellings.js';
import type { CommitOptions, OutputFile } from '../committer.js';

export type Entries = Map<string, ManifestEntry>;

function checkDataPath(output: Output, path: string): void {
  if (isDataPath(path)) return;
  throw new PartfileError('INVALID_PATH', `${JSON.stringify(path)} is no file within the output`, {
    path: output.display,
  });
}

/** Rejects if a file that a compaction has read is no longer the one in the output. */
export async function checkUnchanged(
  output: Output,
  replaces: NonNullable<CommitOptions['replaces']>,
  entries: Entries,
): Promise<void> {
  const checked = new Set(['']);
  await output.each(replaces, async ({ path, bytes, crc32 }) => {
    checkDataPath(output, path);
    const entry = entries.get(path);
    const status = await output.stat(path);
    let isSame = status?.type === 'file' && status.size === bytes;
    if (crc32 !== undefined) isSame &&= entry !== undefined && ('inherited' in entry || entry.crc32 === crc32);
    for (let above = directoryOf(path); isSame && !checked.has(above); above = directoryOf(above)) {
      checked.add(above);
      isSame = (await output.stat(above))?.type === 'directory';
    }
    if (isSame) return;
    throw new PartfileError('PATH_CONFLICT', 'the file was changed or removed after it was read', {
      path: output.show(path),
      remedy: 'Nothing was replaced. Run the job again.',
    });
  });
}

/** Maps each partition of these files, as partfile spells it, to the directories that are written for it. */
export async function partitionsOf(files: readonly { path: string }[]): Promise<Map<string, Set<string>>> {
  const partitions = new Map<string, Set<string>>();
  await forEachPaced(files, ({ path }) => {
    const directory = directoryOf(path);
    const key = inOwnSpelling(directory);
    if (directory !== REJECTED) partitions.set(key, (partitions.get(key) ?? new Set<string>()).add(directory));
  });
  return partitions;
}

/** Lists what must be removed from the directories that spell a written partition in another way. */
export async function twinsOf(output: Output, partitions: ReadonlyMap<string, ReadonlySet<string>>): Promise<string[]> {
  const spellings = new Spellings(output);
  const removals: string[] = [];
  await output.each(partitions, async ([partition, written]) => {
    if (!partition.split('/').some(hasOtherSpellings)) return;
    for (const twin of await spellings.existing(partition)) {
      if (written.has(twin)) continue;
      const entries = await output.list(twin);
      const files = entries.filter(({ type }) => type !== 'directory').map(({ name }) => joinPath(twin, name));
      const goesWhole = entries.every(({ name, type }) => type !== 'directory' || isHidden(name));
      for (const path of goesWhole ? await output.removalsFor(twin) : files) removals.push(path);
    }
  });
  return removals;
}

/** Removes the entries of the written partitions, including those of files that someone had deleted already. */
export function forgetPartitions(entries: Entries, partitions: ReadonlyMap<string, unknown>): Promise<void> {
  return forEachPaced(
    entries.keys(),
    (path) => partitions.has(inOwnSpelling(directoryOf(path))) && entries.delete(path),
  );
}

/** Returns a test of whether a path is the dropped file, or lies in the dropped partition in any spelling. */
export function dropTest(dropped: string): (path: string) => boolean {
  const prefix = `${inOwnSpelling(dropped)}/`;
  return (path) => `${inOwnSpelling(path)}/`.startsWith(prefix);
}

/** Lists what must be removed to drop a partition or a file, including any parents that would be left empty. */
export async function removalsForDrop(output: Output, dropped: string): Promise<string[]> {
  checkDataPath(output, dropped);
  const spellings = new Spellings(output);
  const directories = await spellings.existing(dropped);
  const parents = await spellings.existing(directoryOf(dropped));
  const status = parents.includes(directoryOf(dropped)) ? await output.stat(dropped) : undefined;
  const files = status && status.type !== 'directory' ? [dropped] : [];
  if (output.fs.uploads)
    return [...files, ...(await Promise.all(directories.map((it) => output.removalsFor(it)))).flat()];
  const withLonelyParents = async (path: string): Promise<string> => {
    const parent = directoryOf(path);
    return parent !== '' && (await output.list(parent)).length === 1 ? withLonelyParents(parent) : path;
  };
  return Promise.all([...files, ...directories].map(withLonelyParents));
}

/**
 * Takes over the entries of an output inside this one, whose own manifest the commit would make untrue. Returns the
 * paths to remove so that it becomes a plain directory again.
 */
export async function absorb(output: Output, directory: string, entries: Entries): Promise<string[]> {
  const inner = await Snapshot.take(output.below(directory));
  if (inner?.journal) {
    throw new PartfileError('OUTPUT_LOCKED', 'this is an output of its own, and has a commit that is unfinished', {
      path: output.show(directory),
      remedy: 'Wait for that job, or run "partfile recover" on this directory.',
    });
  }
  if (inner?.state?.positions.length) {
    throw new PartfileError('PATH_CONFLICT', 'this is an output of its own, whose stream positions would be lost', {
      path: output.show(directory),
      remedy: 'Write to this directory itself, or drop it first.',
    });
  }
  if (inner === undefined) return [];
  const outer = [...entries.keys()].filter((path) => path.startsWith(`${directory}/`));
  await output.each(outer, async (path) => (await output.has(path)) || entries.delete(path));
  await forEachPaced(inner.entries.values(), (entry) => {
    const path = joinPath(directory, entry.path);
    if (!('inherited' in entry && entries.has(path))) entries.set(path, { ...entry, path });
  });
  const removals: string[] = [];
  for (const root of ALL_METADATA.map((metadata) => joinPath(directory, metadata.root))) {
    if (await output.has(root)) removals.push(...(await output.removalsFor(root)));
  }
  return removals;
}

/** Warns of old files that outlast a rolled series, as they do when an earlier job rolled it into more files. */
export async function warnOfLeftovers(entries: Entries, files: readonly OutputFile[], warn: Warn): Promise<void> {
  const written = new Set<string>();
  await forEachPaced(files, ({ path }) => written.add(withoutRollingNumber(path) ?? path));
  const leftovers: string[] = [];
  await forEachPaced(entries.keys(), (path) => written.has(withoutRollingNumber(path) ?? path) && leftovers.push(path));
  if (leftovers.length === 0) return;
  const more = leftovers.length > 1 ? ` and ${leftovers.length - 1} more` : '';
  warn(
    `${leftovers[0]}${more} stayed from an earlier job that rolled the same series into other files. If their records are replaced, remove them with "partfile drop".`,
  );
}

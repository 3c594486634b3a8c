// This publisher serves file systems that can rename. Every step is a rename with one end in the job's staging
// directory, so that directory alone tells which steps are done.
import { PartfileError, unlessFailing } from '../../base/errors.js';
import type { Addition, Journal } from './journal.js';
import { attemptPath, commitPath, directoryOf } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';
import type { Publisher } from './publisher.js';

const asideName = (index: number): string => `old-${index}`;
const asidePath = ({ job }: Journal, index: number): string => `${commitPath(job)}/${asideName(index)}`;
const sourceOf = ({ job }: Journal, { attempt, add, from }: Addition): string =>
  `${attemptPath(job, attempt)}/${from ?? add}`;

async function directoriesOf(...lists: (readonly (string | Addition)[])[]): Promise<Set<string>> {
  const directories = new Set<string>();
  for (const list of lists) {
    await forEachPaced(list, (item) => directories.add(directoryOf(typeof item === 'string' ? item : item.add)));
  }
  return directories;
}

function changed(output: Output, path: string, what: string): PartfileError {
  return new PartfileError('PATH_CONFLICT', `${what} since the commit began`, { path: output.show(path) });
}

/** Keeps the directories that exist. It rejects if a link has taken the place of one since the commit was planned. */
async function existing(output: Output, directories: ReadonlySet<string>): Promise<Set<string>> {
  const withParents = new Set<string>();
  await forEachPaced(directories, (directory) => {
    for (let path = directory; path !== '' && !withParents.has(path); path = directoryOf(path)) withParents.add(path);
  });
  const found = new Set(['']);
  await output.each(withParents, async (path) => {
    const status = await output.stat(path);
    if (status?.type === 'link') throw changed(output, path, 'a link has taken the place of this directory');
    if (status?.type === 'directory' && directories.has(path)) found.add(path);
  });
  return found;
}

export const byRename: Publisher = {
  async forward({ output, lock, journal, earlier }) {
    const { removals, directories, additions } = journal;
    if (earlier) await existing(output, await directoriesOf(removals));
    await output.each(removals, async (path, index) => {
      await lock.confirm();
      if (!earlier?.has(asideName(index))) await output.rename(path, asidePath(journal, index));
    });
    // Every old file went to this one directory. The directories that they left are synced below, after the new files
    // have arrived.
    if (removals.length > 0) await output.syncDirectories([commitPath(journal.job)]);

    if (earlier) await existing(output, await directoriesOf(directories, additions));
    await output.each(directories, (path) => output.makeDirectory(path));
    await output.each(additions, async (addition) => {
      await lock.confirm();
      const source = sourceOf(journal, addition);
      if (earlier) {
        const [isInAttempt, isPlaced] = [await output.has(source), await output.has(addition.add)];
        if (isInAttempt === isPlaced) throw changed(output, addition.add, `this has ${isPlaced ? 'appeared' : 'gone'}`);
        if (isPlaced) return;
      }
      await output.rename(source, addition.add);
    });
    await output.syncDirectories(await directoriesOf(removals, directories, additions));
  },

  canGoBack: () => true,

  async back({ output, lock, journal, earlier }) {
    const { removals, directories, additions } = journal;
    // If an old file was never moved aside, what stands at or below its path is still old, whatever the plan says.
    const inPlace = new Set(removals.filter((_, index) => !earlier.has(asideName(index))));
    const isNew = (path: string): boolean => path === '' || (!inPlace.has(path) && isNew(directoryOf(path)));

    const filled = await existing(output, new Set([...(await directoriesOf(directories, additions))].filter(isNew)));
    await output.each(additions, async (addition) => {
      await lock.confirm();
      const source = sourceOf(journal, addition);
      if (!isNew(addition.add) || (await output.has(source)) || !(await output.has(addition.add))) return;
      await output.makeDirectory(directoryOf(source));
      await output.rename(addition.add, source);
    });
    await output.syncDirectories(filled);
    for (const path of directories.filter(isNew).reverse()) {
      if ((await output.stat(path))?.type !== 'directory') continue;
      await unlessFailing(output.remove(path), 'ALREADY_EXISTS');
    }

    const emptied = await directoriesOf(removals);
    await existing(output, emptied);
    await output.each(removals, async (path, index) => {
      await lock.confirm();
      if (!earlier.has(asideName(index))) return;
      if (await output.has(path)) throw changed(output, path, 'this has appeared');
      await output.rename(asidePath(journal, index), path);
    });
    const touched = [...emptied, ...(await directoriesOf(directories))];
    await output.syncDirectories(await existing(output, new Set(touched.filter(isNew))));
  },
};

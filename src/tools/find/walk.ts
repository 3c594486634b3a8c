import { isHidden, isMetadata } from '../../commit/reserved-paths.js';
import { PartfileError, unlessFailing } from '../../base/errors.js';
import { forEachLimited } from '../../base/pool.js';
import type { FileStatus } from '../../fs/file-system.js';
import type { Location } from '../../fs/location.js';
import { joinPath } from '../../fs/paths.js';
import { childOf } from '../../fs/places.js';
import { COPYING_SUFFIX } from '../../path/escape.js';

const CONCURRENT_STATS = 32;

/** A file below a directory. */
export interface FoundFile {
  /** The path from that directory. */
  readonly path: string;
  readonly size: number;
}

/** Whether Hadoop and Spark pass over a name. The last kind is the marker that Hadoop's older S3 clients give a folder. */
export function isSkippedName(name: string): boolean {
  return isHidden(name) || name.endsWith(COPYING_SUFFIX) || name.endsWith('_$folder$');
}

/** What a path leads to, through any links. A link that cannot be resolved, such as a pipe's, counts as a file. */
export async function followLinks({ fs, path }: Location): Promise<(FileStatus & { realPath: string }) | undefined> {
  const status = await fs.stat(path);
  if (status?.type !== 'link') return status && { ...status, realPath: path };
  const realPath = await unlessFailing(fs.realPath?.(path));
  const target = realPath === undefined ? undefined : await fs.stat(realPath);
  return target ? { ...target, realPath: realPath! } : { ...status, type: 'file', size: 0, realPath: path };
}

/** What lies below a directory, in any order. */
export interface Listing {
  /** The visible files. */
  readonly files: FoundFile[];
  /** The directories that are outputs of their own. */
  readonly nested: string[];
}

export async function listBelow(directory: Location): Promise<Listing> {
  const found: FoundFile[] = [];
  const nested: string[] = [];
  const visit = async (within: string, linksFollowed: readonly string[]): Promise<void> => {
    const place = childOf(directory, within);
    // A directory may vanish with a commit that is undone. What a manifest has in it is looked for again later.
    const listing = place.fs.list(place.path);
    const all = (await (within === '' ? listing : unlessFailing(listing, 'NOT_FOUND'))) ?? [];
    if (within !== '' && all.some(({ name }) => isMetadata(name))) nested.push(within);
    const entries = all.filter(({ name }) => !isSkippedName(name));
    const targets: Awaited<ReturnType<typeof followLinks>>[] = [];
    await forEachLimited(entries, CONCURRENT_STATS, async ({ name, type }, index) => {
      targets[index] = type === 'directory' ? undefined : await followLinks(childOf(place, name));
    });
    for (const [index, { name, type }] of entries.entries()) {
      const [path, target] = [joinPath(within, name), targets[index]];
      if (type === 'directory') await visit(path, linksFollowed);
      else if (target?.type === 'file') found.push({ path, size: target.size });
      else if (target && linksFollowed.includes(target.realPath)) throw linkLoop(childOf(place, name));
      else if (target) await visit(path, [...linksFollowed, target.realPath]);
    }
  };
  await visit('', []);
  return { files: found, nested };
}

function linkLoop({ display }: Location): PartfileError {
  return new PartfileError('INVALID_INPUT', 'this link leads back to a directory above it', {
    path: display,
    remedy: 'Remove the link, or name the files themselves.',
  });
}

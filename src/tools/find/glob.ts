import type Picomatch from 'picomatch';
import type { Location } from '../../fs/location.js';
import { parentOf } from '../../fs/paths.js';
import { loadModule } from '../../base/load.js';
import { childOf } from '../../fs/places.js';
import { inReadingOrder } from '../../path/series.js';
import { followLinks, isSkippedName } from './walk.js';

const WILDCARD = /[*?[{]/;

export function hasWildcard(path: string): boolean {
  return WILDCARD.test(path);
}

/** What a pattern matches, on any file system, without what lies inside a directory that it also matches. */
export async function expandGlob(pattern: Location): Promise<Location[]> {
  const segments = pattern.display.replace(/\/+$/, '').split('/');
  const hostSegments = pattern.display.includes('://') ? 3 : 0;
  const first = segments.findIndex((segment, index) => index >= hostSegments && hasWildcard(segment));
  if (first < 0) return [];
  const patterns = segments.slice(first).filter((segment) => segment !== '' && segment !== '.');
  const base: Location = {
    fs: pattern.fs,
    path: patterns.reduce((path) => parentOf(path), pattern.path),
    display: first === 1 && segments[0] === '' ? '/' : segments.slice(0, first).join('/'),
  };
  const matches = new Map<string, Location>();
  await collect(base, patterns, matches);
  const isCovered = (path: string): boolean =>
    path !== parentOf(path) && (matches.has(parentOf(path)) || isCovered(parentOf(path)));
  return inReadingOrder([...matches.values()].filter(({ path }) => !isCovered(path)));
}

async function collect(place: Location, patterns: readonly string[], matches: Map<string, Location>): Promise<void> {
  const status = await followLinks(place);
  if (status !== undefined && patterns.length === 0) matches.set(place.path, place);
  if (status?.type !== 'directory' || patterns.length === 0) return;
  const [pattern, ...rest] = patterns;
  if (!hasWildcard(pattern)) return collect(childOf(place, pattern), rest, matches);
  if (pattern === '**') await collect(place, rest, matches);
  const fits = loadModule<typeof Picomatch>('picomatch')(pattern, { dot: true, nonegate: true, noextglob: true });
  for (const { name, type } of await place.fs.list(place.path)) {
    if (isSkippedName(name) && name[0] !== pattern[0]) continue;
    if (pattern === '**' ? type === 'directory' : fits(name)) {
      await collect(childOf(place, name), pattern === '**' ? patterns : rest, matches);
    }
  }
}

import type * as Minimatch from 'minimatch';
import { PartfileError } from '../../base/errors.js';
import type { Location } from '../../fs/location.js';
import { parentOf } from '../../fs/paths.js';
import { loadModule } from '../../base/load.js';
import { childOf } from '../../fs/places.js';
import { inReadingOrder } from '../../path/series.js';
import { followLinks, isSkippedName } from './walk.js';

const WILDCARD = /[*?[{]/;
const MOST_ALTERNATIVES = 50_000;
/** These options give the rules of bash without `extglob`. Braces are expanded beforehand, as they may hold a slash. */
const AS_BASH: Minimatch.MinimatchOptions = { dot: true, nobrace: true, nocomment: true, noext: true, nonegate: true };

export function hasWildcard(path: string): boolean {
  return WILDCARD.test(path);
}

/** What a pattern matches, on any file system, without what lies inside a directory that it also matches. */
export async function expandGlob(pattern: Location): Promise<Location[]> {
  const segments = pattern.display.replace(/\/+$/, '').split('/');
  const hostSegments = pattern.display.includes('://') ? 3 : 0;
  const first = segments.findIndex((segment, index) => index >= hostSegments && hasWildcard(segment));
  if (first < 0) return [];
  const tail = segments.slice(first).join('/');
  const depth = stepsOf(tail).reduce((sum, step) => sum + (step === '..' ? -1 : 1), 0);
  const base: Location = {
    fs: pattern.fs,
    path: Array.from({ length: depth }).reduce<string>((path) => parentOf(path), pattern.path),
    display: first === 1 && segments[0] === '' ? '/' : segments.slice(0, first).join('/'),
  };
  const matches = new Map<string, Location>();
  for (const alternative of alternativesOf(tail, pattern.display)) {
    const isAbsolute = first === 0 && alternative.startsWith('/');
    await collect(isAbsolute ? { fs: pattern.fs, path: '/', display: '/' } : base, stepsOf(alternative), matches);
  }
  const isCovered = (path: string): boolean =>
    path !== parentOf(path) && (matches.has(parentOf(path)) || isCovered(parentOf(path)));
  return inReadingOrder([...matches.values()].filter(({ path }) => !isCovered(path)));
}

function stepsOf(pattern: string): string[] {
  return pattern.split('/').filter((step) => step !== '' && step !== '.');
}

/** What the braces stand for. A name may also hold them as they are. */
function alternativesOf(pattern: string, path: string): Set<string> {
  const { braceExpand } = loadModule<typeof Minimatch>('minimatch');
  const alternatives = braceExpand(pattern, { braceExpandMax: MOST_ALTERNATIVES + 1 });
  if (alternatives.length <= MOST_ALTERNATIVES) return new Set([...alternatives, pattern]);
  throw new PartfileError(
    'INVALID_OPTION',
    `the braces stand for more than ${MOST_ALTERNATIVES} names, which is the limit`,
    {
      path,
      remedy: 'Use * or [0-9] in their place.',
    },
  );
}

async function collect(place: Location, patterns: readonly string[], matches: Map<string, Location>): Promise<void> {
  const status = await followLinks(place);
  if (status !== undefined && patterns.length === 0) matches.set(place.path, place);
  if (status?.type !== 'directory' || patterns.length === 0) return;
  const [pattern, ...rest] = patterns;
  if (pattern === '..') return collect({ ...childOf(place, '..'), path: parentOf(place.path) }, rest, matches);
  if (!hasWildcard(pattern)) return collect(childOf(place, pattern), rest, matches);
  if (pattern === '**') await collect(place, rest, matches);
  const matcher = new (loadModule<typeof Minimatch>('minimatch').Minimatch)(pattern, AS_BASH);
  for (const { name, type } of await place.fs.list(place.path)) {
    if (isSkippedName(name) && name[0] !== pattern[0]) continue;
    if (pattern === '**' ? type === 'directory' : name === pattern || matcher.match(name)) {
      await collect(childOf(place, name), pattern === '**' ? patterns : rest, matches);
    }
  }
}

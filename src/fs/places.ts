import type { Location } from './location.js';
import { joinPath } from './paths.js';
import { parseLocationUrl } from './url.js';

/** The place at a path below a directory. */
export function childOf({ fs, path, display }: Location, name: string): Location {
  return { fs, path: joinPath(path, name), display: joinPath(display, name) };
}

/**
 * A path or a URL as messages show it, without any user, password or parameter.
 *
 * @example
 * ```ts
 * displayOf('webhdfs://nn:9870/out?delegation=secret'); // 'webhdfs://nn:9870/out'
 * ```
 */
export function displayOf(pathOrUrl: string): string {
  try {
    return parseLocationUrl(pathOrUrl)?.display ?? pathOrUrl;
  } catch {
    return `${pathOrUrl.slice(0, pathOrUrl.indexOf(':'))}://...`;
  }
}

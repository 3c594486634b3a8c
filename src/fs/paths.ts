// These functions work on the paths of a FileSystem, which are plain text separated by `/` on every platform.

const SLASH = 0x2f;

function withoutTrailingSlashes(path: string): string {
  let end = path.length;
  while (end > 1 && path.charCodeAt(end - 1) === SLASH) end--;
  return path.slice(0, end);
}

/** Joins parts with one `/` between them. Empty parts are left out; `.` and `..` are not resolved. */
export function joinPath(...parts: readonly string[]): string {
  let path = '';
  for (const part of parts) {
    if (part === '') continue;
    if (path === '') path = part;
    else path += (path.endsWith('/') ? '' : '/') + (part.startsWith('/') ? part.slice(1) : part);
  }
  return path;
}

/** The directory that holds `path`. A root is its own parent, and the parent of a bare name is the empty string. */
export function parentOf(path: string): string {
  const trimmed = withoutTrailingSlashes(path);
  if (process.platform === 'win32' && /^[a-z]:(\/[^/]*)?$/i.test(trimmed)) return `${trimmed.slice(0, 2)}/`;
  const slash = trimmed.lastIndexOf('/');
  return slash === 0 ? '/' : trimmed.slice(0, Math.max(slash, 0));
}

/** The last segment of `path`. */
export function nameOf(path: string): string {
  const trimmed = withoutTrailingSlashes(path);
  return trimmed.slice(trimmed.lastIndexOf('/') + 1);
}

/** The names in `path` from the root down, with `.` and `..` resolved. A relative path starts at the root. */
export function segmentsOf(path: string): string[] {
  const segments: string[] = [];
  for (const segment of path.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments;
}

/** Makes `path` absolute, with no `.`, `..`, doubled or trailing `/`. */
export function normalizePath(path: string): string {
  return `/${segmentsOf(path).join('/')}`;
}

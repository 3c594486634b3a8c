import { PartfileError } from '../base/errors.js';
import { isThenable } from '../base/thenable.js';
import { kindOf, quote } from '../base/describe.js';
import { COPYING_SUFFIX } from './escape.js';

const LONGEST_NAME_BYTES = 255;

/** What is wrong with a path. `cause` continues a sentence whose subject is the path. */
export interface PathFault {
  cause: string;
  remedy: string;
  /** Whether the fault is a name's length, which escaping the values would not mend. */
  isTooLong?: boolean;
}

/** Whether Hadoop or Spark skips a file or directory of this name when it reads. */
export function isHiddenName(name: string): boolean {
  return name[0] === '_' || name[0] === '.' || name.endsWith(COPYING_SUFFIX);
}

function findNameFault(name: string): PathFault | undefined {
  if (name === '') return { cause: 'has an empty name in it', remedy: 'Remove the extra "/".' };
  if (name === '..')
    return { cause: 'has a ".." in it, which could leave the output', remedy: 'Stay inside the output directory.' };
  if (name === '.') return { cause: 'has a "." in place of a name', remedy: 'Leave it out.' };
  if (isHiddenName(name)) {
    return {
      cause: `has the name ${quote(name)}, which Hadoop or Spark would skip with all its records`,
      remedy: `Begin no name with "_" or ".", and end none with "${COPYING_SUFFIX}".`,
    };
  }
  // A UTF-16 unit takes at most three bytes, so most names need no counting.
  if (name.length * 3 > LONGEST_NAME_BYTES && Buffer.byteLength(name) > LONGEST_NAME_BYTES) {
    return {
      cause: `has a name of ${Buffer.byteLength(name)} bytes, and file systems allow ${LONGEST_NAME_BYTES}`,
      remedy: 'Route by a shorter value, or by a hash of this one.',
      isTooLong: true,
    };
  }
  return undefined;
}

/** Finds the reason why a relative path cannot name a file of an output. Returns undefined for a valid path. */
export function findPathFault(path: string): PathFault | undefined {
  if (path === '') return { cause: 'is empty', remedy: 'Return a file name.' };
  if (path[0] === '/') {
    return { cause: 'is absolute', remedy: 'Give a path relative to the output directory.' };
  }
  if (path.endsWith('/')) return { cause: 'ends with "/"', remedy: 'Add a file name, such as the leaf name.' };
  if (path.includes('\0')) return { cause: 'holds a NUL character', remedy: 'Leave it out.' };
  if (!path.isWellFormed()) return { cause: 'holds a lone surrogate', remedy: 'Leave it out.' };
  if (path.includes(':')) {
    return { cause: 'holds a ":", which Hadoop does not allow in a name', remedy: 'Write it as %3A.' };
  }
  if (path.includes('\\')) {
    return {
      cause: 'holds a backslash, which divides directories on Windows only',
      remedy: 'Divide directories with "/".',
    };
  }
  for (const name of path.split('/')) {
    const fault = findNameFault(name);
    if (fault !== undefined) return fault;
  }
  return undefined;
}

/** Refuses what a path hook returned, unless it names a file inside the output that Hadoop will read. */
export function checkRoutedPath(path: unknown): void {
  if (typeof path !== 'string') {
    throw new PartfileError('INVALID_PATH', `the path for the record is ${kindOf(path)}, not a string`, {
      remedy: isThenable(path)
        ? 'A path hook cannot be async: return the path itself.'
        : 'Return a path relative to the output directory from every path hook.',
    });
  }
  const fault = findPathFault(path);
  if (fault === undefined) return;
  const remedy = fault.isTooLong ? fault.remedy : `${fault.remedy} escapePathSegment() makes any value safe.`;
  throw new PartfileError('INVALID_PATH', `the path ${quote(path)} ${fault.cause}`, { remedy });
}

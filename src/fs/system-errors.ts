import { PartfileError, toPartfileError, type ErrorCode } from '../base/errors.js';
import { alreadyExists, notADirectory, notAFile, notEmpty, notFound } from './failures.js';

const SHARED: Record<string, (path: string, cause: unknown) => PartfileError> = {
  ENOENT: notFound,
  EEXIST: alreadyExists,
  ENOTEMPTY: notEmpty,
  ENOTDIR: notADirectory,
  EISDIR: notAFile,
};

const CHECK_PERMISSIONS = 'Check the owner and the permissions of the path and of the directories above it.';

const EXPLAINED: Record<string, [code: ErrorCode, reason: string, remedy: string]> = {
  EACCES: ['ACCESS_DENIED', 'permission denied', CHECK_PERMISSIONS],
  EPERM: ['ACCESS_DENIED', 'the operation is not permitted', CHECK_PERMISSIONS],
  EROFS: ['ACCESS_DENIED', 'the file system is read-only', 'Write to another place.'],
  ENOSPC: ['NO_SPACE', 'no space is left on the device', 'Free some space or inodes, or write to another place.'],
  EDQUOT: ['NO_SPACE', 'the disk quota is used up', 'Free some space, or write to another place.'],
  EFBIG: ['NO_SPACE', 'the file is larger than the system allows', 'Limit the size of files, or raise "ulimit -f".'],
  EMFILE: ['TOO_MANY_FILES', 'too many open files', 'Lower `maxOpenFiles`, or raise the limit with "ulimit -n".'],
  ENFILE: ['TOO_MANY_FILES', 'too many open files in the system', 'Lower `maxOpenFiles`, or end other programs.'],
  EMLINK: ['TOO_MANY_FILES', 'the directory cannot hold more directories', 'Spread the keys over more levels.'],
  ENAMETOOLONG: ['INVALID_PATH', 'the name is too long for the file system', 'Use a shorter name or path.'],
  EILSEQ: ['INVALID_PATH', 'the file system refuses a character of the name', 'Use another name.'],
  ELOOP: ['INVALID_PATH', 'the symbolic links form a loop', 'Repair the links.'],
  EXDEV: ['UNSUPPORTED', 'a file cannot be renamed to another device', 'Keep the whole output on one device.'],
};

/** The `code` of an error of Node's, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : '';
}

/** Explains an error of `node:fs`. `verb` completes "cannot", as in `create the file`. */
export function fromSystemError(error: unknown, verb: string, path: string): PartfileError {
  if (error instanceof PartfileError) return error;
  if (path.includes('\0')) {
    return new PartfileError('INVALID_PATH', 'a path cannot hold a NUL', { path: JSON.stringify(path), cause: error });
  }
  const systemCode = systemCodeOf(error);
  if (systemCode in SHARED) return SHARED[systemCode](path, error);
  if (!(systemCode in EXPLAINED)) return toPartfileError(error, 'IO_FAILED', `cannot ${verb}`, { path });
  const [code, reason, remedy] = EXPLAINED[systemCode];
  return new PartfileError(code, `cannot ${verb}: ${reason}`, { path, remedy, cause: error });
}

// Every file system raises these errors, so that all of them use the same codes and words.
import { PartfileError } from '../base/errors.js';

export function notFound(path: string, cause?: unknown): PartfileError {
  return new PartfileError('NOT_FOUND', 'no such file or directory', { path, cause, remedy: 'Check the path.' });
}

export function alreadyExists(path: string, cause?: unknown): PartfileError {
  return new PartfileError('ALREADY_EXISTS', 'it exists already', { path, cause });
}

export function notEmpty(path: string, cause?: unknown): PartfileError {
  return new PartfileError('ALREADY_EXISTS', 'the directory is not empty', { path, cause });
}

export function notADirectory(path: string, cause?: unknown): PartfileError {
  return new PartfileError('PATH_CONFLICT', 'a file stands where a directory is needed', {
    path,
    cause,
    remedy: 'Choose another path, or move the file away.',
  });
}

export function notAFile(path: string, cause?: unknown): PartfileError {
  return new PartfileError('PATH_CONFLICT', 'a directory stands where a file is needed', {
    path,
    cause,
    remedy: 'Choose another path, or move the directory away.',
  });
}

export function fileClosed(path: string): PartfileError {
  return new PartfileError('CLOSED', 'the file is closed', { path });
}

import { resolve } from 'node:path';
import { PartfileError } from '../base/errors.js';
import type { FileSystem } from './file-system.js';
import { LocalFileSystem, withForwardSlashes } from './local.js';
import { normalizePath } from './paths.js';
import { invalidUrl, parseLocationUrl, type LocationUrl } from './url.js';

/** A path on a file system. */
export interface Location {
  /** The file system that holds it. */
  readonly fs: FileSystem;
  /** The absolute path, separated by `/` and with no `/` at its end. */
  readonly path: string;
  /** The name that messages use. It is what the user gave, without any credentials. */
  readonly display: string;
}

const LOCAL: FileSystem = new LocalFileSystem();

const openWebHdfs = async (url: LocationUrl): Promise<FileSystem> =>
  (await import('./webhdfs/from-url.js')).webHdfsFromUrl(url);
const openS3 = async (url: LocationUrl): Promise<FileSystem> => (await import('./s3/from-url.js')).s3FromUrl(url);

const REMOTE: ReadonlyMap<string, (url: LocationUrl) => Promise<FileSystem>> = new Map([
  ['webhdfs', openWebHdfs],
  ['swebhdfs', openWebHdfs],
  ['s3', openS3],
  ['s3a', openS3],
]);

/**
 * Finds the file system and the path that a plain path or a URL names. The schemes are `file`, `webhdfs`, `swebhdfs`,
 * `s3` and `s3a`. In a string the path is text, as it is to Hadoop: `%3A`, `+`, `#` and spaces stand for themselves.
 * With `fileSystem`, the path is one of that file system. It makes no request.
 *
 * @example
 * ```ts
 * const { fs, path } = await resolveLocation('webhdfs://namenode:9870/data/out');
 * const entries = await fs.list(path);
 * ```
 */
export async function resolveLocation(pathOrUrl: string | URL, fileSystem?: FileSystem): Promise<Location> {
  checkArguments(pathOrUrl, fileSystem);
  const url = parseLocationUrl(pathOrUrl);
  if (!url) return plainLocation(fileSystem ?? LOCAL, pathOrUrl as string, pathOrUrl as string);
  const { display } = url;
  if (url.scheme === 'file') return plainLocation(fileSystem ?? LOCAL, pathOfFileUrl(url), display);

  const open = REMOTE.get(url.scheme);
  if (!open) {
    throw new PartfileError('UNSUPPORTED', `there is no file system for ${url.scheme}://`, {
      path: display,
      remedy: remedyForScheme(url),
    });
  }
  const fs = await open(url);
  if (fileSystem && fileSystem.name !== fs.name) {
    const reason = `the URL is on ${fs.name}, but the option fileSystem is ${fileSystem.name}`;
    throw invalidUrl(reason, 'Give a plain path with that option.', display);
  }
  return { fs: fileSystem ?? fs, path: normalizePath(url.path), display };
}

function checkArguments(pathOrUrl: unknown, fileSystem: FileSystem | undefined): void {
  const remedy = 'Give a path or a URL; "." is the current directory.';
  if (pathOrUrl === '') throw new PartfileError('INVALID_OPTION', 'the path is empty', { remedy });
  if (typeof pathOrUrl !== 'string' && !(pathOrUrl instanceof URL)) {
    throw new PartfileError('INVALID_OPTION', `the path is of type ${typeof pathOrUrl}`, { remedy });
  }
  if (typeof pathOrUrl === 'string' && pathOrUrl.includes('\0')) {
    throw new PartfileError('INVALID_OPTION', 'the path holds a NUL', { remedy });
  }
  if (fileSystem !== undefined && typeof fileSystem?.create !== 'function') {
    throw new PartfileError('INVALID_OPTION', 'the option fileSystem is no FileSystem', {
      remedy: 'Give an object such as new MemoryFileSystem(), or leave it out and name the place by a URL.',
    });
  }
}

function plainLocation(fs: FileSystem, path: string, display: string): Location {
  // The name is compared too, so that a wrapper around the local file system also uses the working directory.
  const isLocal = fs instanceof LocalFileSystem || fs.name === LOCAL.name;
  return { fs, path: isLocal ? withForwardSlashes(resolve(path)) : normalizePath(path), display };
}

function pathOfFileUrl({ host, path, display }: LocationUrl): string {
  if (process.platform === 'win32' && host !== '' && host !== 'localhost') return `//${host}${path}`;
  if ((host !== '' && host !== 'localhost') || path === '') {
    throw invalidUrl('a file URL needs an absolute path', 'Write three slashes, as in file:///data/out.', display);
  }
  return process.platform === 'win32' ? path.replace(/^\/(?=[a-z]:)/i, '') : path;
}

function remedyForScheme({ scheme, host, path }: LocationUrl): string {
  if (scheme === 'hdfs' || scheme === 'viewfs') {
    const example = `webhdfs://${host.replace(/:\d+$/, '') || 'NAMENODE'}:9870${path}`;
    return `Reach HDFS through the NameNode's HTTP port, as in ${example}`;
  }
  return 'Use a plain path, or one of file://, webhdfs://, swebhdfs://, s3:// and s3a://.';
}

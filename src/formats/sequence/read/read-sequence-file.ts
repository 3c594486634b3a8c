import { checkOptionNames, PartfileError } from '../../../base/public.js';
import type { SequenceHeader } from '../header.js';
import { joinPath, resolveLocation, type FileSystem, type Location } from '../../../fs/public.js';
import { openSequence, type OpenSequence, type SequenceDecoding } from './open-sequence.js';

/** The options of {@link readSequenceFile} and {@link openMapFile}. */
export interface SequenceReadOptions extends SequenceDecoding {
  /** The file system that a plain path is on. The local one by default. */
  fileSystem?: FileSystem;
}

/** The records of a SequenceFile. Each loop reads the file anew, and nothing is open outside of one. */
export interface SequenceFileRecords<K, V> extends AsyncIterable<[key: K, value: V]> {
  /** Reads the header alone. It needs no Writable and no codec. */
  header(): Promise<SequenceHeader>;
}

export const READ_OPTION_NAMES: readonly string[] = ['writables', 'codecs', 'raw', 'maxRecordSize', 'fileSystem'];

/**
 * Streams the `[key, value]` pairs of a SequenceFile, or of a MapFile's directory. The file's header decides their
 * types; `K` and `V` only state what the caller expects.
 *
 * @example
 * ```ts
 * for await (const [word, count] of readSequenceFile<string, number>('out/part-00000')) console.log(word, count);
 * ```
 */
export function readSequenceFile<K = unknown, V = unknown>(
  pathOrUrl: string | URL,
  options: SequenceReadOptions = {},
): SequenceFileRecords<K, V> {
  checkOptionNames(options, READ_OPTION_NAMES);
  const open = async (): Promise<OpenSequence> => {
    const place = await resolveLocation(pathOrUrl, options.fileSystem);
    return openAt((await isDirectory(place)) ? await memberOf(place, 'data') : place, options);
  };
  return {
    async header() {
      const file = await open();
      await file.close();
      return file.header;
    },
    async *[Symbol.asyncIterator]() {
      for await (const pairs of (await open()).pairs()) for (const pair of pairs) yield pair as [K, V];
    },
  };
}

export function openAt({ fs, path, display }: Location, options: SequenceDecoding): Promise<OpenSequence> {
  return openSequence(fs.read(path), { ...options, name: display });
}

async function isDirectory({ fs, path }: Location): Promise<boolean> {
  const status = await fs.stat(path);
  if (status?.type === 'link' && fs.realPath) return (await fs.stat(await fs.realPath(path)))?.type === 'directory';
  return status?.type === 'directory';
}

/** A file of the MapFile at `directory`. */
export async function memberOf(directory: Location, name: 'data' | 'index'): Promise<Location> {
  const { fs, display } = directory;
  const path = joinPath(directory.path, name);
  if ((await isDirectory(directory)) && (await fs.stat(path))) return { fs, path, display: joinPath(display, name) };
  throw new PartfileError('NOT_FOUND', `this is not a MapFile, which is a directory with a file "${name}"`, {
    path: display,
    remedy: "Name one part of a job's output, such as out/part-00000.",
  });
}

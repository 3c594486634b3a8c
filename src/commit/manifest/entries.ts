// This module writes and reads the lines of the manifests, each of which describes one file.
import { isId, timeOf } from '../ids.js';
import { isDataPath, METADATA_1 } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';
import type { OutputFile } from '../committer.js';
import type { StoredState } from './state.js';
import { damaged, isCount, readLines, type Fields } from '../stored-json.js';

/** A file that was there before the first commit. Nothing is known of it but its path. */
export interface InheritedFile {
  readonly path: string;
  readonly inherited: true;
}

export interface RecordedFile extends OutputFile {
  /** The `committedAt` of the commit that added it, if that was an append. It gives the order of reading. */
  readonly appendedAt?: number;
}

export type ManifestEntry = RecordedFile | InheritedFile;

/** A line without a charset takes all of these fields from the last line that had one, which keeps manifests small. */
const SHARED_FIELDS = ['charset', 'codec', 'layout', 'output', 'columns', 'series', 'appendedAt'] as const;
const ID_IN_NAME = /[-_]([01][0-9a-z]{8}-[0-9a-z]{8})[^/]*$/;

export function isOutputFile(item: Fields): item is Fields & OutputFile {
  const { path, records, bytes, crc32, charset, codec, layout, columns = [], series = '' } = item;
  return (
    isDataPath(path) &&
    [records, bytes, crc32].every(isCount) &&
    [charset, codec, series, (layout as Fields | undefined)?.format].every((name) => typeof name === 'string') &&
    Array.isArray(columns)
  );
}

/** The lines for the entries that are carried over, and then for the files of a commit. */
export function* manifestLines(
  carried: Iterable<ManifestEntry>,
  files: Iterable<OutputFile>,
  appendedAt: number | undefined,
): Iterable<object> {
  let full: RecordedFile | undefined;
  const lineFor = (entry: RecordedFile): object => {
    if (!SHARED_FIELDS.every((name) => entry[name] === full?.[name])) return (full = entry);
    const { path, records, bytes, crc32 } = entry;
    return { path, records, bytes, crc32 };
  };
  for (const entry of carried) yield 'inherited' in entry ? entry : lineFor(entry);
  for (const file of files) yield lineFor(appendedAt === undefined ? file : { ...file, appendedAt });
}

/** Reads the entries of all the state's manifests, by path. A later entry replaces an earlier one. */
export async function readEntries(output: Output, state: StoredState): Promise<Map<string, ManifestEntry>> {
  const entries = new Map<string, ManifestEntry>();
  const withTime = state.metadata === METADATA_1 ? timesOfVersion1(state) : undefined;
  for (let start = state.first; start <= state.last; start += output.width) {
    const manifests = Array.from(
      { length: Math.min(output.width, state.last - start + 1) },
      (_, offset) => start + offset,
    );
    const read: ManifestEntry[][] = [];
    await output.each(manifests, async (sequence, index) => {
      read[index] = await readManifestFile(output, state.metadata.manifest(sequence));
    });
    for (const [index, batch] of read.entries()) {
      await forEachPaced(batch, (entry) => entries.set(entry.path, withTime?.(entry, start + index) ?? entry));
    }
  }
  return entries;
}

async function readManifestFile(output: Output, path: string): Promise<ManifestEntry[]> {
  const entries: ManifestEntry[] = [];
  let full: Fields | undefined;
  const header = await readLines(output, path, (item) => {
    const entry = item.inherited === true ? item : item.charset === undefined ? { ...full, ...item } : (full = item);
    entries.push(entry as unknown as ManifestEntry);
    return item.inherited === true ? isDataPath(item.path) : isOutputFile(entry);
  });
  if (!header) throw damaged(output, path, 'it is missing');
  return entries;
}

/**
 * Supplies the order of appends for version 1, which stored no times. Each manifest after the first is one append, and
 * all came before the last job's commit. The first manifest may be folded from many, so there an appended file is
 * recognised by the job's id in its name.
 */
function timesOfVersion1({ job, first }: StoredState): (entry: ManifestEntry, sequence: number) => ManifestEntry {
  return (entry, sequence) => {
    if ('inherited' in entry) return entry;
    if (sequence > first) return { ...entry, appendedAt: timeOf(job) + sequence };
    const id = ID_IN_NAME.exec(entry.path)?.[1];
    return isId(id) ? { ...entry, appendedAt: Math.min(timeOf(id), timeOf(job)) } : entry;
  };
}

/** Strips an entry of `appendedAt`, which is not part of the public record. */
export function outputFileOf(entry: RecordedFile): OutputFile {
  const { appendedAt, ...file } = entry;
  return appendedAt === undefined ? entry : file;
}

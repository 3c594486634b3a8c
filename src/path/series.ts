// A series is the files that differ only in what partfile added to their names: a task's number, a job's id and a
// number from rolling. A table is a series across the directories of a partition.
import type { FileLayout, FileName } from '../record/file-facts.js';
import { parseHivePartition } from './escape.js';

const JOB_ID = /[-_](?:[01][0-9a-z]{8}-[0-9a-z]{8}|dry-run)/g;
const ROLLING_NUMBER = /-c\d{3,}(?=$|\.)/;
const TASK_NUMBER = /(?<=part|-[mr])-\d{5,}/;
const EXTENSIONS = /(?:\.[a-z][a-z0-9-]*)+$/i;

export function withoutJobId(name: string): string {
  return name.replace(JOB_ID, '');
}

export function withoutTaskNumber(name: string): string {
  return name.replace(TASK_NUMBER, '');
}

/** What the names of a file's series have in common. In a name that `isKeyed`, a number may be the key. */
export function seriesOf({ path, series }: FileName, isKeyed: boolean): string {
  if (series !== undefined) return series;
  const name = withoutJobId(path.slice(path.lastIndexOf('/') + 1)).replace(ROLLING_NUMBER, '');
  return isKeyed ? name : withoutTaskNumber(name);
}

/** The directories of a path, each with its slash, and with `name=` for every `name=value`. */
export function partitioningOf(path: string): string {
  const blanked = (directory: string): string => {
    const partition = parseHivePartition(directory);
    return `${partition ? `${partition[0].replaceAll('/', '%2F')}=` : withoutTaskNumber(withoutJobId(directory))}/`;
  };
  return path.split('/').slice(0, -1).map(blanked).join('');
}

/** A name for the table of a file, such as `day=/part`, whatever its format and codec. */
export function tableNameOf(file: FileName): string {
  return partitioningOf(file.path) + withoutTaskNumber(seriesOf(file, false)).replace(EXTENSIONS, '');
}

/**
 * What the files of one job share if they must have the same columns. Only the directories of `partitionBy` are known
 * to be partitions: any other path may be chosen for its kind of record.
 */
export function strictTableOf(file: FileName, { partitionFields, keyedNames }: FileLayout): string {
  const directory = partitionFields ? partitioningOf(file.path) : file.path.slice(0, file.path.lastIndexOf('/') + 1);
  return directory + seriesOf(file, keyedNames === true);
}

/** As {@link tableNameOf} for a file of another program; undefined unless it is named or placed like a table's part. */
export function foreignTableNameOf(path: string): string | undefined {
  return /(?:^|\/)(?:part-\d|part-[mr]-|data_\d|\d{6}_\d)[^/]*$|=[^/]*\/[^/]*$/.test(path)
    ? `${partitioningOf(path)}part`
    : undefined;
}

/** The path of a file without its number from rolling, or undefined if it has none. */
export function withoutRollingNumber(path: string): string | undefined {
  return ROLLING_NUMBER.test(path) ? path.replace(ROLLING_NUMBER, '') : undefined;
}

/** Sorts by path, with the files of a rolling series in the order in which they were written. */
export function inReadingOrder<T extends { readonly path: string }>(files: readonly T[]): T[] {
  const keyOf = (path: string): string => path.replace(/(?<=-c)\d{3,}(?=$|[._][^/]*$)/, (n) => n.padStart(12, '0'));
  return files
    .map((file) => ({ file, key: keyOf(file.path) }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ file }) => file);
}

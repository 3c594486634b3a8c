// Some tables are read through a log of their files, and a file that the log does not name is never seen.
import { unlessFailing } from '../../base/errors.js';
import type { Location } from '../../fs/location.js';
import { nameOf } from '../../fs/paths.js';
import { parseHivePartition } from '../../path/escape.js';
import type { Warn } from '../../base/warnings.js';
import { parentLocation } from './catalog.js';
import { Output } from '../output.js';

/**
 * Each log has a directory and a keeper. Where the directory's name is a common one, a file in it must match `proof`.
 */
const LOGS: readonly { directory: string; keeper: string; proof?: RegExp }[] = [
  { directory: '_spark_metadata', keeper: "Spark's streaming sink" },
  { directory: '_delta_log', keeper: 'Delta Lake' },
  { directory: '.hoodie', keeper: 'Hudi' },
  { directory: '_symlink_format_manifest', keeper: 'a manifest for Athena or Presto' },
  { directory: 'metadata', keeper: 'Iceberg', proof: /\.metadata\.json(?:\.gz)?$/ },
  { directory: 'snapshot', keeper: 'Paimon', proof: /^snapshot-\d+$/ },
];

/**
 * Warns if the directory is such a table, or a partition of one. A log in the directory itself counts only if it
 * `stays`, which it does not after an overwrite.
 */
export async function warnOfTableLog(directory: Location, stays: boolean, warn: Warn): Promise<void> {
  // Iceberg keeps its partitions in a directory called "data".
  const isWithinTable = (name: string): boolean => name === 'data' || parseHivePartition(name) !== undefined;
  for (
    let place: Location | undefined = directory;
    place;
    place = isWithinTable(nameOf(place.path)) ? parentLocation(place) : undefined
  ) {
    const table = new Output(place);
    await table.each(place === directory && !stays ? [] : LOGS, async (log) => {
      const hasLog = async (): Promise<boolean> =>
        (await table.stat(log.directory))?.type === 'directory' &&
        (log.proof === undefined || (await table.list(log.directory)).some(({ name }) => log.proof!.test(name)));
      if (!(await unlessFailing(hasLog(), 'ACCESS_DENIED'))) return;
      warn(
        `${table.show(log.directory)} is the log of ${log.keeper}. Spark and others read only the files that it names, ` +
          'so they will not see what this job changes. Write to another directory, or add the files with the tool that keeps the log.',
      );
    });
  }
}

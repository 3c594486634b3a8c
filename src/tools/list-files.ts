import { pathFrom } from '../commit/manifest/catalog.js';
import type { FileSystem } from '../fs/file-system.js';
import { resolveLocation } from '../fs/location.js';
import { nameOf } from '../fs/paths.js';
import { checkOptionNames } from '../base/options.js';
import { findInputsAt } from './find/find-inputs.js';

/** One data file. What only a manifest can tell is null for a file that partfile did not write. */
export interface ListedFile {
  /** Its path from the directory that was listed. */
  readonly path: string;
  /** Its size as stored. */
  readonly bytes: number;
  readonly records: number | null;
  readonly charset: string | null;
  readonly codec: string | null;
  /** The name of its format, such as `csv`. */
  readonly format: string | null;
}

/**
 * The data files of an output, of one of its partitions or of any directory, in the order in which they are read.
 * It reads manifests, and no data.
 *
 * @example
 * ```ts
 * for (const { path, records } of await listFiles('lake/day=2026-07-28')) console.log(path, records);
 * ```
 */
export async function listFiles(
  directory: string | URL,
  options: { fileSystem?: FileSystem } = {},
): Promise<ListedFile[]> {
  checkOptionNames(options, ['fileSystem']);
  const place = await resolveLocation(directory, options.fileSystem);
  const inputs = await findInputsAt([place], { verify: false });
  return inputs.map(({ name, location, size, recorded: known }) => {
    const { path } = location!;
    // What a manifest says of a file that has changed since is no longer true.
    const recorded = known?.bytes === size ? known : undefined;
    return {
      path: path === place.path ? nameOf(path) : path.startsWith(place.path) ? pathFrom(place.path, path) : name,
      bytes: size,
      records: recorded?.records ?? null,
      charset: recorded?.charset ?? null,
      codec: recorded?.codec ?? null,
      format: recorded?.layout.format ?? null,
    };
  });
}

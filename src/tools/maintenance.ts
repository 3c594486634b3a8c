import { readManifest as readManifestAt, type Manifest } from '../commit/manifest/read-manifest.js';
import { recover as recoverAt, type RecoveryResult } from '../commit/publish/recover.js';
import { verify as verifyAt, type VerifyResult } from '../commit/manifest/verify.js';
import { resolveLocation, type Location } from '../fs/location.js';
import { checkOptionNames } from '../base/options.js';
import type { LocationOptions } from '../job/job-options.js';

async function locate(directory: string | URL, options: LocationOptions): Promise<Location> {
  checkOptionNames(options, ['fileSystem']);
  return resolveLocation(directory, options.fileSystem);
}

/**
 * What the jobs that wrote a directory recorded about its files; undefined if partfile has committed nothing there.
 *
 * @example
 * ```ts
 * for (const { path, records } of (await readManifest('out'))?.files ?? []) console.log(path, records);
 * ```
 */
export async function readManifest(
  directory: string | URL,
  options: LocationOptions = {},
): Promise<Manifest | undefined> {
  return readManifestAt(await locate(directory, options));
}

/**
 * Reads every file of an output, or of one of its partitions, and compares it with the manifest. Writes nothing.
 *
 * @example
 * ```ts
 * const { ok, problems } = await verify('out');
 * ```
 */
export async function verify(directory: string | URL, options: LocationOptions = {}): Promise<VerifyResult> {
  return verifyAt(await locate(directory, options));
}

/**
 * Finishes or undoes an interrupted commit, and removes the staging of dead jobs. Every job does this first.
 * It also sees to the `name=value` partitions that are outputs of their own.
 *
 * @example
 * ```ts
 * const { outcome } = await recover('out');
 * ```
 */
export async function recover(directory: string | URL, options: LocationOptions = {}): Promise<RecoveryResult> {
  return recoverAt(await locate(directory, options));
}

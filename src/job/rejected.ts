// Bad records can be set aside in a directory of their own, where no reader of the output meets them.
import { openCommitter } from '../commit/staging/open-committer.js';
import { openPreview } from '../commit/staging/preview.js';
import type { JobCommitter } from '../commit/committer.js';
import { PartfileError } from '../base/errors.js';
import { resolveLocation, type Location } from '../fs/location.js';
import { joinPath } from '../fs/paths.js';
import type { Warn } from '../base/warnings.js';
import { DeferredCommitter } from './deferred-committer.js';
import { DryRunCommitter } from './dry-run-committer.js';
import { committerOptionsFor, type JobOptions } from './job-options.js';

/** Each job or batch adds its rejected records to the directory, in a commit of their own. */
export interface RejectedDirectory {
  readonly display: string;
  /** Touches nothing until a record is written to it. */
  openCommitter(): JobCommitter;
}

/** Checks the directory that the option `rejected` names. Without that option, there is none. */
export async function rejectedDirectoryFor(
  output: Location,
  options: JobOptions,
  warn: Warn,
): Promise<RejectedDirectory | undefined> {
  if (options.rejected === undefined) return undefined;
  const location = await resolveLocation(options.rejected, options.fileSystem);
  checkApart(location, output);
  const committerOptions = committerOptionsFor({ mode: 'append', sync: options.sync, maxOpenFiles: 1 });
  // The preview shows now, and not at the first bad record, that the directory will not do.
  const preview = await openPreview(location, committerOptions, options.dryRun ? warn : () => {});
  return {
    display: location.display,
    openCommitter: () =>
      options.dryRun
        ? new DryRunCommitter(committerOptions, preview)
        : new DeferredCommitter((startedAt) => openCommitter(location, { ...committerOptions, startedAt })),
  };
}

function checkApart(rejected: Location, output: Location): void {
  const holds = (outer: Location, inner: Location): boolean =>
    joinPath(inner.path, '/').startsWith(joinPath(outer.path, '/'));
  if (rejected.fs.name !== output.fs.name || !(holds(output, rejected) || holds(rejected, output))) return;
  throw new PartfileError(
    'INVALID_OPTION',
    `rejected records would be read with those of the output ${output.display}`,
    {
      path: rejected.display,
      remedy: 'Give a directory beside the output: neither may lie in the other.',
    },
  );
}

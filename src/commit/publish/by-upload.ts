// This publisher serves object stores, which cannot move an old file aside. Uploads to free names come first, while the
// commit can still be undone. Once an old file has been touched, the commit can only be finished.
import type { Addition } from './journal.js';
import { commitPath, receiptsPath } from '../reserved-paths.js';
import type { Publisher } from './publisher.js';
import { writeMarker } from '../stored-json.js';

const IRREVERSIBLE = 'irreversible';

export const byUpload: Publisher = {
  async forward({ output, lock, journal: { job, removals, additions }, earlier }) {
    const complete = async ({ add, ticket }: Addition): Promise<void> => {
      await lock.confirm();
      await output.fs.uploads!.complete(output.at(add), ticket!);
    };
    const replacing = additions.filter(({ replaces }) => replaces);
    if (!earlier?.has(IRREVERSIBLE)) {
      await output.each(
        additions.filter(({ replaces }) => !replaces),
        complete,
      );
      if (removals.length + replacing.length === 0) return;
      await writeMarker(output, `${commitPath(job)}/${IRREVERSIBLE}`);
    }
    await output.each(removals, async (path) => {
      await lock.confirm();
      // An earlier run may have put a directory where the old file was.
      if (!earlier || (await output.stat(path))?.type === 'file') await output.remove(path);
    });
    await output.each(replacing, complete);
  },

  canGoBack: (names) => !names.has(IRREVERSIBLE),

  async back({ output, lock, journal: { job, additions } }) {
    // A completed upload is used up, so the receipts must never be accepted again.
    await output.removeTree(receiptsPath(job));
    await output.each(additions, async ({ add, replaces }) => {
      await lock.confirm();
      if (!replaces) await output.remove(add);
    });
  },
};

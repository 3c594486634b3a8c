import type { ByteSink } from '../../bytes/sink.js';
import { newId } from '../ids.js';
import { sidecarOf } from '../reserved-paths.js';
import { unlessFailing } from '../../base/errors.js';
import type { Location } from '../../fs/location.js';
import { joinPath, parentOf } from '../../fs/paths.js';
import { copyPermissions } from '../../fs/permissions.js';

/** Opens a file that stays hidden until the sink is closed. It then appears whole, in place of any old one. */
export async function replaceFile({ fs, path }: Location, sync: boolean): Promise<ByteSink> {
  const directory = parentOf(path);
  const hidden = joinPath(directory, `.partfile-${newId()}`);
  const removeSidecar = (): Promise<void> => unlessFailing(fs.remove(sidecarOf(path)), 'INVALID_PATH');
  const { uploads } = fs;
  if (uploads) {
    const upload = uploads.begin(path, hidden);
    const removeNotes = (): Promise<void> => unlessFailing(fs.remove(hidden, { recursive: true }));
    return {
      write: (chunk) => upload.write(chunk),
      async close() {
        const ticket = await upload.seal();
        await removeSidecar();
        await uploads.complete(path, ticket);
        await removeNotes();
      },
      async abort() {
        await upload.abort();
        await unlessFailing(uploads.abortAll(hidden));
        await removeNotes();
      },
    };
  }
  await fs.makeDirectory(directory);
  const file = await fs.create(hidden);
  return {
    write: (chunk) => file.write(chunk),
    async close() {
      if (sync) await file.sync();
      await file.close();
      await removeSidecar();
      await copyPermissions(fs, path, hidden);
      await fs.rename(hidden, path);
      if (sync) await fs.syncDirectory?.(directory);
    },
    async abort() {
      await unlessFailing(file.close());
      await unlessFailing(fs.remove(hidden));
    },
  };
}

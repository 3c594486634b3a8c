import { hasCode, PartfileError, withDetails } from '../../base/errors.js';
import { alreadyExists, notADirectory, notAFile, notFound } from '../failures.js';
import { joinPath, nameOf, normalizePath, parentOf } from '../paths.js';
import type { WebHdfsClient } from './client.js';

export interface Move {
  readonly from: string;
  readonly to: string;
  readonly replace: boolean;
  /** The inode of `from`, if it is a directory. */
  readonly directoryId?: number;
  /** Tells whether an earlier request, whose answer was lost, took effect. */
  readonly hasHappened: () => Promise<boolean>;
}

/** Renames in one atomic step, exactly once. */
export function move(client: WebHdfsClient, request: Move): Promise<void> {
  return client.policy.run(async (isRepeat) => {
    if (isRepeat && (await request.hasHappened())) return;
    try {
      await moveOnce(client, request);
    } catch (error) {
      // The earlier request may have arrived just after the check.
      if (isRepeat && hasCode(error, 'NOT_FOUND') && (await request.hasHappened())) return;
      const blamesTarget = hasCode(error, 'ALREADY_EXISTS', 'PATH_CONFLICT', 'INVALID_PATH', 'NOT_FOUND');
      throw blamesTarget ? withDetails(error, { path: client.display(request.to) }) : error;
    }
  });
}

async function moveOnce(client: WebHdfsClient, { from, to, replace, directoryId }: Move): Promise<void> {
  const parameters = { destination: normalizePath(to), renameoptions: replace ? 'OVERWRITE' : 'NONE' };
  const answer = await client.call<{ boolean?: boolean }>('PUT', 'RENAME', from, parameters);
  if (answer === undefined) return;

  // HttpFS ignores `renameoptions`. It reports failure as `false` with status 200, and moves into a directory.
  if (!answer.boolean) throw await whyRefused(client, from, to, replace);
  const target = await client.status(to);
  if (target?.type !== 'DIRECTORY' || target.fileId === directoryId) return;
  await client.call('PUT', 'RENAME', joinPath(to, nameOf(from)), { destination: normalizePath(from) });
  throw replace && directoryId === undefined ? notAFile(to) : alreadyExists(to);
}

async function whyRefused(client: WebHdfsClient, from: string, to: string, replace: boolean): Promise<PartfileError> {
  const [source, target, parent] = await Promise.all([from, to, parentOf(to)].map((path) => client.status(path)));
  const path = client.display(to);
  if (!source || !parent) return notFound(path);
  if (parent.type !== 'DIRECTORY') return notADirectory(path);
  if (!replace) return alreadyExists(path);
  if (!target) return new PartfileError('IO_FAILED', `the server refused to move ${from} here`, { path });
  return new PartfileError('UNSUPPORTED', 'the server cannot replace a file in one step', {
    path,
    remedy: 'Use the address of the NameNode, not of an HttpFS gateway.',
  });
}

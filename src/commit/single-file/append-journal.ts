// While bytes are added to a user's file, a note in the job's staging holds the file's old size.
import { hasCode, PartfileError } from '../../base/errors.js';
import { chunksWithin } from '../../fs/byte-range.js';
import { writeAndClose } from '../../fs/whole-files.js';
import { isDataPath, stagingPath } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { damaged, isCount, readObject } from '../stored-json.js';

export const notePath = (job: string): string => `${stagingPath(job)}/append.json`;
export const addedBytesPath = (job: string): string => `${stagingPath(job)}/data`;

export function readFrom(output: Output, path: string, offset: number): AsyncGenerator<Uint8Array> {
  return chunksWithin(output.fs.read(output.at(path)), offset);
}

/** Adds the chunks to a file, durably. */
export async function appendChunks(
  output: Output,
  name: string,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  await writeAndClose(await output.fs.append(output.at(name)), chunks, output.sync);
}

export async function removeNote(output: Output, job: string): Promise<void> {
  await output.remove(notePath(job));
  await output.syncDirectories([stagingPath(job)]);
}

/** Whether all that follows `size` in the file came from the job. A power cut may leave zeros in its place. */
async function isOwnTail(output: Output, job: string, name: string, size: number): Promise<boolean> {
  const added = readFrom(output, addedBytesPath(job), 0);
  let expected: Uint8Array = new Uint8Array(0);
  let offset = 0;
  try {
    for await (const chunk of readFrom(output, name, size)) {
      for (let index = 0; index < chunk.length; index++, offset++) {
        if (offset === expected.length) {
          const next = await added.next();
          if (next.done) return false;
          [expected, offset] = [next.value, 0];
        }
        if (chunk[index] !== expected[offset] && chunk[index] !== 0) return false;
      }
    }
    return true;
  } finally {
    await added.return(undefined);
  }
}

/**
 * Cuts the file back after an interrupted append or, where files cannot be cut, adds the rest of the bytes. The caller
 * must hold the lock.
 */
export async function resumeAppend(
  output: Output,
  job: string,
): Promise<{ job: string; outcome: 'finished' | 'undone' } | undefined> {
  const note = await readObject(output, notePath(job)).catch((error: unknown) => {
    // The note is whole and durable before the file is touched, so a damaged note means that nothing was added.
    if (!hasCode(error, 'CORRUPT_DATA')) throw error;
  });
  if (!note) return undefined;
  const { name, size } = note;
  if (!isDataPath(name) || name.includes('/') || !isCount(size)) throw damaged(output, notePath(job), 'it is no note');
  const status = await output.stat(name);
  let outcome: 'finished' | 'undone' = 'undone';
  if (status?.type === 'file' && status.size >= size) {
    if (status.size > size && !(await isOwnTail(output, job, name, size))) {
      throw new PartfileError('COMMIT_INTERRUPTED', 'an append was interrupted, and the file has changed since', {
        path: output.show(name),
        remedy: `Check what follows its first ${size} bytes, then delete ${output.show(notePath(job))}.`,
      });
    }
    if (output.fs.truncate) {
      if (status.size > size) await output.fs.truncate(output.at(name), size);
      if (output.sync) await appendChunks(output, name, []);
    } else if (status.size > size) {
      await appendChunks(output, name, readFrom(output, addedBytesPath(job), status.size - size));
      outcome = 'finished';
    }
  }
  await removeNote(output, job);
  return { job, outcome };
}

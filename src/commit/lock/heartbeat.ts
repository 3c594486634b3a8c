import { notFound } from '../../fs/failures.js';
import { writeAndClose } from '../../fs/whole-files.js';
import { randomName } from '../ids.js';
import { directoryOf } from '../reserved-paths.js';
import { quietly, type Output } from '../output.js';
import { writeMarker } from '../stored-json.js';

const BEAT: Uint8Array = Uint8Array.of(0x0a);

/** Renews the modification time of an existing file. It rejects with `NOT_FOUND` if the file is gone. */
export async function touch(output: Output, path: string): Promise<void> {
  if (output.fs.uploads) {
    if (!(await output.has(path))) throw notFound(output.show(path));
    const fresh = `${directoryOf(path)}/beat.${randomName()}`;
    await writeMarker(output, fresh);
    return output.rename(fresh, path);
  }
  await writeAndClose(await output.fs.append(output.at(path)), [BEAT], false);
}

/** Runs `beat` at intervals, one at a time, without keeping the process alive. Returns a function that stops it. */
export function startHeartbeat(interval: number, beat: () => Promise<void>): () => Promise<void> {
  let running: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    running ??= quietly(beat()).then(() => (running = undefined));
  }, interval).unref();
  return async () => {
    clearInterval(timer);
    await running;
  };
}

import { runAndKeep } from '../../base/threads/thread-pool.js';
import { perform } from './task.js';
import program from './task.js?program';

export { encodeBlock } from './encode-block.js';

const TASK = { perform, program };

/** Runs `encodeBlock` on another thread. */
export async function encodeAside(bytes: Uint8Array): Promise<Uint8Array> {
  return (await runAndKeep(TASK, bytes, undefined, false)).bytes;
}

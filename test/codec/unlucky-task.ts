import { isMainThread } from 'node:worker_threads';

export function perform(bytes: Uint8Array, wish: string) {
  if (wish === 'throw') throw new Error('no luck');
  if (wish === 'exit') process.exit(7);
  return { bytes: wish === 'grow' ? Buffer.alloc(100_000, bytes) : bytes.toReversed(), note: isMainThread };
}

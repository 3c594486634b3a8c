import type { Outcome } from '../../base/threads/messages.js';
import { runAndKeep } from '../../base/threads/thread-pool.js';
import { perform, type DeflateSetup } from './task.js';
import program from './task.js?program';

const TASK = { perform, program };
/** Above this level, only so small a block is done within a few milliseconds. */
const [HIGHEST_QUICK_LEVEL, ALWAYS_QUICK_SIZE] = [6, 64 << 10];

export function deflatePiece(piece: Uint8Array, setup: DeflateSetup): Promise<Outcome<number>> {
  return runAndKeep(TASK, piece, setup, setup.level <= HIGHEST_QUICK_LEVEL || piece.length <= ALWAYS_QUICK_SIZE);
}

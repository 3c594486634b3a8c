import { coreCount, WorkerPool } from '../worker-pool.js';
import program from './worker.js?program';

export { encodeBlock } from './encode-block.js';

/** These threads run `encodeBlock`. */
export const workers: WorkerPool = new WorkerPool(program, coreCount());

import { createRequire } from 'node:module';
import { workerData } from 'node:worker_threads';
import type * as Libzstd from '@bokuweb/zstd-wasm';
import { serve } from '../worker-task.js';

// The main thread passes the path of the package, because a script that is given as text has no place to search from.
const libzstd = createRequire(workerData as string)(workerData as string) as typeof Libzstd;
const ready = libzstd.init();

serve((bytes, level) => ready.then(() => libzstd.compress(bytes, level)));

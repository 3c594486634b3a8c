// The script of every thread. It is sent the tasks' own scripts, so that all of them share one set of threads.
import { compileFunction } from 'node:vm';
import { parentPort } from 'node:worker_threads';
import type { Answer, Perform, Request } from './messages.js';

interface Task {
  perform: Perform<unknown, unknown>;
  setup?: unknown;
}

const port = parentPort!;
const tasks: Map<number, Task> = new Map();
let previous: Promise<void> = Promise.resolve();

function define(program: string): Task {
  const exports = {} as Task;
  (compileFunction(program, ['exports', 'require']) as (exports: Task, require: unknown) => void)(exports, require);
  return { perform: exports.perform };
}

async function answer(request: Request): Promise<void> {
  if (request.program !== undefined) tasks.set(request.task, define(request.program));
  const task = tasks.get(request.task)!;
  task.setup = request.setup ?? task.setup;
  const { bytes, note } = await task.perform(new Uint8Array(request.carrier, 0, request.size), task.setup);
  const carrier = bytes.length > request.carrier.byteLength ? new ArrayBuffer(bytes.length * 1.25) : request.carrier;
  new Uint8Array(carrier).set(bytes);
  port.postMessage({ carrier, size: bytes.length, note } satisfies Answer, [carrier]);
}

port.on('message', (request: Request) => {
  previous = previous
    .then(() => answer(request))
    .catch((error: unknown) => port.postMessage(error instanceof Error ? error.message : String(error)));
});
port.postMessage(null);

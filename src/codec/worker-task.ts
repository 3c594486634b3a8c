import { parentPort } from 'node:worker_threads';

/** Makes this thread a worker of a `WorkerPool`. It answers each block, in order, with bytes or with a message. */
export function serve(task: (bytes: Uint8Array, level: number) => Uint8Array | Promise<Uint8Array>): void {
  const port = parentPort!;
  let previous = Promise.resolve();
  port.on('message', ({ bytes, level }: { bytes: Uint8Array; level: number }) => {
    previous = previous
      .then(async () => {
        const result = new Uint8Array(await task(bytes, level));
        port.postMessage(result, [result.buffer]);
      })
      .catch((error: unknown) => port.postMessage(error instanceof Error ? error.message : String(error)));
  });
}

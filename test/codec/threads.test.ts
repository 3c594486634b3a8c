import { inflateRawSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { WorkerPool } from '../../src/codec/worker-pool.js';
import { DeflateScheduler, FINAL_BLOCK } from '../../src/codec/deflate/encode.js';
import { lines, THREADED } from './samples.js';
import unluckyWorker from './unlucky-worker.js?program';

const BLOCKS = Array.from({ length: 12 }, (_, seed) => lines(2000, seed));
const deflateAll = (scheduler: DeflateScheduler, blocks: Buffer[] = BLOCKS) =>
  Promise.all(blocks.map((block) => scheduler.deflate(block, 6))).then((parts) => Buffer.concat(parts));

test.each(THREADED)('%s compresses a full block off the main thread', async (_label, codec) => {
  let hasTurned = false;
  const encoder = codec.createEncoder(codec.levels?.default);
  const result = Promise.resolve(encoder.encode(lines(9000))).then(() => hasTurned);
  // Work on this thread would be done within these promise jobs; work on another cannot report before they end.
  for (let i = 0; i < 100; i++) await Promise.resolve();
  hasTurned = true;
  expect(await result).toBe(true);
});

test('deflate takes a thread for each core beyond the threads of libuv, and gives the same bytes', async () => {
  const [few, many] = [new DeflateScheduler(4, 4), new DeflateScheduler(7, 4)];
  const [byLibuv, byBoth] = [await deflateAll(few), await deflateAll(many)];
  expect([few.workers.threadCount, many.workers.threadCount]).toEqual([0, 3]);
  expect(byBoth.equals(byLibuv)).toBe(true);
  expect(inflateRawSync(Buffer.concat([byBoth, Buffer.from(FINAL_BLOCK)])).equals(Buffer.concat(BLOCKS))).toBe(true);
});

test('deflate carries on where threads cannot start', async () => {
  const scheduler = new DeflateScheduler(8, 1);
  const run = vi.spyOn(scheduler.workers, 'run').mockRejectedValue(new Error('threads are forbidden'));
  expect((await deflateAll(scheduler)).equals(await deflateAll(new DeflateScheduler(1, 1)))).toBe(true);
  expect(run).toHaveBeenCalled();
});

test('deflate finishes more blocks than it hands to libuv at once', async () => {
  const blocks = Array.from({ length: 200 }, (_, seed) => lines(20, seed));
  const deflated = await deflateAll(new DeflateScheduler(1, 4), blocks);
  expect(inflateRawSync(Buffer.concat([deflated, Buffer.from(FINAL_BLOCK)])).equals(Buffer.concat(blocks))).toBe(true);
});

test('a task that throws or ends its thread fails alone', async () => {
  const [pool, bytes] = [new WorkerPool(unluckyWorker, 1), Uint8Array.of(1, 2)];
  await expect(pool.run(bytes, 1)).rejects.toThrow('no luck');
  await expect(pool.run(bytes, 2)).rejects.toMatchObject({
    code: 'IO_FAILED',
    reason: expect.stringMatching(/status 7/),
  });
  expect([await pool.run(bytes, 0), bytes, pool.load]).toEqual([Uint8Array.of(2, 1), Uint8Array.of(1, 2), 0]);
});

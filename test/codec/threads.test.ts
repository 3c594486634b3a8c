import threads from 'node:worker_threads';
import { afterEach, expect, test, vi } from 'vitest';
import { ThreadPool } from '../../src/base/threads/thread-pool.js';
import { resolveCodec } from '../../src/codec/registry.js';
import { MemoryFileSystem, save, TextOutputFormat } from '../../src/index.js';
import { lines, THREADED } from './samples.js';
import { perform } from './unlucky-task.js';
import program from './unlucky-task.js?program';

const TASK = { perform, program };
const BYTES = Uint8Array.of(1, 2);

afterEach(() => void vi.restoreAllMocks());

test.each(THREADED)(
  '%s compresses a full block off the main thread, or in a turn of its own',
  async (_label, codec) => {
    let hasTurned = false;
    const encoder = codec.createEncoder(codec.levels?.max === 9 ? 9 : codec.levels?.default);
    const result = Promise.resolve(encoder.encode(lines(9000))).then(() => hasTurned);
    // Work on this thread would be done within these promise jobs; work on another cannot report before they end.
    for (let i = 0; i < 100; i++) await Promise.resolve();
    hasTurned = true;
    expect(await result).toBe(true);
  },
);

test('a little quick work starts no thread, and slow work does', async () => {
  const pool = new ThreadPool(2);
  expect(await pool.run(TASK, BYTES, '', true)).toMatchObject({ bytes: Uint8Array.of(2, 1), note: true });
  expect(pool.threadCount).toBe(0);
  expect(await pool.run(TASK, BYTES, '', false)).toMatchObject({ bytes: Uint8Array.of(2, 1), note: false });
  expect(pool.threadCount).toBe(1);
});

test('much work is spread over as many threads as the pool may have, and no more', async () => {
  const pool = new ThreadPool(3);
  const blocks = Array.from({ length: 20 }, (_, seed) => lines(9000, seed));
  for (let round = 0; pool.threadCount < 3 || round < 3; round++) {
    const results = await Promise.all(blocks.map((block) => pool.run(TASK, block, '', true)));
    expect(results.every(({ bytes }, index) => Buffer.from(blocks[index].toReversed()).equals(bytes))).toBe(true);
    for (const { release } of results) release();
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  expect(pool.threadCount).toBe(3);
});

test('a result may be larger than its block', async () => {
  const { bytes } = await new ThreadPool(1).run(TASK, BYTES, 'grow', false);
  expect(Buffer.alloc(100_000, BYTES).equals(bytes)).toBe(true);
});

test('all work is done on this thread where no other can start', async () => {
  const start = vi.spyOn(threads, 'Worker').mockImplementation(function () {
    throw new Error('threads are forbidden');
  });
  const pool = new ThreadPool(4);
  const results = await Promise.all([1, 2, 3].map(() => pool.run(TASK, BYTES, '', false)));
  expect([results.map(({ note }) => note), start.mock.calls.length]).toEqual([[true, true, true], 1]);
});

test('a task that throws or ends its thread fails alone', async () => {
  const pool = new ThreadPool(1);
  await expect(pool.run(TASK, BYTES, 'throw', false)).rejects.toThrow('no luck');
  await expect(pool.run(TASK, BYTES, 'exit', false)).rejects.toMatchObject({
    code: 'IO_FAILED',
    reason: expect.stringMatching(/status 7/),
  });
  expect([(await pool.run(TASK, BYTES, '', false)).bytes, BYTES]).toEqual([Uint8Array.of(2, 1), Uint8Array.of(1, 2)]);
});

test.each([
  [1, 1],
  [undefined, 8],
])('with threads: %s, any codec has at most %s of eight blocks at once', async (count, most) => {
  vi.spyOn(process.getBuiltinModule('node:os'), 'availableParallelism').mockReturnValue(4);
  let [busy, busiest] = [0, 0];
  const encode = async (block: Uint8Array) => {
    busiest = Math.max(busiest, ++busy);
    await new Promise((resolve) => setTimeout(resolve, 20));
    busy--;
    return block;
  };
  const codec = { ...resolveCodec('none'), name: 'slow', blockSize: 1, createEncoder: () => ({ encode }) };
  const fileSystem = new MemoryFileSystem();
  const records = [...'abcdefgh'].map((letter) => [null, letter] as const);
  await save(records, '/out', new TextOutputFormat({ codec }), { fileSystem, threads: count });
  expect([busiest, String(fileSystem.readFile('/out/part-00000'))]).toEqual([most, 'a\nb\nc\nd\ne\nf\ng\nh\n']);
});

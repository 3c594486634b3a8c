import { expect, it } from 'vitest';
import { openContinuous } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/strict-file-system.js';
import { byPath, stageFiles } from './support.js';

it.each([false, true])('commits batch 199 at the cost of batch 101 (object store: %s)', async (objectStore) => {
  const fileSystem = new StrictFileSystem({ objectStore });
  const writer = await openContinuous('/out', byPath, { fileSystem, stream: 'source' });
  const costs: { calls: number; size: number }[] = [];
  for (let batch = 1; batch < 200; batch++) {
    const start = fileSystem.calls.length;
    await writer.write('d/*', 'line');
    await writer.commit(`${batch}`);
    const calls = fileSystem.calls.slice(start);
    costs[batch] = { calls: calls.length, size: calls.reduce((sum, { size }) => sum + size, 0) };
  }
  await writer.close();
  expect(costs[199]).toEqual(costs[101]);
  expect(costs[199].calls).toBe(costs[2].calls);
});

it.each([
  ['error', { rename: 1 }],
  ['overwrite', { makeDirectory: 1, rename: 2, syncDirectory: 1 }],
  ['overwrite-files', { list: 1, stat: 2, rename: 2, syncDirectory: 1 }],
  ['append', { stat: 3, rename: 1, syncDirectory: 1 }],
  ['overwrite-partitions', { stat: 1, list: 1, rename: 2, syncDirectory: 1 }],
] as const)('commits in mode %s with these calls for each partition: %j', async (mode, expected) => {
  async function callsFor(partitions: number) {
    const fs = new StrictFileSystem();
    const files = Object.fromEntries(Array.from({ length: partitions }, (_, key) => [`k=${key}/*`, 'line']));
    if (mode !== 'error') await (await stageFiles(fs, files)).commit();
    const job = await stageFiles(fs, files, { mode, maxOpenFiles: 4 });
    const start = fs.calls.length;
    await job.commit();
    const counts: Record<string, number> = {};
    for (const { method } of fs.calls.slice(start)) counts[method] = (counts[method] ?? 0) + 1;
    return counts;
  }
  const [few, many] = [await callsFor(10), await callsFor(110)];
  const growth = Object.keys(many).map((method) => [method, (many[method] - few[method]) / 100]);
  expect(Object.fromEntries(growth.filter(([, calls]) => calls !== 0))).toEqual(expected);
});

// Runs contenders in turn, and takes their time and memory from outside.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { JAVA_ENVIRONMENT, requireProgram } from '../test/interop/support/tools.mjs';
import { dataFiles, digestOf, sizeOf } from './digest.mjs';
import { SCRATCH } from './inputs.mjs';

export const OUT = join(SCRATCH, 'out');
export const PARTFILE = [process.execPath, join(import.meta.dirname, '../dist/cli/main.cjs')];

/** A command that runs one of the scripts under bench/. */
export const script = (path, ...args) => [process.execPath, join(import.meta.dirname, path), ...args];
/** A command that runs shell text. Its arguments arrive as $1, $2 and so on, never as code. */
export const shell = (text, ...args) => ['bash', '-e', '-o', 'pipefail', '-c', text, 'bash', ...args];

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** One run on an empty `OUT`. A command that prints a JSON object adds to, or replaces, the figures. */
export function runOnce(command) {
  rmSync(OUT, { recursive: true, force: true });
  // What an earlier run left for the kernel to write would slow this one down.
  spawnSync('sync');
  const memoryFile = join(SCRATCH, 'peak-memory');
  // Loading extra certificates slows every start of Node, which would flatter the start-up ratio.
  const env = { ...JAVA_ENVIRONMENT, NODE_EXTRA_CA_CERTS: undefined, NODE_PATH: process.env.NODE_PATH };
  const options = { encoding: 'utf8', env, maxBuffer: 1 << 28, cwd: SCRATCH };
  const time = requireProgram('time');
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(time, ['-f', '%M', '-o', memoryFile, ...command], options);
  const wall = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ').slice(0, 400)} failed:\n${stderr.slice(-3000)}`);
  const peak = Number(readFileSync(memoryFile, 'utf8')) * 1024;
  return { seconds: wall, wall, peak, ...(stdout.startsWith('{') && JSON.parse(stdout)) };
}

/**
 * Runs each contender `runs` times, in rounds, and returns its times, its medians and its highest peak of memory by name.
 * After the first round, each output that says how to `read` it must have the digest `expected`, or else the first's.
 */
export async function compare(contenders, { runs, expected }) {
  const samples = contenders.map(() => []);
  const outputs = [];
  for (let round = 0; round < runs; round++) {
    for (const [index, { name, command, read, inspect }] of contenders.entries()) {
      samples[index].push(runOnce(command));
      if (round > 0 || !read) continue;
      const files = dataFiles(OUT);
      const digest = await digestOf(files, read);
      expected ??= digest;
      if (digest !== expected || digest.startsWith('0 ')) throw new Error(`${name} wrote ${digest}, not ${expected}`);
      outputs[index] = { size: sizeOf(OUT), files: files.length, ...(await inspect?.(files)) };
    }
  }
  rmSync(OUT, { recursive: true, force: true });
  return Object.fromEntries(
    contenders.map(({ name }, index) => {
      const all = (figure) => samples[index].map((sample) => sample[figure]);
      const medians = Object.fromEntries(Object.keys(samples[index][0]).map((figure) => [figure, median(all(figure))]));
      return [name, { name, ...medians, times: all('seconds'), peak: Math.max(...all('peak')), ...outputs[index] }];
    }),
  );
}

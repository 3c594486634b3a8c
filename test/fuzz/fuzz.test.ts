// A short seeded run of the fuzzer. `npm run fuzz` runs it for longer, with a new seed each time.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../support/command.js';

const fuzz = (args: string) =>
  run(process.execPath, [join(import.meta.dirname, 'run.mjs'), ...args.split(' ')], { cwd: import.meta.dirname });

it.each(['lines', 'patterns', 'csv', 'json', 'sequence', 'codecs', 'templates', 'manifests'])(
  'finds no fault in %s, with inputs that are accepted and inputs that are refused',
  (target) => {
    const { status, stdout, stderr } = fuzz(`--seed 12 --cases 800 ${target}`);
    expect(status, stdout + stderr).toBe(0);
    const [accepted, refused] = /(\d+) accepted, (\d+) refused/.exec(stdout)!.slice(1).map(Number);
    expect([accepted + refused, Math.min(accepted, refused) >= 20]).toEqual([800, true]);
  },
);

it('finds nothing that zlib inflates differently, at any level', () => {
  const { status, stdout, stderr } = fuzz('--seed 13 --cases 2000 deflate');
  expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('2000 accepted')]);
});

it.each([
  ['throws', 'TypeError', 60],
  ['spins', 'it hangs', 5],
  ['waits', 'never comes', 60],
  ['grows', 'more than 1 GiB', 60],
])('notices a target that %s, and names the case', (target, reason, patience) => {
  const { status, stdout } = fuzz(`--targets faulty-targets.mjs --seed 1 --cases 5 --patience ${patience} ${target}`);
  expect([status, stdout]).toEqual([1, expect.stringMatching(new RegExp(`${reason}[^]*--seed 1 --case 3 ${target}`))]);
});

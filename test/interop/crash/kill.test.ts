import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { recover, verify } from '../../../src/index.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { has, linesIn, MODES, write } from './support.js';

const TIMED_KILLS = 12;

function launch(settings: object) {
  const script = join(import.meta.dirname, 'job.mjs');
  const child = spawn(process.execPath, [script, JSON.stringify(settings)], { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const end = once(child, 'exit').then(([status, signal]) => signal ?? status);
  const firstJob = Promise.race([once(child.stdout, 'data'), end]).then((data) => String(data).trim());
  return { child, end, firstJob };
}

async function expectSound(out: string) {
  expect((await verify(out)).problems).toEqual([]);
  expect(has(out, '_temporary')).toBe(false);
}

it('leaves the old state or the new after SIGKILL at each rename and removal of a job', async () => {
  const sweep = async ({ mode, before, after }: (typeof MODES)[number]) => {
    const outcomes = new Set<string>();
    for (let killAt = 1; ; killAt++) {
      const out = join(temporaryDirectory(), 'out');
      if (before) await write(out, 'ab', 'old');
      const end = await launch({ out, mode, line: 'new', killAt }).end;
      if (end === 0) break;
      const place = `${mode}, step ${killAt}`;
      expect(end, place).toBe('SIGKILL');
      const hadSuccess = has(out, '_SUCCESS');
      if (hadSuccess) expect([before, after], place).toContain(linesIn(out));
      expect((await recover(out)).running, place).toEqual([]);
      expect(before ? [before, after] : [hadSuccess ? after : before], place).toContain(linesIn(out));
      outcomes.add(linesIn(out));
      if (linesIn(out) === before) await write(out, 'bcd', 'new', mode);
      expect(linesIn(out), place).toBe(after);
      await expectSound(out);
    }
    expect(outcomes).toEqual(new Set([before, after]));
  };
  // Into an empty directory, mode ignore commits as mode error does.
  await Promise.all(MODES.filter(({ mode }) => mode !== 'ignore').map(sweep));
});

it('never mixes the jobs of two processes that overwrite each other and are killed at any moment', async () => {
  const out = join(temporaryDirectory(), 'out');
  const ONE_JOB = /^b:(\w+) c:\1 d:\1$/;
  await write(out, 'bcd', 'first');
  const states = new Set<string>();
  for (let round = 0; round < TIMED_KILLS / 2; round++) {
    const rivals = ['x', 'y'].map((name) => launch({ out, mode: 'overwrite', line: `${name}${round}_`, rounds: 1e6 }));
    await Promise.all(rivals.map(({ firstJob }) => firstJob));
    for (const { child, end } of rivals) {
      await sleep(20 + round * 11);
      child.kill('SIGKILL');
      expect(await end).toBe('SIGKILL');
    }
    if (has(out, '_SUCCESS')) expect(linesIn(out)).toMatch(ONE_JOB);
    // In the other rounds, the next jobs do the recovery.
    if (round % 2 === 0) continue;
    await recover(out);
    expect(linesIn(out)).toMatch(ONE_JOB);
    await expectSound(out);
    states.add(linesIn(out));
  }
  expect(states.size).toBeGreaterThan(1);
});

it('keeps every record of processes that append at once', async () => {
  const out = join(temporaryDirectory(), 'out');
  const ends = [...'wxyz'].map((line) => launch({ out, mode: 'append', line, rounds: 10 }).end);
  expect(await Promise.all(ends)).toEqual([0, 0, 0, 0]);
  expect(new Set(linesIn(out).split(' ')).size).toBe(4 * 10 * 3);
  expect(await verify(out)).toMatchObject({ ok: true, records: 4 * 10 * 3 });
});

it("leaves a process's staging alone while it lives, and clears it as soon as it is dead", async () => {
  const out = join(temporaryDirectory(), 'out');
  const { child, end, firstJob } = launch({ out, line: 'stalled', stall: true });
  const job = await firstJob;
  expect(await recover(out)).toMatchObject({ running: [job], cleared: [] });
  child.kill('SIGKILL');
  await end;
  await write(out, 'a', 'rerun');
  expect(linesIn(out)).toBe('a:rerun');
  await expectSound(out);
});

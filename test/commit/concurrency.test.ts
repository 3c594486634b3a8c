import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { openAppendedFile } from '../../src/commit/single-file/append-file.js';
import { openCommitter } from '../../src/commit/staging/open-committer.js';
import { abortJob, commitJob, openTask, recover, setupJob, verify } from '../../src/index.js';
import { committerOptionsFor } from '../../src/job/job-options.js';
import { StrictFileSystem } from '../../src/testing/strict-file-system.js';
import { visibleTexts } from '../support/memory.js';
import { temporaryDirectory, visibleFiles, METADATA } from '../support/temporary.js';
import { byPath, pauseAtRename, saveFiles, stageFiles } from './support.js';

const MINUTE = 60_000;
const NAMES = [...'abcdefgh'];
const locationOn = (fs: StrictFileSystem, path = '/out') => ({ fs, path, display: path });

afterEach(() => vi.useRealTimers());

describe('jobs at the same time', () => {
  it('all append their records', async () => {
    const out = join(temporaryDirectory(), 'out');
    await Promise.all(NAMES.map((name) => saveFiles(out, { 'shared/*': name }, { mode: 'append', sync: false })));
    const lines = visibleFiles(out).map((path) => readFileSync(join(out, path), 'utf8').trim());
    expect(lines.sort()).toEqual(NAMES);
    expect(await verify(out)).toMatchObject({ ok: true, files: NAMES.length });
  });

  it.each([
    ['error', 'OUTPUT_EXISTS'],
    ['append', 'OUTPUT_EXISTS'],
    ['ignore', 'skipped'],
  ] as const)('in mode %s have one winner for one name', async (mode, loss) => {
    const fs = new StrictFileSystem();
    const jobs = await Promise.all(NAMES.map((name) => stageFiles(fs, { fixed: name }, { mode })));
    const ends = await Promise.all(
      jobs.map((job) =>
        job.commit().then(
          ({ skipped }) => (skipped ? 'skipped' : 'won'),
          ({ code }) => code,
        ),
      ),
    );
    expect(ends.filter((end) => end !== loss)).toEqual(['won']);
    expect(await visibleTexts(fs)).toEqual({ fixed: `${NAMES[ends.indexOf('won')]}\n` });
    expect(fs.files('/out/_temporary')).toEqual([]);
  });

  it.each([false, true])('overwrite one after the other (object store: %s)', async (objectStore) => {
    const fs = new StrictFileSystem({ objectStore });
    const first = await stageFiles(fs, { a: '1', b: '1' }, { mode: 'overwrite' });
    const second = await stageFiles(fs, { b: '2', c: '2' }, { mode: 'overwrite' });
    const { reached, resume } = pauseAtRename(fs, `/out/${METADATA}/.state`);
    const commits = [first.commit()];
    await reached;
    const start = fs.calls.length;
    commits.push(second.commit());
    await vi.waitFor(() => expect(fs.calls.length).toBeGreaterThan(start + 12), MINUTE);
    expect(fs.calls.slice(start).filter(({ path }) => !/^\/out\/_temporary(\/lock\.|$)/.test(path))).toEqual([]);
    resume();
    await Promise.all(commits);
    expect(await visibleTexts(fs)).toEqual({ b: '2\n', c: '2\n' });
    expect((await verify('/out', { fileSystem: fs })).problems).toEqual([]);
  });

  it('stop waiting for the lock at the time limit or at a signal', async () => {
    const fs = new StrictFileSystem();
    const { reached, resume } = pauseAtRename(fs, '/out/_SUCCESS');
    const holder = saveFiles('/out', { a: '1' }, { fileSystem: fs });
    await reached;
    const options = committerOptionsFor({ mode: 'append' });
    await expect(openCommitter(locationOn(fs), { ...options, lockTimeout: 10 })).rejects.toThrow(
      `process ${process.pid} still holds the lock`,
    );
    const waiting = openCommitter(locationOn(fs), { ...options, signal: AbortSignal.timeout(10) });
    await expect(waiting).rejects.toMatchObject({ code: 'ABORTED' });
    resume();
    await holder;
    expect(fs.files('/out/_temporary')).toEqual([]);
  });

  it('keep their staging through an overwrite and a recovery', async () => {
    const fileSystem = new StrictFileSystem();
    const slow = await stageFiles(fileSystem, { slow: '1' }, { mode: 'append' });
    await saveFiles('/out', { quick: '1' }, { fileSystem, mode: 'overwrite' });
    expect(await recover('/out', { fileSystem })).toEqual({ outcome: 'none', cleared: [], running: [slow.id] });
    await slow.commit();
    expect(await visibleTexts(fileSystem)).toEqual({ quick: '1\n', slow: '1\n' });
  });

  it('add to one file in turn', async () => {
    const fs = new StrictFileSystem();
    const sizes = await Promise.all(
      NAMES.map(async (name) => {
        const { sink, existingBytes } = await openAppendedFile(locationOn(fs, '/log'), { sync: true });
        for (const half of [name, name]) await sink.write(Buffer.from(half));
        await sink.close();
        return existingBytes;
      }),
    );
    const text = String(fs.readFile('/log'));
    expect(sizes.map((size) => text.slice(size, size + 2))).toEqual(NAMES.map((name) => name + name));
    expect(fs.files()).toEqual(['log']);
  });
});

describe('a job on another host', () => {
  const OWNER = 'elsewhere-1-1-00000000';
  const advance = (time: number) => vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + time });

  it('holds the lock until it has been silent for a minute', async () => {
    const fs = new StrictFileSystem();
    fs.writeFile(`/out/_temporary/lock.000000000-00000000.00000000.${OWNER}`, '');
    const open = () => openCommitter(locationOn(fs), { ...committerOptionsFor({}), lockTimeout: 0 });
    advance(0.9 * MINUTE);
    await expect(open()).rejects.toThrow(/process 1 of another host or container still holds the lock/);
    advance(0.2 * MINUTE);
    await (await open()).abort();
    expect(fs.files()).toEqual([]);
  });

  it('keeps its staging until it has been silent for 15 minutes, and cannot commit after that', async () => {
    const fileSystem = new StrictFileSystem();
    const job = await stageFiles(fileSystem, { a: '1' });
    const path = `/out/_temporary/${job.id}/.job`;
    fileSystem.writeFile(path, JSON.stringify({ ...JSON.parse(String(fileSystem.readFile(path))), owner: OWNER }));
    advance(14 * MINUTE);
    expect((await recover('/out', { fileSystem })).running).toEqual([job.id]);
    advance(2 * MINUTE);
    expect((await recover('/out', { fileSystem })).cleared).toEqual([job.id]);
    await expect(job.commit()).rejects.toMatchObject({ code: 'CLOSED' });
    expect(fileSystem.files()).toEqual([]);
  });

  it('shows that it lives every minute', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
    const fs = new StrictFileSystem();
    const job = await stageFiles(fs, { a: '1' });
    await vi.advanceTimersByTimeAsync(20 * MINUTE);
    expect((await fs.stat(`/out/_temporary/${job.id}/.alive`))?.modified).toBe(Date.now());
    await job.abort();
  });

  it('that is distributed keeps its staging for seven days', async () => {
    const fileSystem = new StrictFileSystem();
    const job = await setupJob('/out', { fileSystem });
    advance(6.9 * 24 * 60 * MINUTE);
    expect((await recover('/out', { fileSystem })).running).toEqual([job]);
    advance(0.2 * 24 * 60 * MINUTE);
    expect((await recover('/out', { fileSystem })).cleared).toEqual([job]);
  });
});

describe.each([false, true])('a distributed job (object store: %s)', (objectStore) => {
  async function start() {
    const fileSystem = new StrictFileSystem({ objectStore });
    const job = await setupJob('/out', { fileSystem, mode: 'append' });
    const attempt = async (line: string) => {
      const task = await openTask('/out', byPath, { fileSystem, job, task: 0 });
      await task.write('*', line);
      return task;
    };
    return { fileSystem, job, attempt };
  }

  it('publishes one attempt once, however often it is committed or aborted', async () => {
    const { fileSystem, job, attempt } = await start();
    const receipts = [await (await attempt('first')).commit(), await (await attempt('second')).commit()];
    const commit = () => commitJob('/out', job, receipts, { fileSystem });
    const reports = await Promise.all([commit(), commit()]);
    await saveFiles('/out', { later: 'later' }, { fileSystem, mode: 'append' });
    await abortJob('/out', job, { fileSystem });
    expect([reports[1], await commit()]).toEqual([reports[0], reports[0]]);
    expect(Object.values(await visibleTexts(fileSystem)).sort()).toEqual(['first\n', 'later\n']);
    fileSystem.assertClean();
  });

  it('refuses an attempt that finishes after the commit, and keeps nothing of it', async () => {
    const { fileSystem, job, attempt } = await start();
    const late = await attempt('late');
    await commitJob('/out', job, [await (await attempt('first')).commit()], { fileSystem });
    await expect(late.commit()).rejects.toMatchObject({ code: 'CLOSED' });
    expect(Object.values(await visibleTexts(fileSystem))).toEqual(['first\n']);
    expect(fileSystem.files('/out/_temporary')).toEqual([]);
    fileSystem.assertClean();
  });
});

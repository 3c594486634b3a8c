// Mounts a small tmpfs, which takes root on Linux.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { openAppendedFile } from '../../../src/commit/single-file/append-file.js';
import { recover, resolveLocation, verify } from '../../../src/index.js';
import { has, linesIn, MODES, write } from './support.js';

let disk: string;
let out: string;

beforeAll(() => {
  disk = mkdtempSync(join(tmpdir(), 'partfile-disk-'));
  out = join(disk, 'out');
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=2m,nr_inodes=100', 'tmpfs', disk]);
});

afterAll(() => {
  // This fails if a handle is still open.
  execFileSync('umount', [disk]);
  rmSync(disk, { recursive: true });
});

function emptyDisk() {
  for (const name of readdirSync(disk)) rmSync(join(disk, name), { recursive: true });
}

function leaveBlocks(count: number, ballast = join(disk, 'ballast')) {
  const { bavail, bsize } = statfsSync(disk);
  appendFileSync(ballast, Buffer.alloc((bavail - count) * bsize, 1));
}

function leaveInodes(count: number) {
  for (let free = statfsSync(disk).ffree; free > count; free--) writeFileSync(join(disk, `ballast-${free}`), '');
}

const codeOf = (work: Promise<unknown>) =>
  work.then(
    () => 'done',
    (error) => error.code,
  );

describe.each([
  ['blocks', leaveBlocks],
  ['inodes', leaveInodes],
])('with each number of free %s that is too few', (_, leave) => {
  it.each(MODES)('a job in mode $mode fails, and leaves the output as it was', async ({ mode, before, after }) => {
    let free = 0;
    for (; ; free++) {
      emptyDisk();
      if (before) await write(out, 'ab', 'old');
      leave(free);
      const code = await codeOf(write(out, 'bcd', 'new', mode));
      if (code === 'done') break;
      expect([code, linesIn(out), has(out, '_temporary')], `${free} free`).toEqual(['NO_SPACE', before, false]);
      if (before) expect((await verify(out)).problems).toEqual([]);
      else expect(has(disk, 'out')).toBe(false);
    }
    expect(free).toBeGreaterThan(5);
    expect([linesIn(out), (await verify(out)).problems]).toEqual([after, []]);
  });

  it('a file that is added to stays as it was', async () => {
    const [log, added] = [join(disk, 'log'), 'new\n'.repeat(3000)];
    async function add() {
      const { sink } = await openAppendedFile(await resolveLocation(log), { sync: true });
      try {
        await sink.write(Buffer.from(added));
        await sink.close();
      } finally {
        await sink.abort();
      }
    }
    let free = 0;
    for (; ; free++) {
      emptyDisk();
      writeFileSync(log, 'old\n');
      leave(free);
      const code = await codeOf(add());
      if (code === 'done') break;
      expect([code, readFileSync(log, 'utf8'), has(disk, '_temporary')]).toEqual(['NO_SPACE', 'old\n', false]);
    }
    expect(free).toBeGreaterThan(5);
    expect(readFileSync(log, 'utf8')).toBe(`old\n${added}`);
  });
});

it('says so when the disk is read-only', async () => {
  emptyDisk();
  execFileSync('mount', ['-o', 'remount,ro', disk]);
  onTestFinished(() => void execFileSync('mount', ['-o', 'remount,rw', disk]));
  await expect(write(out, 'a', 'new')).rejects.toMatchObject({ cause: { code: 'EROFS' } });
});

describe("a disk that a dead job's staging has filled", () => {
  function fillWithStaging() {
    emptyDisk();
    const staging = join(out, '_temporary/000000000-00000000');
    mkdirSync(staging, { recursive: true });
    leaveBlocks(0, join(staging, 'data'));
  }

  it('is freed by recover', async () => {
    fillWithStaging();
    await recover(out);
    expect(readdirSync(out)).toEqual([]);
  });

  it('does not block the rerun', async () => {
    fillWithStaging();
    await write(out, 'a', 'new');
    expect(linesIn(out)).toBe('a:new');
  });
});

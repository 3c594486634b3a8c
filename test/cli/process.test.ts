// Signals, pipes and terminals.
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { PARTFILE, runOrFail } from '../support/command.js';
import { eventually, folder } from './support.js';

const MANY_LINES = 'a line of text\n'.repeat(200_000);

it.each(['SIGINT', 'SIGTERM', 'SIGHUP'] as const)('gives a job up on %s, and keeps the old output', async (signal) => {
  const { cwd, ok, start, texts, exists } = folder();
  ok('write -o out', 'old\n');
  const { child, ended } = start('write -o out --mode overwrite');
  child.stdin.write(MANY_LINES);
  await eventually(() => exists('out/_temporary')).toBe(true);
  child.kill(signal);
  expect(await ended).toMatchObject({ signal, stderr: expect.stringMatching(/^partfile: .*cancelled.*\n$/) });
  expect(readdirSync(`${cwd}/out`).sort()).toEqual(['.partfile', '_SUCCESS', 'part-00000']);
  expect(texts()).toEqual({ 'part-00000': 'old\n' });
});

it('lets a job run again after it was killed', async () => {
  const { ok, start, texts, exists } = folder();
  const { child, ended } = start('write -o out');
  child.stdin.write(MANY_LINES);
  await eventually(() => exists('out/_temporary')).toBe(true);
  child.kill('SIGKILL');
  await ended;
  ok('write -o out', 'again\n');
  expect([texts(), exists('out/_temporary')]).toEqual([{ 'part-00000': 'again\n' }, false]);
});

it('ends quietly when its reader leaves', async () => {
  const { child, ended } = folder({ 'in.txt': MANY_LINES }).start('cat in.txt');
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await ended).toEqual({ status: 0, signal: null, stderr: '' });
});

it('fails when its standard output is full', () => {
  const { cwd } = folder({ 'in.txt': MANY_LINES });
  const script = '"$@" cat in.txt 2>&1 >/dev/full; echo $?';
  const { stdout } = runOrFail('sh', ['-c', script, 'sh', process.execPath, PARTFILE], { cwd });
  expect(stdout).toMatch(/^partfile: .*\n1\n$/);
});

it('shows progress on a terminal, and clears it for the summary', () => {
  const { cwd } = folder({ 'in.txt': MANY_LINES });
  const env = { ...process.env, NODE: process.execPath, PARTFILE };
  const { stdout } = runOrFail('script', ['-qec', '"$NODE" "$PARTFILE" write in.txt -o out', '/dev/null'], {
    cwd,
    env,
  });
  const shown = stdout.split('\r\x1b[K');
  expect(shown).toContainEqual(expect.stringMatching(/^committing: 200,000 records, 1 file/));
  expect(shown.at(-1)).toMatch(/^Wrote 200,000 records/);
});

describe('--commit-every', () => {
  it('publishes batches while the input is open, and nothing while it is silent', async () => {
    const { start, ok, texts } = folder();
    const { child, said, ended } = start('write -o out --path {1:%F}/{part} --commit-every 30ms');
    const lines = ['2026-07-28\tnow\n', '2026-07-27\tlate\n', '2026-07-28\tagain\n'];
    for (const [index, line] of lines.entries()) {
      child.stdin.write(line);
      await eventually(() => said.stderr.match(/Added 1 record/g)?.length).toBe(index + 1);
    }
    child.stdin.end();
    expect((await ended).status).toBe(0);
    expect(Object.entries(texts()).map(([path, text]) => [path.slice(0, 10), text])).toEqual(
      [lines[1], lines[0], lines[2]].map((line) => [line.slice(0, 10), line]),
    );
    ok('verify out');
  });

  it('commits the pending whole lines on SIGTERM', async () => {
    const { start, texts, exists } = folder();
    // A full file is staged at once, which shows that the command is under way.
    const { child, ended } = start('write -o out --commit-every 1h --max-records 1');
    child.stdin.write('one\ntwo\nhalf a li');
    await eventually(() => exists('out/_temporary')).toBe(true);
    child.kill('SIGTERM');
    expect(await ended).toMatchObject({ status: 0, stderr: expect.stringContaining('stopped within a line') });
    expect(Object.values(texts())).toEqual(['one\n', 'two\n']);
  });

  it('keeps the records before a bad one', () => {
    const { run, texts } = folder();
    const result = run('write -o out --commit-every 1h --charset GBK', 'one\n😀\n');
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('line 2') });
    expect(Object.values(texts())).toEqual(['one\n']);
  });
});

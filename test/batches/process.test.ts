// The compiled command on files that are large enough for worker threads.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { PARTFILE, run } from '../support/command.js';
import { temporaryDirectory } from '../support/temporary.js';

const COUNT_WORKERS = `let count = 0;
process.on('worker', () => count++).on('exit', () => console.log('workers:', count));`;

/** The second byte of 乗 in GBK is a backslash, and that of 亅 a vertical bar. Some quoted notes look like records. */
function rowsOf(count: number, keys: number): [key: string, rest: string][] {
  const notes = ['乗亅支付成功', 'plain', '"with | a bar"', `${'x'.repeat(150)}亅`];
  const noteOf = (id: number) => (id % 97 === 96 ? `"${'k0|1|inside\n'.repeat(1 + (id % 700))}end"` : notes[id % 4]);
  return Array.from({ length: count }, (_, id) => [`k${(id * 7919) % keys}`, `${id}|${noteOf(id)}\n`]);
}

function write(rows: [string, string][], flags: string[] = [], nodeFlags: string[] = []) {
  const directory = temporaryDirectory();
  const text = `key|id|note\n${rows.map((row) => row.join('|')).join('')}`;
  writeFileSync(join(directory, 'in.csv'), iconv.encode(text, 'gbk'));
  writeFileSync(join(directory, 'count.cjs'), COUNT_WORKERS);
  const command = 'write in.csv -o out --delimiter | --input-charset GBK --charset GBK --partition-by key --codec gzip';
  const args = [...nodeFlags, '-r', './count.cjs', PARTFILE, ...command.split(' '), '--no-sync', ...flags];
  const { status, stdout, stderr } = run(process.execPath, args, { cwd: directory, env: { NO_COLOR: '1' } });
  const stored = () => {
    const keys = readdirSync(join(directory, 'out')).filter((name) => name.startsWith('key='));
    return new Map(keys.map((key) => [key, readFileSync(join(directory, 'out', key, 'part-00000.gz'))]));
  };
  return { status, stderr, stored, workers: Number(/workers: (\d+)/.exec(stdout)![1]) };
}

function expectToHold(stored: Map<string, Buffer>, rows: [string, string][]) {
  const expected = new Map<string, string>();
  for (const [key, rest] of rows) expected.set(`key=${key}`, (expected.get(`key=${key}`) ?? 'id|note\n') + rest);
  expect(stored.size).toBe(expected.size);
  for (const [key, text] of expected)
    expect(iconv.decode(gunzipSync(stored.get(key)!), 'gbk') === text, key).toBe(true);
}

test('threads keep the order and the quoted line breaks of CSV in GBK, and their number changes no byte', () => {
  const rows = rowsOf(120_000, 5);
  const [usual, single] = [write(rows), write(rows, ['--threads', '1'])];
  expect([usual.status, single.status, single.workers]).toEqual([0, 0, 1]);
  expect(usual.workers).toBeGreaterThan(0);
  expectToHold(usual.stored(), rows);
  for (const [key, file] of single.stored()) expect(file.equals(usual.stored().get(key)!), key).toBe(true);
});

test('long records that scatter over many keys keep their order in larger blocks', () => {
  const rows = rowsOf(30_000, 1009).map(([key, rest], id): [string, string] => [
    key,
    id % 1000 === 0 ? rest : `${id}|${'long '.repeat(120)}亅\n`,
  ]);
  const { status, stored } = write(rows);
  expect(status).toBe(0);
  expectToHold(stored(), rows);
});

test('a bad record far into the file is named by its own line', () => {
  const rows = rowsOf(120_000, 5);
  rows[100_000][1] = 'too|many|fields\n';
  rows[110_000][1] = 'few\n';
  const line = rows.slice(0, 100_000).reduce((sum, [, rest]) => sum + rest.split('\n').length - 1, 2);
  const { status, stderr } = write(rows);
  expect(status).not.toBe(0);
  expect(stderr).toContain(`in.csv, line ${line}:`);
});

test('a small job starts no worker', () => {
  const rows = rowsOf(5000, 5);
  const { workers, stored } = write(rows);
  expect(workers).toBe(0);
  expectToHold(stored(), rows);
});

test('a runtime without WebAssembly writes the same records', () => {
  expect(run(process.execPath, ['--jitless', '-p', 'typeof WebAssembly']).stdout).toBe('undefined\n');
  const rows = rowsOf(5000, 5);
  expectToHold(write(rows, [], ['--jitless']).stored(), rows);
});

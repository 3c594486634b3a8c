// A table that several jobs write stays one table.
import { chmodSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folder } from './support.js';

const warningsIn = (stderr: string) => stderr.split('\n').filter((line) => line.startsWith('partfile: warning: '));

/** A folder whose `write` reads CSV from a string, and gives the warnings. */
function lake(files: Record<string, string> = {}) {
  const place = folder(files);
  const write = (flags: string, csv: string) => warningsIn(place.ok(`write --input-format csv ${flags}`, csv).stderr);
  return { ...place, write, cat: (path: string) => place.ok(`cat ${path}`).stdout };
}

describe.each([
  ['append', '-o out', '-o out --mode append'],
  ['append to partitions', '-o out --partition-by d', '-o out --partition-by d --mode append'],
  ['overwrite-partitions', '-o out --partition-by d', '-o out --partition-by d --mode overwrite-partitions'],
  ['a continuous append', '-o out', '-o out --commit-every 1m'],
])('%s', (_name, first, later) => {
  function table() {
    const place = lake();
    expect(place.write(first, 'id,city,d\n1,北京,1\n')).toEqual([]);
    return place;
  }

  it("puts columns in the output's order", () => {
    const { write, texts } = table();
    expect(write(later, 'd,city,id\n2,上海,2\n')).toEqual([]);
    expect(Object.values(texts())[1]).toMatch(/^id,city(,d)?\n2,上海/);
  });

  it('fills and names a column that is missing', () => {
    const { write, texts } = table();
    expect(write(later, 'd,city\n2,上海\n')).toEqual([expect.stringMatching(/left null: id\./)]);
    expect(Object.values(texts())[1]).toMatch(/^id,city(,d)?\n,上海/);
  });

  it.each([
    ['', 'id,town,d\n2,上海,2\n', /columns are .*town.*, not id, city/],
    [' --charset GBK', 'id,city,d\n2,上海,2\n', /charset is GBK, not UTF-8/],
    [' --format jsonl', 'id,city,d\n2,上海,2\n', /format is jsonl, not csv/],
    [' --separator ;', 'id,city,d\n2,上海,2\n', /delimiter is ";", not ","/],
    [' --no-output-header', 'id,city,d\n2,上海,2\n', /header is absent, not present/],
  ])('warns of a difference: %j %j', (flags, csv, warning) => {
    expect(table().write(later + flags, csv)).toEqual([expect.stringMatching(warning)]);
  });

  it('is silent about another codec, which readers tell by the name', () => {
    expect(table().write(`${later} --codec gzip`, 'id,city,d\n2,上海,2\n')).toEqual([]);
  });
});

it("follows the columns of another program's table", () => {
  const { write, texts } = lake({ 'out/_SUCCESS': '', 'out/d=1/part-00000-abc.c000.csv': 'id,city\n1,x\n' });
  expect(write('-o out --partition-by d --mode append', 'city,id,d\ny,2,2\n')).toEqual([]);
  expect(Object.values(texts())[1]).toBe('id,city\n2,y\n');
});

it('warns of other partition columns', () => {
  const { write } = lake();
  write('-o out --partition-by a', 'a,b,c\n1,2,3\n');
  expect(write('-o out --partition-by b --mode append', 'a,b,c\n1,2,3\n')).toEqual([
    expect.stringContaining('partitioned by b, not by a'),
  ]);
});

it('is silent about other kinds of record on free paths', () => {
  const { write, texts } = lake();
  write('-o out --path orders/{part}', 'id,item\n1,tea\n');
  expect(write('-o out --path users/{part} --mode append', 'name,id\nLi,7\n')).toEqual([]);
  expect(Object.values(texts())).toEqual(['id,item\n1,tea\n', 'name,id\nLi,7\n']);
});

it('reads appends in the order of their commits, whatever their names', () => {
  const { write, cat } = lake();
  for (const name of ['c', 'a', 'b']) write(`-o out --mode append --path ${name}/{part}`, `v\n${name}\n`);
  expect([cat('out'), cat('out/*')]).toEqual(Array(2).fill('v\nc\na\nb\n'));
});

describe('partitions that are outputs of their own', () => {
  it('are one table, each decoded as it was written', () => {
    const { write, cat, ok } = lake();
    write('-o lake/day=mon --charset GBK --codec gzip', 'id,city\n1,北京\n');
    expect(write('-o lake/day=tue', 'id,city\n2,上海\n')).toEqual([expect.stringContaining('UTF-8, not GBK')]);
    expect(cat('lake')).toBe('id,city,day\n1,北京,mon\n2,上海,tue\n');
    expect(JSON.parse(ok('verify lake --json').stdout)).toMatchObject({ ok: true, records: 2 });
  });

  it('leave the output around them whole, and can be replaced from there again', () => {
    const { write, cat, ok, exists } = lake();
    write('-o lake --partition-by day --max-records 1', 'id,v,day\n1,a,mon\n2,b,mon\n3,c,tue\n');
    write('-o lake/day=mon --mode overwrite', 'v,id\nd,4\n');
    expect(JSON.parse(ok('verify lake --json').stdout)).toMatchObject({ ok: true, records: 2 });
    expect(cat('lake')).toBe('id,v,day\n4,d,mon\n3,c,tue\n');
    write('-o lake --partition-by day --mode overwrite-partitions', 'id,v,day\n5,e,mon\n');
    expect([cat('lake'), exists('lake/day=mon/.partfile')]).toEqual(['id,v,day\n5,e,mon\n3,c,tue\n', false]);
    ok('verify lake');
  });

  it('still show damage', () => {
    const { write, put, run } = lake();
    write('-o lake --partition-by day', 'id,day\n1,mon\n3,tue\n');
    write('-o lake/day=mon --mode overwrite', 'id\n4\n');
    put('lake/day=mon/part-00000', 'id\n5\n');
    expect(run('verify lake')).toMatchObject({ status: 1, stdout: expect.stringContaining('day=mon/part-00000') });
  });
});

describe.each([
  ['_y=1', '_y', '1'],
  ['city=Z%C3%BCrich', 'city', 'Zürich'],
  ['k=a%20b', 'k', 'a b'],
  ['t=10%3a00', 't', '10:00'],
])('the partition that another program spelt %s', (directory, field, value) => {
  const table = () => lake({ 'out/_SUCCESS': '', [`out/${directory}/part-00000-abc.csv`]: 'id\nold\n' });

  it.each([
    ['overwrite-partitions', ['id\nnew\n']],
    ['append', ['id\nnew\n', 'id\nold\n']],
  ])('is the one that %s writes to', (mode, expected) => {
    const { write, ok, cwd } = table();
    write(`-o out --partition-by ${field} --mode ${mode}`, `id,${field}\nnew,${value}\n`);
    const paths: string[] = JSON.parse(ok('ls out --json').stdout).map(({ path }: any) => path);
    expect(paths.map((path) => path.split('/')[0])).toEqual(expected.map(() => directory));
    expect(paths.map((path) => ok(`cat ${join(cwd, 'out', path)} --input-format csv`).stdout).sort()).toEqual(expected);
    ok('verify out');
  });
});

it("keeps other jobs' rejected records when it replaces partitions", () => {
  const { ok } = folder();
  const write = 'write --input-format jsonl -o out --partition-by d --mode overwrite-partitions --bad-records divert';
  ok(write, '{"d":1,"v":1}\nfirst bad\n');
  ok(write, '{"d":2,"v":2}\nsecond bad\n');
  expect(ok('cat out/_rejected').stdout).toMatch(/first bad[^]*second bad|second bad[^]*first bad/);
  ok('verify out');
});

it.each([
  ['_spark_metadata/0', "Spark's streaming sink"],
  ['_delta_log/00000000000000000000.json', 'Delta Lake'],
  ['.hoodie/hoodie.properties', 'Hudi'],
  ['metadata/v1.metadata.json', 'Iceberg'],
  ['snapshot/snapshot-1', 'Paimon'],
])('warns of a table that is read through %s', (log, keeper) => {
  const { write } = lake({ [`out/${log}`]: '' });
  expect(write('-o out --mode append', 'a\n1\n')).toEqual([expect.stringContaining(keeper)]);
  expect(write('-o out/d=1', 'a\n1\n')).toEqual([expect.stringContaining(keeper)]);
});

it('takes no folder for a log by its name alone', () => {
  expect(lake({ 'out/metadata/notes.txt': '' }).write('-o out --mode append', 'a\n1\n')).toEqual([]);
});

it('compacts each series by itself, and keeps permissions', () => {
  const { ok, texts, cwd } = folder();
  ok('write -o out --path {1}.txt', 'orders\t1\nusers\t2\n');
  for (const line of ['a', 'b']) ok('write -o out --mode append', `${line}\n`);
  const parts = () => Object.keys(texts()).filter((path) => path.startsWith('part'));
  for (const path of parts()) chmodSync(join(cwd, 'out', path), 0o640);
  const [{ mode }] = parts().map((path) => statSync(join(cwd, 'out', path)));
  ok('compact out');
  expect(Object.values(texts())).toEqual(['orders\t1\n', 'a\nb\n', 'users\t2\n']);
  expect(statSync(join(cwd, 'out', parts()[0])).mode).toBe(mode);
});

describe('--mode overwrite-files', () => {
  const daily = (day: string) => `write -o out --path orders_${day}.txt --mode overwrite-files`;

  it('replaces the files that it writes, and keeps the rest', () => {
    const { ok, texts } = folder({ 'out/readme.txt': 'ours' });
    ok(daily('27'), 'a\n');
    ok(daily('28'), 'b\n');
    ok(daily('28'), 'c\n');
    expect(texts()).toEqual({ 'orders_27.txt': 'a\n', 'orders_28.txt': 'c\n', 'readme.txt': 'ours' });
    expect(JSON.parse(ok('verify out --json').stdout)).toMatchObject({ ok: true, records: 2 });
  });

  it("takes force for a stranger's file", () => {
    const { ok, run, texts } = folder({ 'out/orders_28.txt': 'theirs' });
    expect(run(daily('28'), 'a\n')).toMatchObject({ status: 1, stderr: expect.stringContaining('--force') });
    expect(texts()).toEqual({ 'orders_28.txt': 'theirs' });
    ok(`${daily('28')} --force`, 'a\n');
    expect(texts()).toEqual({ 'orders_28.txt': 'a\n' });
  });

  it('warns of the end of a series that was longer', () => {
    const { ok } = folder();
    ok(`${daily('28')} --max-records 1`, 'a\nb\n');
    expect(ok(`${daily('28')} --max-records 1`, 'c\n').stderr).toContain('warning: orders_28-c001.txt stayed');
  });
});

describe('drop', () => {
  function table() {
    const place = lake();
    place.write('-o lake --partition-by day,h', 'id,day,h\n1,mon,1\n2,mon,2\n3,tue,1\n');
    return place;
  }

  it.each([false, true])('removes a partition (deleted by hand: %s)', (isDeleted) => {
    const { ok, cat, cwd, exists } = table();
    if (isDeleted) rmSync(join(cwd, 'lake/day=mon'), { recursive: true });
    expect(ok('drop lake/day=mon').stderr).toBe('Dropped 2 files with 2 records.\n');
    expect([cat('lake'), exists('lake/day=mon')]).toEqual(['id,day,h\n3,tue,1\n', false]);
    ok('verify lake');
  });

  it('leaves no empty directory above', () => {
    const { ok, exists } = table();
    ok('drop lake/day=tue/h=1');
    expect([exists('lake/day=tue'), exists('lake/day=mon')]).toEqual([false, true]);
  });

  it('changes nothing in a dry run', () => {
    const { ok, exists } = table();
    expect(ok('drop lake/day=tue --dry-run').stdout).toBe('day=tue/h=1/part-00000\n');
    expect(exists('lake/day=tue')).toBe(true);
  });

  it('removes a partition that is an output of its own', () => {
    const { write, ok, cat, exists } = lake();
    for (const day of ['mon', 'tue']) write(`-o lake/day=${day}`, 'id\n1\n');
    ok('drop lake/day=mon');
    expect([cat('lake'), exists('lake/day=mon')]).toEqual(['id,day\n1,tue\n', false]);
  });

  it.each([
    ['lake/day=wed', 'no such partition'],
    ['lake', 'not a part of an output'],
    ['own/day=mon', 'not a part of an output'],
    ['lake/_SUCCESS', 'no file within the output'],
  ])('refuses %s', (path, reason) => {
    const { run, put, ok, exists } = table();
    put('own/day=mon/notes.txt', 'ours');
    expect(run(`drop ${path}`)).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
    expect(exists('own/day=mon/notes.txt')).toBe(true);
    ok('verify lake');
  });
});

it('lists each file with its records, size, charset and codec', () => {
  const { write, ok, put } = lake();
  write('-o lake --partition-by day --charset GBK', 'id,day\n北,mon\n2,mon\n3,tue\n');
  put('lake/day=wed/theirs', 'id\n');
  expect(ok('ls lake')).toMatchObject({
    stdout: [
      'records  bytes  charset  codec  path\n',
      '      2      8  GBK      none   day=mon/part-00000\n',
      '      1      5  GBK      none   day=tue/part-00000\n',
      '      -      3  -        -      day=wed/theirs\n',
    ].join(''),
    stderr: '3 records in 3 files (16 bytes). No manifest describes 1 file of these.\n',
  });
  expect(JSON.parse(ok('ls lake/day=tue --json').stdout)).toEqual([
    { path: 'part-00000', bytes: 5, records: 1, charset: 'GBK', codec: 'none', format: 'csv' },
  ]);
});

// What one job writes must mean the same to any reader.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runOrFail } from '../support/command.js';
import { allFiles } from '../support/temporary.js';
import { folder } from './support.js';

const MIXED = '{"k":"a","id":1,"x":"X"}\n{"k":"b","id":2,"y":"Y"}\n';

it.each([
  ['', 'out/*'],
  ['--path {k}/{part}', 'out/*/*'],
  ['--path {k}/{k}/{part}', 'out/*/*/*'],
  ['--path {k}/{part}', 'out/**'],
])('leaves only records for a shell after "%s": cat %s', (flags, glob) => {
  const { ok, cwd } = folder({ 'in.jsonl': MIXED });
  ok(`write in.jsonl -o out ${flags}`.trim());
  ok(`write in.jsonl -o out --mode append ${flags}`.trim());
  const script = `shopt -s globstar; for file in ${glob}; do if [ -f "$file" ]; then cat "$file"; fi; done | sort -u`;
  expect(runOrFail('bash', ['-c', script], { cwd }).stdout).toBe(MIXED);
});

it.each([
  ['', 'part-00000'],
  ['--extension auto', 'part-00000.jsonl'],
  ['--extension auto --codec gzip', 'part-00000.jsonl.gz'],
  ['--extension auto --format csv --value id', 'part-00000.csv'],
  ['--extension auto --format csv --value id --separator \\t', 'part-00000.tsv'],
  ['--extension auto --format text', 'part-00000.txt'],
  ['--extension auto --format sequence', 'part-00000.seq'],
  ['--extension ndjson --codec gzip', 'part-00000.ndjson.gz'],
  ['--extension .ndjson.gz --codec gzip', 'part-00000.ndjson.gz'],
  ['--extension auto --max-records 5 --codec gzip', 'part-00000-c000.jsonl.gz'],
  ['--extension auto --path all.jsonl', 'all.jsonl'],
])('names the file after "%s": %s', (flags, name) => {
  const { ok, texts } = folder({ 'in.jsonl': MIXED });
  ok(`write in.jsonl -o out ${flags}`.trim());
  expect(Object.keys(texts())).toEqual([name]);
});

describe('--rejected', () => {
  const files = { 'in.jsonl': '{"a":1}\nnot json\n{"a":2}\n' };

  it('keeps bad records out of the output, and adds to those of earlier jobs', () => {
    const { ok, cwd, texts } = folder(files);
    const { stderr } = ok('write in.jsonl -o out --bad-records divert --rejected bad');
    expect(stderr).toContain('Diverted 1 bad record to bad');
    ok('write in.jsonl -o out --rejected bad --mode overwrite');
    expect(allFiles(join(cwd, 'out')).filter((path) => !path.startsWith('.'))).toEqual(['_SUCCESS', 'part-00000']);
    expect(texts()).toEqual({ 'part-00000': '{"a":1}\n{"a":2}\n' });
    expect(Object.values(texts('bad'))).toEqual(Array(2).fill(expect.stringContaining('not json')));
  });

  it('makes no directory when all is well, or in a dry run', () => {
    const { ok, cwd } = folder({ ...files, 'good.jsonl': '{"a":1}\n' });
    ok('write good.jsonl -o out --rejected bad');
    ok('write in.jsonl -o other --rejected bad --dry-run');
    expect(readdirSync(cwd).sort()).toEqual(['good.jsonl', 'in.jsonl', 'out']);
  });

  it.each(['out/bad', 'out', '.'])('refuses %s, which would be read with the output', (directory) => {
    expect(folder(files).refusal(`write in.jsonl -o out --rejected ${directory}`, 2)).toContain('beside the output');
  });
});

describe('a table has one set of columns', () => {
  it.each(['--partition-by k', '--max-records 1'])('or the job fails and says how to give them: %s', (flags) => {
    const { refusal } = folder({ 'in.jsonl': MIXED });
    const message = refusal(`write in.jsonl -o out --format csv ${flags}`, 1);
    expect(message).toMatch(/in\.jsonl, line 2.*"y" would be lost.*--columns (k,)?id,x,y/);
  });

  it('as the advice gives them', () => {
    const { ok, texts } = folder({ 'in.jsonl': MIXED });
    ok('write in.jsonl -o out --format csv --partition-by k --columns id,x,y');
    expect(texts()).toEqual({ 'k=a/part-00000': 'id,x,y\n1,X,\n', 'k=b/part-00000': 'id,x,y\n2,,Y\n' });
  });

  it('in one order, with null for what a record lacks', () => {
    const { ok, texts } = folder({ 'in.jsonl': '{"k":"a","p":1,"q":2}\n{"q":4,"p":3,"k":"b"}\n{"k":"c","q":6}\n' });
    ok('write in.jsonl -o out --format csv --partition-by k');
    expect(Object.values(texts())).toEqual(['p,q\n1,2\n', 'p,q\n3,4\n', 'p,q\n,6\n']);
  });

  it('while free paths may hold other kinds of record', () => {
    const { ok, texts } = folder({ 'in.jsonl': MIXED });
    expect(ok('write in.jsonl -o out --format csv --path {k}.csv').stderr).not.toContain('warning');
    expect(texts()).toEqual({ 'a.csv': 'k,id,x\na,1,X\n', 'b.csv': 'k,id,y\nb,2,Y\n' });
  });
});

it.each([
  ['in.csv', 'id,ID,b\n1,2,3\n', 'id', { 'id=1/part-00000': 'ID,b\n2,3\n' }],
  ['in.csv', 'id,ID,b\n1,2,3\n', 'ID', { 'ID=2/part-00000': 'id,b\n1,3\n' }],
  ['in.jsonl', '{"ID":2,"id":1}\n', 'id', { 'id=1/part-00000': '{"ID":2}\n' }],
])('takes only the exact name out of the rows of %s %j, by %s', (name, content, field, expected) => {
  const { ok, texts } = folder({ [name]: content });
  ok(`write ${name} -o out --partition-by ${field}`);
  expect(texts()).toEqual(expected);
});

it('writes no blank line for a null, and still tells it from the empty string', () => {
  const input = '{"v":"a"}\n{"v":null}\n{"v":""}\n{"v":null}\n{"v":"b"}\n';
  const { ok, texts } = folder({ 'in.jsonl': input });
  ok('write in.jsonl -o out --format csv');
  expect(texts()).toEqual({ 'part-00000': 'v\na\n""\n""\n""\nb\n' });
  ok('write in.jsonl -o out --format csv --mode append');
  ok('compact out');
  ok('write out -o back --format jsonl');
  expect(Object.values(texts('back')).join('')).toBe(input + input);
});

it('escapes with a backslash for Spark, and reads that back', () => {
  const input = 'v,w\n"a""b",c\\d\n"e\\,f",\n';
  const { ok, texts } = folder({ 'in.csv': input });
  ok('write in.csv -o out --output-escape backslash');
  expect(texts()).toEqual({ 'part-00000': 'v,w\n"a\\"b",c\\d\n"e\\\\,f",\n' });
  ok('write out -o back');
  expect(texts('back')).toEqual({ 'part-00000': input });
});

it('tells null from the empty string in Hive text', () => {
  const { ok, texts } = folder({ 'in.csv': 'a,b,c\n1,,""\n' });
  ok('write in.csv -o out --format text --no-output-header --separator \\x01 --null-value \\N');
  expect(texts()).toEqual({ 'part-00000': '1\x01\\N\x01\n' });
});

it.each(['-h', '--help', '-', '-1', '--', '-o'])('takes %s as the value of a flag', (value) => {
  const { ok, texts } = folder({ 'in.csv': 'a,b\n1,\n' });
  ok(['write', 'in.csv', '--null-value', value, '-o', 'out']);
  expect(texts()).toEqual({ 'part-00000': `a,b\n1,${value}\n` });
});

it('warns of compressed bytes under a plain name', () => {
  const { ok } = folder({ 'in.txt': 'a\n' });
  expect(ok('merge in.txt all.txt --codec gzip').stderr).toMatch(/^partfile: warning: all\.txt .*"\.gz"/);
  expect(ok('merge in.txt all.txt.gz --codec gzip').stderr).not.toContain('warning');
});

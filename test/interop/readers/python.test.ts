// DuckDB and pandas know nothing of Hadoop's hidden names.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { JsonLinesOutputFormat, openJob } from '../../../src/index.js';
import { folder } from '../../cli/support.js';
import { runOrFail } from '../../support/command.js';
import { DUCKDB, PANDAS, pythonEnvironment } from '../support/tools.mjs';

const RECORDS = '{"k":"a","id":1}\n{"k":"b","id":2}\n';

function valueOf(expression: string, cwd: string) {
  const code = `import duckdb, json, pandas\nprint(json.dumps(${expression}))`;
  return JSON.parse(runOrFail(join(pythonEnvironment([DUCKDB, PANDAS]), 'python'), ['-c', code], { cwd }).stdout);
}

const query = (sql: string, cwd: string) => valueOf(`duckdb.sql(${JSON.stringify(sql)}).fetchall()`, cwd);

test.each([
  ['--partition-by k --extension auto --codec gzip', 'out/**/*.jsonl.gz'],
  ['--path {k}/{part} --extension auto', 'out/**/*.jsonl'],
  ['--path {k}/{part} --extension json', 'out/**/*.json'],
  ['--path {k}/{part}', 'out/**/part-*'],
  ['--path {k}/{part}', 'out/*/*'],
  ['--path {k}/{k}/{k}/{k}/{part}', 'out/*/*/*/*/*'],
  ['--path {part}', 'out/*'],
])('after %s, DuckDB finds only records in %s', (flags, glob) => {
  const { ok, cwd } = folder({ 'in.jsonl': `${RECORDS}not json\n` });
  for (const mode of ['error', 'append']) ok(`write in.jsonl -o out ${flags} --mode ${mode} --rejected bad`);
  expect(query(`SELECT k, id FROM read_json('${glob}') ORDER BY id`, cwd)).toEqual([
    ['a', 1],
    ['a', 1],
    ['b', 2],
    ['b', 2],
  ]);
});

test.each(['append', 'overwrite', 'overwrite-partitions', 'overwrite-files'] as const)(
  'DuckDB finds no file of a job in mode %s before its commit',
  async (mode) => {
    const { ok, cwd } = folder({ 'in.jsonl': RECORDS });
    ok('write in.jsonl -o out --partition-by k --extension auto --codec gzip');
    const format = new JsonLinesOutputFormat({ partitionBy: 'k', extension: 'auto', codec: 'gzip' });
    const job = await openJob(join(cwd, 'out'), format, { mode });
    const task = job.openTask();
    await task.write(null, { k: 'c', id: 3 });
    await task.commit();
    const ids = () => query("SELECT id FROM 'out/**/*.jsonl.gz' ORDER BY id", cwd).flat();
    expect(ids()).toEqual([1, 2]);
    await job.commit();
    expect(ids()).toContain(3);
  },
);

test('a partition that DuckDB spelt is replaced, not doubled', () => {
  const { ok, cwd } = folder({ 'in.csv': 'id,city\n2,Zürich a/b\n' });
  valueOf(
    `duckdb.execute("COPY (SELECT 1 AS id, 'Zürich a/b' AS city) TO 'out' (FORMAT csv, PARTITION_BY city)") and 0`,
    cwd,
  );
  ok('write in.csv -o out --partition-by city --extension auto --mode overwrite-partitions --force');
  expect(query("FROM 'out/*/*.csv'", cwd)).toEqual([[2, 'Zürich a/b']]);
});

test.each([
  [',', '{"v":"a"}\n{"v":null}\n{"v":"b"}\n'],
  ['\\t', '{"v":"a","w":1}\n{"v":null,"w":null}\n{"v":"b","w":2}\n'],
])('pandas and DuckDB read a row of nulls as a row, with the delimiter %s', (delimiter, input) => {
  const { ok, cwd } = folder({ 'in.jsonl': input });
  ok(`write in.jsonl -o out --format csv --separator ${delimiter}`);
  const column = `pandas.read_csv("out/part-00000", sep="${delimiter}")["v"]`;
  expect(valueOf(`[None if pandas.isna(it) else it for it in ${column}]`, cwd)).toEqual(['a', null, 'b']);
  expect(query(`SELECT v FROM read_csv('out/part-00000', header=true, sep='${delimiter}')`, cwd).flat()).toEqual([
    'a',
    null,
    'b',
  ]);
});

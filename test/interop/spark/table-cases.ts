import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openJob, TextOutputFormat } from '../../../src/index.js';
import { folder } from '../../cli/support.js';
import { AWKWARD_NOTES, jsonLines } from './samples.js';
import type { Spark } from './session.js';

export function tableTests(on: { spark: Spark }): void {
  /** A folder in which partfile writes to `out`, and Spark reads it as `path`. */
  function table() {
    const place = folder();
    const path = join(place.cwd, 'out');
    return {
      ...place,
      path,
      write: (flags: string, rows: unknown[]) =>
        place.ok(`write -o out --input-format jsonl ${flags}`, jsonLines(rows)),
      rows: (frame: string) =>
        on.spark.run(`result = sorted([list(row) for row in ${frame}.collect()], key=str)`, { path }),
    };
  }

  test.each([
    ['{part}', ['', '/*']],
    ['{k}/{part}', ['/*', '/*/*']],
    ['{k}/{k}/{part}', ['/*/*', '/*/*/*']],
  ])('a glob over %s gives only records', async (template, globs) => {
    const { write, path, rows } = table();
    write(`--path ${template}`, [{ k: 'a' }]);
    write(`--path ${template} --mode append`, [{ k: 'b' }]);
    const expected = ['{"k":"a"}', '{"k":"b"}'];
    for (const glob of globs) {
      expect(await on.spark.run('result = sorted(sc.textFile(path).collect())', { path: path + glob })).toEqual(
        expected,
      );
    }
    const job = await openJob(path, new TextOutputFormat(), { mode: 'append' });
    const task = job.openTask();
    await task.write(null, 'not committed');
    await task.commit();
    for (const glob of globs) expect((await rows(`spark.read.text(path + "${glob}")`)).flat()).toEqual(expected);
    expect((await rows('spark.read.option("recursiveFileLookup", True).text(path)')).flat()).toEqual(expected);
    await job.abort();
  });

  test('each value stays under its column, across partitions and jobs', async () => {
    const { write, rows } = table();
    write('--format csv --partition-by k', [
      { k: 'a', id: 1, x: 'X', y: null },
      { y: 'Y', id: 2, k: 'b' },
    ]);
    write('--format csv --partition-by k --mode append', [{ x: 'Z', k: 'c', id: 3 }]);
    expect(await rows('spark.read.csv(path, header=True).select("id", "x", "y", "k")')).toEqual([
      ['1', 'X', null, 'a'],
      ['2', null, 'Y', 'b'],
      ['3', 'Z', null, 'c'],
    ]);
  });

  test.each([
    [',', [{ v: 'a' }, { v: null }, { v: 'b' }]],
    [
      '\\t',
      [
        { v: 'a', w: 'a' },
        { v: null, w: null },
        { v: 'b', w: 'b' },
      ],
    ],
  ])('a row of nulls is a row, with the delimiter %s', async (delimiter, records) => {
    const { write, rows } = table();
    write(`--format csv --separator ${delimiter}`, records);
    expect(await rows(`spark.read.csv(path, header=True, sep="${delimiter}").select("v")`)).toEqual([
      ['a'],
      ['b'],
      [null],
    ]);
  });

  test('the default CSV reader takes backslash escapes', async () => {
    const { write, rows } = table();
    const notes = [
      ...AWKWARD_NOTES.filter((note) => !note?.includes('\n')),
      'a"b',
      '"',
      '\\',
      'a,\\',
      '\\"',
      'a\\\\b',
      '"\\\\"',
    ];
    write(
      '--format csv --output-escape backslash',
      notes.map((note, id) => ({ id: id + 10, note })),
    );
    expect((await rows('spark.read.csv(path, header=True)')).map(([, note]: any) => note)).toEqual(notes);
  });

  test.each([
    [
      'overwrite-partitions',
      [
        ['kept', 2],
        ['new', 1],
      ],
    ],
    [
      'append',
      [
        ['kept', 2],
        ['new', 1],
        ['old', 1],
      ],
    ],
  ])('%s finds the partition that Spark spelt _y=1', async (mode, expected) => {
    const { write, path, rows, exists } = table();
    await on.spark.run(
      'spark.createDataFrame([("old", 1), ("kept", 2)], "v string, _y int").write.partitionBy("_y").json(path)',
      { path },
    );
    write(`--partition-by _y --mode ${mode}`, [{ v: 'new', _y: 1 }]);
    expect([await rows('spark.read.json(path)'), exists('out/%5Fy=1')]).toEqual([expected, false]);
  });

  test("the warning about a streaming sink's log is true", async () => {
    const { write, path, rows, put, cwd } = table();
    put('in/a.json', '{"v":"streamed"}\n');
    await on.spark.run(
      `
      stream = spark.readStream.schema("v string").json(cwd + "/in").writeStream.format("json")
      stream.option("checkpointLocation", cwd + "/checkpoint").trigger(availableNow=True).start(path).awaitTermination()`,
      { path, cwd },
    );
    expect(write('--mode append', [{ v: 'appended' }]).stderr).toMatch(/warning: .*_spark_metadata/);
    expect(await rows('spark.read.json(path)')).toEqual([['streamed']]);
  });
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { codeBlocksOf } from '../../support/markdown.js';
import { temporaryDirectory } from '../../support/temporary.js';
import type { Hdfs } from '../support/hdfs.js';
import type { Spark } from './session.js';

const CITIES = ['北京', 'a b', '10:02'];

export function helperTests(on: { spark: Spark; hdfs: Hdfs }): void {
  test('writes each record once, though attempts die midway or run twice', async () => {
    const journal = temporaryDirectory();
    const url = `${on.hdfs.webhdfsUrl}/by-city`;
    const attempts = `${on.hdfs.webhdfsUrl.replace('webhdfs', 'http')}/webhdfs/v1/by-city/_temporary/JOB/attempts`;
    const { report, executors } = await on.spark.run(
      `
      import os, signal
      from pyspark import TaskContext
      from partfile_spark import save_rdd

      def lines(task, numbers):
          for count, number in enumerate(numbers):
              # The command sees its input end early, and finishes an attempt with half of the records.
              if task == 0 and count == 12000 and TaskContext.get().attemptNumber() == 0:
                  os.kill(os.getpid(), signal.SIGKILL)
              yield f"{cities[number % 3]}\\t订单 {number}"

      # Each task gets more than the 512 KiB that the command reads before it starts to write.
      rdd = sc.range(160000, numSlices=4).mapPartitionsWithIndex(lines)
      flags = ["--path", "{1}/{part}", "--charset", "GBK", "--codec", "gzip", "--max-records", "5000"]
      report = save_rdd(rdd, url, *flags, command=command, env=env)
      result = {"report": report, "executors": sc._jsc.sc().getExecutorIds().size()}`,
      {
        url,
        cities: CITIES,
        command: [process.execPath, join(import.meta.dirname, 'flaky-partfile.mjs')],
        env: { JOURNAL: journal, ATTEMPTS_URL: attempts },
      },
    );
    expect([report.records, executors]).toEqual([160_000, 2]);
    const outcomes = readFileSync(join(journal, 'attempts'), 'utf8').trim().split('\n').sort();
    expect(outcomes.join()).toBe('0 receipt,0 receipt,1 SIGKILL,1 receipt,2 receipt,2 receipt,3 receipt');

    const files = Object.entries(await on.hdfs.files('/by-city'));
    const found = files
      .filter(([path]) => !/^(\.partfile\/|_SUCCESS$)/.test(path))
      .flatMap(([path, bytes]) => {
        const lines = new TextDecoder('gbk').decode(gunzipSync(bytes)).split('\n').slice(0, -1);
        return lines.map((line) => `${decodeURIComponent(path.split('/')[0])} ${line}`);
      });
    const expected = Array.from({ length: 160_000 }, (_, i) => `${CITIES[i % 3]} ${CITIES[i % 3]}\t订单 ${i}`);
    expect(found).toHaveLength(expected.length);
    expect(found.sort()).toEqual(expected.sort());
    expect(await verify(url)).toMatchObject({ ok: true });
  });

  test('leaves the old output whole when a task cannot succeed, and follows the save mode', async () => {
    const url = `${on.hdfs.webhdfsUrl}/modes`;
    const save = (lines: unknown[], mode: string, ...flags: string[]) =>
      on.spark.run(
        `
        from partfile_spark import save_rdd
        result = save_rdd(sc.parallelize(lines, min(2, len(lines))), url, *flags, mode=mode)`,
        { url, lines, mode, flags },
      );
    await save(['old'], 'error');
    const before = await on.hdfs.files('/modes');
    await expect(save(['new'], 'error')).rejects.toThrow(/status 1: .*exists/);
    await expect(save(['fine', '😀'], 'overwrite', '--charset', 'GBK')).rejects.toThrow(/status 1: .*U\+1F600/);
    await expect(save(['two\nlines'], 'overwrite')).rejects.toThrow('would become two records');
    expect(await on.hdfs.files('/modes')).toEqual(before);
    expect(await save(['x'.repeat(1 << 20)], 'ignore')).toMatchObject({ skipped: true });
    expect(await on.hdfs.files('/modes')).toMatchObject(before);
  });

  test('saves a DataFrame that Spark reads back equal', async () => {
    const { written, read } = await on.spark.run(
      `
      from datetime import date, datetime, timezone
      from decimal import Decimal
      from partfile_spark import save_dataframe

      schema = "id long, amount decimal(30,10), ratio double, note string, day date, at timestamp, \`a.b\` boolean, city string"
      at = datetime(2026, 7, 28, 10, 5, 3, 123456, timezone.utc)
      rows = [
          (2**63 - 1, Decimal("12345678901234567890.0123456789"), 1e-300, 'a,"b"\\n\\\\c', date(2026, 7, 28), at, True, "北京"),
          (1, None, None, None, None, None, None, None),
          (2, Decimal("1.5"), 1.0, "", date(1999, 1, 1), at, False, "a/b"),
      ]
      frame = spark.createDataFrame(sc.parallelize(rows, 2), schema)
      save_dataframe(frame, web + "/frames/json", "--partition-by", "city")
      save_dataframe(frame, web + "/frames/csv", "--partition-by", "city", "--format", "csv", "--codec", "gzip")
      shown = lambda frame: sorted(repr(row) for row in frame.collect())
      json = spark.read.schema(schema).json(rpc + "/frames/json")
      csv = spark.read.schema(schema).csv(rpc + "/frames/csv", header=True, multiLine=True, escape='"')
      result = {"written": shown(frame), "read": {"json": shown(json), "csv": shown(csv)}}`,
      { web: on.hdfs.webhdfsUrl, rpc: on.hdfs.hdfsUrl },
    );
    expect(read.json).toEqual(written);
    // Spark's CSV reader takes a quoted empty string for null, also in its own files.
    expect(read.csv).toEqual(written.map((row: string) => row.replace("note=''", 'note=None')));
  });

  test('runs the Python of the manual', async () => {
    const blocks = codeBlocksOf('docs/spark.md').filter(({ language }) => language === 'python');
    const code = blocks
      .map((block) => block.code)
      .join('\n')
      .replaceAll('webhdfs://namenode:9870', on.hdfs.webhdfsUrl)
      .replaceAll('hdfs://namenode:8020', on.hdfs.hdfsUrl);
    const printed = await on.spark.run(
      `
      import contextlib, io
      with contextlib.redirect_stdout(io.StringIO()) as out:
          exec(code)
      result = out.getvalue()`,
      { code },
    );
    expect(printed).toBe(blocks.map(({ output }) => output ?? '').join(''));
    expect(printed).toContain('北京');
  });
}

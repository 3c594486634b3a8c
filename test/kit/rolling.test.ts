import { gunzipSync } from 'node:zlib';
import { afterEach, expect, it, vi } from 'vitest';
import { MemoryFileSystem, openJob, save, TextOutputFormat, type RecordOutput } from '../../src/index.js';
import { savedTexts, visibleContents, visibleTexts } from '../support/memory.js';

const values = (...list: unknown[]) => list.map((value) => [null, value] as const);

class Counted extends TextOutputFormat {
  override createRecordWriter(out: RecordOutput) {
    const lines = super.createRecordWriter(out);
    let count = 0;
    return {
      write: (key: unknown, value: unknown) => (lines.write(key, value), void count++),
      close: () => out.writeText(`=${count}\n`),
      abort() {},
    };
  }
}

afterEach(() => void vi.useRealTimers());

it('rolls by records, with a series for each path and no empty last file', async () => {
  const files = await savedTexts(
    values('a', 'b', 'a', 'a', 'b'),
    new TextOutputFormat({ path: '{1}.txt', maxRecords: 2 }),
  );
  expect(files).toEqual({ 'a-c000.txt': 'a\na\n', 'a-c001.txt': 'a\n', 'b-c000.txt': 'b\nb\n' });
});

it('keeps files within maxBytes, counted in the charset, and gives an oversized record its own', async () => {
  const fileSystem = new MemoryFileSystem();
  const format = new TextOutputFormat({ charset: 'GBK', codec: 'gzip', maxBytes: 6, unmappable: 'replace' });
  const report = await save(values('北', '京', 'abc', '😀😀', 'too long', 'z'), '/out', format, { fileSystem });
  const files = await visibleContents(fileSystem);
  expect(report.files.map(({ path, records }) => [path, records, gunzipSync(files[path]).length])).toEqual([
    ['part-00000-c000.gz', 2, 6],
    ['part-00000-c001.gz', 1, 4],
    ['part-00000-c002.gz', 1, 3],
    ['part-00000-c003.gz', 1, 9],
    ['part-00000-c004.gz', 1, 2],
  ]);
  expect(report.replaced).toBe(2);
});

it('never takes a record back from a writer that may have counted it', async () => {
  const files = await savedTexts(values('aa', 'bb', 'cc'), new Counted({ maxBytes: 4 }));
  expect(files).toEqual({ 'part-00000-c000': 'aa\nbb\n=2\n', 'part-00000-c001': 'cc\n=1\n' });
});

it('rolls by age, and starts no file for a refused record', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const fileSystem = new MemoryFileSystem();
  const job = await openJob('/out', new TextOutputFormat({ maxAge: 1000 }), { fileSystem });
  const task = job.openTask();
  for (const value of 'abc') {
    if (value === 'c') expect(() => task.write(null, {})).toThrow(/no text form/);
    await task.write(null, value);
    vi.setSystemTime(Date.now() + 600);
  }
  await task.commit();
  await job.commit();
  expect(await visibleTexts(fileSystem)).toEqual({ 'part-00000-c000': 'a\nb\n', 'part-00000-c001': 'c\n' });
});

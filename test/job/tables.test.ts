// The library's side of what cli/columns.test.ts and cli/later-jobs.test.ts show through the command.
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { commitJob, CsvOutputFormat, dropPartition, listFiles, openContinuous, openJob } from '../../src/index.js';
import { openTask, save, setupJob, TextOutputFormat, verify } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/index.js';
import { valuesIn } from '../tools/support.js';
import { savedTexts, visibleTexts } from '../support/memory.js';

const keyless = (...values: any[]) => values.map((value) => [null, value] as const);

it('gives the tasks of a job one order of columns', async () => {
  const options = { tasks: 2, partitioner: (_key: any, { id }: any) => id };
  expect(await savedTexts(keyless({ id: 0, v: 'a' }, { v: 'b', id: 1 }), new CsvOutputFormat(), options)).toEqual({
    'part-00000': 'id,v\n0,a\n',
    'part-00001': 'id,v\n1,b\n',
  });
});

it('publishes nothing where tasks in other processes wrote other columns', async () => {
  const fileSystem = new StrictFileSystem();
  const job = await setupJob('/out', { fileSystem });
  const receipts = [];
  for (const [number, record] of [
    { id: 1, x: 1 },
    { id: 2, y: 2 },
  ].entries()) {
    const task = await openTask('/out', new CsvOutputFormat(), { fileSystem, job, task: number });
    await task.write(null, record);
    receipts.push(await task.commit());
  }
  await expect(commitJob('/out', job, receipts, { fileSystem })).rejects.toThrow(
    /task 1 wrote id, y.*`columns: \["id","x","y"\]`/,
  );
  expect(await visibleTexts(fileSystem)).toEqual({});
});

it('writes and reads null in text', async () => {
  const fileSystem = new StrictFileSystem();
  await save(keyless(['1', null, '']), '/out', new TextOutputFormat({ separator: '\x01', nullValue: '\\N' }), {
    fileSystem,
  });
  expect(await visibleTexts(fileSystem)).toEqual({ 'part-00000': '1\x01\\N\x01\n' });
});

describe('a warning', () => {
  async function appendInGbk(fileSystem: StrictFileSystem, options = {}) {
    await save(keyless('a'), '/out', new TextOutputFormat(), { fileSystem });
    return save(keyless('b'), '/out', new TextOutputFormat({ charset: 'GBK' }), {
      fileSystem,
      mode: 'append',
      ...options,
    });
  }

  it('goes to the process by default', async () => {
    const warned = once(process, 'warning');
    await appendInGbk(new StrictFileSystem());
    expect(await warned).toMatchObject([
      { name: 'PartfileWarning', message: expect.stringContaining('GBK, not UTF-8') },
    ]);
  });

  it('comes before the commit, so that throwing stops the job', async () => {
    const fileSystem = new StrictFileSystem();
    const onWarning = (message: string) => {
      throw new Error(message);
    };
    await expect(appendInGbk(fileSystem, { onWarning })).rejects.toThrow('GBK, not UTF-8');
    expect(await valuesIn(fileSystem, '/out')).toEqual(['a']);
  });
});

it('remembers the latest tables of a job that wrote hundreds', async () => {
  const fileSystem = new StrictFileSystem();
  const format = new CsvOutputFormat({ path: '{k}/{part}' });
  const keys = Array.from({ length: 600 }, (_, index) => `t${1000 + index}`);
  await save(keyless(...keys.map((k) => ({ k, a: 1 }))), '/out', format, { fileSystem });
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  const records = keyless({ k: keys.at(-65), b: 1 }, { k: keys.at(-64), c: 1 }, { k: keys.at(-1), d: 1 });
  await save(records, '/out', format, { fileSystem, mode: 'append', onWarning });
  expect(warnings).toEqual([
    expect.stringMatching(/from t1536\/part-00000: its columns are k, c, not k, a/),
    expect.stringMatching(/from t1599\/part-00000: its columns are k, d, not k, a/),
  ]);
});

it('reads appends in the order of their commits, not of their starts', async () => {
  const fileSystem = new StrictFileSystem();
  const jobs = [];
  for (const line of 'abc') {
    const job = await openJob('/out', new TextOutputFormat(), { fileSystem, mode: 'append' });
    const task = job.openTask();
    await task.write(null, line);
    await task.commit();
    jobs.unshift(job);
  }
  for (const job of jobs) await job.commit();
  expect(await valuesIn(fileSystem, '/out')).toEqual(['c', 'b', 'a']);
});

describe.each([false, true])('on an object store: %s', (objectStore) => {
  const byDay = new CsvOutputFormat({ partitionBy: 'day' });

  async function lake() {
    const fileSystem = new StrictFileSystem({ objectStore });
    await save(keyless({ id: 1, day: 'mon' }, { id: 2, day: 'tue' }), '/lake', byDay, { fileSystem });
    return fileSystem;
  }

  it('lists and drops a partition', async () => {
    const fileSystem = await lake();
    expect(await dropPartition('/lake/day=mon', { fileSystem })).toEqual({ files: ['day=mon/part-00000'], records: 1 });
    expect(await listFiles('/lake', { fileSystem })).toEqual([
      { path: 'day=tue/part-00000', bytes: 5, records: 1, charset: 'UTF-8', codec: 'none', format: 'csv' },
    ]);
    expect(await verify('/lake', { fileSystem })).toMatchObject({ problems: [], records: 1 });
  });

  it("keeps a stream's position through a drop", async () => {
    const fileSystem = await lake();
    const open = () => openContinuous('/lake', byDay, { fileSystem, stream: 'events' });
    const writer = await open();
    await writer.write(null, { id: 3, day: 'mon' });
    await writer.commit('3');
    await writer.close();
    await dropPartition('/lake/day=mon', { fileSystem });
    const next = await open();
    await next.close();
    expect(next.position).toBe('3');
  });

  it('shows through the table what was added to a partition from either side', async () => {
    const fileSystem = await lake();
    await save(keyless({ id: 3 }), '/lake/day=mon', new CsvOutputFormat(), { fileSystem, mode: 'append' });
    await save(keyless({ id: 4, day: 'mon' }), '/lake', byDay, { fileSystem, mode: 'append' });
    expect((await valuesIn(fileSystem, '/lake')).map(({ id, day }) => id + day).sort()).toEqual([
      '1mon',
      '2tue',
      '3mon',
      '4mon',
    ]);
    for (const [path, records] of [
      ['/lake', 4],
      ['/lake/day=mon', 3],
    ] as const) {
      expect(await verify(path, { fileSystem })).toMatchObject({ problems: [], records });
    }
  });
});

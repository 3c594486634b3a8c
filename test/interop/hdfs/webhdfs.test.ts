import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { WebHdfsFileSystem } from '../../../src/fs/webhdfs/index.js';
import { readWholeFile, writeWholeFile } from '../../../src/fs/whole-files.js';
import { compact, listFiles, save, TextOutputFormat } from '../../../src/index.js';
import { fileSystemChecks } from '../../../src/testing/file-system-checks.js';
import { remoteException } from '../../fs/support/fake-webhdfs.js';
import { remoteJobTests } from '../../fs/support/remote-jobs.js';
import { failureOf, numberedBytes, startFaultProxy } from '../../fs/support/servers.js';
import { webHdfsFaultTests } from '../../fs/support/webhdfs-faults.js';
import { startHdfs, type Hdfs } from '../support/hdfs.js';

const BLOCK_SIZE = 1 << 20;
let hdfs: Hdfs;
let fs: WebHdfsFileSystem;

beforeAll(async () => {
  hdfs = await startHdfs({ 'dfs.ls.limit': 5, 'dfs.blocksize': BLOCK_SIZE });
  fs = new WebHdfsFileSystem({ url: hdfs.webhdfsUrl });
});

afterAll(() => hdfs?.stop());

describe('conformance', () => {
  for (const check of fileSystemChecks(() => ({ fs, directory: '/checks' }))) test(check.name, check.run);
});

webHdfsFaultTests(() => hdfs.webhdfsUrl);

remoteJobTests({
  serverUrl: () => hdfs.webhdfsUrl,
  urlOf: (path, host) => (host ? `webhdfs://${host}` : hdfs.webhdfsUrl) + path,
  files: (directory) => hdfs.files(directory),
  leftovers: async () => [],
  publishing: /op=RENAME(?!.*destination=[^&]*_temporary)/,
  denied: { status: 403, body: remoteException('AccessControlException', 'Permission denied') },
  expired: { status: 403, body: remoteException('InvalidToken', 'token (for etl) is expired') },
  throttled: { status: 403, body: remoteException('RetriableException', 'Server too busy') },
});

test('HDFS refuses a user who may not write, and the old output stays', async () => {
  await save([['old', 1]], `${hdfs.webhdfsUrl}/owned`, new TextOutputFormat());
  const before = await hdfs.files('/owned');
  const url = `${hdfs.webhdfsUrl}/owned?user.name=guest`;
  const error = await failureOf(save([['new', 2]], url, new TextOutputFormat(), { mode: 'overwrite' }));
  expect([error.code, error.message]).toEqual(['ACCESS_DENIED', expect.stringContaining('user=guest, access=WRITE')]);
  expect(await hdfs.files('/owned')).toEqual(before);
});

test('a compacted file has the permissions of those that it replaces', async () => {
  const url = `${hdfs.webhdfsUrl}/private`;
  const permissions = { mode: 0o640, owner: 'etl', group: 'finance' };
  for (const line of ['a', 'b']) await save([[null, line]], url, new TextOutputFormat(), { mode: 'append' });
  for (const { path } of await listFiles(url)) await fs.setPermissions(`/private/${path}`, permissions);
  await compact(url);
  const files = await listFiles(url);
  expect(files).toMatchObject([{ records: 2 }]);
  expect(await fs.permissionsOf(`/private/${files[0].path}`)).toEqual(permissions);
});

test("names and bytes are those that Hadoop's own client sees", async () => {
  const names = ['100%', '%25', 'd=10%3A02', 'a+b', 'a b', '北京', 'a;b=c', 'a&op=DELETE', '#?', '{x}', 'a\\b', '😀'];
  await fs.makeDirectory('/names/ours');
  for (const name of names) {
    await writeWholeFile(fs, `/names/ours/${name}`, name);
    await hdfs.write(`/names/theirs/${name}`, name);
    expect((await readWholeFile(fs, `/names/theirs/${name}`)).toString()).toBe(name);
  }
  expect(await hdfs.files('/names/ours')).toEqual(Object.fromEntries(names.map((name) => [name, Buffer.from(name)])));
  expect((await fs.list('/names/theirs')).map(({ name }) => name).sort()).toEqual(names.toSorted());
});

test('a listing of several pages is whole', async () => {
  const proxy = await startFaultProxy(hdfs.webhdfsUrl);
  const names = Array.from({ length: 12 }, (_, i) => `a+b %3A=北 ${i}`).sort();
  for (const name of names) await fs.makeDirectory(`/pages/${name}`);
  const entries = await new WebHdfsFileSystem({ url: `webhdfs://${proxy.host}` }).list('/pages');
  expect([entries.map(({ name }) => name), proxy.requests.length]).toEqual([names, 3]);
});

test('a rename that fails with status 200 is an error', async () => {
  // Without the parameter, a NameNode renames as HttpFS always does.
  const proxy = await startFaultProxy(hdfs.webhdfsUrl);
  proxy.rewrite = (url) => url.replace(/&renameoptions=\w+/, '');
  const gateway = new WebHdfsFileSystem({ url: `webhdfs://${proxy.host}` });
  await gateway.makeDirectory('/old/dir/sub');
  for (const name of ['a', 'b']) await writeWholeFile(gateway, `/old/${name}`, name);
  await gateway.rename('/old/dir', '/old/moved');
  await expect(gateway.create('/old/a')).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
  await expect(gateway.rename('/old/a', '/old/b')).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  await expect(gateway.rename('/old/a', '/old/none/a')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(gateway.rename('/old/a', '/old/moved')).rejects.toMatchObject({ code: 'PATH_CONFLICT' });
  expect(await hdfs.files('/old')).toEqual({ a: Buffer.from('a'), b: Buffer.from('b') });
});

test('a gateway that cannot replace a file takes a first job, and leaves it whole at a second', async () => {
  const proxy = await startFaultProxy(hdfs.webhdfsUrl);
  proxy.rewrite = (url) => url.replace(/&renameoptions=\w+/, '');
  const write = (key: string) =>
    save([[key, 1]], `webhdfs://${proxy.host}/gateway`, new TextOutputFormat(), { mode: 'overwrite' });
  await write('old');
  const before = await hdfs.files('/gateway');
  await expect(write('new')).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  expect(await hdfs.files('/gateway')).toEqual(before);
});

describe('errors', () => {
  test('names that HDFS refuses', async () => {
    await fs.makeDirectory('/refused');
    for (const name of ['13:14', 'x'.repeat(256)]) {
      await expect(fs.create(`/refused/${name}`)).rejects.toMatchObject({ code: 'INVALID_PATH' });
      await expect(fs.makeDirectory(`/refused/${name}`)).rejects.toMatchObject({ code: 'INVALID_PATH' });
    }
    await fs.remove('/refused');
  });

  test('a file where a directory is needed', async () => {
    await hdfs.write('/conflict/f', 'x');
    expect(await fs.stat('/conflict/f/below')).toBeUndefined();
    const work = [fs.create('/conflict/f/g'), fs.makeDirectory('/conflict/f'), fs.list('/conflict/f')];
    for (const error of await Promise.all(work.map(failureOf))) expect(error.code, error.message).toBe('PATH_CONFLICT');
  });

  test('a quota', async () => {
    await fs.makeDirectory('/quota');
    await hdfs.command('quota', '/quota', String(2 * BLOCK_SIZE));
    const error = await failureOf(writeWholeFile(fs, '/quota/f', numberedBytes(12 * BLOCK_SIZE)));
    expect(error.code, error.message).toBe('NO_SPACE');
  });

  test('an erasure-coded directory', async () => {
    await fs.makeDirectory('/coded');
    await hdfs.command('erasure-code', '/coded');
    const error = await failureOf(save([['k', 'v']], '/coded', new TextOutputFormat(), { fileSystem: fs }));
    expect([error.code, error.message]).toEqual(['UNSUPPORTED', expect.stringContaining('is erasure-coded')]);
  });

  test('safe mode', async () => {
    const impatient = new WebHdfsFileSystem({ url: hdfs.webhdfsUrl, retries: 1 });
    await hdfs.command('safe-mode', 'ENTER');
    const errors = await Promise.all([impatient.makeDirectory('/safe'), impatient.create('/safe')].map(failureOf));
    await hdfs.command('safe-mode', 'LEAVE');
    for (const error of errors) expect(error.code, error.message).toBe('UNAVAILABLE');
  });
});

import { crc32 } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readManifest, recover, save, TextOutputFormat, verify } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/strict-file-system.js';
import { METADATA } from '../support/temporary.js';
import { saveFiles } from './support.js';

async function start() {
  const fileSystem = new StrictFileSystem();
  await saveFiles('/out', { 'd/a': 'first' }, { fileSystem });
  await saveFiles('/out', { 'd/b': 'second' }, { fileSystem, mode: 'append' });
  return { fileSystem, check: () => verify('/out', { fileSystem }) };
}

it("records each file's records, bytes, checksum, charset and codec", async () => {
  const fileSystem = new StrictFileSystem();
  const format = new TextOutputFormat({ charset: 'GBK', codec: 'gzip' });
  await save(Object.entries({ 北京: 1, 上海: 2 }), '/out', format, { fileSystem });
  const stored = fileSystem.readFile('/out/part-00000.gz');
  expect((await readManifest('/out', { fileSystem }))?.files).toMatchObject([
    { path: 'part-00000.gz', records: 2, bytes: stored.length, crc32: crc32(stored), charset: 'GBK', codec: 'gzip' },
  ]);
});

describe('verify', () => {
  it('passes the files of several commits, ignores hidden ones, and writes nothing', async () => {
    const { fileSystem, check } = await start();
    for (const path of ['d/.a.crc', '_logs/history']) fileSystem.writeFile(`/out/${path}`, '');
    const before = fileSystem.calls.length;
    expect(await check()).toEqual({ ok: true, files: 2, records: 2, bytes: 13, unchecked: [], problems: [] });
    const methods = fileSystem.calls.slice(before).map(({ method }) => method);
    expect(new Set(methods)).toEqual(new Set(['stat', 'list', 'read']));
  });

  it.each([
    ['missing', 'd/a', undefined],
    ['missing', '_SUCCESS', undefined],
    ['extra', 'd/c', ''],
    ['extra', '_id=1/a', ''],
    ['truncated', 'd/b', 'sec'],
    ['altered', 'd/b', 'second\n\n'],
    ['altered', 'd/a', 'firsT\n'],
  ])('finds that a file is %s: %s', async (kind, path, contents) => {
    const { fileSystem, check } = await start();
    if (contents === undefined) await fileSystem.remove(`/out/${path}`);
    else fileSystem.writeFile(`/out/${path}`, contents);
    expect(await check()).toMatchObject({ ok: false, problems: [{ kind, path }] });
  });

  it('reports an interrupted commit until it is recovered', async () => {
    const { fileSystem: crashed } = await start();
    crashed.crashAt(({ to }) => to === `/out/${METADATA}/.state`);
    await expect(saveFiles('/out', { c: '3' }, { fileSystem: crashed, mode: 'overwrite' })).rejects.toThrow(/crashed/);
    const fileSystem = crashed.restart();
    expect((await verify('/out', { fileSystem })).problems).toMatchObject([{ kind: 'unfinished' }]);
    expect((await readManifest('/out', { fileSystem }))?.unfinished).toBe(true);
    expect((await recover('/out', { fileSystem })).outcome).toBe('finished');
    expect(await verify('/out', { fileSystem })).toMatchObject({ ok: true, files: 1 });
  });

  it('names the files that it has no checksum for, and finds one that is missing', async () => {
    const fileSystem = new StrictFileSystem();
    fileSystem.writeFile('/out/part-00000', 'from Hadoop');
    await expect(verify('/out', { fileSystem })).rejects.toMatchObject({ code: 'NOT_AN_OUTPUT' });
    await saveFiles('/out', { a: '1' }, { fileSystem, mode: 'append' });
    expect(await verify('/out', { fileSystem })).toMatchObject({ ok: true, unchecked: ['part-00000'] });
    await fileSystem.remove('/out/part-00000');
    expect((await verify('/out', { fileSystem })).problems).toMatchObject([{ kind: 'missing', path: 'part-00000' }]);
  });

  it('refuses a manifest that is cut at any byte, or is gone', async () => {
    const { fileSystem, check } = await start();
    const path = `/out/${METADATA}/.manifest-00000001`;
    const whole = fileSystem.readFile(path);
    for (let length = 0; length < whole.length; length++) {
      fileSystem.writeFile(path, whole.subarray(0, length));
      await expect(check()).rejects.toMatchObject({ code: 'CORRUPT_DATA', path });
    }
    await fileSystem.remove(path);
    await expect(check()).rejects.toMatchObject({ code: 'CORRUPT_DATA', path });
  });
});

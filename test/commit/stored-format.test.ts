// The files in releases/f4f34c3/commits are what the first release stored. Every later one must read them.
import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { commitJob, MemoryFileSystem, openContinuous, readManifest, recover, verify } from '../../src/index.js';
import { visibleTexts } from '../support/memory.js';
import { byPath, saveFiles } from './support.js';

function load(name: string) {
  const { files, receipt } = JSON.parse(
    readFileSync(new URL(`../releases/f4f34c3/commits/${name}.json`, import.meta.url), 'utf8'),
  );
  const fileSystem = new MemoryFileSystem();
  for (const [path, text] of Object.entries<string>(files)) fileSystem.writeFile(`/out/${path}`, text);
  // By then, the jobs that wrote it count as dead, unless they are distributed.
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_600_000 });
  return { fileSystem, receipt };
}

afterEach(() => vi.useRealTimers());

describe('version 1', () => {
  it('of manifests and positions is read and continued', async () => {
    const { fileSystem } = load('stream');
    expect(await readManifest('/out', { fileSystem })).toMatchObject({
      files: [
        { path: 'd=1/a', records: 1, bytes: 4, charset: 'UTF-8', codec: 'none', layout: { format: 'text' } },
        { path: 'd=2/a' },
      ],
      inherited: ['part-00000'],
    });
    const writer = await openContinuous('/out', byPath, { fileSystem, stream: 'events' });
    expect(writer.position).toBe('offset 2');
    await writer.write('d=3/a', 'three');
    await writer.commit('offset 3');
    await writer.close();
    expect(await verify('/out', { fileSystem })).toMatchObject({ ok: true, files: 3 });
  });

  it.each([
    ['interrupted-overwrite', 'finished', { 'd/a': 'new\n', 'd/b': 'new\n' }],
    ['interrupted-first-write', 'undone', {}],
    ['interrupted-append', 'undone', { log: 'old\n' }],
  ])('of an %s is %s', async (name, outcome, texts) => {
    const { fileSystem } = load(name);
    expect(await recover('/out', { fileSystem })).toMatchObject({ outcome });
    expect(await visibleTexts(fileSystem)).toEqual(texts);
    expect(fileSystem.files('/out/_temporary')).toEqual([]);
  });

  it.each(['distributed-pending', 'distributed-committed'])('of a receipt commits the job in %s', async (name) => {
    const { fileSystem, receipt } = load(name);
    const report = await commitJob('/out', receipt.job, [receipt], { fileSystem });
    expect(report).toMatchObject({ records: 1, files: [{ path: 'a' }] });
    expect(await verify('/out', { fileSystem })).toMatchObject({ ok: true, files: 1 });
  });
});

describe('a later version', () => {
  function loadAsVersion3(name: string, file: RegExp) {
    const { fileSystem, receipt } = load(name);
    for (const path of fileSystem.files().filter((path) => file.test(path))) {
      fileSystem.writeFile(path, String(fileSystem.readFile(path)).replace('"version":1', '"version":3'));
    }
    return { fileSystem, receipt };
  }
  const overwrite = (fileSystem: MemoryFileSystem) => saveFiles('/out', { a: '1' }, { fileSystem, mode: 'overwrite' });

  it.each<[string, RegExp, (fs: MemoryFileSystem, receipt: any) => Promise<unknown>]>([
    ['stream', /state/, overwrite],
    ['stream', /state/, (fileSystem) => openContinuous('/out', byPath, { fileSystem })],
    ['stream', /manifest/, (fileSystem) => verify('/out', { fileSystem })],
    ['interrupted-overwrite', /journal/, overwrite],
    ['distributed-pending', /job.json/, (fileSystem, r) => commitJob('/out', r.job, [r], { fileSystem })],
    ['distributed-pending', /receipts/, (fileSystem, r) => commitJob('/out', r.job, [r], { fileSystem })],
  ])('in %s, of %s, is refused before anything changes', async (name, file, work) => {
    const { fileSystem, receipt } = loadAsVersion3(name, file);
    const before = fileSystem.files();
    await expect(work(fileSystem, receipt)).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining('the format version is 3; this release reads up to 2. Upgrade partfile.'),
    });
    expect(fileSystem.files()).toEqual(before);
  });

  it("of a job's staging is left alone", async () => {
    const { fileSystem, receipt } = loadAsVersion3('distributed-pending', /job.json/);
    vi.setSystemTime(Date.now() + 365 * 86_400_000);
    expect(await recover('/out', { fileSystem })).toMatchObject({ cleared: [], running: [receipt.job] });
  });
});

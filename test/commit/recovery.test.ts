// What the sweeps in faults/ do not reach: an output that someone changes, and faults that do not go away.
import { describe, expect, it } from 'vitest';
import { openAppendedFile } from '../../src/commit/single-file/append-file.js';
import { openCommitter } from '../../src/commit/staging/open-committer.js';
import type { CommitOptions } from '../../src/commit/committer.js';
import { readManifest, recover, verify } from '../../src/index.js';
import { committerOptionsFor } from '../../src/job/job-options.js';
import { StrictFileSystem } from '../../src/testing/strict-file-system.js';
import { visibleTexts } from '../support/memory.js';
import { METADATA } from '../support/temporary.js';
import { saveFiles } from './support.js';

const overwrite = (fileSystem: StrictFileSystem) =>
  saveFiles('/out', { a: 'new', b: 'new' }, { fileSystem, mode: 'overwrite' });

async function withOld() {
  const fileSystem = new StrictFileSystem();
  await saveFiles('/out', { a: 'old' }, { fileSystem });
  return fileSystem;
}

async function halfOverwritten() {
  const fs = await withOld();
  fs.crashAt(({ to }) => to === '/out/b');
  await expect(overwrite(fs)).rejects.toThrow(/crashed/);
  return fs.restart();
}

describe('an interrupted commit', () => {
  it('is reported when it can go neither way, and ended once the cause is mended', async () => {
    const fileSystem = await withOld();
    fileSystem.failAt(({ to }) => to === '/out/a', { times: Infinity });
    await expect(overwrite(fileSystem)).rejects.toMatchObject({ code: 'COMMIT_INTERRUPTED' });
    expect(fileSystem.files('/out')).not.toContain('_SUCCESS');
    fileSystem.heal();
    expect((await recover('/out', { fileSystem })).outcome).toBe('undone');
    expect(await visibleTexts(fileSystem)).toEqual({ a: 'old\n' });
    expect((await verify('/out', { fileSystem })).problems).toEqual([]);
  });

  it('in a partition is ended by a recovery of the table', async () => {
    const fs = await withOld();
    await saveFiles('/out/day=mon', { a: 'old' }, { fileSystem: fs });
    fs.crashAt(({ to }) => to === '/out/day=mon/b');
    const replacing = saveFiles('/out/day=mon', { a: 'new', b: 'new' }, { fileSystem: fs, mode: 'overwrite' });
    await expect(replacing).rejects.toThrow(/crashed/);
    const fileSystem = fs.restart();
    expect((await verify('/out', { fileSystem })).problems).toMatchObject([{ kind: 'unfinished' }]);
    expect((await recover('/out', { fileSystem })).outcome).toBe('finished');
    expect(await verify('/out', { fileSystem })).toMatchObject({ problems: [], records: 3 });
  });

  it('whose staging was deleted is never passed off as whole', async () => {
    const fileSystem = await halfOverwritten();
    await fileSystem.remove('/out/_temporary', { recursive: true });
    await expect(recover('/out', { fileSystem })).rejects.toThrow(/was interrupted, and its staging is gone/);
    expect(fileSystem.files('/out')).not.toContain('_SUCCESS');
  });

  it('does not replace a file that has appeared since', async () => {
    const fileSystem = await halfOverwritten();
    fileSystem.writeFile('/out/b', 'mine');
    expect((await recover('/out', { fileSystem })).outcome).toBe('undone');
    expect(await visibleTexts(fileSystem)).toEqual({ a: 'old\n', b: 'mine' });
  });

  it('whose journal names a path outside the output is refused', async () => {
    const fileSystem = await halfOverwritten();
    const path = `/out/${METADATA}/.journal`;
    fileSystem.writeFile(path, String(fileSystem.readFile(path)).replace('"add":"b"', '"add":"../b"'));
    await expect(recover('/out', { fileSystem })).rejects.toMatchObject({ code: 'CORRUPT_DATA', path });
  });

  it('of a first write that had published _SUCCESS is kept, even if that is deleted', async () => {
    const crashed = new StrictFileSystem();
    crashed.crashAt(({ to }) => to === '/out/_SUCCESS', { when: 'after' });
    await expect(overwrite(crashed)).rejects.toThrow(/crashed/);
    const fileSystem = crashed.restart();
    await fileSystem.remove('/out/_SUCCESS');
    expect((await recover('/out', { fileSystem })).outcome).toBe('finished');
    expect(await verify('/out', { fileSystem })).toMatchObject({ ok: true, files: 2 });
  });
});

describe('adding to one file', () => {
  async function add(fs: StrictFileSystem, path: string, text: string) {
    const { sink } = await openAppendedFile({ fs, path, display: path }, { sync: true });
    await sink.write(Buffer.from(text));
    await sink.close();
  }

  async function halfAdded() {
    const fs = new StrictFileSystem();
    fs.writeFile('/log', 'old');
    fs.crashAt(({ method, path }) => method === 'write' && path === '/log', { when: 'midway' });
    await expect(add(fs, '/log', '1234')).rejects.toMatchObject({ code: 'COMMIT_INTERRUPTED' });
    return fs.restart();
  }

  it('is finished where files cannot be cut back', async () => {
    const fileSystem = Object.assign(await halfAdded(), { truncate: undefined });
    expect((await recover('/log', { fileSystem })).outcome).toBe('finished');
    expect(String(fileSystem.readFile('/log'))).toBe('old1234');
  });

  it('is not undone over what another program has added since', async () => {
    const fileSystem = await halfAdded();
    fileSystem.writeFile('/log', 'old12 theirs');
    await expect(recover('/log', { fileSystem })).rejects.toThrow(/the file has changed since/);
    expect(String(fileSystem.readFile('/log'))).toBe('old12 theirs');
  });

  it('is refused inside an output, whose manifest would become untrue', async () => {
    const fs = await withOld();
    for (const path of ['/out/a', '/out/d/new']) {
      await expect(add(fs, path, 'x')).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    }
  });
});

describe('replacing a list of files', () => {
  async function replace(fs: StrictFileSystem, replaces: CommitOptions['replaces']) {
    const committer = await openCommitter(
      { fs, path: '/out', display: '/out' },
      committerOptionsFor({ mode: 'append' }),
    );
    await committer.commit([], undefined, { replaces }).finally(() => committer.abort());
  }

  it('is refused if one was overwritten since it was read, even at the same size', async () => {
    const fileSystem = await withOld();
    const { files } = (await readManifest('/out', { fileSystem }))!;
    await overwrite(fileSystem);
    await expect(replace(fileSystem, files)).rejects.toMatchObject({ code: 'PATH_CONFLICT' });
    expect(await visibleTexts(fileSystem)).toEqual({ a: 'new\n', b: 'new\n' });
  });

  it('keeps what was appended meanwhile, and folds the manifests into one', async () => {
    const fileSystem = await withOld();
    const { files } = (await readManifest('/out', { fileSystem }))!;
    await saveFiles('/out', { b: 'later' }, { fileSystem, mode: 'append' });
    await replace(fileSystem, files);
    expect(fileSystem.files('/out')).toEqual([`${METADATA}/.manifest-00000003`, `${METADATA}/.state`, '_SUCCESS', 'b']);
    expect(await verify('/out', { fileSystem })).toMatchObject({ ok: true, files: 1 });
  });
});

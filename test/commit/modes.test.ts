import { createReadStream, existsSync, lstatSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, it } from 'vitest';
import { readManifest, save, verify, type SaveOptions } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/strict-file-system.js';
import { visibleTexts } from '../support/memory.js';
import { allFiles, METADATA, temporaryDirectory, visibleFiles } from '../support/temporary.js';
import { byPath, saveFiles } from './support.js';

const OVERWRITING = ['overwrite', 'overwrite-partitions'] as const;

describe.each([
  { store: 'a disk', objectStore: false },
  { store: 'an object store', objectStore: true },
])('on $store', ({ objectStore }) => {
  function start(existing: Record<string, string> = {}) {
    const fileSystem = new StrictFileSystem({ objectStore });
    for (const [path, text] of Object.entries(existing)) fileSystem.writeFile(`/out/${path}`, text);
    const write = (files: Record<string, string>, options: SaveOptions<string, string> = {}) =>
      saveFiles('/out', files, { fileSystem, ...options }).finally(() => fileSystem.assertClean());
    const names = () => fileSystem.files('/out').filter((path) => !path.startsWith('.partfile/'));
    const problems = async () => (await verify('/out', { fileSystem })).problems;
    return { fileSystem, write, names, problems };
  }

  it('error and ignore only look at a directory that holds something', async () => {
    const { fileSystem, write } = start({ notes: 'mine' });
    await expect(write({ a: '1' })).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
    expect(await write({ a: '1' }, { mode: 'ignore' })).toMatchObject({ skipped: true, files: [] });
    expect(new Set(fileSystem.calls.map(({ method }) => method))).toEqual(new Set(['stat', 'list']));
  });

  it('error writes into an empty directory, and refuses the output of a job without records', async () => {
    const { fileSystem, write, names } = start();
    await fileSystem.makeDirectory('/out');
    await write({});
    expect(names()).toEqual(['_SUCCESS']);
    await expect(write({ a: '1' })).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
  });

  it('no mode takes a file for the output, even by force', async () => {
    const { fileSystem, write } = start();
    fileSystem.writeFile('/out', 'mine');
    for (const mode of ['error', 'ignore', 'append', ...OVERWRITING] as const) {
      await expect(write({ a: '1' }, { mode, force: true })).rejects.toThrow(/must be a directory, but this is a file/);
    }
    expect(String(fileSystem.readFile('/out'))).toBe('mine');
  });

  it('overwrite leaves no stale file, though files and directories swap names', async () => {
    const { fileSystem, write, names, problems } = start();
    await write({ x: 'old', 'y/z': 'old', same: 'old', 'stale/deep/file': 'old' });
    for (const path of ['stray', '.hidden', '_rejected/part-00000']) fileSystem.writeFile(`/out/${path}`, '');
    await write({ 'x/z': 'new', y: 'new', same: 'new' }, { mode: 'overwrite' });
    expect(names()).toEqual(['_SUCCESS', 'same', 'x/z', 'y']);
    expect(await visibleTexts(fileSystem)).toEqual({ 'x/z': 'new\n', y: 'new\n', same: 'new\n' });
    expect(fileSystem.files(`/out/${METADATA}`)).toEqual(['.manifest-00000002', '.state']);
    expect(await problems()).toEqual([]);
  });

  it('overwrite-partitions replaces the files of the written directories, and no others', async () => {
    const { fileSystem, write, problems } = start();
    await write({ 'd=1/a': 'old', 'd=1/b': 'old', 'd=1/below/a': 'old', 'd=10/a': 'old', top: 'old' });
    await write({ 'd=1/a': 'new', 'd=2/a': 'new' }, { mode: 'overwrite-partitions' });
    const expected = { 'd=1/a': 'new\n', 'd=2/a': 'new\n', 'd=1/below/a': 'old\n', 'd=10/a': 'old\n', top: 'old\n' };
    expect(await visibleTexts(fileSystem)).toEqual(expected);
    await write({}, { mode: 'overwrite-partitions' });
    expect(await visibleTexts(fileSystem)).toEqual(expected);
    expect(await problems()).toEqual([]);
  });

  it('append publishes nothing if one fixed name is taken, by a file or a directory', async () => {
    const { write, names } = start();
    await write({ 'd/fixed': 'old' });
    const refusals = { 'd/fixed': 'OUTPUT_EXISTS', d: 'PATH_CONFLICT', 'd/fixed/below': 'PATH_CONFLICT' };
    for (const [path, code] of Object.entries(refusals)) {
      await expect(write({ free: '1', [path]: '1' }, { mode: 'append' })).rejects.toMatchObject({ code });
    }
    expect(names()).toEqual(['_SUCCESS', 'd/fixed']);
  });

  it.each(OVERWRITING)('%s refuses a directory that no job wrote, unless it is forced', async (mode) => {
    const { write, names } = start({ 'thesis.tex': 'mine', 'part-00000': '' });
    await expect(write({ a: '1' }, { mode })).rejects.toMatchObject({ code: 'NOT_AN_OUTPUT' });
    expect(names()).toEqual(['part-00000', 'thesis.tex']);
    await write({ a: '1' }, { mode, force: true });
    expect(names()).toEqual(['_SUCCESS', 'a']);
  });

  it('an append does not turn such a directory into an output that may be overwritten', async () => {
    const { fileSystem, write } = start({ 'thesis.tex': 'mine' });
    for (const name of ['a', 'b']) await write({ [name]: '1' }, { mode: 'append' });
    await expect(write({ a: '1' }, { mode: 'overwrite' })).rejects.toMatchObject({ code: 'NOT_AN_OUTPUT' });
    expect((await readManifest('/out', { fileSystem }))?.inherited).toEqual(['thesis.tex']);
  });

  it.each<Record<string, string>>([
    { _SUCCESS: '', 'k=1/data': '' },
    { 'part-r-00000': '', '.part-r-00000.crc': '' },
  ])("overwrite takes Hadoop's output %j", async (existing) => {
    const { write, names } = start(existing);
    await write({ a: '1' }, { mode: 'overwrite' });
    expect(names()).toEqual(['_SUCCESS', 'a']);
  });

  it.each([
    ['overwrite', []],
    ['overwrite-partitions', ['e/.kept.crc', 'e/kept']],
    ['append', ['e/.kept.crc', 'e/kept']],
  ] as const)("%s removes Hadoop's checksum files where they would be stale", async (mode, kept) => {
    const { write, names } = start({
      _SUCCESS: '',
      '._SUCCESS.crc': '',
      'd/.a.crc': '',
      'e/kept': '',
      'e/.kept.crc': '',
    });
    await write({ 'd/a': '1' }, { mode });
    expect(names()).toEqual(['_SUCCESS', 'd/a', ...kept]);
  });
});

describe('on a disk that folds case', () => {
  it.each<Record<string, string>>([
    { a: '1', A: '2' },
    { 'k=a/x': '1', 'k=A/y': '2' },
    { '\u00e9': '1', 'e\u0301': '2' },
  ])('the paths %j are refused, in one task or in two', async (files) => {
    for (const tasks of [1, 2]) {
      const fileSystem = new StrictFileSystem({ foldCase: true });
      const options = { fileSystem, tasks, partitioner: (_: string, value: string) => Number(value) - 1 };
      await expect(saveFiles('/out', files, options)).rejects.toMatchObject({ code: 'PATH_CONFLICT' });
      expect(fileSystem.files()).toEqual([]);
    }
  });

  it('one key is never put into the directory of another', async () => {
    const fileSystem = new StrictFileSystem({ foldCase: true });
    await saveFiles('/out', { 'k=a/*': 'old' }, { fileSystem });
    for (const mode of ['append', 'overwrite-partitions'] as const) {
      await expect(saveFiles('/out', { 'k=A/*': 'new' }, { fileSystem, mode })).rejects.toThrow(/from "k=a"/);
    }
    expect(await visibleTexts(fileSystem)).toEqual({ 'k=a/part-00000': 'old\n' });
    await saveFiles('/out', { 'k=A/*': 'new' }, { fileSystem, mode: 'overwrite' });
    expect(await visibleTexts(fileSystem)).toEqual({ 'k=A/part-00000': 'new\n' });
  });
});

describe('on the local disk', () => {
  async function withLink(name: string) {
    const root = temporaryDirectory();
    const [out, outside] = [join(root, 'out'), join(root, 'outside')];
    await saveFiles(out, { 'd/old': 'old' });
    mkdirSync(outside);
    writeFileSync(join(outside, 'precious'), 'mine');
    symlinkSync(outside, join(out, name));
    return { out, outside };
  }

  it.each([
    ['overwrite', 'link'],
    ['overwrite', 'd/link'],
    ['overwrite-partitions', 'd/link'],
  ] as const)('%s removes the link %s, not what it leads to', async (mode, name) => {
    const { out, outside } = await withLink(name);
    await saveFiles(out, { 'd/new': 'new' }, { mode });
    expect([visibleFiles(out), allFiles(outside)]).toEqual([['d/new'], ['precious']]);
    expect(existsSync(join(out, '_temporary'))).toBe(false);
  });

  it.each(['append', 'overwrite-partitions'] as const)('%s does not write through a link', async (mode) => {
    const { out, outside } = await withLink('link');
    await expect(saveFiles(out, { 'link/new': 'new' }, { mode })).rejects.toThrow(/Links are never followed/);
    expect(allFiles(outside)).toEqual(['precious']);
  });

  it('a link in place of _temporary is refused', async () => {
    const { out, outside } = await withLink('_temporary');
    await expect(saveFiles(out, { a: '1' }, { mode: 'overwrite' })).rejects.toMatchObject({ code: 'NOT_AN_OUTPUT' });
    expect(allFiles(outside)).toEqual(['precious']);
  });

  it('the output itself may be a link, and stays one', async () => {
    const { out } = await withLink('link');
    symlinkSync(out, `${out}-alias`);
    await saveFiles(`${out}-alias`, { a: '1' }, { mode: 'overwrite' });
    expect([lstatSync(`${out}-alias`).isSymbolicLink(), visibleFiles(out)]).toEqual([true, ['a']]);
  });

  it('overwrite removes an old file whose name is not UTF-8', async () => {
    const { out } = await withLink('link');
    const gbkName = Buffer.from([0xb1, 0xb1, 0xbe, 0xa9]);
    writeFileSync(Buffer.concat([Buffer.from(`${out}/d/`), gbkName]), 'old');
    await saveFiles(out, { a: '1' }, { mode: 'overwrite' });
    expect(allFiles(out)).toEqual([`${METADATA}/.manifest-00000002`, `${METADATA}/.state`, '_SUCCESS', 'a']);
  });

  it('an input in the directory that is overwritten is read whole', async () => {
    const out = temporaryDirectory();
    await saveFiles(out, { a: 'x\n'.repeat(50_000), b: 'last' });
    async function* upperCased() {
      for (const name of ['a', 'b']) {
        for await (const line of createInterface(createReadStream(join(out, name)))) {
          yield ['a', line.toUpperCase()] as const;
        }
      }
    }
    await save(upperCased(), out, byPath, { mode: 'overwrite' });
    expect(readFileSync(join(out, 'a'), 'utf8')).toBe(`${'X\n'.repeat(50_000)}\nLAST\n`);
  });
});

import { expect, it } from 'vitest';
import { JsonLinesOutputFormat, save } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/index.js';
import { byPath, saveFiles } from '../commit/support.js';

interface Case {
  paths: string[];
  options?: any;
  /** Paths that an earlier job wrote, and files of strangers. */
  earlier?: string[];
  strangers?: string[];
  disk?: any;
}

async function diskFor({ earlier, strangers = [], disk }: Case) {
  const fileSystem = new StrictFileSystem(disk);
  if (earlier) await saveFiles('/out', Object.fromEntries(earlier.map((path) => [path, 'old'])), { fileSystem });
  for (const path of strangers) fileSystem.writeFile(path, 'theirs');
  await fileSystem.makeDirectory('/tmp');
  return fileSystem;
}

it.each<[string, string, Case]>([
  ['a file and a directory of one name', 'PATH_CONFLICT', { paths: ['a', 'a/b'] }],
  ['the same, the other way round', 'PATH_CONFLICT', { paths: ['a/b', 'a'] }],
  ['the same, on an object store', 'PATH_CONFLICT', { paths: ['a', 'a/b'], disk: { objectStore: true } }],
  [
    'names that differ only in case',
    'PATH_CONFLICT',
    { paths: ['a', 'A'], earlier: ['b'], options: { mode: 'append' }, disk: { foldCase: true } },
  ],
  ['a path that leaves the output', 'INVALID_PATH', { paths: ['../a'] }],
  [
    'a name that is too long with the id',
    'INVALID_PATH',
    { paths: [`${'a'.repeat(230)}*`], options: { mode: 'append' } },
  ],
  ['an output that exists', 'OUTPUT_EXISTS', { paths: ['a'], earlier: ['b'] }],
  ['an output that is a file', 'OUTPUT_EXISTS', { paths: ['a'], strangers: ['/out'] }],
  ["a stranger's directory", 'NOT_AN_OUTPUT', { paths: ['a'], strangers: ['/out/b'], options: { mode: 'overwrite' } }],
  ["a stranger's file", 'NOT_AN_OUTPUT', { paths: ['a'], strangers: ['/out/a'], options: { mode: 'overwrite-files' } }],
  ['an append to a name that is taken', 'OUTPUT_EXISTS', { paths: ['a'], earlier: ['a'], options: { mode: 'append' } }],
  ['an append below a file', 'PATH_CONFLICT', { paths: ['a/b'], earlier: ['a'], options: { mode: 'append' } }],
  [
    'a file in the place of a directory',
    'PATH_CONFLICT',
    { paths: ['a'], earlier: ['a/b'], options: { mode: 'overwrite-partitions' } },
  ],
  ['too many files', 'TOO_MANY_FILES', { paths: ['a', 'b'], options: { maxFiles: 1 } }],
])('fails as the job does, and touches nothing: %s', async (_name, code, setting) => {
  const fileSystem = await diskFor(setting);
  const run = (dryRun: boolean) =>
    save(
      setting.paths.map((path) => [path, 'new']),
      '/out',
      byPath,
      { fileSystem, dryRun, ...setting.options },
    );
  const start = fileSystem.calls.length;
  await expect(run(true)).rejects.toMatchObject({ code });
  expect(fileSystem.calls.slice(start).filter(({ method }) => !['stat', 'list', 'read'].includes(method))).toEqual([]);
  await expect(run(false)).rejects.toMatchObject({ code });
});

it('gives the warnings, the paths and the verdict of mode ignore that the job gives', async () => {
  const fileSystem = new StrictFileSystem();
  fileSystem.writeFile('/out/_y=1/part-00000', '北京市海淀区的订单，已经发货。\n');
  fileSystem.writeFile('/out/_SUCCESS', '');
  const format = new JsonLinesOutputFormat({ partitionBy: '_y', charset: 'GBK' });
  async function run(options: any) {
    const warnings: string[] = [];
    const onWarning = (message: string) => warnings.push(message);
    const pairs = [1, 2].map((_y) => [null, { _y, v: '上海' }] as const);
    const { skipped, files } = await save(pairs, '/out', format, { fileSystem, onWarning, ...options });
    return JSON.parse(
      JSON.stringify({ skipped, warnings, paths: files.map(({ path }) => path) }).replace(
        /-(dry-run|\w{9}-\w{8})/g,
        '',
      ),
    );
  }
  expect(await run({ mode: 'ignore', dryRun: true })).toEqual({ skipped: true, warnings: [], paths: [] });
  const dry = await run({ mode: 'append', dryRun: true });
  expect(dry.warnings).toEqual([expect.stringContaining('GBK, not UTF-8')]);
  expect(dry).toEqual(await run({ mode: 'append' }));
});

import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { transformSync } from 'esbuild';
import { expect, it } from 'vitest';
import { PROJECT_ROOT, runOrFail } from '../support/command.js';
import { codeBlocksOf, PAGES, readPage } from '../support/markdown.js';
import { temporaryDirectory, visibleFiles } from '../support/temporary.js';

const EXAMPLES = join(PROJECT_ROOT, 'docs/examples');
const fromGbk = (bytes: Buffer) => new TextDecoder('gbk').decode(bytes);

/** Runs a recipe twice in a directory where partfile is installed. `lines` are what the first run printed. */
function runRecipe(name: string) {
  const cwd = temporaryDirectory();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(PROJECT_ROOT, join(cwd, 'node_modules/partfile'));
  const source = readFileSync(join(EXAMPLES, name), 'utf8');
  writeFileSync(join(cwd, 'recipe.mjs'), name.endsWith('.ts') ? transformSync(source, { loader: 'ts' }).code : source);
  const env = { ...process.env, FORCE_COLOR: '0' };
  const [first] = [1, 2].map(() => runOrFail(process.execPath, ['recipe.mjs'], { cwd, env }).stdout);
  const bytes = (path: string) => readFileSync(join(cwd, path));
  const files = (directory: string) => visibleFiles(join(cwd, directory));
  return { lines: first.trimEnd().split('\n'), bytes, files, read: (path: string) => String(bytes(path)) };
}

it('links to every example but the one that npm start runs', () => {
  const isLinked = (name: string) => PAGES.some((page) => readPage(page).includes(`examples/${name})`));
  expect(readdirSync(EXAMPLES).filter((name) => !isLinked(name) && name !== '__pycache__')).toEqual([
    'quick-start.mjs',
  ]);
});

it('exports GBK under a fixed name, and replaces it', () => {
  const { files, bytes } = runRecipe('gbk-export.mjs');
  expect(files('for-partner')).toEqual(['orders_20260728.gz']);
  expect(fromGbk(gunzipSync(bytes('for-partner/orders_20260728.gz')))).toBe('000101|北京|绿茶\n000102|上海|大米\n');
});

it.each(['directory-per-id.mjs', 'directory-per-id-dataset.mjs'])('writes a directory for each id: %s', (name) => {
  const { lines, read } = runRecipe(name);
  // "1001".hashCode() is 1507424.
  expect(lines).toEqual(['1001/part-00004 2', '1002/part-00005 1']);
  expect(read('visits-by-id/1001/part-00004')).toBe('2026-07-28\tview\t3\n2026-07-29\torder\t2\n');
});

it('files events under their own hour, and keeps every batch', () => {
  const { lines, files, read } = runRecipe('events-by-hour.mjs');
  expect(lines.map((line) => line.replace(/\d\d-\d\d-\d\d-00/g, 'NAME'))).toEqual([
    '2026-07-28/10/NAME 2026-07-28/11/NAME, 0 rejected',
    'nothing',
    '2026-07-27/23/NAME, 1 rejected',
  ]);
  const ids = files('events').map((path) => read(`events/${path}`).split('|')[0]);
  expect(ids).toEqual(['late', 'late', 'e1', 'e1', 'e2', 'e2']);
});

it('adds each run to the daily tree', () => {
  const { lines, files, read } = runRecipe('daily-tree.mjs');
  expect(lines[1]).toMatch(/^(\d{4})-(\d\d)-(\d\d)\/events-web-\1\2\3\d{4}00000\.txt 2$/);
  const [app, web] = ['app,login,u2\n', 'web,login,u1\nweb,order,u1\n'];
  expect(
    files('daily')
      .map((path) => read(`daily/${path}`))
      .sort(),
  ).toEqual([app, app, web, web]);
});

it('changes only the leaf name', () => {
  expect(runRecipe('leaf-name.mjs').files('stamped')).toEqual([
    expect.stringMatching(/^\d{4}-\d\d-\d\d\/\d{6}_part-00000$/),
  ]);
});

it('names outputs after inputs', () => {
  const { files, bytes } = runRecipe('named-after-input.mjs');
  expect(files('recoded')).toEqual(['web1/access.log', 'web2/access.log']);
  expect(fromGbk(bytes('recoded/web2/access.log'))).toBe('web2 启动\n');
});

it('makes one file with one header and one mark', () => {
  const { read } = runRecipe('one-file.mjs');
  const expected = '\ufeffitem,count\r\ntea,3\r\nrice,5\r\nsalt,1\r\n';
  expect(read('single/part-00000')).toBe(expected);
  expect(read('sales.csv').split('\r\n')[0]).toBe('\ufeffitem,count');
  expect(read('sales.csv').split('\r\n').sort()).toEqual(expected.split('\r\n').sort());
});

it('appends to one file', () => {
  const text = fromGbk(gunzipSync(runRecipe('append-to-file.mjs').bytes('audit.log.gz')));
  expect(text).toBe(`step\tresult\n${'导出\tok\n上传\tok\n'.repeat(2)}`);
});

it('has the fixed-width format that the guide runs', () => {
  const shown = codeBlocksOf('docs/format-reference.md').find(({ file }) => file === 'fixed-width.mjs');
  expect(shown?.code).toBe(readFileSync(join(EXAMPLES, 'fixed-width.mjs'), 'utf8'));
});

it('reads a SequenceFile back', () => {
  expect(runRecipe('sequence-file.mjs').lines).toEqual(['首页 9007199254740993', '搜索 12']);
});

it('reads objects and pairs back', () => {
  expect(runRecipe('object-file.mjs').lines).toEqual([
    "9007199254740993n 2026-07-28T09:30:00.000Z Map(1) { 'tea' => 2 }",
    "9007199254740994n 2026-07-29T14:00:00.000Z Map(1) { 'rice' => 5 }",
    "[ [ 'tea', 2 ], [ 'rice', 5 ] ]",
  ]);
});

it('saves the top three adverts of each province', () => {
  const { read } = runRecipe('top-adverts.mjs');
  expect(read('top-adverts/Hebei/part-00000')).toBe('Hebei\tadvert-9\t4\nHebei\tadvert-7\t3\nHebei\tadvert-2\t2\n');
  expect(read('top-adverts/Hunan/part-00000')).toBe('Hunan\tadvert-5\t2\nHunan\tadvert-2\t1\n');
});

it('adds operators for sales', () => {
  expect(runRecipe('own-operators.ts').lines).toEqual(['full price: 2000', '10% off: 1800']);
});

// The project's own ESLint configuration is run over a small tree, in which each file breaks one rule or none.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { ESLint } from 'eslint';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { PROJECT_ROOT } from '../support/command.js';

type Case = [what: string, path: string, code: string, rules: string[]];

const PLAIN = 'export const x = 1;';
const FLOORS = ['structure/floors'];
const PUBLIC = ['structure/public-imports'];
const INTERNAL = ['structure/no-internals'];
const CIRCLE = ['structure/no-circles'];
const YIELDING = ['no-restricted-syntax'];

const FORMAT = `
  export class Format {
    /** @internal */
    secret = 1;
    open = 2;
  }
  export interface Options {
    /** @internal */
    secret?: number;
  }
  /** @internal */
  export const hidden = 1;`;
const USE_KIT = "import { Format, type Options } from '../kit/public.js';";
const OWN_INTERNAL = 'class A {\n/** @internal */\nown = 1; } new A().own;';

const SUPPORT: Record<string, string> = {
  'index.ts': "export * from './kit/public.js'; export * from './formats/csv/public.js';",
  'kit/public.ts': "export * from './format.js';",
  'kit/format.ts': FORMAT,
  'base/x.ts': PLAIN,
  'job/x.ts': PLAIN,
  'fs/x.ts': PLAIN,
  'kernels/x.ts': PLAIN,
  'commit/lock/x.ts': PLAIN,
  'formats/csv/public.ts': PLAIN,
  'formats/csv/x.ts': PLAIN,
  'formats/public.ts': PLAIN,
  ...Object.fromEntries(Array.from({ length: 22 }, (_, i) => [`tools/heap/f${i}.ts`, PLAIN])),
  ...Object.fromEntries(Array.from({ length: 21 }, (_, i) => [`tools/full/f${i}.ts`, PLAIN])),
};

const CASES: Case[] = [
  ['an import from a lower floor', 'fs/a.ts', "import '../base/x.js'; import '../kernels/x.js';", []],
  ['an import between the parts of commit', 'commit/publish/a.ts', "import '../lock/x.js';", []],
  ['an import from a higher floor', 'fs/b.ts', "import { x } from '../job/x.js';", FLOORS],
  ['an import from the same floor', 'codec/a.ts', "import '../fs/x.js';", FLOORS],
  ['a type from above', 'fs/c.ts', "import type { x } from '../job/x.js';", FLOORS],
  ['an inline type from above', 'fs/d.ts', "type T = typeof import('../job/x.js');", FLOORS],
  ['a dynamic import from above', 'fs/e.ts', "await import('../job/x.js'); export {};", FLOORS],
  ['a re-export from above', 'fs/deep/f.ts', "export * from '../../job/x.js';", FLOORS],
  ['a computed relative import', 'fs/g.ts', 'export const load = (name: string) => import(`../${name}.js`);', FLOORS],
  ["an import of a user's module", 'fs/h.ts', 'export const load = (name: string) => import(name);', []],
  ['an import of the package by its name', 'fs/i.ts', "import 'partfile/kit';", FLOORS],
  ['an import of the index from below', 'dataset/a.ts', "import '../index.js';", FLOORS],
  ['a folder on no floor', 'misc/a.ts', PLAIN, FLOORS],
  ['a loose file at the top', 'loose.ts', PLAIN, FLOORS],

  ['a format that uses its own files', 'formats/csv/read/a.ts', "import '../x.js'; import 'node:fs';", []],
  ['a format that uses the public kit', 'formats/text/a.ts', "import '../../kit/public.js';", []],
  ['a format that imports a sibling', 'formats/text/b.ts', "import '../csv/public.js';", FLOORS],
  ['a format that imports the list of formats', 'formats/text/c.ts', "import '../public.js';", FLOORS],
  ['a format that imports the index', 'formats/text/d.ts', "import '../../index.js';", FLOORS],
  ['a format that imports a private file', 'formats/text/e.ts', "import '../../kit/format.js';", PUBLIC],
  ["a list of the formats' public files", 'formats/a.ts', "import './csv/public.js';", []],
  ["a list that imports a format's private file", 'formats/b.ts', "import './csv/x.js';", [...FLOORS, ...PUBLIC]],
  ['a command that uses public files', 'cli/a.ts', "import '../index.js'; import '../kit/public.js';", []],
  ['a command that imports a private file', 'cli/write/b.ts', "await import('../../job/x.js'); export {};", PUBLIC],

  ['a public member', 'cli/c.ts', `${USE_KIT} new Format().open;`, []],
  ['an internal member', 'cli/d.ts', `${USE_KIT} new Format().secret;`, INTERNAL],
  ['an internal member in brackets', 'cli/e.ts', `${USE_KIT} new Format()['secret'];`, INTERNAL],
  ['a destructured internal member', 'cli/f.ts', `${USE_KIT} const { secret } = new Format();`, INTERNAL],
  ['an overridden internal member', 'formats/g.ts', `${USE_KIT} class A extends Format { secret = 2; }`, INTERNAL],
  ['an internal option', 'cli/h.ts', `${USE_KIT} const options: Options = { secret: 1 };`, INTERNAL],
  ['an internal export', 'cli/i.ts', "import { hidden } from '../index.js';", INTERNAL],
  ["a folder's own internal member", 'cli/j.ts', `${OWN_INTERNAL} export {};`, []],
  ['an internal member within the library', 'job/a.ts', `${USE_KIT} new Format().secret;`, []],

  ['the start of a circle', 'path/a.ts', "import './b.js'; export type A = 1;", CIRCLE],
  ['a dynamic import in a circle', 'path/b.ts', "export const load = () => import('./c.js');", CIRCLE],
  ['a type that closes a circle', 'path/c.ts', "import type { A } from './a.js';", CIRCLE],
  ['a file that only leads into a circle', 'path/d.ts', "import './a.js';", []],

  ['a folder of 22 files', 'tools/full/a.ts', PLAIN, []],
  ['a folder of 23 files', 'tools/heap/a.ts', PLAIN, ['structure/small-folders']],

  ['the global setImmediate', 'job/b.ts', 'await new Promise(setImmediate); export {};', YIELDING],
  ['a renamed setImmediate', 'job/c.ts', "import { setImmediate as turn } from 'node:timers/promises';", YIELDING],
  ['setImmediate in its one place', 'base/pace.ts', 'await new Promise(setImmediate); export {};', []],
];

const root = realpathSync(mkdtempSync(join(tmpdir(), 'partfile-lint-')));
const found = new Map<string, { ruleId: string | null; message: string }[]>();
const rulesBrokenBy = (path: string) => [...new Set(found.get(path)!.map(({ ruleId }) => ruleId))].sort();

beforeAll(async () => {
  for (const [path, code] of [...Object.entries(SUPPORT), ...CASES.map(([, path, code]) => [path, code])]) {
    mkdirSync(dirname(join(root, 'src', path)), { recursive: true });
    writeFileSync(join(root, 'src', path), code);
  }
  const compilerOptions = { module: 'NodeNext', rootDir: 'src', types: [] };
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['src'] }));
  writeFileSync(join(root, 'package.json'), JSON.stringify({ type: 'module' }));
  const eslint = new ESLint({
    cwd: root,
    overrideConfigFile: join(PROJECT_ROOT, 'eslint.config.mjs'),
    ruleFilter: ({ ruleId }) => ruleId.startsWith('structure/') || YIELDING.includes(ruleId),
  });
  for (const { filePath, messages } of await eslint.lintFiles('src')) {
    found.set(relative(join(root, 'src'), filePath).replaceAll('\\', '/'), messages);
  }
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test.each(CASES)('the linter judges %s', (_what, path, _code, rules) => {
  expect(rulesBrokenBy(path)).toEqual(rules);
});

test('the files that are only imported break no rule', () => {
  expect(Object.keys(SUPPORT).flatMap(rulesBrokenBy)).toEqual([]);
});

test('a circle is spelt out', () => {
  expect(found.get('path/a.ts')![0].message).toContain('path/a.ts > path/b.ts > path/c.ts > path/a.ts');
});

// The tarball as other tools see it: pnpm, bundlers, Jest and TypeScript.
import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import { codecNames } from '../../src/codec/registry.js';
import { npmPackage } from '../interop/support/tools.mjs';
import { PROJECT_ROOT, runOrFail } from '../support/command.js';
import { env, hasCalledCompiler, inside, newProject, root, runApplication, tarball } from './support.js';

const PREBUILT = ['crc32', 'lz4-napi', 'snappy'];
const FORMS = ['imports.mjs', 'requires.cjs'];
const ENTRY_POINTS = Object.keys(JSON.parse(readFileSync(join(PROJECT_ROOT, 'package.json'), 'utf8')).exports)
  .filter((path) => path !== './package.json')
  .map((path) => `partfile${path.slice(1)}`);

let project: string;
beforeAll(() => {
  project = newProject();
  inside(project, 'npm', 'install', tarball);
});

it('installs with no install script in any package', () => {
  const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
  expect(Object.keys(packages)).toContain('node_modules/snappy');
  expect(Object.keys(packages).filter((path) => packages[path].hasInstallScript)).toEqual([]);
});

it('installs with pnpm, and finds its add-ons there', () => {
  const cwd = newProject();
  inside(cwd, join(npmPackage('pnpm', '12.30.1'), 'pnpm'), 'add', tarball, '--store-dir', join(root, 'pnpm-store'));
  for (const form of FORMS) expect(runApplication(cwd, form)).toEqual(PREBUILT);
  expect(inside(cwd, join(cwd, 'node_modules/.bin/partfile'), '--version')).toMatch(/^\d+\.\d+\.\d+/);
  expect(hasCalledCompiler()).toBe(false);
});

it('has one copy of each class, for import, require, every entry point and the command', () => {
  writeFileSync(join(project, 'in.csv'), 'id,item\n1,tea\n2,rice\n');
  inside(project, 'npx', '--no', 'partfile', ...'write in.csv -o subclassed --format ./subclass.mjs'.split(' '));
  expect(readFileSync(join(project, 'subclassed/4/part-00000'), 'utf8')).toBe('id,item\n2,rice\n');

  const dist = join(project, 'node_modules/partfile/dist');
  const scripts = (readdirSync(dist, { recursive: true }) as string[]).filter((path) => /\.c?js$/.test(path));
  // The build heads the code of each source file with its path.
  const sources = scripts.flatMap((path) => readFileSync(join(dist, path), 'utf8').match(/^\/\/ src\/\S+$/gm) ?? []);
  expect(sources).toContain('// src/base/errors.ts');
  expect(sources.filter((source, index) => sources.indexOf(source) !== index)).toEqual([]);
});

describe.each(FORMS)('%s, bundled', (form) => {
  /** Runs a bundle where no package can be found, and lets the installed command read what it wrote. */
  function expectPortable(directory: string, script: string): void {
    expect(runApplication(directory, script)).toEqual([]);
    const out = join(
      directory,
      readdirSync(directory).find((name) => name.startsWith('out-'))!,
    );
    const texts = codecNames.map((codec) => inside(project, 'node_modules/.bin/partfile', 'cat', join(out, codec)));
    expect([new Set(texts).size, texts[0].slice(0, 12)]).toEqual([1, 'line 0 北京 0\n']);
  }

  it.each([
    ['CommonJS', 'main.cjs', {}],
    ['a minified ES module', 'main.mjs', { format: 'esm', minify: true }],
  ] as const)('by esbuild as %s, runs far from any node_modules', (_label, script, settings) => {
    const directory = mkdtempSync(join(root, 'far-'));
    const [entryPoints, outfile] = [[join(project, form)], join(directory, script)];
    expect(buildSync({ entryPoints, outfile, bundle: true, platform: 'node', ...settings }).warnings).toEqual([]);
    expectPortable(directory, script);
  });

  it.each([
    ['CommonJS', 'main.js', {}],
    ['an ES module', 'main.mjs', { module: true, chunkFormat: 'module' }],
  ])('by webpack as %s, runs far from any node_modules', async (_label, script, output) => {
    const webpack = promisify(createRequire(import.meta.url)(npmPackage('webpack', '5.114.1')));
    const stats = await webpack({
      mode: 'production', // This is the default, but webpack warns unless it is spelt out.
      target: 'node',
      context: project,
      entry: `./${form}`,
      output: { path: join(project, `webpack-${form}-${script}`), ...output },
      experiments: { outputModule: 'module' in output },
    });
    const { errors, warnings, outputPath } = stats.toJson();
    // webpack mentions the optional peer for S3, which this project has not installed.
    const unexpected = [...errors, ...warnings.filter(({ message }: Error) => !message.includes('@aws-sdk/client-s3'))];
    expect(unexpected).toEqual([]);
    const directory = mkdtempSync(join(root, 'far-'));
    cpSync(outputPath, directory, { recursive: true });
    expectPortable(directory, script);
  });
});

it('uses the add-ons from a CommonJS bundle that lies beside them', () => {
  const outfile = join(project, 'beside.cjs');
  buildSync({ entryPoints: [join(project, FORMS[0])], outfile, bundle: true, platform: 'node' });
  expect(runApplication(project, outfile)).toEqual(PREBUILT);
});

it.each(['29.7.0', '30.5.2'])('works under Jest %s in CommonJS mode, with partfile/testing', (version) => {
  const config = JSON.stringify({ testMatch: ['<rootDir>/under-jest.cjs'], testTimeout: 120_000 });
  const args = [join(npmPackage('jest', version), 'bin/jest.js'), '--config', config, '--json', '--no-cache'];
  const result = JSON.parse(runOrFail(process.execPath, args, { cwd: project, env, timeout: 300_000 }).stdout);
  expect([result.numPassedTests > 80, result.numPassedTests]).toEqual([true, result.numTotalTests]);
});

it('has types that @arethetypeswrong/cli finds no fault with', () => {
  const attw = join(npmPackage('@arethetypeswrong/cli', '0.18.5'), '../../.bin/attw');
  const { analysis } = JSON.parse(inside(project, attw, tarball, '--format', 'json', '--no-definitely-typed'));
  expect([analysis.problems, Object.keys(analysis.entrypoints).length]).toEqual([[], ENTRY_POINTS.length + 1]);
});

it.each([
  ['node10', 'commonjs', ['a.ts', 'b.ts']],
  ['node16', 'node16', ['a.cts', 'b.mts']],
  ['bundler', 'esnext', ['a.ts', 'b.ts']],
])('has one set of types, which resolve under %s', (resolution, module, [first, second]) => {
  const cwd = mkdtempSync(join(project, 'typed-'));
  const imports = ENTRY_POINTS.map((name, index) => `export * as entry${index} from '${name}';\n`).join('');
  const made = `import { MemoryFileSystem } from 'partfile';\nexport const made = new MemoryFileSystem();\n`;
  const used = `import { resolveCodec, type MemoryFileSystem } from 'partfile';
    import { made } from './${first.replace(/ts$/, 'js')}';
    export const same: MemoryFileSystem = made;
    // @ts-expect-error A number is no codec, so this line shows that the types are found.
    resolveCodec(1);\n`;
  writeFileSync(join(cwd, first), imports + made);
  writeFileSync(join(cwd, second), imports + used);
  const tools = join(PROJECT_ROOT, 'node_modules');
  const flags = `--strict --noEmit --target es2023 --types node --ignoreDeprecations 6.0 --module ${module}`.split(' ');
  const places = ['--moduleResolution', resolution, '--typeRoots', join(tools, '@types'), first, second];
  expect(inside(cwd, join(tools, '.bin/tsc'), ...flags, ...places)).toBe('');
});

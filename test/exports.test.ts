// A program that is written against a release keeps working: names may be added to these lists, but never removed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { PROJECT_ROOT, runOrFail } from './support/command.js';

const ENTRY_POINTS = {
  partfile: 'index',
  'partfile/kit': 'kit/index',
  'partfile/dataset': 'dataset/index',
  'partfile/testing': 'testing/index',
  'partfile/webhdfs': 'fs/webhdfs/index',
  'partfile/s3': 'fs/s3/index',
};
const sourceOf = (entry: string) => join(PROJECT_ROOT, 'src', `${entry}.ts`);

it('exports the pinned values and types', async () => {
  const options = { module: ts.ModuleKind.NodeNext, types: [], noLib: true };
  const program = ts.createProgram(Object.values(ENTRY_POINTS).map(sourceOf), options);
  const checker = program.getTypeChecker();
  const lines = Object.entries(ENTRY_POINTS).flatMap(([name, entry]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(sourceOf(entry))!)!;
    return checker.getExportsOfModule(module).map((symbol) => {
      const isValue = checker.getAliasedSymbol(symbol).flags & ts.SymbolFlags.Value;
      return `${name} ${isValue ? 'value' : 'type'} ${symbol.name}\n`;
    });
  });
  await expect(lines.sort().join('')).toMatchFileSnapshot('exports.txt');
});

it('loads no package, add-on or other entry point on import, and changes no global', () => {
  const script = `
    const globals = () => Reflect.ownKeys(globalThis).map(String).concat(process.eventNames()).join();
    const before = globals();
    const inspector = new (require('node:inspector').Session)();
    const scripts = [];
    require('partfile');
    inspector.connect();
    inspector.on('Debugger.scriptParsed', ({ params }) => scripts.push(params.url));
    inspector.post('Debugger.enable');
    console.log(JSON.stringify({ scripts, isUnchanged: globals() === before }));`;
  const { scripts, isUnchanged } = JSON.parse(
    runOrFail(process.execPath, ['-e', script], { cwd: PROJECT_ROOT }).stdout,
  );
  expect(scripts).toContainEqual(expect.stringMatching(/dist\/index\.cjs$/));
  const heavy = /node_modules|dist\/(chunks\/)?(cli|dataset|testing|fs.s3|fs.webhdfs)\b/;
  expect([scripts.filter((url: string) => heavy.test(url)), isUnchanged]).toEqual([[], true]);

  // The build heads the code of each source file with its path.
  const files = scripts.filter((url: string) => url.startsWith('file:'));
  const code = files.map((url: string) => readFileSync(new URL(url), 'utf8')).join('');
  const sources = [...code.matchAll(/^\/\/ (\S+)$/gm)].map(([, path]) => path);
  expect(sources).toContain('src/base/errors.ts');
  const lazy = /node_modules|src\/(cli|dataset|testing|fs\/s3|fs\/webhdfs)\/|codec\/(bzip2|zstd).(en|de)code/;
  expect(sources.filter((path) => lazy.test(path))).toEqual([]);
});

it('gives the same values by import and by require as the source does', async () => {
  for (const [name, entry] of Object.entries(ENTRY_POINTS)) {
    const script = `
      const required = require('${name}');
      import('${name}').then((imported) => {
        const same = Object.keys(imported).filter((key) => imported[key] !== undefined && imported[key] === required[key]);
        console.log(JSON.stringify(same));
      });`;
    const names = JSON.parse(runOrFail(process.execPath, ['-e', script], { cwd: PROJECT_ROOT }).stdout);
    expect(names, name).toEqual(Object.keys(await import(sourceOf(entry))).sort());
  }
});

// A program that is written against a release keeps working: names may be added to these lists, but never removed.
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
  expect(scripts).toContainEqual(expect.stringMatching(/dist\/index\.js$/));
  const heavy = /node_modules|dist\/(cli|dataset|testing|fs\/s3|fs\/webhdfs)\/|codec\/(bzip2|zstd)-(en|de)code/;
  expect([scripts.filter((url: string) => heavy.test(url)), isUnchanged]).toEqual([[], true]);
});

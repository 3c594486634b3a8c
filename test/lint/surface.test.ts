// Built-ins have no privileges, and the library knows no flags.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { PROJECT_ROOT } from '../support/command.js';

const SOURCE = join(PROJECT_ROOT, 'src');
const FILES = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.ts'));

it('exports from the package all that a public.ts holds', () => {
  const [lists, entries] = [FILES.filter((path) => path.endsWith('public.ts')), ['index.ts', 'kit/index.ts']];
  const paths = [...lists, ...entries].map((path) => join(SOURCE, path));
  const program = ts.createProgram(paths, { module: ts.ModuleKind.NodeNext, types: [], noLib: true });
  const checker = program.getTypeChecker();
  const exportsOf = (path: string) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(SOURCE, path))!)!)
      .map((symbol) => checker.getAliasedSymbol(symbol));
  const exported = new Set(entries.flatMap(exportsOf));
  const listed = lists.flatMap(exportsOf);
  expect(listed.length).toBeGreaterThan(100);
  expect(listed.filter((symbol) => !exported.has(symbol)).map(({ name }) => name)).toEqual([]);
});

it('names no flag in a string outside the command', () => {
  const flagsIn = (path: string) => {
    const found: string[] = [];
    const visit = (node: ts.Node) => {
      const isText = ts.isStringLiteralLike(node) || ts.isTemplateHead(node) || ts.isTemplateMiddleOrTemplateTail(node);
      if (isText && /(^|[\s(])--([a-z]|$)/.test(node.text)) found.push(`${path}: ${node.text}`);
      node.forEachChild(visit);
    };
    visit(ts.createSourceFile(path, readFileSync(join(SOURCE, path), 'utf8'), ts.ScriptTarget.Latest));
    return found;
  };
  expect(flagsIn('cli/arguments.ts')).not.toEqual([]);
  expect(FILES.filter((path) => !path.startsWith('cli')).flatMap(flagsIn)).toEqual([]);
});

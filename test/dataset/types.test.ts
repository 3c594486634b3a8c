import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { PROJECT_ROOT } from '../support/command.js';

it('infers pairs, keeps their operators to them, and types the operators of the recipe', () => {
  const files = [join(import.meta.dirname, 'typing.ts'), join(PROJECT_ROOT, 'docs/examples/own-operators.ts')];
  const program = ts.createProgram(files, {
    strict: true,
    target: ts.ScriptTarget.ES2024,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    paths: { 'partfile/dataset': [join(PROJECT_ROOT, 'src/dataset/index.ts')] },
  });
  const faults = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)!));
  expect(ts.formatDiagnostics(faults, ts.createCompilerHost({}))).toBe('');
});

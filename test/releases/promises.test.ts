// The two promises, against what the release f4f34c3 stored and offered. Its interrupted commits are opened in
// commit/stored-format.test.ts.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { objectFile } from '../../src/dataset/index.js';
import { CsvOutputFormat, JsonLinesOutputFormat, listFiles, openContinuous, openMapFile } from '../../src/index.js';
import { readRecords, save, TextOutputFormat, verify } from '../../src/index.js';
import { folder } from '../cli/support.js';
import { partfile, PROJECT_ROOT, runOrFail } from '../support/command.js';
import { allFiles, temporaryDirectory } from '../support/temporary.js';
import { recorded, RELEASE, restoredOutput, storedBytes } from './fixtures.js';
import { INPUTS, OBJECTS, OUTPUTS } from './samples.mjs';

describe('what the release stored', () => {
  it.each(Object.entries<any>(OUTPUTS))('opens whole: %s', async (name, { records }) => {
    const out = restoredOutput(name);
    const found = [];
    for await (const pair of readRecords(out)) found.push(pair);
    expect(found).toEqual(records);
    expect(await verify(out)).toMatchObject({ problems: [], records: records.length });
  });

  it.each(Object.entries<any>(OUTPUTS))('migrates at the next commit: %s', async (name, { records }) => {
    const out = restoredOutput(name);
    await save([], out, new TextOutputFormat({ lazy: true }), { mode: 'append' });
    expect(readdirSync(out).filter((entry) => entry.endsWith('partfile'))).toEqual(['.partfile']);
    const found = [];
    for await (const pair of readRecords(out)) found.push(pair);
    expect(found).toEqual(records);
    expect(await verify(out)).toMatchObject({ problems: [], records: records.length });
  });

  it('has columns that a later job follows', async () => {
    const out = restoredOutput('three appends');
    const warnings: string[] = [];
    const onWarning = (message: string) => warnings.push(message);
    await save([[null, { city: 'x', id: '4', item: 'y' }]], out, new CsvOutputFormat(), { mode: 'append', onWarning });
    expect(readFileSync(join(out, (await listFiles(out))[3].path), 'utf8')).toBe('id,item,city\n4,y,x\n');
    expect(warnings).toEqual([expect.stringContaining('UTF-8, not GBK')]);
  });

  it('has a MapFile whose index finds a key', async () => {
    expect(await (await openMapFile(`${restoredOutput('MapFile')}/part-00000`)).get('北京')).toBe(1);
  });

  it('has an object file with its types', async () => {
    expect(await objectFile(restoredOutput('objects')).collect()).toEqual(OBJECTS);
  });

  it('has a stream position, which lasts through further commits', async () => {
    const out = restoredOutput('a stream with a position');
    const open = (stream: string) => openContinuous(out, new JsonLinesOutputFormat(), { stream });
    const other = await open('another');
    await other.write(null, {});
    await other.commit('1');
    await other.close();
    const writer = await open('orders');
    expect(writer.position).toBe('after 002');
    await writer.close();
  });
});

describe('what was written against the release', () => {
  it('finds every export', () => {
    const linesOf = (path: string) => readFileSync(path, 'utf8').split('\n');
    const today = linesOf(join(PROJECT_ROOT, 'test/exports.txt'));
    expect(linesOf(join(RELEASE, 'exports.txt')).filter((line) => !today.includes(line))).toEqual([]);
  });

  it.each(Object.entries<string[]>(recorded('flags')))('finds every flag of %s, and its choices', (name, flags) => {
    const help = partfile([...name.split(' '), '--help']).stdout;
    for (const spelling of flags) {
      const [, flag, value] = /^(.*--\S+)(?: (\S+))?$/.exec(spelling)!;
      const [line, valueToday] = new RegExp(`^ {2}${flag}(?: (\\S+))?(?= {2}|$)`, 'm').exec(help) ?? [];
      expect(line, spelling).toBeDefined();
      expect(valueToday?.split('|'), spelling).toEqual(value && expect.arrayContaining(value.split('|')));
    }
  });

  it.each(Object.entries<any>(recorded('commands')))('gets the same bytes from: %s', (lines, { printed, files }) => {
    const { ok, bytes, cwd } = folder(INPUTS);
    mkdirSync(join(cwd, 'out'));
    const printedToday = lines.split(' && ').map((line) => ok(line).stdout);
    expect(printedToday.join('')).toBe(printed);
    const paths = allFiles(join(cwd, 'out')).filter((path) => !/^[_.]partfile\//.test(path));
    expect(Object.fromEntries(paths.map((path) => [path, bytes(`out/${path}`)]))).toEqual(storedBytes(files));
  });

  const program = join(RELEASE, 'program.ts');

  it('still compiles under strict TypeScript, though it implements every interface', () => {
    const source = readFileSync(program, 'utf8');
    const types = [...readFileSync(join(RELEASE, 'exports.txt'), 'utf8').matchAll(/ type (\w+)/g)];
    expect(types.map(([, name]) => name).filter((name) => !new RegExp(`\\w\\.${name}\\b`).test(source))).toEqual([]);
    const compiled = ts.createProgram([program], {
      strict: true,
      noImplicitOverride: true,
      stripInternal: true,
      target: ts.ScriptTarget.ES2024,
      module: ts.ModuleKind.NodeNext,
      types: ['node'],
      paths: {
        partfile: [join(PROJECT_ROOT, 'src/index.ts')],
        'partfile/*': ['src/*/index.ts', 'src/fs/*/index.ts'].map((path) => join(PROJECT_ROOT, path)),
      },
    });
    const faults = compiled.getSemanticDiagnostics(compiled.getSourceFile(program)!);
    expect(ts.formatDiagnostics(faults, ts.createCompilerHost({}))).toBe('');
  });

  it('still runs', () => {
    const cwd = temporaryDirectory();
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(PROJECT_ROOT, join(cwd, 'node_modules/partfile'));
    writeFileSync(join(cwd, 'program.mjs'), transformSync(readFileSync(program, 'utf8'), { loader: 'ts' }).code);
    expect(runOrFail(process.execPath, ['program.mjs'], { cwd })).toMatchObject({ stdout: 'done\n', stderr: '' });
  });
});

import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { PARTFILE, PROJECT_ROOT, run } from '../support/command.js';
import { codeBlocksOf, PAGES, readPage, type CodeBlock } from '../support/markdown.js';
import { temporaryDirectory } from '../support/temporary.js';

const isRun = ({ language, file, notRunBecause }: CodeBlock) =>
  ['js', 'ts', 'sh'].includes(language) && !file && !notRunBecause;

/** An empty directory from which `partfile` can be imported and run, as after an install. */
function workspace() {
  const root = temporaryDirectory();
  const [bin, cwd] = [join(root, 'node_modules/.bin'), join(root, 'work')];
  for (const directory of [bin, cwd]) mkdirSync(directory, { recursive: true });
  symlinkSync(PROJECT_ROOT, join(root, 'node_modules/partfile'));
  symlinkSync(PARTFILE, join(bin, 'partfile'));
  writeFileSync(join(root, 'package.json'), '{ "type": "module" }');
  return { cwd, env: { ...process.env, LC_ALL: 'C.UTF-8', PATH: bin + delimiter + process.env.PATH } };
}

describe.each(PAGES)('%s', (page) => {
  const blocks = codeBlocksOf(page);

  if (blocks.some(isRun)) {
    it('has examples that run, and print what it shows', () => {
      const options = workspace();
      for (const block of blocks) {
        if (block.file) writeFileSync(join(options.cwd, block.file), block.code);
        if (!isRun(block)) continue;
        const script =
          block.language === 'ts' ? transformSync(block.code, { loader: 'ts', target: 'node20' }).code : block.code;
        const { status, stdout, stderr } =
          block.language === 'sh'
            ? run('bash', ['-e', '-o', 'pipefail', '-c', script], options)
            : run(process.execPath, ['--input-type=module', '-e', script], options);
        expect(status, `${page}:${block.line}\n${stderr}`).toBe(0);
        if (block.output !== undefined) expect(stdout, `${page}:${block.line}`).toBe(block.output);
      }
    });
  }

  it('links only to files and headings that exist', () => {
    const links = [...readPage(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
    const broken = links.filter(([, path, anchor]) => {
      const target = join(PROJECT_ROOT, path ? join(dirname(page), path) : page);
      if (!existsSync(target) || !anchor) return !existsSync(target);
      const headings = [...readFileSync(target, 'utf8').matchAll(/^#+ (.+)$/gm)];
      return !headings.some(
        ([, title]) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-') === anchor,
      );
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

it('lists every page in the README', () => {
  expect(PAGES.slice(1).filter((page) => !readPage('README.md').includes(`](${page})`))).toEqual([]);
});

it('explains every error code', () => {
  const codes = [...readPage('src/base/errors.ts').matchAll(/^ {2}\| '(\w+)'/gm)].map(([, code]) => code);
  const explained = [...readPage('docs/errors.md').matchAll(/^\| `([A-Z_]+)`/gm)].map(([, code]) => code);
  expect(codes.length).toBeGreaterThan(0);
  expect(explained).toEqual(codes);
});

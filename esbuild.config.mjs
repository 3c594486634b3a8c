// Compiles src/ to dist/. The type declarations come from tsc.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

if (process.argv.includes('--clean')) rmSync('dist', { recursive: true, force: true });

const shared = { platform: 'node', target: 'node20.19', write: false };

const library = build({
  ...shared,
  entryPoints: readdirSync('src', { recursive: true })
    .filter((name) => name.endsWith('.ts') && !name.endsWith('.d.ts') && !name.startsWith('cli'))
    .map((name) => join('src', name)),
  outbase: 'src',
  outdir: 'dist',
  format: 'esm',
});

// The command is one CommonJS file, which Node starts in a fraction of the time that a hundred ES modules take.
const command = build({
  ...shared,
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/cli/main.cjs',
  format: 'cjs',
  bundle: true,
  packages: 'external',
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: "'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
});

const files = (await Promise.all([library, command])).flatMap(({ outputFiles }) => outputFiles);
// Each file is renamed into place, so a process that is loading dist/ never sees half of one.
for (const { path, contents, text } of files) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(`${path}.${process.pid}`, path);
}

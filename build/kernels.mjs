// Compiles the AssemblyScript under src/kernels/assembly to WebAssembly.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';

const CACHE = join(import.meta.dirname, '../.cache/kernels');
const FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];

/** TypeScript allows no decorator on a function, so the source has it as a comment, which the linter can read. */
const withDecorators = (source) => source.replaceAll('/** @inline */', '@inline');

/** Loading the compiler takes seconds, so a result is kept for as long as nothing that it depends on changes. */
function cachePathOf(entry) {
  const { version } = createRequire(import.meta.url)('assemblyscript/package.json');
  const hash = createHash('sha256')
    .update(version)
    .update(readFileSync(import.meta.filename));
  for (const name of readdirSync(dirname(entry), { recursive: true }).sort()) {
    if (name.endsWith('.ts')) hash.update(name).update(readFileSync(join(dirname(entry), name)));
  }
  return join(CACHE, `${basename(entry, '.ts')}-${hash.digest('hex').slice(0, 16)}.wasm`);
}

export async function compileKernel(entry) {
  const cached = cachePathOf(entry);
  if (existsSync(cached)) return readFileSync(cached);
  const asc = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([basename(entry), '--baseDir', dirname(entry), '-o', 'out.wasm', ...FLAGS], {
    readFile(name, directory) {
      const path = resolve(directory, name);
      return existsSync(path) ? withDecorators(readFileSync(path, 'utf8')) : null;
    },
    writeFile: (_name, contents) => void (binary = Buffer.from(contents)),
  });
  if (error) throw new Error(`${entry} does not compile: ${error.message}\n${stderr}`);
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(`${cached}.${process.pid}`, binary);
  renameSync(`${cached}.${process.pid}`, cached);
  return binary;
}

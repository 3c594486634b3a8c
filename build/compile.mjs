// Compiles src/ to dist/; tsc adds the declarations in dist/types. The code exists once, as CommonJS, which Node starts
// several times as fast as ES modules and which Jest can load. The ES modules only pass on its exports.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, relative, resolve } from 'node:path';
import { rolldown } from 'rolldown';
import { embed } from './embed.mjs';
import { exportsOf, filesOfEntryPoint } from './entry-points.mjs';
import { linking } from './linking.mjs';

const { bin, exports, dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const packages = Object.keys({ ...dependencies, ...peerDependencies });
const stemOf = (path) => posix.relative('dist', path).replace(/\.cjs$/, '');
const entryPoints = Object.values(exports).flatMap((target) => (target.require ? stemOf(target.require.default) : []));

/** Each of these functions gets one chunk, with all that it needs beyond what the classes and those before it need. */
const USUAL_FUNCTIONS = ['save', 'readRecords', 'convert'];
/**
 * These folders get chunks of their own, so that a program pays for one only if it uses it. Each chunk must import only
 * from those before it, as the floors of the source see to.
 */
const PARTS = { base: /^(base|bytes|fs|record)\//, time: /^time\//, content: /^(charset|codec|path)\// };
/** Nearly every program needs these chunks, and hot code calls into them, so they are not loaded on demand. */
const LOADED_AT_ONCE = /\/(base|classes|rolldown-runtime)\.cjs$/;

const VALUES = '\0values:';
const exportsOfEntry = (stem) => exportsOf(resolve(`src/${stem}.ts`));
/** The module that is compiled for an export: a function's own, or one with all of an entry point's other values. */
const moduleOf = (stem, { file, isFunction }) => (isFunction ? file : VALUES + stem);
const entryValues = () => ({
  name: 'entry-values',
  resolveId: (id) => (id.startsWith(VALUES) ? id : null),
  load(id) {
    if (!id.startsWith(VALUES)) return null;
    return exportsOfEntry(id.slice(VALUES.length))
      .filter(({ isFunction }) => !isFunction)
      .map(({ name, declared, file }) => `export { ${declared} as ${name} } from ${JSON.stringify(file)};`)
      .join('\n');
  },
});

const modules = new Set(entryPoints.flatMap((stem) => exportsOfEntry(stem).map((item) => moduleOf(stem, item))));
const sourcePathOf = (id) => relative('src', id.replace('\0', '')).replaceAll('\\', '/');
const chunkNameOf = (id) => {
  const path = id.startsWith(VALUES) ? id.slice(VALUES.length) : sourcePathOf(id).replace(/\.ts$/, '');
  return `chunks/${path.replaceAll('/', '-')}`;
};
const bundle = await rolldown({
  input: {
    ...Object.fromEntries([...modules].map((id) => [chunkNameOf(id), id])),
    [stemOf(bin.partfile)]: `src/${stemOf(bin.partfile)}.ts`,
  },
  preserveEntrySignatures: 'allow-extension',
  platform: 'node',
  external: (id) => packages.some((name) => id === name || id.startsWith(`${name}/`)),
  transform: { target: 'node20.19' },
  // No module of the source is imported for its effects, so one whose exports are unused need not be loaded.
  treeshake: { moduleSideEffects: false },
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  plugins: [
    entryValues(),
    embed(),
    linking({ peers: Object.keys(peerDependencies), isDeferred: (path) => !LOADED_AT_ONCE.test(path) }),
  ],
  onLog: (level, log, report) => report(log.code === 'UNRESOLVED_IMPORT' ? 'error' : level, log),
});
const settings = {
  format: 'cjs',
  strict: true,
  // Node reads and parses a file sooner if it is all ASCII. The code stays readable, for the sake of stack traces.
  minify: { compress: false, mangle: false, codegen: { asciiOnly: true, removeWhitespace: false } },
  comments: false,
  entryFileNames: '[name].cjs',
  chunkFileNames: 'chunks/[name].cjs',
};

// The bundler splits the code finely, and each file costs a search and a read. So a first pass shows what the usual
// programs load, and the second makes one file of each such part.
const chunks = new Map((await bundle.generate(settings)).output.map((chunk) => [chunk.fileName, chunk]));
function groupOf(name, id) {
  const needed = new Set([chunks.get(`${chunkNameOf(id)}.cjs`)]);
  for (const { imports } of needed) for (const file of imports) if (chunks.has(file)) needed.add(chunks.get(file));
  const members = new Set([...needed].flatMap(({ moduleIds }) => moduleIds));
  return { name, test: (member) => members.has(member) };
}
const usual = [
  groupOf('classes', `${VALUES}index`),
  ...USUAL_FUNCTIONS.map((name) => groupOf(name, exportsOfEntry('index').find((item) => item.name === name).file)),
];
const parts = Object.entries(PARTS).map(([name, pattern]) => ({
  name,
  test: (id) => usual.some(({ test }) => test(id)) && pattern.test(sourcePathOf(id)),
}));
const { output } = await bundle.generate({
  ...settings,
  codeSplitting: { groups: [...parts, ...usual], includeDependenciesRecursively: false },
});
await bundle.close();

const files = [
  ...output.map(({ fileName, code }) => [fileName, code]),
  ...entryPoints.flatMap((stem) =>
    filesOfEntryPoint(stem, exportsOfEntry(stem), (item) => `${chunkNameOf(moduleOf(stem, item))}.cjs`),
  ),
  ['types/package.json', '{ "type": "commonjs" }\n'],
];
if (process.argv.includes('--clean')) rmSync('dist', { recursive: true, force: true });
// Each file is renamed into place, so a process that is loading dist/ never sees half of one.
for (const [name, text] of files) {
  const path = join('dist', name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(`${path}.${process.pid}`, path);
}

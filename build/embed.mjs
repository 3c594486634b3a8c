// Lets the source import what is made at build time. The build and the test runner both use this plug-in.
import { rolldown } from 'rolldown';
import { compileKernel } from './kernels.mjs';

async function bundleProgram(entry) {
  const bundle = await rolldown({
    input: entry,
    platform: 'node',
    treeshake: { moduleSideEffects: false },
    checks: { pluginTimings: false },
    plugins: [embed()],
  });
  const { output } = await bundle.generate({ format: 'cjs', strict: true, codeSplitting: false, comments: false });
  await bundle.close();
  return output[0].code;
}

/** What an import with each suffix gives. Neither needs a file, so both also work inside an application's bundle. */
const MAKERS = {
  /** The module with all that it imports, as the text of one script for a worker thread. */
  '?program': bundleProgram,
  /** The module compiled from AssemblyScript to WebAssembly, in base 64. */
  '?kernel': async (entry) => (await compileKernel(entry)).toString('base64'),
};
const suffixOf = (id) => Object.keys(MAKERS).find((suffix) => id.endsWith(suffix));

export const embed = () => ({
  name: 'embed',
  enforce: 'pre',
  async resolveId(specifier, importer) {
    const suffix = suffixOf(specifier);
    if (suffix === undefined) return null;
    const { id } = await this.resolve(specifier.slice(0, -suffix.length), importer);
    return `\0${id}${suffix}`;
  },
  async load(id) {
    const suffix = suffixOf(id);
    if (suffix === undefined) return null;
    const text = await MAKERS[suffix](id.slice(1, -suffix.length));
    return { code: `export default ${JSON.stringify(text)};`, moduleType: 'js' };
  },
});

// Lets the source import what is made at build time. The build and the test runner both use this plug-in.
import { rolldown } from 'rolldown';

const SUFFIX = '?program';

/**
 * Makes `import text from './task.js?program'` give that module, with all that it imports, as the text of one script.
 * A worker thread that runs the text needs no file, so it also starts inside an application's bundle.
 */
export const embedPrograms = () => ({
  name: 'embed-programs',
  enforce: 'pre',
  async resolveId(specifier, importer) {
    if (!specifier.endsWith(SUFFIX)) return null;
    const { id } = await this.resolve(specifier.slice(0, -SUFFIX.length), importer);
    return `\0${id}${SUFFIX}`;
  },
  async load(id) {
    if (!id.endsWith(SUFFIX)) return null;
    const bundle = await rolldown({ input: id.slice(1, -SUFFIX.length), platform: 'node' });
    const { output } = await bundle.generate({ format: 'cjs', strict: true, codeSplitting: false, comments: false });
    await bundle.close();
    return { code: `export default ${JSON.stringify(output[0].code)};`, moduleType: 'js' };
  },
});

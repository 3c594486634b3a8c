// Some flags take the path of a module, or for a format the name of a package, in place of a built-in name.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toPartfileError } from '../base/public.js';
import { builtInFormats, defineFormat, type DefinedFormat, type FormatSpecification } from '../index.js';
import type { Plugins } from './arguments.js';
import { usageError } from './flag-values.js';

const PACKAGE_NAME = /^(@[\w.-]+\/)?\w[\w.-]*(\/[\w./-]+)?$/;
const BUILT_IN_NAMES: readonly string[] = ['lines', 'tsv', ...builtInFormats.map(({ name }) => name)];

/** Loads what these flags name. A name that is no module and no package is left to the library. */
export async function loadPlugins(names: ReadonlyMap<string, string>): Promise<Plugins> {
  const plugins = new Map<string, unknown>();
  for (const [flag, name] of names) {
    const isFormat = flag.endsWith('format');
    const isPath = /[/\\]|\.[cm]?[jt]s$/.test(name);
    const mayBePackage = isFormat && PACKAGE_NAME.test(name) && !BUILT_IN_NAMES.includes(name);
    const url =
      isPath && existsSync(name)
        ? pathToFileURL(resolve(name)).href
        : mayBePackage
          ? await packageUrl(name)
          : undefined;
    if (url === undefined && isPath)
      throw usageError(`there is no module "${name}"`, 'Give its path from the current directory.');
    if (url === undefined) continue;
    const exported = await defaultExportOf(url, name);
    plugins.set(flag, isFormat ? formatIn(exported, name, flag) : exported);
  }
  return plugins;
}

export function isDefinition(plugin: unknown): plugin is DefinedFormat {
  return typeof plugin === 'object' && plugin !== null && !('createRecordWriter' in plugin);
}

/** A package is found as a module in the current directory would find it, or else beside partfile itself. */
async function packageUrl(name: string): Promise<string | undefined> {
  const { resolve: resolveImport } = await import('import-meta-resolve');
  for (const parent of [resolve('index.js'), __filename]) {
    try {
      const url = resolveImport(name, pathToFileURL(parent).href);
      if (url.startsWith('file:') && existsSync(new URL(url))) return url;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND') continue;
      throw toPartfileError(error, 'INVALID_OPTION', 'the package cannot be loaded', { path: name });
    }
  }
  return undefined;
}

async function defaultExportOf(url: string, name: string): Promise<unknown> {
  let exported: unknown;
  try {
    ({ default: exported } = (await import(url)) as { default?: unknown });
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', 'loading the module failed', { path: name });
  }
  // CommonJS that was compiled from an ES module keeps its default export one level down.
  const compiled = exported as { __esModule?: boolean; default?: unknown } | undefined;
  if (compiled?.__esModule) exported = compiled.default;
  if (exported !== undefined) return exported;
  throw usageError(`the module "${name}" has no default export`, 'Add "export default" before the plug-in.');
}

/** A format that is only written may also be a class, a function or an instance. */
function formatIn(exported: unknown, name: string, flag: string): unknown {
  if (isDefinition(exported) && 'name' in exported) return defineFormat(exported as FormatSpecification);
  const isMaker = typeof exported === 'function' || 'createRecordWriter' in Object(exported);
  if (isMaker && flag === 'format') return exported;
  const others =
    flag === 'format'
      ? ', a subclass of FileOutputFormat, or a function from its options to an instance'
      : ' with a reader';
  throw usageError(
    `the default export of "${name}" gives no format${isMaker ? ' that can be read' : ''}`,
    `Export a result of defineFormat${others}.`,
  );
}

// Flags that take either a name or the path of a module.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Charset } from '../charset/charset.js';
import type { Codec } from '../codec/codec.js';
import { toPartfileError } from '../base/errors.js';
import type { FormatOptions } from '../kit/format-options.js';
import { usageError, type Arguments } from './arguments.js';

export function namesModule(text: string): boolean {
  return /[/\\]|\.[cm]?[jt]s$/.test(text);
}

export async function defaultExportOf(path: string): Promise<unknown> {
  if (!existsSync(path)) throw usageError(`there is no module "${path}"`, 'Give its path from the current directory.');
  let exported: unknown;
  try {
    ({ default: exported } = (await import(pathToFileURL(resolve(path)).href)) as { default?: unknown });
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', 'loading the module failed', { path });
  }
  // CommonJS that was compiled from an ES module keeps its default export one level down.
  const compiled = exported as { __esModule?: boolean; default?: unknown } | undefined;
  if (compiled?.__esModule) exported = compiled.default;
  if (exported !== undefined) return exported;
  throw usageError(`the module "${path}" has no default export`, 'Add "export default" before the plug-in.');
}

/** The name that a flag gives, or else the object that its module exports. */
export async function nameOrPlugin<T>(args: Arguments, flag: string): Promise<string | T | undefined> {
  const text = args.text(flag);
  return text !== undefined && namesModule(text) ? ((await defaultExportOf(text)) as T) : text;
}

export type Encoding = Pick<FormatOptions, 'charset' | 'unmappable' | 'codec' | 'level'>;

export async function encodingFrom(args: Arguments): Promise<Encoding> {
  return {
    charset: await nameOrPlugin<Charset>(args, 'charset'),
    unmappable: args.text<'error' | 'replace' | 'similar'>('unmappable'),
    codec: await nameOrPlugin<Codec>(args, 'codec'),
    level: args.count('level', -Infinity),
  };
}

/* eslint-disable @typescript-eslint/no-require-imports, @typescript-eslint/no-unsafe-return --
   Only `require` loads a package both on demand and without a promise. */

/** Each name is spelt out in a call of `require`, as a bundler takes along only the files that it can see there. */
const PACKAGES: Readonly<Record<string, () => unknown>> = {
  '@hpcc-js/wasm-zstd': () => require('@hpcc-js/wasm-zstd'),
  chardet: () => require('chardet'),
  'crc-32/crc32c.js': () => require('crc-32/crc32c.js'),
  'fastest-levenshtein': () => require('fastest-levenshtein'),
  'iconv-lite': () => require('iconv-lite'),
  'iconv-lite/encodings/sbcs-data.js': () => require('iconv-lite/encodings/sbcs-data.js'),
  'iconv-lite/encodings/sbcs-data-generated.js': () => require('iconv-lite/encodings/sbcs-data-generated.js'),
  'iconv-lite/encodings/tables/big5-added.json': () => require('iconv-lite/encodings/tables/big5-added.json'),
  'iconv-lite/encodings/tables/cp936.json': () => require('iconv-lite/encodings/tables/cp936.json'),
  'iconv-lite/encodings/tables/cp949.json': () => require('iconv-lite/encodings/tables/cp949.json'),
  'iconv-lite/encodings/tables/cp950.json': () => require('iconv-lite/encodings/tables/cp950.json'),
  'iconv-lite/encodings/tables/eucjp.json': () => require('iconv-lite/encodings/tables/eucjp.json'),
  'iconv-lite/encodings/tables/gb18030-ranges.json': () => require('iconv-lite/encodings/tables/gb18030-ranges.json'),
  'iconv-lite/encodings/tables/gbk-added.json': () => require('iconv-lite/encodings/tables/gbk-added.json'),
  'iconv-lite/encodings/tables/shiftjis.json': () => require('iconv-lite/encodings/tables/shiftjis.json'),
  minimatch: () => require('minimatch'),
  'xxhash-wasm': () => require('xxhash-wasm'),
};

/** Loads one of Node's modules, or a package that is listed above, at first use, so that importing stays cheap. */
export function loadModule<T>(name: string): T {
  return (name.startsWith('node:') ? process.getBuiltinModule(name) : PACKAGES[name]()) as T;
}

/** A bundler cannot take an add-on along and would fail on it, so add-ons go through a `require` that it cannot see. */
function unseenRequire(): NodeJS.Require {
  return process.getBuiltinModule('node:module').createRequire(__filename);
}

/** Loads a package that needs a binary file beside it, or gives undefined if it is absent or does not run here. */
export function loadAddOn<T>(name: string): T | undefined {
  try {
    return unseenRequire()(name) as T;
  } catch {
    return undefined;
  }
}

/** Gives the main file of an add-on that has loaded. */
export function locateAddOn(name: string): string {
  return unseenRequire().resolve(name);
}

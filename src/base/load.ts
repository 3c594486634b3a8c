/* eslint-disable @typescript-eslint/no-require-imports -- Only `require` loads both on demand and at once. */

/** Each name is spelt out in a call of `require`, as a bundler takes along only the files that it can see there. */
const PACKAGES: Readonly<Record<string, () => unknown>> = {
  chardet: (): unknown => require('chardet'),
  'fastest-levenshtein': (): unknown => require('fastest-levenshtein'),
  picomatch: (): unknown => require('picomatch'),
  'iconv-lite': (): unknown => require('iconv-lite'),
  'iconv-lite/encodings/sbcs-data.js': (): unknown => require('iconv-lite/encodings/sbcs-data.js'),
  'iconv-lite/encodings/sbcs-data-generated.js': (): unknown => require('iconv-lite/encodings/sbcs-data-generated.js'),
  ...Object.fromEntries(
    Object.entries({
      'big5-added': (): unknown => require('iconv-lite/encodings/tables/big5-added.json'),
      cp936: (): unknown => require('iconv-lite/encodings/tables/cp936.json'),
      cp949: (): unknown => require('iconv-lite/encodings/tables/cp949.json'),
      cp950: (): unknown => require('iconv-lite/encodings/tables/cp950.json'),
      eucjp: (): unknown => require('iconv-lite/encodings/tables/eucjp.json'),
      'gb18030-ranges': (): unknown => require('iconv-lite/encodings/tables/gb18030-ranges.json'),
      'gbk-added': (): unknown => require('iconv-lite/encodings/tables/gbk-added.json'),
      shiftjis: (): unknown => require('iconv-lite/encodings/tables/shiftjis.json'),
    }).map(([table, load]) => [`iconv-lite/encodings/tables/${table}.json`, load]),
  ),
};

/** Loads one of Node's modules, or a package that is listed above, at first use, so that importing stays cheap. */
export function loadModule<T>(name: string): T {
  return (name.startsWith('node:') ? process.getBuiltinModule(name) : PACKAGES[name]()) as T;
}

/**
 * Loads a native add-on, or gives undefined if it is absent or does not run here. A bundler cannot take an add-on
 * along and would fail on it, so this way of loading is one that bundlers do not follow.
 */
export function loadAddOn<T>(name: string): T | undefined {
  try {
    return process.getBuiltinModule('node:module').createRequire(__filename)(name) as T;
  } catch {
    return undefined;
  }
}

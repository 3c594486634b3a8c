import { createRequire } from 'node:module';
import { build, type Plugin } from 'esbuild';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { aliasesOf, findCharset } from '../../src/charset/catalog.js';
import type { Charset } from '../../src/charset/charset.js';
import { charsetNames, charsetThatHas, encoderFor, isUnicode, resolveCharset } from '../../src/charset/registry.js';
import { PROJECT_ROOT, runOrFail } from '../support/command.js';
import { fromText, fromUtf8 } from './support.js';

describe('names', () => {
  test.each([
    ['utf8', 'UTF-8'],
    ['gbk', 'GBK'],
    ['cp936', 'x-mswin-936'],
    ['windows-936', 'GBK'],
    ['euc-cn', 'GB2312'],
    ['SJIS', 'Shift_JIS'],
    ['MS932', 'windows-31j'],
    ['latin1', 'ISO-8859-1'],
    ['win1251', 'windows-1251'],
    ['UnicodeLittleUnmarked', 'UTF-16LE'],
  ])('%s is %s', (alias, name) => {
    expect(resolveCharset(alias).name).toBe(name);
    expect(resolveCharset(alias)).toBe(resolveCharset(name));
  });

  test('no name or alias is claimed by two charsets', () => {
    for (const name of charsetNames()) {
      for (const alias of [name, ...aliasesOf(name)]) expect(resolveCharset(alias).name).toBe(name);
    }
  });

  test("all of iconv-lite's names are known, except those of no charset and those that mean another in Java", () => {
    iconv.encodingExists('utf8');
    const names = Object.keys(createRequire(import.meta.url)('iconv-lite').encodings);
    const unknown = names.filter((name) => !name.startsWith('_') && findCharset(name) === undefined);
    expect(unknown.sort().join(' ')).toBe('932 949 950 base64 binary cp932 cp949 cp950 hex');
  });

  test.each([
    ['GKB', 'Did you mean "GBK"?'],
    ['Shift_JSI', 'Did you mean "Shift_JIS"?'],
    ['cp932', 'use "windows-31j"'],
    ['IBM037', 'not built in'],
    ['constructor', 'there is no charset'],
    ['', 'Use one of: UTF-8, GBK'],
  ])('"%s" is refused', (name, message) => {
    expect(() => resolveCharset(name)).toThrow(
      expect.objectContaining({ code: 'INVALID_OPTION', message: expect.stringContaining(message) }),
    );
  });
});

const withoutKernels: Plugin = {
  name: 'without-kernels',
  setup: ({ onLoad }) => onLoad({ filter: /kernels.assembly/ }, () => ({ contents: '', loader: 'text' })),
};

test('UTF-8 loads no dependency, and GBK only its table', async () => {
  const contents = `
    import { createRequire } from 'node:module';
    import { encoderFor, resolveCharset } from './src/charset/registry.ts';
    for (const name of ['utf-8', 'GBK']) {
      encoderFor(resolveCharset(name));
      console.log(Object.keys(createRequire(import.meta.url).cache).map((path) => path.split(/[\\\\/]/).pop()));
    }`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: PROJECT_ROOT },
    packages: 'external',
    banner: { js: 'const require = createRequire(import.meta.url);' },
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
    plugins: [withoutKernels],
  });
  const [{ text }] = outputFiles;
  const env = { ...process.env, FORCE_COLOR: '0' };
  expect(runOrFail(process.execPath, ['--input-type=module'], { input: text, env }).stdout).toBe(
    "[]\n[ 'cp936.json' ]\n",
  );
});

test.each([
  ['東', 'GB2312', 'GBK'],
  ['😀', 'GB2312', 'GB18030'],
  ['³', 'GBK', 'GB18030'],
  ['①', 'Shift_JIS', 'windows-31j'],
  ['«', 'Shift_JIS', 'UTF-8'], // windows-31j writes it, but reads it back as ≪.
  ['똠', 'EUC-KR', 'windows-949'],
  ['€', 'ISO-8859-1', 'windows-1252'],
  ['é', 'US-ASCII', 'UTF-8'],
])('for %s, which %s lacks, %s is proposed', (character, failed, proposed) => {
  const codePoint = character.codePointAt(0)!;
  expect(resolveCharset(failed).encodeCodePoint(codePoint)).toBeUndefined();
  expect(charsetThatHas(String.fromCodePoint(codePoint), resolveCharset(failed))).toBe(proposed);
});

test('a byte-order mark belongs to the Unicode forms', () => {
  const names = ['UTF-8', 'UTF-16', 'UTF-32LE', 'GBK', 'GB18030', 'UTF-7'];
  expect(names.filter((name) => isUnicode(resolveCharset(name)))).toEqual(['UTF-8', 'UTF-16', 'UTF-32LE']);
});

describe("a user's charset", () => {
  const custom = (encodeCodePoint: any): Charset => ({
    name: 'custom',
    encodeCodePoint,
    createDecoder: () => ({ write: () => '', end: () => '' }),
  });

  test('may have codes of any length, and is asked once for each code point', () => {
    const asked: number[] = [];
    const charset = custom((codePoint: number) => {
      asked.push(codePoint);
      return codePoint === 0xe9 ? undefined : Buffer.from(`<${codePoint}>`);
    });
    const text = 'a\té東😀'.repeat(30);
    for (const encode of [fromText, fromUtf8]) {
      expect(String(encode(charset, text, () => '?'))).toBe('<97><9><63><26481><128512>'.repeat(30));
    }
    expect(new Set(asked).size).toBe(asked.length);
    expect(encoderFor(charset)).toBe(encoderFor(charset));
    expect(encoderFor(charset).keepsAscii).toBe(false);
  });

  test.each([[null], [42], [{}], [{ name: 'x' }], [{ ...custom(() => [0]), preamble: 'text' }]])(
    'is refused if it is %j',
    (charset: any) => {
      expect(() => resolveCharset(charset)).toThrow(expect.objectContaining({ code: 'INVALID_OPTION' }));
    },
  );

  test.each([[[256]], [[-1]], [[]], ['a'], [65], [null]])('may not answer %j', (answer) => {
    const charset = custom((codePoint: number) => (codePoint < 128 ? [codePoint] : answer));
    expect(() => fromText(charset, 'é')).toThrow(/asked for U\+00E9, did not return bytes/);
  });
});

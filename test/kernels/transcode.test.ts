import { expect, test } from 'vitest';
import { ByteBuffer } from '../../src/bytes/byte-buffer.js';
import { encoderFor, resolveCharset } from '../../src/charset/registry.js';
import { TableCharset } from '../../src/charset/table-charset.js';
import { countLineFeeds, LEAST_TRANSCODED, transcode } from '../../src/kernels/transcode.js';

const CHARSETS = ['GBK', 'GB18030', 'Big5-HKSCS', 'Shift_JIS', 'EUC-KR', 'windows-1251', 'ISO-8859-1'];
const CHARACTERS = Array.from({ length: 0x10000 }, (_, unit) => String.fromCharCode(unit)).filter((it) =>
  it.isWellFormed(),
);

/** Encodes by the plain loop, which strings always take. */
function plainly(name: string, text: string): Buffer {
  const target = new ByteBuffer();
  encoderFor(resolveCharset(name)).encodeText(text, target, () => '?');
  return target.contents();
}

/** The characters that the kernel has a code for, between runs of ASCII of every length up to two vectors. */
function textFor(name: string): string {
  const codes = encoderFor(resolveCharset(name)).codes!()!;
  const known = CHARACTERS.filter((character) => codes[character.charCodeAt(0)] !== 0);
  const text = known.map((character, index) => character + 'a\n'.repeat(20).slice(0, index % 35)).join('');
  // That is more than the kernel takes at once.
  return text.repeat(Math.ceil(1.3e6 / text.length));
}

test.each(CHARSETS)('the kernel encodes and decodes %s as the plain loops do', (name) => {
  const [charset, text] = [resolveCharset(name) as TableCharset, textFor(name)];
  const [utf8, pieces, encoded] = [Buffer.from(text), [] as Buffer[], plainly(name, text)];
  const read = transcode('ENCODING', encoderFor(charset).codes!()!, utf8, (it) => pieces.push(Buffer.from(it)));
  expect([read, Buffer.concat(pieces).equals(encoded)]).toEqual([utf8.length, true]);

  const { utf8: decoded, end } = charset.decodeCommon(encoded);
  expect(end).toBe(encoded.length);
  expect(Buffer.concat(decoded).equals(Buffer.from(charset.createDecoder().write(encoded)))).toBe(true);
});

test.each(CHARSETS)('%s goes on by the plain loop after what the kernel lacks', (name) => {
  const text = `${'ab'.repeat(LEAST_TRANSCODED)}😀Ê̄${CHARACTERS.join('')}`;
  const [utf8, target] = [Buffer.from(text), new ByteBuffer()];
  encoderFor(resolveCharset(name)).encodeUtf8(utf8, 0, utf8.length, target, () => '?');
  expect(target.contents().equals(plainly(name, text))).toBe(true);
});

test('decoding stops before a code that is cut off or undefined', () => {
  const ascii = Buffer.alloc(LEAST_TRANSCODED + 3, 'x');
  for (const tail of [[0xb1], [0xb1, 0x20, 0x41], [0xff, 0x41]]) {
    const { utf8, end } = (resolveCharset('GBK') as TableCharset).decodeCommon(Buffer.from([...ascii, ...tail]));
    expect([end, Buffer.concat(utf8).equals(ascii)]).toEqual([ascii.length, true]);
  }
});

test.each([0, 5, LEAST_TRANSCODED + 1, (1 << 20) + 17, LEAST_TRANSCODED])(
  'the lines of %i bytes are counted',
  (size) => {
    expect(countLineFeeds(Buffer.alloc(size, 'ab\n'))).toBe(Math.floor(size / 3));
  },
);

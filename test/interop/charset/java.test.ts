import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findCharset } from '../../../src/charset/catalog.js';
import { LOOK_ALIKES } from '../../../src/charset/look-alikes.js';
import { charsetNames, resolveCharset } from '../../../src/charset/registry.js';
import { SINGLE_BYTE } from '../../../src/charset/single-byte.js';
import { JAVA_DIGESTS } from '../../charset/java-digests.js';
import { codePointsBelow, decode, digestOf, fromText, fromUtf8, textOf, writtenLines } from '../../charset/support.js';
import { runJava } from '../support/java.js';

const directory = mkdtempSync(join(tmpdir(), 'partfile-charsets-'));
const java = (...args: string[]) =>
  runJava(join(import.meta.dirname, 'CharsetDump.java'), args, { classpath: import.meta.dirname }).stdout;
const linesOf = (file: string) => readFileSync(join(directory, file), 'latin1').trimEnd().split('\n');

const javaNames = java('names')
  .trim()
  .split('\n')
  .map((line) => line.trim().split(' '));
const shared = charsetNames().filter((name) => javaNames.some(([javaName]) => javaName === name));
const unicodeForms = shared.filter((name) => /UTF|CESU/.test(name));
const tables = shared.filter((name) => !unicodeForms.includes(name));

const ALL_CODE_POINTS = codePointsBelow(0x110000);
const ALL_TEXT = textOf(ALL_CODE_POINTS);
const BASIC_PLANE = textOf(codePointsBelow(0x10000));
const HKSCS_PAIRS = ['8862 ca 304', '8864 ca 30c', '88a3 ea 304', '88a5 ea 30c'];
const isPrivateUse = (line: string) => /^(e...|f[0-8]..) /.test(line);

beforeAll(() => {
  // Hundreds of thousands of sequences are refused here, and their stacks would take most of the time.
  Error.stackTraceLimit = 0;
  java('tables', directory, ...tables);
  java('unicode', directory, ...unicodeForms);
});
afterAll(() => rmSync(directory, { recursive: true, force: true }));

/** Compares long lists, and shows only the first differences. */
function expectSameLines(ours: string[], javas: string[]) {
  if (ours.length === javas.length && ours.every((line, index) => line === javas[index])) return;
  const without = (lines: string[], others: Set<string>) => lines.filter((line) => !others.has(line)).slice(0, 20);
  expect(without(ours, new Set(javas))).toEqual(without(javas, new Set(ours)));
  expect(ours.length).toBe(javas.length);
}

/** Tries each byte after `prefix`, and goes deeper wherever the decoder asks for more, as CharsetDump.java does. */
function readLines(name: string, prefix: number[], lines: string[], goesDeeper: (bytes: number[]) => boolean) {
  const charset = resolveCharset(name);
  for (let next = 0; next < 256; next++) {
    const bytes = [...prefix, next];
    let text: string;
    try {
      text = charset.createDecoder().write(Uint8Array.from(bytes));
    } catch (error: any) {
      if (error.code !== 'INVALID_INPUT') throw error;
      continue;
    }
    const codePoints = [...text].map((character) => character.codePointAt(0)!.toString(16));
    if (text !== '') lines.push([Buffer.from(bytes).toString('hex'), ...codePoints].join(' '));
    else if (goesDeeper(bytes)) readLines(name, bytes, lines, goesDeeper);
  }
  return lines;
}

test('the comparison covers the charsets that the documentation counts', () => {
  expect([tables.length, unicodeForms.length]).toEqual([71, 11]);
});

test("each of Java's names and aliases means the same charset here, or none", () => {
  const departures = javaNames.flatMap(([name, ...aliases]) =>
    [name, ...aliases]
      .filter((alias) => findCharset(alias)?.name !== (shared.includes(name) ? name : undefined))
      .map((alias) => `${alias}: ${findCharset(alias)?.name}`),
  );
  // Java 18 dropped "default", which says nothing of US-ASCII.
  expect(departures.filter((line) => line !== 'default: undefined')).toEqual(['CP936: x-mswin-936']);
});

// A line holds a charset and a group. `301c=8160` is written and read back, `00a5>5c` is written but reads back as
// another character, and `ff5e-` is unmappable. Vitest's flag `-u` writes the file again.
test('the fixture of look-alikes is what Java does', async () => {
  const lines = Object.keys(JAVA_DIGESTS).flatMap((name) => {
    const mapOf = (file: string) => new Map(linesOf(file).map((line) => line.split(' ') as [string, string]));
    const [written, read] = [mapOf(`${name}.written`), mapOf(`${name}.read`)];
    const entryOf = (character: string) => {
      const digits = character.charCodeAt(0).toString(16);
      const code = written.get(digits);
      return digits.padStart(4, '0') + (code === undefined ? '-' : `${read.get(code) === digits ? '=' : '>'}${code}`);
    };
    return LOOK_ALIKES.map((group) => `${name} ${[...group].map(entryOf).join(' ')}\n`);
  });
  await expect(lines.join('')).toMatchFileSnapshot('../../charset/java-look-alikes.txt');
});

describe.each(tables)('%s', (name) => {
  test('every code point is written as Java writes it, or is unmappable as in Java', () => {
    let javas = linesOf(`${name}.written`);
    if (name === 'Big5-HKSCS') javas = javas.filter((line) => !isPrivateUse(line));
    expectSameLines(writtenLines(name), javas);
    if (name in JAVA_DIGESTS) expect(digestOf(javas)).toBe(JAVA_DIGESTS[name]);

    const expected = Buffer.from(javas.map((line) => line.split(' ')[1]).join(''), 'hex');
    const text = name in SINGLE_BYTE && !(name in JAVA_DIGESTS) ? BASIC_PLANE : ALL_TEXT;
    const codePointCount = text === ALL_TEXT ? ALL_CODE_POINTS.length : text.length;
    for (const encode of [fromText, fromUtf8]) {
      let unmappable = 0;
      const bytes = encode(name, text, () => (unmappable++, ''));
      expect(bytes.equals(expected)).toBe(true);
      expect(unmappable).toBe(codePointCount - javas.length);
    }
  });

  test('every sequence of bytes is read as Java reads it, or is refused as in Java', () => {
    const javas = linesOf(`${name}.read`);
    if (name === 'Big5-HKSCS') javas.push(...HKSCS_PAIRS);
    const codes = javas.map((line) => line.slice(0, line.indexOf(' ')));
    const text = textOf(javas.flatMap((line) => line.split(' ').slice(1)).map((digits) => parseInt(digits, 16)));
    expect(decode(name, codes.join(''), 4099) === text).toBe(true);

    // Of the 82 million sequences of four bytes, those at the edges of GB18030's ranges are tried.
    const edges = /^(8130|8431|8432|8f39|9030|e332|e333|fe39)(00|80|81|9a|a4|a5|fe|ff)?/;
    const isTried = (hex: string) => edges.exec(hex)?.[0].length === Math.min(hex.length, 6);
    const goesDeeper = (bytes: number[]) =>
      name !== 'GB18030' || bytes.length < 2 || isTried(Buffer.from(bytes).toString('hex'));
    expectSameLines(
      readLines(name, [], [], goesDeeper),
      javas.filter((_, index) => codes[index].length < 8 || isTried(codes[index])),
    );
  });
});

test.each(unicodeForms)('%s writes and reads all of Unicode as Java does', (name) => {
  const javas = readFileSync(join(directory, `${name}.bytes`));
  const preamble = resolveCharset(name).preamble ?? Buffer.alloc(0);
  expect(Buffer.concat([preamble, fromText(name, ALL_TEXT)]).equals(javas)).toBe(true);
  expect(Buffer.concat([preamble, fromUtf8(name, ALL_TEXT)]).equals(javas)).toBe(true);
  expect(decode(name, javas, 4099) === ALL_TEXT).toBe(true);
});

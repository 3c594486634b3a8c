import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LOOK_ALIKES } from '../../src/charset/look-alikes.js';
import { CsvOutputFormat, JsonLinesOutputFormat, MemoryFileSystem, save, TextOutputFormat } from '../../src/index.js';
import { folder } from '../cli/support.js';
import { bytesOf } from '../support/memory.js';
import { JAVA_DIGESTS } from './java-digests.js';

const RECORD = '髙橋 10時〜12時';

describe.each(['Shift_JIS', 'windows-31j'])('the advice for a record that %s cannot hold', (charset) => {
  const [name, hours] = RECORD.split(' ');
  const adviceIn = (message: string) => /Use the charset ([\w-]+)/.exec(message)![1];

  it.each<[string, any, any, any]>([
    ['a line', TextOutputFormat, null, RECORD],
    ['a key and a value', TextOutputFormat, name, hours],
    ['the two the other way round', TextOutputFormat, hours, name],
    ['CSV fields', CsvOutputFormat, null, { name, hours }],
    ['JSON', JsonLinesOutputFormat, null, { hours, people: [{ name }] }],
  ])('names a charset that holds all of %s', async (_name, Format, key, value) => {
    const error = await bytesOf([[key, value]], new Format({ charset })).catch((it) => it);
    expect(error.code).toBe('UNMAPPABLE_CHARACTER');
    await expect(bytesOf([[key, value]], new Format({ charset: adviceIn(error.message) }))).resolves.toBeDefined();
  });

  it.each(['lines', 'csv --no-header'])('does so in the command, for %s', (format) => {
    const { refusal, ok } = folder({ input: `${name},${hours}\n` });
    const write = `write input --input-format ${format} -o out --charset`;
    ok(`${write} ${adviceIn(refusal(`${write} ${charset}`, 1))}`);
  });
});

describe('unmappable: similar', () => {
  const similar = (charset: string) => new TextOutputFormat({ charset, unmappable: 'similar' });

  it('writes the look-alike, and counts it', async () => {
    const report = await save([[null, RECORD]], '/out', similar('windows-31j'), { fileSystem: new MemoryFileSystem() });
    expect(report.replaced).toBe(1);
    const bytes = await bytesOf([[null, RECORD]], similar('windows-31j'));
    expect(bytes.toString('hex')).toBe('fbfc8bb42031308e9e816031328e9e0a');
  });

  it('refuses the rest', async () => {
    await expect(bytesOf([[null, RECORD]], similar('Shift_JIS'))).rejects.toThrow(/no character "髙"/);
  });

  it('is advised only where it is enough', async () => {
    const refusalIn = (charset: string, text: string) => bytesOf([[null, text]], new TextOutputFormat({ charset }));
    await expect(refusalIn('windows-31j', RECORD)).rejects.toThrow('`unmappable: "similar"`');
    await expect(refusalIn('windows-31j', `${RECORD}😀`)).rejects.toThrow('`unmappable: "replace"`');
  });

  // The interop test writes this file from Java's own tables, and fails if it is out of date.
  const javas = readFileSync(join(import.meta.dirname, 'java-look-alikes.txt'), 'utf8')
    .trimEnd()
    .split('\n');

  it.each(Object.keys(JAVA_DIGESTS))(
    'picks in %s the first look-alike that Java writes and reads back',
    async (charset) => {
      const groups = javas
        .filter((line) => line.startsWith(`${charset} `))
        .map((line) =>
          [...line.matchAll(/ (\w{4})([=>-])(\w*)/g)].map(([, digits, sign, code]) => ({
            character: String.fromCharCode(parseInt(digits, 16)),
            sign,
            code,
          })),
        );
      expect(groups.map((group) => group.map(({ character }) => character).join(''))).toEqual(LOOK_ALIKES);
      for (const group of groups) {
        for (const { character, code } of group) {
          const expected = code || group.find(({ sign }) => sign === '=')?.code;
          const written = await bytesOf([[null, character]], similar(charset)).then(
            (bytes) => bytes.toString('hex'),
            (error) => error.code,
          );
          expect(written).toBe(expected ? `${expected}0a` : 'UNMAPPABLE_CHARACTER');
        }
      }
    },
  );
});

describe("a delimiter's byte within a character", () => {
  async function warningsOf(format: any, value: any) {
    const warnings: string[] = [];
    const onWarning = (message: string) => warnings.push(message);
    await save(
      [
        [null, value],
        [null, value],
      ],
      '/out',
      format,
      { fileSystem: new MemoryFileSystem(), onWarning },
    );
    return warnings;
  }

  it.each<[string, any, any]>([
    ['96 7c', new CsvOutputFormat({ charset: 'GBK', delimiter: '|' }), ['東', 'a']],
    ['96 7c', new TextOutputFormat({ charset: 'GBK', separator: '|' }), 'a|東'],
    ['a5 7c', new CsvOutputFormat({ charset: 'Big5', delimiter: '|' }), ['四', 'a']],
    ['95 5c', new CsvOutputFormat({ charset: 'Shift_JIS', escape: 'backslash' }), ['表', 'a']],
    ['95 5c', new TextOutputFormat({ charset: 'Shift_JIS', lineBreaks: 'escape' }), '表'],
    ['95 5c', new JsonLinesOutputFormat({ charset: 'Shift_JIS' }), { a: '表' }],
  ])('gets one warning: %s', async (bytes, format, value) => {
    expect(await warningsOf(format, value)).toEqual([expect.stringContaining(bytes)]);
  });

  it.each<[string, any, any]>([
    ['no character holds it', new CsvOutputFormat({ charset: 'GBK', delimiter: '|' }), ['北京', 'a|b']],
    ['the delimiter is another', new CsvOutputFormat({ charset: 'GBK' }), ['東', 'a']],
    ['the charset is UTF-8', new CsvOutputFormat({ delimiter: '|' }), ['東', 'a']],
  ])('gets none where %s', async (_name, format, value) => {
    expect(await warningsOf(format, value)).toEqual([]);
  });

  it("is found on the command's way from bytes to bytes", () => {
    const { stderr } = folder({ 'in.csv': 'a,b\n東,1\n' }).ok(
      'write in.csv -o out --charset GBK --separator | --quiet',
    );
    expect(stderr).toMatch(/^partfile: warning: in GBK, "東" is the bytes 96 7c.*\n$/);
  });
});

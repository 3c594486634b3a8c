// JSON as services export it.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { JsonLinesOutputFormat, readRecords } from '../../src/index.js';
import { bytesOf } from '../support/memory.js';
import { valuesOf } from '../tools/support.js';
import { DIVERT, read, refusalOf } from './support.js';

const RECORDS = [{ a: 1, b: ['x ]', { c: '"}{\\' }] }, {}, { a: null }];
const each = (indent: string, between: string) => RECORDS.map((it) => JSON.stringify(it, null, indent)).join(between);

describe.each(['in.json', 'in.jsonl'])('%s', (name) => {
  it.each([
    ['an indented array', JSON.stringify(RECORDS, null, 2)],
    ['an array with CRLF and tabs', `${JSON.stringify(RECORDS, null, '\t').replaceAll('\n', '\r\n')}\r\n`],
    ['an array with an item on each line', `[${each('', ',\n')}]`],
    ['an array with commas in front, and one too many', `[\n${each('', '\n,')},\n]`],
    ['indented objects', each('  ', '\n')],
    ['indented objects with nothing between them', each(' ', '')],
    ['objects with nothing between them', each('', '')],
    ['objects with spaces between them', each('', ' ')],
    ['a sequence by RFC 7464', `\x1e${each('', '\n\x1e')}\n`],
  ])('gives a record for each object of %s', async (_how, text) => {
    expect(await read(name, text)).toEqual({ values: RECORDS, notices: [], bad: [] });
  });

  it('keeps lines that are arrays as records', async () => {
    expect(await read(name, '[1,2]\n[3]\n')).toMatchObject({ values: [[1, 2], [3]], notices: [] });
  });

  it.each(['{"a":1,', '{', '{"a":[', '{"a":"x', '[1,'])('loses only a first line that is cut to %s', async (cut) => {
    expect(await read(name, `${cut}\n{"a":2}\n`, DIVERT)).toMatchObject({ values: [{ a: 2 }], bad: [[1, cut]] });
  });
});

it('splits an array on one line if the name or an option says so, and otherwise tells', async () => {
  const text = JSON.stringify(RECORDS);
  expect((await read('in.json', text)).values).toEqual(RECORDS);
  expect((await read('in.json', `${text}\n[]\n${text}`)).values).toEqual([...RECORDS, ...RECORDS]);
  expect((await read('in.json', '[]\n')).values).toEqual([]);
  expect((await read('in', '[1,"a",[2]]', { format: 'json' })).values).toEqual([1, 'a', [2]]);
  expect(await read('in.jsonl', text)).toMatchObject({
    values: [RECORDS],
    notices: [expect.stringMatching(/`splitArrays: true`/)],
  });
  expect((await read('in.json', text, { format: 'jsonl' })).values).toEqual([RECORDS]);
  expect((await read('in.json', '[\n1\n]', { splitArrays: false })).values).toEqual([[1]]);
});

it('finds indented objects after one that fits a line', async () => {
  expect((await read('in.json', '{}\n{\n  "a": 1\n}\n')).values).toEqual([{}, { a: 1 }]);
});

it('reads any array as JSON.parse does', async () => {
  const space = fc.constantFrom('', '  ', '\t');
  const property = fc.asyncProperty(
    fc.array(fc.jsonValue()),
    space,
    fc.integer({ min: 1, max: 30 }),
    async (items, indent, size) => {
      const text = JSON.stringify(items, null, indent);
      const values = await valuesOf('in', text, { format: 'json' }, size);
      expect(String(await bytesOf([[null, values]], new JsonLinesOutputFormat()))).toBe(`${JSON.stringify(items)}\n`);
    },
  );
  await fc.assert(property, { seed: 12, numRuns: 300 });
});

it('sets a malformed item aside, with the line on which it starts', async () => {
  const text = '[\n{"a":\n NaN},\n{"a": 1\n 2},\n tru,\n{"a":3}\n]';
  expect(await read('in.json', text, DIVERT)).toMatchObject({
    values: [{ a: 3 }],
    bad: [
      [2, '{"a":NaN}'],
      [4, '{"a":1 2}'],
      [6, 'tru'],
    ],
  });
});

it.each([
  ['[\n{"a":1},\n{"a":2}\n', 4, 'the array that opens on line 1 is never closed'],
  ['[\n{"a":1},\n{"a":\n', 3, 'the value that starts here is never closed'],
  ['[\n{"a":1}\n{"a":2}]', 3, 'a comma or "]" should stand before'],
  ['[\n1,,2]', 2, 'a value should stand before'],
  ['[\n{\n"a":"x\n}]', 3, 'a string runs over the end of its line'],
  ['[\n1\n]]', 3, 'a value should stand before'],
])('stops at the broken frame of %j', async (text, line, reason) => {
  const error = await refusalOf('in.json', text, DIVERT);
  expect(error).toMatchObject({ code: 'INVALID_INPUT', line, reason: expect.stringContaining(reason) });
});

it.each([
  ['an array', '[', '{"a":1},'],
  ['objects in one line', '', '{"a":1}'],
])('streams %s that is far larger than a record may be', async (_what, start, item) => {
  let chunks = 0;
  async function* endless() {
    for (yield Buffer.from(start); ; chunks++) yield Buffer.from(item.repeat(10_000));
  }
  let count = 0;
  for await (const [, value] of readRecords({ name: 'in.json', read: endless }, { maxRecordSize: 100 })) {
    if (value && ++count === 200_000) break;
  }
  expect([count, chunks < 25]).toEqual([200_000, true]);
});

it.each(['[', '{"a":'])('names the limit of depth for %s', async (opening) => {
  const nested = (depth: number) => `${opening.repeat(depth)}1${(opening === '[' ? ']' : '}').repeat(depth)}\n`;
  expect(await valuesOf('in.jsonl', nested(1000))).toHaveLength(1);
  for (const depth of [1001, 5000]) {
    expect((await refusalOf('in.jsonl', nested(depth))).reason).toContain('nested more than 1000 deep');
  }
});

it('keeps a large number exact beside a string of millions of escapes', async () => {
  const line = `{"text":"${'a\\"'.repeat(6e6)}1e999","id":12345678901234567890}\n`;
  const [{ id, text }]: any[] = await valuesOf('in.jsonl', line, {}, 1 << 22);
  expect([id, text.length, text.slice(-7)]).toEqual([12345678901234567890n, 12_000_005, 'a"1e999']);
});

// Dumps, logs, and text with bytes that do not belong.
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readRecords, save, TextOutputFormat } from '../../src/index.js';
import { diskWith, valuesIn } from '../tools/support.js';
import { DIVERT, read, refusalOf } from './support.js';

const bytes = (...pieces: (string | number | Buffer)[]) =>
  Buffer.concat(pieces.map((piece) => (typeof piece === 'number' ? Buffer.of(piece) : Buffer.from(piece))));

describe("Hive's text", () => {
  it('has nulls, and keeps rows without a value', async () => {
    const rows = [
      ['1', null],
      ['', ''],
      [null, 'a\\Nb'],
    ];
    for (const delimiter of ['\x01', undefined]) {
      expect((await read('in', '1\x01\\N\n\x01\r\n\n\\N\x01a\\Nb', { inputNull: '\\N', delimiter })).values).toEqual(
        rows,
      );
    }
  });

  it('of one column has the empty string as a blank line', async () => {
    expect((await read('in', 'a\n\n\\N\n', { inputNull: '\\N' })).values).toEqual([['a'], [''], [null]]);
  });

  it.each(['SEQ\x01NAME\n1\x01a\n', 'SEQ\x01\x01\n', 'SEQ\x06NAME\n', 'Obj\x01Name\n', 'BZh91\n', 'x^2\n'])(
    'is text though it starts as %j',
    async (text) => {
      expect((await read('000000_0', text)).values).toEqual(text.split('\n').slice(0, -1));
    },
  );
});

describe('a dump with escapes', () => {
  const escape = 'backslash';

  it.each([
    ['1\ta\\\tb\tswe\n', [['1', 'a\tb', 'swe']]],
    ['a\\\nb\t\\N\t\\\\N\t\\\\\n', [['a\nb', null, '\\N', '\\']]],
    ['\\t\\n\\r\\b\\f\\v\t\\012\\Z\\"\\北\n', [['\t\n\r\b\f\v', '\x0012\x1a"北']]],
    ['a\rb\tc\r\\\nd\n', [['a\rb', 'c\r\nd']]],
    [
      'a\tb\\\r\nc\r\nd\te\r\n',
      [
        ['a', 'b\r\nc'],
        ['d', 'e'],
      ],
    ],
    [
      'a\tb\rc\td\r',
      [
        ['a', 'b'],
        ['c', 'd'],
      ],
    ],
    [
      'a\t\n\t\n\\.\n',
      [
        ['a', ''],
        ['', ''],
      ],
    ],
  ])('%j is read', async (text, values) => {
    expect(await read('in', text, { escape })).toEqual({ values, notices: [], bad: [] });
  });

  it('takes any delimiter, names, and another null', async () => {
    const options = { escape, delimiter: '||', columns: ['a', 'b'], inputNull: 'NULL' } as const;
    expect((await read('in', 'x\\||y||NULL\n', options)).values).toEqual([{ a: 'x||y', b: null }]);
  });

  it('sets aside a backslash that no dump has, and counts lines within records', async () => {
    expect(await read('in', 'a\\\nb\tc\nC:\\Users\t\\N\nd\te\\', { ...DIVERT, escape })).toMatchObject({
      values: [['a\nb', 'c']],
      bad: [
        [3, 'C:\\Users\t\\N'],
        [4, 'd\te\\'],
      ],
    });
  });

  it('tells where a CR may be data', async () => {
    expect(await read('in', 'a\r\nb\n', { escape })).toMatchObject({
      values: [['a\r'], ['b']],
      notices: [expect.stringMatching(/CRLF/)],
    });
  });

  it('undoes the escapes of line breaks that the text format writes, but only on request', async () => {
    const fileSystem = await diskWith();
    await save([['k\\N', 'a\r\nb\\n']], '/out', new TextOutputFormat({ lineBreaks: 'escape' }), { fileSystem });
    expect(await valuesIn(fileSystem, '/out', { escape })).toEqual([['k\\N', 'a\r\nb\\n']]);
    expect(await valuesIn(fileSystem, '/out')).toEqual(['k\\\\N\ta\\r\\nb\\\\n']);
  });

  it('is written so that it reads back, with and without its manifest', async () => {
    const field = fc.option(fc.string({ unit: fc.constantFrom(...'aN北\\\t\n\r|. '), maxLength: 5 }));
    const rows = fc.array(fc.tuple(field, field), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(rows, fc.constantFrom('\t', '|', '||'), async (values, separator) => {
      const fileSystem = await diskWith();
      await save(
        values.map((row) => [null, row] as const),
        '/out',
        new TextOutputFormat({ escape, separator }),
        { fileSystem },
      );
      expect(await valuesIn(fileSystem, '/out')).toEqual(values);
      const bare = [];
      const stream = fileSystem.read('/out/part-00000');
      for await (const [, row] of readRecords(stream, { escape, delimiter: separator })) bare.push(row);
      expect(bare).toEqual(values);
    });
    await fc.assert(property, { seed: 12, numRuns: 200 });
  });
});

describe('a pattern', () => {
  it('makes fields of its named groups, and a bad record of a line that does not match', async () => {
    const pattern = '^(?<who>\\S+) (?:(?<status>\\d+)|-)(?<rest>.*)';
    expect(await read('in.csv', '北😀京 200 a\tb\n\nx -\nnone\n', { ...DIVERT, pattern })).toMatchObject({
      values: [
        { who: '北😀京', status: '200', rest: ' a\tb' },
        { who: 'x', status: null, rest: '' },
      ],
      bad: [[4, 'none']],
    });
  });

  it.each([/B(?<n>\d)/gi, 'b(?P<n>\\d)', '\\ b(?<n>\\d)\\-?'])('may be %s', async (pattern) => {
    expect((await read('in', 'a b1\na b2\n', { pattern })).values).toEqual([{ n: '1' }, { n: '2' }]);
  });

  it.each([
    [{ pattern: '(a)' }, 'has no named group'],
    [{ pattern: '(?<a>' }, 'is malformed'],
    [{ pattern: '(?<a>.)', delimiter: ',' }, 'does not apply with'],
  ])('is refused before anything is read: %j', (options, reason) => {
    expect(() => readRecords('in', options)).toThrow(reason);
  });

  it('never gives half of a character', async () => {
    expect(await refusalOf('in', '😀\n', { pattern: '\\-?(?<a>.)' })).toMatchObject({ code: 'INVALID_RECORD' });
  });
});

describe('a byte outside the charset', () => {
  const lines = Array.from({ length: 50 }, (_, index) => `第${index}行,北京市`);
  const withStray = (at: number) =>
    bytes(...lines.flatMap((line, index) => (index === at ? ['caf', 0xe9, ',x\n'] : [`${line}\n`])));

  it.each([0, 1, 25, 49])('is shown on line %d, and the UTF-8 around it is not doubted', async (at) => {
    const error = await refusalOf('in', withStray(at));
    expect(error).toMatchObject({ code: 'AMBIGUOUS_INPUT', line: at + 1 });
    expect(error.message).toMatch(/"caf\\xe9,x".*is UTF-8.*`invalidBytes: "record"`/);
    expect(error.message).not.toMatch(/1252|likely/);
  });

  it.each([0, 25, 49])('makes one bad record of line %d', async (at) => {
    expect(await read('in', withStray(at), { ...DIVERT, invalidBytes: 'record' })).toMatchObject({
      values: lines.toSpliced(at, 1),
      bad: [[at + 1, 'caf\\xe9,x']],
    });
  });

  it.each<[string, Buffer, string | undefined, unknown[], [number, string][]]>([
    [
      'in.csv',
      bytes('a,b\n1,"', 0xe4, 0xb8, '\n"\n2,\ufffd\n'),
      undefined,
      [{ a: '2', b: '\ufffd' }],
      [[2, '1,"\\xe4\\xb8\n"']],
    ],
    [
      'in.jsonl',
      bytes('"', 0xff, '"\n1\n"', 0xf0, 0x9f),
      undefined,
      [1],
      [
        [1, '"\\xff"'],
        [3, '"\\xf0\\x9f'],
      ],
    ],
    [
      'in',
      bytes('a', 0xb1, '\n', iconv.encode('北京\n', 'gbk'), 0xb1),
      'GBK',
      ['北京'],
      [
        [1, 'a\\xb1'],
        [3, '\\xb1'],
      ],
    ],
    ['in', Buffer.from('\ufeffa\ud800\n北\n', 'utf16le'), undefined, ['北'], [[1, 'a\\x00\\xd8']]],
  ])('makes a bad record in %s: %j', async (name, content, charset, values, bad) => {
    expect(await read(name, content, { ...DIVERT, charset, invalidBytes: 'record' })).toMatchObject({ values, bad });
  });

  it('is an error in a header', async () => {
    const error = await refusalOf('in.csv', bytes('a', 0xe9, ',b\n1,2\n'), { ...DIVERT, invalidBytes: 'record' });
    expect(error).toMatchObject({ line: 1, reason: expect.stringContaining('"a\\xe9,b"') });
  });

  it('is shown with its line in a charset that was named', async () => {
    const error = await refusalOf('in', bytes('x\n', iconv.encode('北京', 'gbk'), 0xff, '\n'), { charset: 'GBK' });
    expect(error).toMatchObject({ line: 2, reason: expect.stringContaining('"北京\\xff') });
  });
});

it.each([
  ['in.jsonl', '{"a":1}\n// exported today\n', '//'],
  ['in.csv', 'a,b\n1,2\n#Date: today\n3,4\n', '#'],
])('suggests that a bad line of %s is a comment', async (name, text, comment) => {
  expect((await refusalOf(name, text)).remedy).toContain(`\`comment: "${comment}"\``);
  expect((await read(name, text, { comment })).values[0]).toHaveProperty('a');
});

// Lakes and folders as their tools leave them.
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { CsvOutputFormat, readRecords, save } from '../../src/index.js';
import { diskWith, valuesIn } from '../tools/support.js';
import { readAll } from './support.js';

describe("a table's part", () => {
  const text = 'x,y\n,\n3,4\n';

  it.each([
    ['/in/k=a/part-0.csv', '/in'],
    ['/in/k=a/rows.csv', '/in/k=a/rows.csv'],
    ['/in/part-00000-7f.c000.csv', '/in'],
    ['/in/data_0.csv', '/in'],
  ])('%s has a row of nulls as a record', async (path, named) => {
    expect((await readAll({ [path]: text }, named)).values).toMatchObject([{ x: null, y: null }, { x: '3' }]);
    expect((await readAll({ [path]: text }, named, { keepBlankRows: false })).values).toHaveLength(1);
  });

  it('of one column has null as a blank line', async () => {
    const { values } = await readAll({ '/in/k=a/part-0.csv': 'x\n\n3\n' }, '/in');
    expect(values).toEqual([
      { x: null, k: 'a' },
      { x: '3', k: 'a' },
    ]);
  });

  it('is not any sheet', async () => {
    expect((await readAll({ '/in/part-list.csv': text }, '/in')).values).toHaveLength(1);
  });
});

it.each([
  ['Z%C3%BCrich', 'Zürich'],
  ['New%20York', 'New York'],
  ['Z%FCrich', 'Zürich'],
  ['a+b 100%', 'a+b 100%'],
])('reads the folder city=%s', async (spelt, city) => {
  expect((await readAll({ [`/in/city=${spelt}/a.csv`]: 'x\n1\n' }, '/in')).values).toEqual([{ x: '1', city }]);
});

describe('a column that a directory has too', () => {
  it.each([
    ['a.csv', 'id,day\n1,mon\n2,tue\n', 3],
    ['a.jsonl', '{"id":"1","day":"mon"}\n{"id":"2","day":"tue"}\n', 2],
  ])('must agree with it in %s, or an option says which counts', async (name, text, line) => {
    const files = { [`/in/day=mon/k=a/${name}`]: text };
    await expect(readAll(files, '/in')).rejects.toMatchObject({
      code: 'AMBIGUOUS_INPUT',
      line,
      message: expect.stringMatching(/the column "day" is "tue" in the record, but "mon".*partitionConflict/),
    });
    for (const [partitionConflict, day] of [
      ['file', 'tue'],
      ['directory', 'mon'],
    ] as const) {
      expect((await readAll(files, '/in', { partitionConflict })).values[1]).toEqual({ id: '2', day, k: 'a' });
    }
  });

  it.each([
    ['7', '07'],
    ['7', '7.0'],
    ['true', 'True'],
    ['__HIVE_DEFAULT_PARTITION__', '""'],
    ['2026-07-28', '2026-07-28 00:00:00'],
    ['2026-07-28 10%3A05%3A03', '2026-07-28T10:05:03.000Z'],
  ])('agrees where %s is spelt %s', async (inName, inFile) => {
    expect((await readAll({ [`/in/v=${inName}/a.csv`]: `id,v\n1,${inFile}\n` }, '/in')).values).toHaveLength(1);
  });

  it('does not agree with a long number that rounds to it', async () => {
    const files = { '/in/v=15793596808644609/a.csv': 'id,v\n1,15793596808644608\n' };
    await expect(readAll(files, '/in')).rejects.toMatchObject({ code: 'AMBIGUOUS_INPUT' });
  });
});

it('takes nothing for a leftover in what a job has recorded', async () => {
  const fileSystem = await diskWith();
  const rows = [
    { id: 'id', c: 'c' },
    { id: '\x1a', c: '---' },
    { id: 'c', c: 'id' },
  ];
  await save(
    rows.map((row) => [null, row] as const),
    '/out',
    new CsvOutputFormat(),
    { fileSystem },
  );
  expect(await valuesIn(fileSystem, '/out')).toEqual(rows);
});

describe('files beside the data', () => {
  const files = (...others: string[]) =>
    Object.fromEntries(['a.csv', ...others].map((name) => [`/in/${name}`, 'x\n1\n']));

  it("are passed over in silence if they mark a store's folder", async () => {
    const lake = { '/in/d=1/a.csv': 'x\n1\n', '/in/d=1_$folder$': '', '/in/d=2_$folder$': '' };
    for (const paths of ['/in', '/in/d=*'])
      expect(await readAll(lake, paths)).toMatchObject({ values: [{}], notices: [] });
  });

  it.each([
    'a.csv.bak',
    'a.csv~',
    'a.csv.~2~',
    '#a.csv#',
    'a.bak.csv',
    'a.csv.md5',
    '~$a.csv',
    'Thumbs.db',
    'a.csv:Zone.Identifier',
  ])('are passed over with a notice: %s', async (other) => {
    for (const paths of ['/in', '/in/*']) {
      const notices = [expect.stringContaining(`/in/${other} is passed over`)];
      expect(await readAll(files(other), paths)).toEqual({ values: [{ x: '1' }], notices });
    }
    expect((await readAll(files(other), '/in', { leftovers: 'keep', format: 'csv' })).values).toHaveLength(2);
  });

  it('are read if they are named, or have no original', async () => {
    const named = await readAll(files('a.csv.bak'), ['/in/a.csv', '/in/a.csv.bak'], { format: 'csv' });
    expect(named).toMatchObject({ values: [{}, {}], notices: [expect.stringMatching(/may be a copy/)] });
    expect((await readAll(files('b.csv.bak'), '/in', { format: 'csv' })).values).toHaveLength(2);
  });

  it.each(['a (1).csv', 'a - Copy.csv', 'a.csv.old'])(
    'are read with a notice if they may be data: %s',
    async (other) => {
      expect(await readAll(files(other), '/in', { format: 'csv' })).toMatchObject({
        values: [{}, {}],
        notices: [expect.stringMatching(/a copy of/)],
      });
    },
  );

  it('are in the format of the log that they were rotated from', async () => {
    const logs = { '/in/a.csv': 'x\n1\n', '/in/a.csv.1': 'x\n2\n', '/in/a.csv-20260728.gz': gzipSync('x\n3\n') };
    expect((await readAll(logs, '/in')).values.map(({ x }) => x).sort()).toEqual(['1', '2', '3']);
    expect(await readAll(logs, '/in/a.csv.1')).toEqual({
      values: ['x', '2'],
      notices: [expect.stringContaining('`format: "csv"`')],
    });
  });
});

describe('a glob', () => {
  const folders = [
    '0',
    '01',
    '02',
    '1',
    '12',
    '13',
    'a',
    'b (1)',
    'b (1) x',
    'b 1',
    'x/y',
    'x/w',
    'z/w',
    '{a,b}',
    '[a]',
    '+(a)',
  ];
  const tree = Object.fromEntries(folders.map((folder) => [`/in/${folder}/f`, folder]));

  it.each([
    ['{01..12}', ['01', '02', '12']],
    ['{0..13..13}', ['0', '13']],
    ['[!0]', ['1', 'a']],
    ['[^0-9]', ['a']],
    ['[[:alpha:]]', ['a']],
    ['{x/y,z/w}', ['x/y', 'z/w']],
    ['{x/{y,w},1?}', ['12', '13', 'x/w', 'x/y']],
    ['b (1)*', ['b (1)', 'b (1) x']],
    ['+(a)*', ['+(a)']],
    ['\\[a]*', ['[a]']],
    ['x/?/../../a', ['a']],
  ])('in/%s/f matches %j', async (pattern, matched) => {
    expect((await readAll(tree, `/in/${pattern}/f`)).values.sort()).toEqual(matched);
  });

  it('names its limit', async () => {
    await expect(readAll(tree, '/in/{1..999}{1..999}')).rejects.toThrow('more than 50000 names');
  });
});

describe('the union of columns', () => {
  const files = {
    '/in/k=1/a.csv': 'id\n1\n',
    '/in/k=2/b.csv': 'c;ID\nx;2\n',
    '/in/k=2/c.csv': '',
    '/in/k=3/d.csv': 'd\n',
  };

  it('gives every record all of them, with those of directories last', async () => {
    const { values } = await readAll(files, '/in', { unionColumns: true });
    expect(values.map((row) => JSON.stringify(row))).toEqual([
      '{"id":"1","c":null,"d":null,"k":"1"}',
      '{"id":"2","c":"x","d":null,"k":"2"}',
    ]);
  });

  it('keeps two columns apart that differ only in case', async () => {
    const { values } = await readAll({ '/a.csv': 'a\n1\n', '/b.csv': 'A,a\n2,3\n' }, '/*', { unionColumns: true });
    expect(values).toEqual([
      { a: '1', A: null },
      { a: '3', A: '2' },
    ]);
  });

  it('takes streams, which are read once', async () => {
    const stream = (name: string, text: string) => {
      const chunks = (async function* () {
        for (let at = 0; at < text.length; at += 50_000) yield Buffer.from(text.slice(at, at + 50_000));
      })();
      return { name, read: () => chunks };
    };
    const inputs = [stream('a.csv', `id\n${'1\n'.repeat(400_000)}`), stream('b.csv', 'id,c\n2,x\n')];
    const counts = new Map<string, number>();
    for await (const [, row] of readRecords(inputs, { unionColumns: true })) {
      counts.set(JSON.stringify(row), (counts.get(JSON.stringify(row)) ?? 0) + 1);
    }
    expect([...counts]).toEqual([
      ['{"id":"1","c":null}', 400_000],
      ['{"id":"2","c":"x"}', 1],
    ]);
  });
});

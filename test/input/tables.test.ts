// CSV and TSV as people and their programs export them.
import { describe, expect, it } from 'vitest';
import { DIVERT, read, readAll, refusalOf } from './support.js';

const TABLE = 'id,c\n1,x\n2,y\n';
const ROWS = [
  { id: '1', c: 'x' },
  { id: '2', c: 'y' },
];

describe('quotes', () => {
  const inches = 'id\tsize\n1\t"5 wide\n2\tsmall\n3\t7"\n';

  it.each([
    ['in.tsv', inches],
    ['in.tsv', inches.replaceAll('\n', '\r\n')],
    ['in.tsv', 'id\tsize\tnote\n1\t"5\ta\n\n2\tb\t7"\n'],
    ['in.csv', inches.replaceAll('\t', '|')],
  ])('that join whole rows are not trusted in %s: %j', async (name, text) => {
    const error = await refusalOf(name, text);
    expect(error).toMatchObject({ code: 'AMBIGUOUS_INPUT', line: 2 });
    expect(error.remedy).toMatch(/`quotes: false`.*`quotes: true`/);
  });

  it('are plain text, or enclose fields, as the option says', async () => {
    const sizes = async (quotes: boolean) => (await read('in.tsv', inches, { quotes })).values.map(({ size }) => size);
    expect(await sizes(false)).toEqual(['"5 wide', 'small', '7"']);
    expect(await sizes(true)).toEqual(['5 wide\n2\tsmall\n3\t7']);
  });

  it('hold line breaks in TSV where the lines are no rows', async () => {
    expect(await read('in.tsv', 'id\tnote\n1\t"a\nb"\n')).toMatchObject({ values: [{ note: 'a\nb' }], notices: [] });
  });

  it('are trusted between commas, with one notice', async () => {
    const { values, notices } = await read('in.csv', 'id,at\n1,"Main St\nOslo, NO"\n2,"Elm St\nRome, IT"\n');
    expect(values.map(({ at }) => at)).toEqual(['Main St\nOslo, NO', 'Elm St\nRome, IT']);
    expect(notices).toEqual([expect.stringMatching(/line 2: a quoted field joins 2 lines.*`quotes: false`/)]);
  });

  it.each(['id\tsize\n1\t"5 wide\n', 'id\tsize\n1\t"5" wide\n'])(
    'name the option where they are broken',
    async (text) => {
      expect((await refusalOf('in.tsv', text)).remedy).toContain('`quotes: false`');
    },
  );

  it.each(['\t', ' ', ' \t ', '\u00a0', '\u3000'])('may have %j after them', async (blank) => {
    const { values } = await read('in.csv', `a,b,c\n1,"77"${blank},x\n2,88,"y"${blank}\n`);
    expect(values.map(Object.values)).toEqual([
      ['1', '77', 'x'],
      ['2', '88', 'y'],
    ]);
  });
});

describe('a title', () => {
  const notes = (count: number, text: (n: number) => string) =>
    Array.from({ length: count }, (_, index) => `${text(index)}\n`).join('');

  it.each([
    ['of 24 lines and a blank one', `${notes(24, (n) => `Note ${n}`)}\n`],
    ['of 150 lines', `${notes(150, (n) => `Note ${n}`)}\n`],
    ['of sentences with commas', `${notes(24, (n) => `Note ${n}${', and more'.repeat(n % 4)}`)}\n`],
    [
      'with blank lines in it and a rule below',
      `${notes(24, (n) => (n % 5 ? `说明${n}，仅供参考` : ''))}------明细------\n`,
    ],
    ['that a spreadsheet has padded', `${notes(24, (n) => `Note ${n},`)},\n`],
    ['with quotes', '"Sales" report\nFor 5" disks\n\n'],
  ])('%s is skipped with one notice', async (_how, title) => {
    for (const delimiter of ',;\t') {
      const { values, notices } = await read(
        'in.csv',
        title.replace(/,$/gm, delimiter) + TABLE.replaceAll(',', delimiter),
      );
      expect(values).toEqual(ROWS);
      expect(notices).toEqual([expect.stringContaining('skipped the title')]);
    }
  });

  it.each(['Account,123\nPeriod,July\n', 'Report,Sales\nAccount,123\n\n', 'Name:,Ann\nCity:,Oslo\n', 'Sales, July\n'])(
    'may be labels with values: %j',
    async (title) => {
      expect((await read('in.csv', `${title}a,b,c,d\n1,2,3,4\n5,6,7,8\n9,9,9,9\n`)).values).toHaveLength(3);
    },
  );

  it.each([
    ['id,name\n1,ann\n2,bob\n', 4],
    ['id,name\nx,ann\ny,bob\n', 4],
    ['id,name\n1,ann\n2,bob\n\n', 5],
    ['Report\nid,name\n1,ann\n2,bob\n', 5],
    ['id,name\n', 2],
  ])('is never a narrower table: %j', async (top, line) => {
    const text = `${top}a,b,c,d\ne,f,g,h\ni,j,k,l\nm,n,o,p\n`;
    const error = await refusalOf('in.csv', text);
    expect(error).toMatchObject({ code: 'INVALID_RECORD', line, reason: 'the row has 4 fields, but the header has 2' });
    expect(error.remedy).toMatch(new RegExp(`skipLines: (${line - 1}|N)`));
    expect((await read('in.csv', text, { skipLines: line - 1 })).values).toHaveLength(3);
  });

  it('is not the rows of one column above a few with a comma', async () => {
    expect(await refusalOf('in.csv', `name\n${notes(30, (n) => `n${n}`)}a,b\nc,d\n`)).toMatchObject({ line: 32 });
  });
});

describe('a footer', () => {
  it.each([
    ['Total: 2 rows\n', 1],
    ['Total: 2 rows', 1],
    ['\r\n(2 rows)\r\n\r\n', 1],
    ['Total: 2 rows\n\nPrinted today\n', 3],
    ['Total: 2 rows\r\n\x1a', 1],
  ])('%j is suggested, and dropped', async (footer, skipFooter) => {
    expect((await refusalOf('in.csv', TABLE + footer)).remedy).toContain(`\`skipFooter: ${skipFooter}\``);
    expect((await read('in.csv', TABLE + footer, { skipFooter })).values).toEqual(ROWS);
  });

  it('is not suggested above further records', async () => {
    expect((await refusalOf('in.csv', `${TABLE}3\n4,z\n`)).remedy).not.toContain('skipFooter');
  });

  it('is suggested at the end of a long file', async () => {
    const text = `id,c\n${'1,x\n'.repeat(200_000)}Total\n`;
    expect((await refusalOf('in.csv', text)).remedy).toContain('`skipFooter: ');
  });

  it('is named if blank lines follow it, which someone may have counted', async () => {
    const { notices } = await read('in.csv', `${TABLE}Total\n\n`, { skipFooter: 2 });
    expect(notices).toEqual([expect.stringContaining('the footer starts with "2,y"')]);
  });

  it('is dropped from any text, and may be all of it', async () => {
    expect((await read('in.txt', 'a\rb\rc\r', { skipFooter: 2 })).values).toEqual(['a']);
    expect((await read('in.jsonl', '1\n2\nend\n', { skipFooter: 1 })).values).toEqual([1, 2]);
    expect((await read('in.csv', TABLE, { skipFooter: 9 })).values).toEqual([]);
  });

  it('is held to the size of a record', async () => {
    const error = await refusalOf('in.txt', 'a\n'.repeat(1000), { skipFooter: 900, maxRecordSize: 100 });
    expect(error.message).toMatch(/more than 100 bytes.*maxRecordSize/);
  });
});

describe('files that were joined', () => {
  it.each([
    'id,c\n1,x\n\ufeffid,c\n2,y\n',
    '\ufeffid,c\r\n1,x\r\n\ufeff"id","c"\r\n2,y\r\n',
    'id,c\n1,x\nid,c\nID, C\n2,y\nid,c',
    'id,c,,\n1,x,,\nid,c\n2,y\n',
  ])('lose their repeated headers: %j', async (text) => {
    const { values, notices } = await read('in.csv', text);
    expect(values).toEqual(ROWS);
    expect(notices).toEqual([expect.stringMatching(/line 3: skipped a line that repeats.*`leftovers: "keep"`/)]);
  });

  it('lose them in UTF-16 and in lines too', async () => {
    const utf16 = Buffer.from('\ufeffid,c\n1,x\n\ufeffid,c\n2,y\n', 'utf16le');
    expect((await read('in.csv', utf16)).values).toEqual(ROWS);
    expect((await read('in', 'id\tc\n1\tx\nid\tc\n2\ty\n', { header: true })).values).toEqual(ROWS);
  });

  it('keep them on request', async () => {
    expect((await read('in.csv', 'id,c\nid,c\n', { leftovers: 'keep' })).values).toEqual([{ id: 'id', c: 'c' }]);
  });

  it('are refused if their columns change places', async () => {
    expect(await refusalOf('in.csv', 'id,c\n1,x\nc,id\ny,2\n')).toMatchObject({ code: 'AMBIGUOUS_INPUT', line: 3 });
  });

  it("keep a record of one column that is the column's name, unless a mark or the option says otherwise", async () => {
    const words = async (text: string, leftovers?: 'skip') => (await read('in.csv', text, { leftovers })).values;
    expect(await words('word\na\nword\n')).toEqual([{ word: 'a' }, { word: 'word' }]);
    expect((await read('in.csv', 'word\nword\n')).notices).toEqual([expect.stringContaining('`leftovers: "skip"`')]);
    expect(await words('word\na\nword\n', 'skip')).toEqual([{ word: 'a' }]);
    expect(await words('word\na\n\ufeffword\n')).toEqual([{ word: 'a' }]);
  });
});

describe('the option columns', () => {
  const columns = ['id', 'c'];

  it('takes a first line of those names for a header', async () => {
    expect(await read('in.csv', TABLE, { columns })).toMatchObject({
      values: ROWS,
      notices: [expect.stringMatching(/line 1/)],
    });
    expect((await read('in', TABLE.replaceAll(',', '\t'), { columns })).values).toEqual(ROWS);
  });

  it('takes it for a record if there is said to be no header', async () => {
    expect((await read('in.csv', TABLE, { columns, header: false })).values).toHaveLength(3);
  });

  it('does not swap the columns of a header in another order', async () => {
    expect(await refusalOf('in.csv', 'c,id\nx,1\n', { columns })).toMatchObject({ code: 'AMBIGUOUS_INPUT', line: 1 });
  });
});

describe('what tools leave in a file', () => {
  it.each([
    ['in.csv', `${TABLE}\x1a`, ROWS, 'Ctrl-Z'],
    ['in.csv', 'id,c\r\n1,x\r\n2,y\x1a\x1a', ROWS, 'Ctrl-Z'],
    ['in.csv', 'id,c\r\n1,x\r\n\x1a2,"y"\x1a', ROWS, 'Ctrl-Z'],
    ['in.csv', 'id,c\n--,---\n1,x\n2,y\n', ROWS, 'dashes'],
    ['in.jsonl', '1\n\ufeff2\n', [1, 2], 'byte-order mark'],
    ['in.log', `${'\0'.repeat(5000)}a\nb\n`, ['a', 'b'], 'NUL'],
    ['in.log', `a\n${'\0'.repeat(9)}b\n${'\0'.repeat(8)}`, ['a', 'b'], 'NUL'],
    ['in.log', 'a\n\ufeffb\n', ['a', 'b'], 'byte-order mark'],
  ])('is dropped from %s with a notice: %j', async (name, text, values, what) => {
    expect(await read(name, text)).toMatchObject({ values, notices: [expect.stringContaining(what)] });
  });

  it('stays where it may be data, and on request', async () => {
    expect(await read('in', 'abcdefgh\n\0\0b\x1ac\ufeff\n')).toMatchObject({
      values: ['abcdefgh', '\0\0b\x1ac\ufeff'],
    });
    expect((await read('in', '\x1aa\x1a', { delimiter: '\x1a' })).values).toEqual(['\x1aa\x1a']);
    expect((await read('in', 'a\n\ufeffb\x1a', { leftovers: 'keep' })).values).toEqual(['a', '\ufeffb\x1a']);
    expect((await read('in.csv', 'id,c\n-,-\n')).values).toEqual([{ id: '-', c: '-' }]);
  });
});

describe('a rare delimiter', () => {
  it.each(['||', '|~|', '~|~', '\x01'])('%j is found', async (delimiter) => {
    expect((await read('in.csv', TABLE.replaceAll(',', delimiter))).values).toEqual(ROWS);
  });

  it.each(['::', '~', '^^'])('%j is suggested', async (delimiter) => {
    const text = TABLE.replaceAll(',', delimiter);
    expect((await read('in.csv', text)).notices).toEqual([expect.stringContaining(`\`delimiter: "${delimiter}"\``)]);
    expect((await read('in.csv', text, { delimiter })).values).toEqual(ROWS);
  });
});

it('finds the delimiter of a row of 20,000 columns', async () => {
  const names = Array.from({ length: 20_000 }, (_, index) => `column${index}`);
  const { values } = await readAll({ '/in.csv': `${names.join(';')}\n${names.map(() => 1).join(';')}\n` }, '/in.csv');
  expect(values.map(Object.keys)).toEqual([names]);
});

describe('comments', () => {
  it('are dropped anywhere, but not within quotes', async () => {
    const text = '# a; b; "c\n#\nid,c\n1,"x\n#y"\r\n#2,y\r\n3\n#end';
    expect(await read('in.csv', text, { ...DIVERT, comment: '#' })).toEqual({
      values: [{ id: '1', c: 'x\n#y' }],
      notices: [],
      bad: [[7, '3']],
    });
  });

  it('may start with several characters, in any text', async () => {
    expect((await read('in', '//a\n/b\n//\n', { comment: '//' })).values).toEqual(['/b']);
    expect((await read('in.json', '// x\n[\n1,\n// y\n2\n]\n', { comment: '//' })).values).toEqual([1, 2]);
  });
});

it('reads another spelling of null in CSV', async () => {
  const { values } = await read('in.csv', 'a,b,c\nNULL,,"NULL"\n', { inputNull: 'NULL' });
  expect(values).toEqual([{ a: null, b: '', c: 'NULL' }]);
});

it('refuses an option that the format would pass by', async () => {
  expect(await refusalOf('in.jsonl', '1\n', { inputNull: 'x' })).toMatchObject({ code: 'INVALID_OPTION' });
  expect(await refusalOf('in.txt', '1\n', { quotes: false })).toMatchObject({ code: 'INVALID_OPTION' });
});

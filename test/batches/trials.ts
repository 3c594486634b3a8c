// Makes up conversions: mostly ordinary lines, among them every kind that the kernel must leave alone, and any options.
import iconv from 'iconv-lite';
import { inChunks, type Trial } from './support.js';

type Random = ReturnType<typeof import('../fuzz/mutate.mjs').randomFrom>;
type Syntax = 'lines' | 'csv' | 'jsonl';

const NAMES = ['id', 'city', 'time', 'note', 'size'];
const CITIES = ['北京', 'Oslo', 'a/b', 'New York', '_x'];
const NOTES = ['fine', '支付成功', 'a longer note that takes several vectors to pass', 'café', '0042', 'x'];
const ODD_TEXTS = [
  ...[
    '',
    ' ',
    ' lead',
    'trail ',
    '\ttab',
    'a\tb',
    'a,b',
    'a;b',
    'a|b',
    'a=b',
    '5"',
    '"',
    '""',
    'say "hi"',
    'a\\b',
    '\\N',
  ],
  ...[
    'NULL',
    'null',
    '\ufeffmark',
    '（wide）',
    '😀',
    '€',
    '¥',
    '乗',
    '亅',
    'Ê',
    '\x01',
    '\x7f',
    '\u2028',
    'id',
    'size',
    '#',
  ],
  ...['two\nlines', 'cr\rhere', 'crlf\r\nhere', '1,Oslo,2026-07-28 10:00:00,x,1\n2,Oslo,2026-07-28 10:00:00,y,2\n'],
];
const ODD_TIMES = [
  ...['2026-07-28 24:00:00', '2026-07-28 10:60:00', '2026-07-28 10:00:60', '2026-02-30 10:00:00', '2026-07-28', 'soon'],
  ...['2026-07-28T23:59:59+05:30', '2026-07-28 11:59:59 PM', '2026072823', '2026072829', '20260728235959', '10:00:00'],
];
const ODD_LINES = [
  ...['', ' ', '\t', ',,,,', '||||', '# note', '---', '\x1a', '\0'.repeat(9), 'Total: 2', '{}', '[1,2]', '7', '{"id":'],
  ...[
    '{"id":1,"id":2,"city":"x"}',
    '{"id":01}',
    '{"id":"\\x"}',
    '{"id":1,}',
    '{"id":tru}',
    '{"id":[1,]}',
    '{"id":1} x',
  ],
];
const JSON_VALUES = [
  'null',
  'true',
  'false',
  '-1.5e+3',
  '[]',
  '{"a":[1, {"b":null}]}',
  '["x,y"]',
  '"\\u00e9\\/"',
  '"\\ud800"',
];

function timeMaker(random: Random): () => string {
  const two = (limit: number) => String(random.below(limit)).padStart(2, '0');
  const clock = () => `${random.pick(['00', '01', '23'])}:${two(60)}:${two(60)}`;
  return random.pick([
    () => `2026-07-28 ${clock()}`,
    () => `2026-03-29T${clock()}.${two(99)}Z`,
    () => `2026-10-25T${clock()}${random.pick(['+02:00', '+05:30', '-0300'])}`,
    () => `28/Jul/2026:${clock()} +0000`,
    () => String(1785196790 + random.below(300)),
    () => String(1785200390000 + random.below(30000)),
  ]);
}

function textOf(random: Random, syntax: Syntax, delimiter: string, hasHeader: boolean): string {
  const [rarity, time] = [random.pick([15, 100, 100, 2000]), timeMaker(random)];
  const [quotesAll, space] = [random.oneIn(6), random.oneIn(5) ? ' ' : ''];
  const ending = random.oneIn(4) ? '\r\n' : '\n';
  const isOdd = () => random.oneIn(rarity * 4);
  const quoted = (text: string) => (quotesAll || /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const lineOf = (fields: string[]): string => {
    if (syntax !== 'jsonl') return fields.map((it) => (syntax === 'csv' && !isOdd() ? quoted(it) : it)).join(delimiter);
    const members = fields.map((field, index) => {
      const name = isOdd() ? random.pick(['City', 'ci\\u0074y', 'more', '']) : (NAMES[index] ?? 'extra');
      const value = isOdd() ? random.pick(JSON_VALUES) : /^[1-9]\d*$/.test(field) ? field : JSON.stringify(field);
      return `"${name}":${space}${value}`;
    });
    return `${isOdd() ? ' ' : ''}{${(isOdd() ? members.reverse() : members).join(`,${space}`)}${isOdd() ? ' } ' : '}'}`;
  };
  const header = NAMES.join(delimiter);
  let text = hasHeader ? header + ending : '';
  for (let id = 1, size = 70_000 + random.below(90_000); text.length < size; id++) {
    const usual = [String(id), random.pick(CITIES), time(), random.pick(NOTES), String(random.below(999))];
    const fields = usual.map((it, at) => (id > 20 && isOdd() ? random.pick(at === 2 ? ODD_TIMES : ODD_TEXTS) : it));
    if (id > 20 && isOdd()) fields.splice(4, random.below(2), ...random.pick([[], [''], ['more']]));
    const oddLine = () =>
      random.pick([...ODD_LINES, header, `\ufeff${header}`, header.toUpperCase(), lineOf(usual).repeat(2)]);
    text += id > 20 && isOdd() ? oddLine() : lineOf(fields);
    text += isOdd() ? random.pick(['\n', '\r\n', '\r']) : ending;
  }
  return random.oneIn(4) ? text.trimEnd() : text;
}

function outputOptions(random: Random, hasNames: boolean): object {
  const [id, city, time, note, size] = hasNames ? NAMES : [1, 2, 3, 4, 5];
  const some = (...choices: [odds: number, ...options: object[]][]) =>
    Object.assign({}, ...choices.map(([odds, ...options]) => (random.oneIn(odds) ? random.pick(options) : {})));
  const paths = [`{${city}}`, `{${time}:%H}`, `{${time}:%F}/{${city}}`, `{${time}:%M}`, `{input}/{${time}:%F}`];
  const common = some(
    [2, ...paths.map((path) => ({ path: `${path}/{part}` }))],
    [3, { partitionBy: city }, { partitionBy: [note, city] }],
    [5, { key: id }, { key: [city, note], path: '{key}/{part}' }],
    [5, { value: [size, note] }, { value: note }, { value: [note, id, note] }],
    [
      3,
      ...['GBK', 'GBK', 'Shift_JIS', 'Big5-HKSCS', 'ISO-8859-1', 'GB18030', 'UTF-16'].map((charset) => ({ charset })),
    ],
    [2, { unmappable: 'replace' }],
    [5, { timezone: 'Europe/Berlin' }, { timezone: 'Asia/Kolkata' }],
    [5, { maxRecords: 97 }, { maxBytes: 5000 }],
    [6, { codec: 'gzip' }, { codec: 'snappy' }],
    [8, { threads: 1 }],
    [
      12,
      { generateFileNameForKeyValue: (_key: unknown, value: unknown) => `f${JSON.stringify(value).length % 3}` },
      { generateLeafFileName: (name: string) => `x-${name}` },
      { wrap: (next: any) => ({ write: (k: any, v: any) => next.write(k, v), close: () => next.close(), abort() {} }) },
    ],
  );
  const own = {
    text: some(
      [4, { separator: '|' }, { separator: '=>' }],
      [4, { nullValue: 'NULL' }],
      [4, { lineBreaks: 'escape' }, { lineBreaks: 'keep' }, { outputEscape: 'backslash' }],
      [6, { lineEnding: '\r\n' }, { lineEnding: ';' }],
    ),
    csv: some(
      [3, { separator: '\t' }, { separator: '|' }, { separator: '||' }, { separator: '，' }],
      [4, { nullValue: '\\N' }, { nullValue: 'NULL' }],
      [4, { quoting: 'all' }, { outputEscape: 'backslash' }, { excel: true }, { outputHeader: false }],
    ),
    jsonl: some([6, { lineEnding: '\r\n' }]),
  };
  const format = random.pick(['text', 'csv', 'jsonl'] as const);
  return { ...common, ...(random.oneIn(3) ? {} : { format, ...own[format] }) };
}

export function trialFrom(random: Random): Trial {
  const syntax = random.pick(['lines', 'csv', 'jsonl'] as const);
  const delimiter = random.pick(syntax === 'csv' ? [',', ',', ';', '\t'] : ['\t', '|']);
  const hasHeader = syntax === 'csv' ? !random.oneIn(6) : syntax === 'lines' && random.oneIn(3);
  const [isGbk, isDamaged] = [random.oneIn(8), random.oneIn(10)];
  const options = {
    ...(syntax !== 'jsonl' && { delimiter, header: hasHeader }),
    ...(syntax === 'csv' && { quotes: random.pick([undefined, true, true, false]) }),
    ...(isGbk && { inputCharset: 'GBK' }),
    ...(isDamaged && !random.oneIn(4) && { invalidBytes: 'record' }),
    ...(random.oneIn(5) &&
      random.pick([{ comment: '#' }, { leftovers: 'keep' }, { keepBlankRows: true }, { skipFooter: 1 }])),
    ...(!random.oneIn(5) && { badRecords: 'divert' }),
    ...outputOptions(random, hasHeader || syntax === 'jsonl'),
  };
  const contents = (): Buffer[] => {
    const text = textOf(random, syntax, delimiter, hasHeader);
    const bytes = isGbk ? iconv.encode(text, 'gbk') : Buffer.from(text);
    if (isDamaged) bytes[bytes.length - 1 - random.below(9000)] = 0xff;
    const largest = random.pick([6000, 40_000, 1 << 20]);
    return inChunks(bytes, () => 1 + random.below(largest));
  };
  const names = (random.oneIn(6) ? ['a', 'b'] : ['a']).map((name) => `${name}.${syntax === 'lines' ? 'txt' : syntax}`);
  const inputs = Object.fromEntries(names.map((name) => [name, contents()]));
  return { inputs, options, isStream: names.length === 1 && random.oneIn(4) };
}

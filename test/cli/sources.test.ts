// The command on exports, dumps and logs. test/input has each kind in depth.
import { describe, expect, it } from 'vitest';
import { convert, CsvOutputFormat, JsonLinesOutputFormat, save } from '../../src/index.js';
import { bytesOf } from '../support/memory.js';
import { folder } from './support.js';

type Files = Record<string, string | Uint8Array>;

const HIT = '192.0.2.1 - - [28/Jul/2026:10:05:03 +0000] "GET / HTTP/1.1" 200 5\n';
const STRAY = Buffer.concat([Buffer.from('caf\xe9\n', 'latin1'), Buffer.from('北京市\n'.repeat(50))]);

it.each<[Files, string, string, string]>([
  [
    { 'in.tsv': 'id\tsize\n1\t"5 wide\n2\tsmall\n3\t7"\n' },
    'in.tsv',
    '--no-quotes',
    'id\tsize\n1\t"""5 wide"\n2\tsmall\n3\t"7"""\n',
  ],
  [{ 'in.csv': 'id,c\n1,x\nTotal: 2 rows\n' }, 'in.csv', '--skip-footer 1', 'id,c\n1,x\n'],
  [{ 'a.csv': 'id\n1\n', 'b.csv': 'id,c\n2,y\n' }, '*.csv', '--union-columns', 'id,c\n1,\n2,y\n'],
  [{ 'in/day=mon/a.csv': 'id,day\n1,tue\n' }, 'in', '--partition-conflict directory', 'id,day\n1,mon\n'],
])('names the flag that settles %j', (files, input, flag, text) => {
  const { refusal, ok, texts } = folder(files);
  expect(refusal(`write ${input} -o out`, 1)).toContain(flag);
  ok(`write ${input} -o out ${flag}`);
  expect(texts()).toEqual({ 'part-00000': text });
  expect(ok(`cat ${input} ${flag}`).stdout).toBe(text);
});

it('counts repeated headers in the summary and the report', () => {
  const { ok, texts } = folder({ 'in.csv': 'id,c\n1,x\n\n\ufeffid,c\n2,y\n' });
  expect(ok('write in.csv -o out').stderr).toContain('Skipped 1 blank row and 1 repeated header.');
  expect(texts()).toEqual({ 'part-00000': 'id,c\n1,x\n2,y\n' });
  expect(JSON.parse(ok('write in.csv -o b --columns id,c --json').stdout)).toMatchObject({
    records: 2,
    repeatedHeaders: 2,
  });
});

it('diverts the one line that is not UTF-8', () => {
  const { refusal, ok, texts, bytes } = folder({ in: STRAY });
  expect(refusal('write in -o out', 1)).toMatch(/line 1: .*"caf\\xe9".*--invalid-bytes record/);
  ok('write in -o out --invalid-bytes record --bad-records divert');
  expect(texts()).toEqual({ 'part-00000': '北京市\n'.repeat(50) });
  expect(JSON.parse(String(bytes('out/_rejected/part-00000')))).toMatchObject({ line: 1, text: 'caf\\xe9' });
});

describe('JSON', () => {
  const array = '[\n  {\n    "id": 15793596808644609,\n    "p": [1.50, 1e400, "a  b"]\n  }\n]\n';
  const line = '{"id":15793596808644609,"p":[1.50,1e400,"a  b"]}\n';

  it('that is indented becomes lines, with every digit', () => {
    const { ok, texts, bytes } = folder({ 'a.json': array, 'b.json': '{"a":1}{"a":2}' });
    ok('write a.json b.json -o out');
    expect(texts()).toEqual({ 'part-00000': `${line}{"a":1}\n{"a":2}\n` });
    ok('merge a.json b.json all.jsonl');
    expect(String(bytes('all.jsonl'))).toBe(texts()['part-00000']);
    expect(ok('cat - --input-format json', array).stdout).toBe(line);
  });

  it('gives CSV the members of all its records', () => {
    const { ok, texts, refusal } = folder({ 'in.jsonl': '{"k":1,"a":1}\n{"b":2,"k":1}\n' });
    const flags = '-o out --format csv --union-columns --partition-by k';
    expect(refusal(`write --input-format jsonl ${flags}`, 2, '{"a":1}')).toContain('--columns');
    ok(`write in.jsonl ${flags}`);
    expect(texts()).toEqual({ 'k=1/part-00000': 'a,b\n1,\n,2\n' });
  });
});

describe('a nested member', () => {
  const records = [
    { id: 1, user: { n: [{ city: 'no' }], city: 'x"', at: { t: '2026-07-28' } } },
    { id: 2, 'user.city': 'own', user: { city: 'y', 'at.t': '2026-07-29', at: {} } },
  ];
  const text = records.map((record) => `${JSON.stringify(record)}\n`).join('');
  const [first, second] = text.split(/(?<=\n)/);

  it.each<[string, Record<string, string>]>([
    ['--path {user.city}/{user.at.t:%d}', { 'own/29': second, 'x%22/28': first }],
    ['--value id,user.city', { 'part-00000': '{"id":1,"user.city":"x\\""}\n{"id":2,"user.city":"own"}\n' }],
    ['--format text --key User.City --value id', { 'part-00000': 'x"\t1\nown\t2\n' }],
    [
      '--format csv --columns user.city,user.at.t,user.no',
      { 'part-00000': 'user.city,user.at.t,user.no\n"x""",2026-07-28,\nown,2026-07-29,\n' },
    ],
    [
      '--format csv --value id,user.at.t --partition-by user.at.t',
      { 'user.at.t=2026-07-28/part-00000': 'id\n1\n', 'user.at.t=2026-07-29/part-00000': 'id\n2\n' },
    ],
  ])('is a field in %s', (flags, expected) => {
    const { ok, texts } = folder({ 'in.jsonl': text });
    ok(`write in.jsonl -o out ${flags}`);
    expect(texts()).toEqual(expected);
  });

  it('stays in its record when it makes a directory, and is not added again', () => {
    const { ok, texts } = folder({ 'in.jsonl': `${first}{"user":null}\n` });
    ok('write in.jsonl -o out --partition-by user.city');
    expect(texts()).toEqual({
      'user.city=x%22/part-00000': first,
      'user.city=__HIVE_DEFAULT_PARTITION__/part-00000': '{"user":null}\n',
    });
    expect(
      ok('cat out')
        .stdout.split(/(?<=\n)/)
        .sort(),
    ).toEqual([first, '{"user":null}\n']);
  });

  it.each(['{"user":{}}', '{"user":"x"}', '{"user":{"city":1,"city":2}}'])('makes a bad record of %s', (line) => {
    const { refusal } = folder({ 'in.jsonl': line });
    for (const flags of ['--path {user.city}', '--value user.city'])
      expect(refusal(`write in.jsonl -o out ${flags}`, 1)).toMatch(/line 1: .*city"/);
  });

  it('is a field of plain values too', async () => {
    const { cwd, texts } = folder();
    const pairs = records.map((record) => [null, record] as const);
    await save(pairs, `${cwd}/out`, new JsonLinesOutputFormat({ path: '{user.city}/{user.at.t:%d}' }));
    expect(texts()).toEqual({ 'own/29': second, 'x%22/28': first });
    const csv = await bytesOf([...pairs], new CsvOutputFormat({ columns: ['user.at.t', 'id'] }));
    expect(String(csv)).toBe('user.at.t,id\n2026-07-28,1\n2026-07-29,2\n');
  });
});

describe('a dump', () => {
  const dump = '1\ta\\\tb\tswe\n2\tc\\\nd\t\\N\n';

  it.each<[string, Record<string, string>]>([
    ['--format jsonl', { 'part-00000': '["1","a\\tb","swe"]\n["2","c\\nd",null]\n' }],
    [
      '--format csv --columns id,t,l --partition-by l',
      { 'l=swe/part-00000': 'id,t\n1,a\tb\n', 'l=__HIVE_DEFAULT_PARTITION__/part-00000': 'id,t\n2,"c\nd"\n' },
    ],
    ['--path {1}', { 1: '1\ta\\tb\tswe\n', 2: '2\tc\\nd\t\\N\n' }],
  ])('is written with %s', (flags, expected) => {
    const { ok, texts } = folder({ in: dump });
    ok(`write in -o out --escape backslash ${flags}`);
    expect(texts()).toEqual(expected);
  });

  it('that a job wrote needs no flag, and is printed as a dump', () => {
    const { ok, texts } = folder({ in: dump });
    ok('write in -o parts --escape backslash --partition-by 1');
    expect(ok('cat parts').stdout).toBe('a\\tb\tswe\t1\nc\\nd\t\\N\t2\n');
    ok('write parts -o out --format jsonl');
    expect(texts()).toEqual({ 'part-00000': '["a\\tb","swe","1"]\n["c\\nd",null,"2"]\n' });
  });

  it('may be what --line-breaks escape wrote', () => {
    const { ok } = folder({ 'in.csv': '"a\nb\\",c\n' });
    ok('write in.csv -o out --no-header --format text --line-breaks escape');
    expect([ok('cat out').stdout, ok('cat out --escape backslash').stdout]).toEqual(['a\\nb\\\\\tc\n', 'a\nb\\\tc\n']);
  });

  it("of Hive's keeps its delimiter and its null in text", () => {
    const { ok, texts } = folder({ in: '1\x01\\N\n' });
    ok('write in -o out --input-null \\N');
    ok('write in -o json --input-null \\N --format jsonl');
    expect([texts(), texts('json')]).toEqual([{ 'part-00000': '1\x01\\N\n' }, { 'part-00000': '["1",null]\n' }]);
  });
});

describe('a log', () => {
  const pattern = '^(?<ip>\\S+).*\\[(?<time>[^\\]]+)\\]';
  const write = (flags: string) => ['write', 'in', '-o', 'out', '--pattern', pattern, ...flags.split(' ')];

  it.each<[string, Record<string, string>]>([
    ['--path {time:%F}/{part}', { '2026-07-28/part-00000': HIT }],
    ['--partition-by ip,host', { 'ip=192.0.2.1/host=a/part-00000': HIT }],
    ['--key ip', { 'part-00000': `192.0.2.1\t${HIT}` }],
    ['--value ip --no-output-header', { 'part-00000': '192.0.2.1\n' }],
    ['--format jsonl', { 'part-00000': '{"ip":"192.0.2.1","time":"28/Jul/2026:10:05:03 +0000","host":"a"}\n' }],
  ])('is cut by a pattern with %s', (flags, expected) => {
    const { ok, texts } = folder({ 'in/host=a/access.log': `${HIT}junk\n` });
    expect(ok(write(`${flags} --bad-records divert`)).stderr).toContain('Diverted 1 bad record');
    expect(texts()).toEqual(expected);
  });

  it('keeps its lines whole through a filter, and does not pass by a layer that changes fields', async () => {
    const { cwd, texts } = folder({ in: HIT + HIT.replace('2.1', '2.2') });
    const through = (change: (value: any) => unknown, output: string) =>
      convert(`${cwd}/in`, `${cwd}/${output}`, {
        pattern,
        wrap: (next) => ({
          write: (key, value) => (change(value) ? next.write(key, change(value)) : undefined),
          close: () => next.close(),
          abort: () => next.abort(),
        }),
      });
    await through((hit) => hit.ip === '192.0.2.1' && hit, 'out');
    expect(texts()).toEqual({ 'part-00000': HIT });
    await expect(through((hit) => ({ ...hit, ip: 'hidden' }), 'other')).rejects.toThrow('`value`');
  });

  it('by the W3C has comments, and the time of day in a field of its own', () => {
    const line = '2026-07-28\t23:59:01\tx\n';
    const { ok, texts, refusal } = folder({ in: `#Version: 1.0\n${line}#Date: 2026\n${line}` });
    expect(refusal('write in -o out --comment # --path {2:%F}', 1)).toMatch(/line 2: .*a time of day without a date/);
    ok('write in -o out --comment # --path {1:%F}/{2:%H}');
    expect(texts()).toEqual({ '2026-07-28/23': line + line });
  });

  it.each([
    ['Apache and nginx', '28/Jul/2026:10:05:03 +0000'],
    ["Apache's errors", 'Tue Jul 28 10:05:03.123456 2026'],
    ["nginx's errors", '2026/07/28 10:05:03'],
    ['nginx in ISO 8601', '2026-07-28T18:05:03+08:00'],
    ['HAProxy', '28/Jul/2026:10:05:03.123'],
    ['Tomcat', '28-Jul-2026 10:05:03.123'],
    ['Django', '28/Jul/2026 10:05:03'],
    ['Caddy and Squid', '1785233103.123456'],
    ['syslog', 'Jul 28 10:05:03'],
  ])('has its time as %s writes it', async (_server, time) => {
    const { cwd, texts } = folder({ in: `[${time}]\n` });
    await convert(`${cwd}/in`, `${cwd}/out`, { pattern: '\\[(?<t>.+)\\]', path: '{t:%m-%d/%H-%M-%S}' });
    expect(Object.keys(texts())).toEqual(['07-28/10-05-03']);
  });

  it('gets no year that it does not have', () => {
    const { refusal } = folder({ in: 'Jul  8 10:05:03\n' });
    for (const path of ['{1:%F}', '{1:%d}/{1:%a}'])
      expect(refusal(`write in -o out --path ${path}`, 1)).toContain('has no year');
  });
});

import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/commands.js';
import { folder, ORDERS } from './support.js';

it.each([
  ['wirte in.csv -o out', /no command "wirte".*"write"/],
  ['write in.csv', /--output|-o/],
  ['write in.csv -o out --partiton-by city', /--partition-by/],
  ['write in.csv -o out --partition-by ctiy', /in\.csv has no field "ctiy".*"city"/],
  ['write in.csv -o out --path {9}/{part}', /no field 9.*id, city, item/],
  ['write in.csv -o out --path {city', /\{/],
  ['write in.csv -o out --path ../{part}', /"\.\."/],
  ['write in.csv -o out --codec gzpi', /"gzip"/],
  ['write in.csv -o out --codec gzip --level 12', /0 to 9/],
  ['write in.csv -o out --charset GBKK', /"GBK"/],
  ['write in.csv -o out --format cvs', /"csv"/],
  ['write in.csv -o out --format ./missing.js', /no module/],
  ['write in.csv -o out --mode overwirte', /"overwrite"/],
  ['write in.csv -o out --max-bytes lots', /64K/],
  ['write in.csv -o out --commit-every 5', /unit/],
  ['write in.csv -o out --format jsonl --excel', /--excel does not apply/],
  ['write in.csv -o out --tasks 4', /--key/],
  ['write in.csv -o out --job j', /--task/],
  ['write in.csv -o out --commit-every 1s --mode overwrite', /always appends/],
  ['append in.csv -o in.csv', /both an input and the output/],
  ['append in.csv -o all.jsonl', /--format jsonl/],
  ['merge in.csv', /merge DIR FILE/],
])('calls "%s" wrong usage', (args, message) => {
  expect(folder({ 'in.csv': ORDERS }).refusal(args, 2)).toMatch(message);
});

const gbkRows = Buffer.from(`6e616d650a${'b1b1bea9cad0b6abb3c7c7f80a'.repeat(20)}`, 'hex');

it.each<[string, string, string | Buffer, string, RegExp]>([
  ['a missing file', 'in.csv', '', 'in.cvs', /in\.cvs: there is no such file.*"in\.csv"/],
  [
    'a short row',
    'in.csv',
    'a,b\n1,2\n"x\ny",2\n3\n',
    'in.csv',
    /in\.csv, line 5: the row has 1 field, but the header has 2/,
  ],
  ['an unclosed quote', 'in.csv', 'a,b\n1,2\n3,"x\n4,5\n', 'in.csv --bad-records divert', /line 3: a quote is opened/],
  ['a missing field', 'in.txt', 'a\tb\nc\n', 'in.txt --path {2}/{part}', /line 2: .*field 2/],
  [
    'an empty time',
    'in.csv',
    'a,t\n1,2026-07-28\n2,\n',
    'in.csv --path {t:%F}/{part}',
    /line 3: .*time is empty.*--bad-records divert/,
  ],
  ['a day or month first', 'in.csv', 'a,t\n1,01/02/2026\n', 'in.csv --path {t:%F}/{part}', /line 2: .*--date-order/],
  ['a character that GBK lacks', 'in.txt', 'ok?\n2 m³\n', 'in.txt --charset GBK', /line 2: .*"³".*GB18030/],
  ['GBK read as UTF-8', 'in.csv', gbkRows, 'in.csv', /line 2: .*--input-charset GBK/],
  ['a line break in text', 'in.csv', 'a,b\n"x\ny",2\n', 'in.csv --format text', /line 2: .*--line-breaks/],
  ['a separator in text', 'in.csv', 'a,b\nx|y,2\n', 'in.csv --format text --separator |', /line 2: .*"\|"/],
  ['half a separator in text', 'in.csv', 'a,b\nx,|y\nx|,y\n', 'in.csv --format text --separator ||', /line 3: .*"x\|"/],
  ['half a separator in a key', 'in.txt', 'a||b|\n', 'in.txt --delimiter || --separator || --key 2', /line 1: .*"b\|"/],
  ['commas in the only column', 'in.csv', 'name\nSmith, John\nDoe, Jane\n', 'in.csv', /line 2: the row has 2 fields/],
  [
    'a late value in a nameless column',
    'in.csv',
    `a,b,\n${'1,x,\n'.repeat(200)}9,y,z\n`,
    'in.csv',
    /line 202: field 3 .* no name/,
  ],
  ['bad JSON', 'in.jsonl', '{"a":1}\n{"a":}\n', 'in.jsonl', /line 2: .*JSON/],
  ['a member that CSV would lose', 'in.jsonl', '{"a":1}\n{"b":2}\n', 'in.jsonl --format csv', /line 2: .*"b".*columns/],
  ['a JSON array that is cut', 'in.json', '[{"a":1},', 'in.json', /array .* is never closed/],
  ['a cut file', 'in.gz', gzipSync('line\n'.repeat(999)).subarray(0, -5), 'in.gz', /in\.gz: .*gzip/],
  [
    'too large a record',
    'in.txt',
    `a\n${'x'.repeat(2000)}\n`,
    'in.txt --max-record-size 1K',
    /line 2: .*--max-record-size/,
  ],
  ['too many files', 'in.txt', 'a\nb\nc\n', 'in.txt --path {1} --max-files 2', /--max-files/],
  [
    'text for a number',
    'in.txt',
    'k\tx\n',
    'in.txt --format sequence --key 1 --value-type int',
    /line 1: .*"x" is no int/,
  ],
])('fails on %s with one message and no output', (_what, name, content, args, message) => {
  expect(folder({ [name]: content }).refusal(`write ${args} -o out`, 1)).toMatch(message);
});

it.each(['verify out URL', 'URL', 'write --mode=URL', 'write -o out --codec URL', 'write --level URL -o out'])(
  'keeps the credentials of a misplaced URL out of the message: %s',
  (args) => {
    const message = folder().refusal(args.replace('URL', 'webhdfs://me:secret@127.0.0.1:1/a?delegation=secret'), 2);
    expect([message.includes('webhdfs://127.0.0.1:1/a'), message.includes('secret')], message).toEqual([true, false]);
  },
);

it('shows control characters in a message as text', () => {
  const message = folder().refusal(['write', 'a\x1b[2J', '-o', 'out'], 1);
  expect(message).toContain('a\\x1b[2J');
});

it.each(COMMANDS.map(({ name }) => name))('has help with an example for %s', (name) => {
  expect(folder().ok(`${name} --help`).stdout).toMatch(
    new RegExp(`^Usage: partfile ${name}[^]*Examples:\n.*partfile ${name}`),
  );
});

it('prints its version, and its commands when it is given none', () => {
  const { ok, run } = folder();
  expect(ok('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(run([])).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('partfile write') });
});

import { expect, test } from 'vitest';
import { hivePartition } from '../../src/path/escape.js';
import { parseTemplate } from '../../src/path/template.js';
import { failure } from './failure.js';

const CONTEXT = { part: 'part-00003', task: 3, now: new Date('2026-07-28T22:05:03Z'), input: '/logs/_a/b:1.txt' };
const render = (text: string, ...values: unknown[]) => parseTemplate(text).bind(CONTEXT)(values);

test.each([
  ['orders.gz', [], 'orders.gz'],
  ['{city}/{part}', ['北京'], '北京/part-00003'],
  ['{19:%Y-%m-%d/%H}/{now:%H-%M-%S}-{task:2}', ['2018-07-28 09:24:00'], '2018-07-28/09/22-05-03-03'],
  ['{now:%F}/events-{1}-{now:%Y%m%d%H%M}{task}.txt', ['web'], '2026-07-28/events-web-20260728220500003.txt'],
  ['{a}/x{a}/{b}{a}', ['_a', '..'], '%5Fa/x_a/%2E._a'],
  ['{t:%Y/}{a}', ['20260728', '.a'], '2026/%2Ea'],
  ['{t:%Y}/{a}/{t:%m}/{u:%d}/{t}', ['2026/07/28', 1n, '2020-01-02'], '2026/1/07/02/2026%2F07%2F28'],
  ['{a}/x', [null], '%5F_HIVE_DEFAULT_PARTITION__/x'],
  ['{{{a}}}', [false], '{false}'],
  ['{.part}/{part}', ['p'], 'p/part-00003'],
  ['{input}', [], 'b%3A1.txt'],
  ['{input:2}', [], '%5Fa/b%3A1.txt'],
  ['x{input:2}', [], 'x_a/b%3A1.txt'],
  ['{input:9}', [], 'logs/%5Fa/b%3A1.txt'],
  ['t={t}', [new Date('2026-07-28T10:05:00Z')], 't=2026-07-28 10%3A05%3A00'],
  ['t={t}', [new Date('2026-07-28T10:05:00.250Z')], 't=2026-07-28 10%3A05%3A00.25'],
])('%s', (text, values, path) => expect(render(text, ...values)).toBe(path));

test.each([null, '', '_x', '..', 'a/b', '__HIVE_DEFAULT_PARTITION__', 1.5])(
  "name={field} is Hive's for %s",
  (value) => {
    expect(render('k={k}', value)).toBe(hivePartition('k', value));
  },
);

test('a template says what it uses', () => {
  expect(parseTemplate('{2}/{t:%Y}/{.2}/{2:%m}/{task}{{.txt')).toMatchObject({
    fields: [2, 't', '2'],
    fieldsAsText: [true, false, true],
    usesPart: false,
    usesTask: true,
    usesInput: false,
    literalEnding: '{.txt',
  });
  expect(parseTemplate('{input}/{part}')).toMatchObject({ usesPart: true, usesInput: true, literalEnding: '' });
});

test('the zone applies to fields and to now', () => {
  const path = parseTemplate('{1:%d-%H%z}/{now:%d-%H}', { timezone: 'Europe/Berlin' }).bind(CONTEXT);
  expect(path(['2026-10-25T00:30:00Z'])).toBe('25-02+0200/29-00');
  expect(path(['2026-10-25T01:30:00Z'])).toBe('25-02+0100/29-00');
});

test.each([
  ['a/{city', 3, 'never closed'],
  ['a}', 2, 'closes nothing'],
  ['a/{}', 3, 'names no field'],
  ['{0}', 1, 'from 1'],
  ['{%Y}', 1, '{now:%Y}'],
  ['{now}', 1, 'needs a time pattern'],
  ['{part:2}', 1, 'no argument'],
  ['{task:x}', 1, 'digits'],
  ['{input:0}', 1, 'parts'],
  ['{a}/{t:yyyy-MM-dd}', 5, '%Y-%m-%d'],
  ['', 1, 'empty'],
  ['/{a}', 1, 'absolute'],
  ['{a}/', 4, '{part}'],
  ['{a}//b', 5, 'empty name'],
  ['{a}/../b', 5, 'leave the output'],
  ['{a}/_{b}', 5, 'skip'],
  ['a/{t:%Y/.%m}', 3, 'skip'],
  ['ab:{a}', 3, '":"'],
])('%j is refused at position %d', (text, position, words) => {
  const error = failure(() => parseTemplate(text));
  expect(error.code).toBe('INVALID_OPTION');
  expect(error.message).toContain(`position ${position},`);
  expect(error.message).toContain(words);
});

test.each([
  ['{city}', undefined, 'INVALID_RECORD', 'field "city", which the path needs, is missing'],
  ['{city}', {}, 'INVALID_RECORD', 'field "city", an object'],
  ['{city}', new Date(NaN), 'INVALID_RECORD', 'invalid Date'],
  ['{19:%F}', undefined, 'INVALID_RECORD', 'field 19, which'],
  ['{19:%F}', '', 'INVALID_RECORD', 'field 19, the time is empty'],
  ['{19:%F}', '01/02/2026', 'AMBIGUOUS_INPUT', '`dateOrder: "dmy"`'],
])('%s refuses %s', (text, value, code, words) => {
  const error = failure(() => render(text, value));
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
});

test('{input} needs an input, and takes nothing from the host of a URL', () => {
  const path = (input?: string) => parseTemplate('{input:3}').bind({ ...CONTEXT, input })([]);
  expect(failure(path).message).toContain('no named input');
  expect(path('s3://bucket/a.txt')).toBe('a.txt');
  expect(path('../a.txt')).toBe('%2E./a.txt');
});

test('times are rendered from bytes where the spelling allows', () => {
  const fromBytes = parseTemplate('{1:%F}/{1:%H}/{part}').bindTimeBytes(CONTEXT)!;
  const path = (text: string) => fromBytes(Buffer.from(`|${text}|`), 1, text.length + 1);
  expect(path('2026-07-28 10:05:03')).toBe('2026-07-28/10/part-00003');
  expect(path('1969-12-31T23:05:03')).toBe('1969-12-31/23/part-00003');
  expect(path('2026-07-28T01:05:03+08:00')).toBe('2026-07-27/17/part-00003');
  for (const text of ['', '2026-02-30 10:05:03', '28 Jul 2026']) expect(path(text)).toBeUndefined();
  for (const text of ['{part}', '{1}', '{1:%F}/{1}', '{1:%F}/{2:%F}']) {
    expect(parseTemplate(text).bindTimeBytes(CONTEXT)).toBeUndefined();
  }
});

test('results stay right when the caches overflow', () => {
  const path = parseTemplate('{1:%FT%H-%M-%S}').bind(CONTEXT);
  const times = Array.from({ length: 70_000 }, (_, i) => new Date((i % 68_000) * 1000));
  const wrong = times.filter((time) => path([time]) !== time.toISOString().slice(0, 19).replaceAll(':', '-'));
  expect(wrong).toEqual([]);
});

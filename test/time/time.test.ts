import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { escapeCharacters } from '../../src/path/escape.js';
import { type TimeOptions, TimeReader } from '../../src/time/time-reader.js';
import { TimePattern } from '../../src/time/pattern.js';
import { failure } from '../path/failure.js';

const iso = (wall: number) => new Date(wall).toISOString().replace(/(\.000)?Z/, '');
const read = (value: unknown, options?: TimeOptions) => iso(new TimeReader(options).read(value));
const split = (table: string) => table.trim().split(/\s*[|\n]\s*/);

const UNZONED = split(`
  2026-07-28 10:05:03 | 2026-07-28T10:05:03 | 2026/07/28 10:05:03 | 2026.7.28 10:5:3 | 2026-07-28_10-05-03
  20260728100503 | 20260728100503000 | 20260728T100503 | 20260728 10:05:03 | 20260728_100503 | 2026-07-28 10.05.03
  2026年7月28日 10时5分3秒 | 2026年07月28日10:05:03 | ２０２６年７月２８日\u3000１０：０５：０３ | 2026年7月28日 星期二 上午10:05:03
  2026년 7월 28일 10시 5분 3초 | 28/07/2026 10:05:03 | 7/28/2026, 10:05:03\u202fAM | 28.07.2026 10:05:03
  Jul 28, 2026 10:05:03 a.m. | Tuesday, July 28th, 2026 at 10:05:03 | 28-JUL-2026 10:05:03 | 2026-Jul-28 10:05:03
  Tue Jul 28 10:05:03 2026 | [2026-07-28 10:05:03,000]`);
const ZONED = split(`
  2026-07-28T10:05:03Z | 2026-07-28t10:05:03z | 2026-07-28T18:05:03+08:00 | 2026-07-28 04:35:03-0530 | 2026-07-28 18:05:03+08
  2026-07-28 10:05:03 UTC | 2026-07-28T18:05:03+08:00[Asia/Shanghai] | 2026-07-28 18:05:03 +0800 CST | 20260728T100503Z
  20260728180503+0800 | [28/Jul/2026:18:05:03 +0800] | 28/Jul/2026:18:05:03 +0800 | Tue, 28 Jul 2026 10:05:03 GMT
  Tue, 28 Jul 2026 18:05:03 +0800 (CST) | 28 Jul 2026 04:05:03 CST | Tue Jul 28 06:05:03 EDT 2026
  Tue Jul 28 2026 18:05:03 GMT+0800 (China Standard Time) | 1785233103 | 1785233103.0 | @1785233103 | 1785233103000
  1785233103000000 | 1785233103000000000`);

describe('reading', () => {
  test.each([...UNZONED, ' 2026-07-28 10:05:03\t'])('%s is used as written', (text) => {
    expect(read(text, { timezone: 'Asia/Shanghai' })).toBe('2026-07-28T10:05:03');
  });

  test.each([...ZONED, 1785233103, 1785233103000, 1785233103000000000n, new Date(1785233103000)])(
    '%s is shown in the zone',
    (value) => {
      expect(read(value)).toBe('2026-07-28T10:05:03');
      expect(read(value, { timezone: '-11:00' })).toBe('2026-07-27T23:05:03');
    },
  );

  test.each([
    ['2026-07-28', '2026-07-28T00:00:00'],
    [20260728, '2026-07-28T00:00:00'],
    ['20260728.0', '2026-07-28T00:00:00'],
    ['202607281005', '2026-07-28T10:05:00'],
    ['2026-07-28 9', '2026-07-28T09:00:00'],
    ['2026-07-28 23:59:59.9999999', '2026-07-28T23:59:59.999'],
    ['1785233103.25', '2026-07-28T10:05:03.250'],
    ['2026-07-28 12:30 AM', '2026-07-28T00:30:00'],
    ['2026-07-28 12:30PM', '2026-07-28T12:30:00'],
    ['28 July 2026 3pm', '2026-07-28T15:00:00'],
    ['2026年7月28日下午3点', '2026-07-28T15:00:00'],
    ['2026-12-31T24:00:00', '2027-01-01T00:00:00'],
    ['2016-12-31T23:59:60Z', '2016-12-31T23:59:59'],
    ['2000-02-29', '2000-02-29T00:00:00'],
    ['0001-01-01', '0001-01-01T00:00:00'],
    ['03/03/2026', '2026-03-03T00:00:00'],
    ['946684800000', '2000-01-01T00:00:00'],
    ['-315619200', '1960-01-01T00:00:00'],
    ['@86400', '1970-01-02T00:00:00'],
    [0, '1970-01-01T00:00:00'],
  ])('%s is %s', (value, time) => expect(read(value)).toBe(time));

  test.each([
    ...split(`
      2026-02-29 | 1900-02-29 | 2026-13-01 | 2026-04-31 | 0000-00-00 00:00:00 | 2026-07-28 24:00:01 | 2026-07-28 10:60:00
      2026-07-28 10:05:60 | 20261328 | 202613281005 | 31/31/2026 | 2026-07-28 13:00 AM | 2026-07-28 10:05:03 +25:00
      2026-07-28 10:05:03 soon | 2026-07-28x | 2026-07-28 10:05:03. | 2026-07-28-05:00 | 2026-07/28 | 2026-07 | 2026
      260728 | 10:05:03 | 28 Foo 2026 | Jul 28 10:05:03 | July 2026 | 639208299030000000 | 20260728.5 | null
      9999-12-31T23:00:00-05:00`),
    ...['', '  ', null, NaN, 1e300, true, {}, new Date(NaN), new Date(8e15)],
  ])('%s is a bad record', (value) => expect(failure(() => read(value)).code).toBe('INVALID_RECORD'));

  test.each(
    split('01/02/2026 | 28/07/26 | 28-Jul-26 | 26年7月28日 | 2026072810 | 260728100503 | 2026-07-28 10:05 CST'),
  )('%s is ambiguous', (text) => {
    const error = failure(() => read(text));
    expect(error.code).toBe('AMBIGUOUS_INPUT');
    expect(error.message).toContain(text);
  });

  test('dateOrder settles day against month, and then binds every date', () => {
    expect(read('01/02/2026', { dateOrder: 'dmy' })).toBe('2026-02-01T00:00:00');
    expect(read('01/02/2026', { dateOrder: 'mdy' })).toBe('2026-01-02T00:00:00');
    expect(failure(() => read('28/07/2026', { dateOrder: 'mdy' })).code).toBe('INVALID_RECORD');
  });

  test('an earlier date shapes the advice but not the result', () => {
    const reader = new TimeReader();
    reader.read('07/28/2026');
    expect(failure(() => reader.read('01/02/2026')).message).toMatch(
      /suggests mdy.*`dateOrder: "dmy"` or `dateOrder: "mdy"`/,
    );
  });

  test('the chosen zone settles an abbreviation', () => {
    expect(read('Tue Jul 28 10:05:03 CST 2026', { timezone: 'Asia/Shanghai' })).toBe('2026-07-28T10:05:03');
  });

  test('a named zone changes at the exact instant', () => {
    const options = { timezone: 'America/New_York' };
    expect(read('2026-03-08T06:59:59.999Z', options)).toBe('2026-03-08T01:59:59.999');
    expect(read('2026-03-08T07:00:00Z', options)).toBe('2026-03-08T03:00:00');
  });

  test.each([
    [{ timezone: 'Shanghai' }, 'Asia/Shanghai'],
    [{ timezone: 'CST' }, 'abbreviation'],
    [{ timezone: '+25:00' }, 'unknown'],
    [{ timezone: '' }, 'unknown'],
    [{ dateOrder: 'ymd' }, 'dateOrder'],
  ])('%o is refused', (options, words) => {
    const error = failure(() => new TimeReader(options as TimeOptions));
    expect([error.code, error.message]).toEqual(['INVALID_OPTION', expect.stringContaining(words)]);
  });

  test('a repeated value is not confused with what was read in between', () => {
    const reader = new TimeReader();
    const first = reader.read('28 Jul 2026');
    for (const other of [new Date(0), '2020-01-01', '1785233103']) {
      reader.read(other);
      expect(reader.read('28 Jul 2026')).toBe(first);
    }
    failure(() => reader.read('1 Jan 2020 99:00'));
    expect(reader.read('28 Jul 2026')).toBe(first);
  });

  test("the spellings of JavaScript's own Date read back", () => {
    const reader = new TimeReader();
    const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    const property = fc.property(dates, (date) => {
      expect(reader.read(date.toISOString())).toBe(date.getTime());
      expect(reader.read(date.toUTCString())).toBe(date.getTime() - date.getUTCMilliseconds());
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  test('whatever the byte reader accepts, the general reader reads alike', () => {
    const reader = new TimeReader({ timezone: '+05:30' });
    let accepted = 0;
    for (const base of ['2024-02-29 23:59:59', '2026/07/28', '2026-07-28T10:05:03.25-08:00']) {
      for (let at = 0; at <= base.length; at++) {
        for (const character of ['', ...'0123569 :-+./TZé']) {
          const text = base.slice(0, at) + character + base.slice(at + 1);
          const bytes = Buffer.from(`9${text}9`);
          const wall = reader.readBytes(bytes, 1, bytes.length - 1);
          if (Number.isNaN(wall)) continue;
          accepted++;
          // Brackets keep a value off the fast way.
          expect(reader.read(`[${text}]`), text).toBe(wall);
        }
      }
    }
    expect(accepted).toBeGreaterThan(200);
  });
});

describe('patterns', () => {
  test.each([
    ['%Y-%m-%d/%H', '2027-01-02/15'],
    ['%y%j %M %S %L', '27002 04 05 060'],
    ['%F %T', '2027-01-02 15%3A04%3A05'],
    ['year=%Y/mm=%-m/dd=%-d', 'year=2027/mm=1/dd=2'],
    ['%G-W%V-%u Q%q', '2026-W53-6 Q1'],
    ['%a %A %b %B %I%p', 'Sat Saturday Jan January 03PM'],
    ['%Y年%%', '2027年%25'],
    ['%H/%Y-%m', '15/2027-01'],
    ['%s%z', '1798922045-0530'],
  ])('%s gives %s', (pattern, text) => {
    expect(new TimePattern(pattern, escapeCharacters).format(Date.parse('2027-01-02T15:04:05.060Z'), -19_800_000)).toBe(
      text,
    );
  });

  test.each([
    ['yyyy-MM-dd', '"%Y-%m-%d"'],
    ['yyyyMMddHHmm', '"%Y%m%d%H%M"'],
    ["yyyy-MM-dd'T'HH", '"%Y-%m-%dT%H"'],
    ['yyyy-mm-dd', '"%Y-%m-%d"'],
    ['%Y-MM-dd', '"%Y-%m-%d"'],
    ['%Y-%M-%d', '"%Y-%m-%d"'],
    ['%d.%M.%Y', '"%d.%m.%Y"'],
    ['%H-%m-%S', '"%H-%M-%S"'],
    ['%Y%m%d%H%m', '"%Y%m%d%H%M"'],
    ['%Y-%Q', 'unknown directive "%Q"'],
    ['%Y%', 'unknown directive "%"'],
    ['day', 'no part of the time'],
    ['', 'no part of the time'],
  ])('%s is refused with %s', (pattern, words) => {
    const error = failure(() => new TimePattern(pattern, escapeCharacters));
    expect([error.code, error.message]).toEqual(['INVALID_OPTION', expect.stringContaining(words)]);
  });
});

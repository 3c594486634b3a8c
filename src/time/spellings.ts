// This module reads the spellings that people and logs use: a date, then perhaps a time of day and a zone.
import { mention } from '../base/option-names.js';
import { fractionToMilliseconds, HOUR, MONTH_NAMES, startOfDay, timeOfDay } from './calendar.js';
import type { Reading } from './digits.js';
import { ambiguousTime, existing, invalidTime } from './errors.js';
import type { TimeParts } from './pattern.js';
import { offsetAtWallTime, parseOffset, type TimeZone } from './zone.js';

/** Whether the day or the month comes first in a date such as 01/02/2026. */
export type DateOrder = 'dmy' | 'mdy';

const WEEKDAY = /^(?:sun|mon|tue|wed|thu|fri|sat)[a-z]*\.?,? */i;
const YEAR_FIRST = /^(\d{4})([-/.]) ?(\d\d?|[a-z]{3,9})\2 ?(\d\d?)(?!\d)(.*)$/i;
const CJK = /^(\d{4}|\d\d) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日号일]? ?(?:(?:星期|周)[一二三四五六日天])?(.*)$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)([T _-].*|\d{6}(?:\.\d+)? ?[Z+-].*)$/i;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)(.*)$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th)?[-/. ]*([a-z]{3,9})[-/., ]*(\d{4}|\d\d)(?!\d)(.*)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})[-/. ]+(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d(?!:))(?!\d)(.*)$/i;
// C's asctime, the `date` command and Java's Date.toString put the year after the time of day.
const YEAR_AFTER_CLOCK = /^([a-z]{3,9}) (\d\d?)( \d\d?:.*) (\d{4})$/i;
// W3C logs have the time of day in a field of its own, and syslog leaves the year out.
const CLOCK_ALONE = /^\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?$/i;
const WITHOUT_YEAR = /^([a-z]{3,9}) (\d\d?)( \d\d:\d\d:\d\d(?:[.,]\d+)?)$/i;
/** A time without a year is put into a leap year, which has every day. */
const ANY_YEAR = '2000';

// Each of these captures the hour, the minute, the second, the fraction and the text that follows.
const CLOCKS = [
  /^(\d\d?):(\d\d?)(?::(\d\d?)(?:[.,:](\d+))?)?(?!\d)(.*)$/,
  /^(\d\d?)[时時点點시] ?(?:(\d\d?)[分분]? ?(?:(\d\d?)(?:\.(\d+))?[秒초])?)?(.*)$/,
  /^(\d\d?)[-.](\d\d)[-.](\d\d)(?:\.(\d+))?(?!\d)(.*)$/,
  /^(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?(?!\d)(.*)$/,
  /^(\d\d?)()()()( ?[a-z+].*|)$/i,
];
const CLOCK_LEAD = /^(?:,? (?:at )?|[T:_,-])?(?:(上午|午前|오전)|(下午|午後|오후))? ?/i;
const MERIDIEM = /^ ?([ap])\.?m\b\.?/i;
// A zone's name after an offset is ignored, as in `+0800 (CST)`, `+08:00[Asia/Shanghai]` and `+0800 CST`.
const ZONE_COMMENT = /(?<=[\dZT])(?: ?\([^)]*\)|\[[^\]]*\])$|(?<=\d) [A-Z]{3,5}$/;
const LONGEST_TIME = 120;

/** The hours east of Greenwich that each abbreviation may mean. Of several, RFC 2822 means the first. */
// prettier-ignore
const ZONE_ABBREVIATIONS = new Map<string, readonly number[]>(Object.entries({
  EST: [-5], EDT: [-4], CST: [-6, 8], CDT: [-5], MST: [-7], MDT: [-6], PST: [-8], PDT: [-7],
  WET: [0], WEST: [1], CET: [1], CEST: [2], EET: [2], EEST: [3], MSK: [3], BST: [1, 6], IST: [5.5, 1, 2],
  HKT: [8], SGT: [8], JST: [9], KST: [9], AEST: [10], AEDT: [11], NZST: [12], NZDT: [13],
}));
const RFC_2822_WITH_CST = /^(?:[a-z]{3}, )?\d\d? [a-z]{3} \d{4} \d\d:\d\d(?::\d\d)? CST$/i;

const MONTHS = new Map<string, number>([['sept', 9]]);
MONTH_NAMES.forEach((name, i) => MONTHS.set(name.toLowerCase(), i + 1).set(name.slice(0, 3).toLowerCase(), i + 1));

function notATime(text: string): Error {
  return invalidTime(text, 'is not a time in any known spelling');
}

function dayOf(text: string, year: string, month: string, day: string): number {
  const monthNumber = +month >= 0 ? +month : MONTHS.get(month.toLowerCase());
  if (monthNumber === undefined) throw notATime(text);
  if (year.length < 4) throw twoDigitYear(text);
  return existing(startOfDay(+year, monthNumber, +day), text);
}

function twoDigitYear(text: string): Error {
  return ambiguousTime(text, 'has a two-digit year, which leaves its century open', 'Write years with four digits.');
}

/** Brings full-width characters, odd spaces and the brackets of a web log to their plain form. */
function tidy(text: string): string {
  const plain = /[^ -~]| {2}/.test(text) ? text.normalize('NFKC').replace(/\s+/g, ' ').replace('−', '-') : text;
  return (plain[0] === '[' && plain.endsWith(']') ? plain.slice(1, -1).trim() : plain).replace(WEEKDAY, '');
}

/** Reads the spellings that are not one number. */
export class SpellingReader {
  /** The order of the last date that had only one valid reading. It shapes advice, but never a result. */
  private orderSeen: DateOrder | undefined;

  constructor(
    private readonly zone: TimeZone,
    private readonly dateOrder: DateOrder | undefined,
  ) {}

  /** Reads a time, and says how much of one the text gives. */
  read(text: string, into: Reading): TimeParts {
    if (text.length > LONGEST_TIME) throw notATime(text);
    const plain = tidy(text);
    let match: RegExpExecArray | null;
    if (CLOCK_ALONE.test(plain)) {
      this.readClock(text, 0, plain, into);
      return 'clock';
    }
    if ((match = WITHOUT_YEAR.exec(plain))) {
      this.readClock(text, dayOf(text, ANY_YEAR, match[1], match[2]), match[3], into);
      return 'day';
    }
    if ((match = YEAR_FIRST.exec(plain))) {
      this.readClock(text, dayOf(text, match[1], match[3], match[4]), match[5], into);
    } else if ((match = DAY_THEN_NAME.exec(plain))) {
      this.readClock(text, dayOf(text, match[3], match[2], match[1]), match[4], into);
    } else if ((match = CJK.exec(plain) ?? COMPACT.exec(plain))) {
      this.readClock(text, dayOf(text, match[1], match[2], match[3]), match[4], into);
    } else if ((match = YEAR_LAST.exec(plain))) {
      this.readClock(text, this.dayWithYearLast(text, match), match[5], into);
    } else if ((match = NAME_THEN_DAY.exec(plain))) {
      this.readClock(text, dayOf(text, match[3], match[1], match[2]), match[4], into);
    } else if ((match = YEAR_AFTER_CLOCK.exec(plain))) {
      this.readClock(text, dayOf(text, match[4], match[1], match[2]), match[3], into);
    } else throw notATime(text);
    return 'year';
  }

  private dayWithYearLast(text: string, [, first, separator, second, year, clock]: RegExpExecArray): number {
    if (year.length < 4) throw twoDigitYear(text);
    const dayFirst = startOfDay(+year, +second, +first);
    const monthFirst = startOfDay(+year, +first, +second);
    if (this.dateOrder !== undefined) {
      const remedy = `The date order is ${this.dateOrder}: correct the value or the order.`;
      return existing(this.dateOrder === 'dmy' ? dayFirst : monthFirst, text, remedy);
    }
    if (dayFirst === monthFirst) return dayFirst;
    if (Number.isNaN(dayFirst) || Number.isNaN(monthFirst)) {
      const day = existing(Number.isNaN(dayFirst) ? monthFirst : dayFirst, text);
      this.orderSeen = day === dayFirst ? 'dmy' : 'mdy';
      return day;
    }
    const looksAmerican = separator === '/' && (first.length === 1 || second.length === 1 || /[ap]m/i.test(clock));
    const likely = this.orderSeen ?? (looksAmerican ? 'mdy' : 'dmy');
    const evidence = this.orderSeen ? 'an earlier date' : 'its spelling';
    throw ambiguousTime(
      text,
      `may be ${+first} ${MONTH_NAMES[+second - 1]} (dmy) or ${MONTH_NAMES[+first - 1]} ${+second} (mdy); ` +
        `${evidence} suggests ${likely}`,
      `Say which with ${mention('dateOrder', 'dmy')} or ${mention('dateOrder', 'mdy')}.`,
    );
  }

  private readClock(text: string, day: number, afterDate: string, into: Reading): void {
    into.wall = day;
    into.offset = NaN;
    if (afterDate === '') return;
    const [lead, morning, afternoon] = CLOCK_LEAD.exec(afterDate)!;
    const clock = afterDate.slice(lead.length);
    const match = CLOCKS.reduce<RegExpExecArray | null>((found, form) => found ?? form.exec(clock), null);
    // After a date alone, `-05:00` is a zone in XML Schema and a time of day elsewhere.
    if (match === null || /^-\d\d:\d\d$/.test(afterDate)) throw notATime(text);
    const [, hours, minutes = 0, seconds = 0, fraction, afterClock] = match;
    const meridiem = MERIDIEM.exec(afterClock);
    let hour = +hours;
    if (meridiem || morning || afternoon) {
      const isAfternoon = meridiem ? meridiem[1].toLowerCase() === 'p' : afternoon !== undefined;
      // `13:00 PM` is redundant, but `13:00 AM` contradicts itself.
      if (hour <= 12) hour = (hour % 12) + (isAfternoon ? 12 : 0);
      else if (!isAfternoon) hour = NaN;
    }
    into.wall = existing(day + timeOfDay(hour, +minutes, +seconds), text) + fractionToMilliseconds(fraction);
    const zone = afterClock.slice(meridiem?.[0].length ?? 0).trim();
    if (zone !== '') into.offset = this.offsetOf(text, zone.replace(ZONE_COMMENT, ''), into.wall);
  }

  private offsetOf(text: string, name: string, wall: number): number {
    const offset = parseOffset(name);
    if (!Number.isNaN(offset)) return offset;
    const meanings = ZONE_ABBREVIATIONS.get(name.toUpperCase());
    if (meanings === undefined) throw notATime(text);
    if (meanings.length === 1 || RFC_2822_WITH_CST.test(text)) return meanings[0] * HOUR;
    const local = offsetAtWallTime(this.zone, wall);
    if (meanings.includes(local / HOUR)) return local;
    throw ambiguousTime(
      text,
      `is in the zone ${name}, which may be ${meanings.map((hours) => `UTC${hours < 0 ? '' : '+'}${hours}`).join(' or ')}`,
      `Name that zone with ${mention('timezone')}, or write the offset in the value.`,
    );
  }
}

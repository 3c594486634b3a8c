// Times written as one number are told apart by the count of digits before any decimal point:
//
//    8  yyyyMMdd               9, 10  epoch seconds (1973 to 2286)
//   12  yyyyMMddHHmm          12, 13  epoch milliseconds
//   14  yyyyMMddHHmmss            16  epoch microseconds
//   17  yyyyMMddHHmmssSSS         19  epoch nanoseconds
//
// Twelve digits are a calendar time if they begin with 19 or 20 (as milliseconds they would all fall in 1976).
// Where a second reading is plausible the value is refused: ten digits that also spell yyyyMMddHH, and twelve that
// also spell yyMMddHHmmss. All other lengths are refused too: 18 digits may be nanoseconds or Windows ticks.
import { fractionToMilliseconds, SECOND, startOfDay, timeOfDay } from './calendar.js';
import { ambiguousTime, existing, invalidTime } from './errors.js';

/** What a spelling says: a wall time, and its offset from UTC, which is NaN where it names no zone. */
export interface Reading {
  wall: number;
  offset: number;
}

const NUMBER = /^@?-?\d+(?:\.\d+)?$/;

function digitsAt(text: string, start: number, count: number): number {
  let value = 0;
  for (let i = start; i < start + count; i++) value = value * 10 + text.charCodeAt(i) - 0x30;
  return value;
}

/** Reads `yyyyMMdd` and as many of `HH`, `mm`, `ss` and `SSS` as follow. */
function calendarTime(digits: string): number {
  const { length } = digits;
  const day = startOfDay(digitsAt(digits, 0, 4), digitsAt(digits, 4, 2), digitsAt(digits, 6, 2));
  const hour = length > 8 ? digitsAt(digits, 8, 2) : 0;
  const minute = length > 10 ? digitsAt(digits, 10, 2) : 0;
  const second = length > 12 ? digitsAt(digits, 12, 2) : 0;
  return day + timeOfDay(hour, minute, second) + (length > 14 ? digitsAt(digits, 14, 3) : 0);
}

function refuseSecondReading(digits: string): void {
  if (digits.length === 10) {
    const year = digitsAt(digits, 0, 4);
    if (year < 1970 || year > 2099 || Number.isNaN(calendarTime(digits))) return;
    throw ambiguousTime(
      digits,
      `is probably yyyyMMddHH, but may be epoch seconds in ${new Date(+digits * SECOND).getUTCFullYear()}`,
      `Add the minutes (${digits}00), or mark it as epoch seconds (@${digits}).`,
    );
  }
  if (digits.length === 12 && digitsAt(digits, 0, 2) < 50 && !Number.isNaN(calendarTime(`20${digits}`))) {
    throw ambiguousTime(
      digits,
      `is probably yyMMddHHmmss, but may be epoch milliseconds in ${new Date(+digits).getUTCFullYear()}`,
      `Write the year in full (20${digits}), or give epoch seconds (@${digits.slice(0, 9)}).`,
    );
  }
}

/** Reads a time written as one number into `into`. Returns false if the text is not a number. */
export function readDigits(text: string, into: Reading): boolean {
  if (!NUMBER.test(text)) return false;
  const isMarked = text[0] === '@';
  const isNegative = text[isMarked ? 1 : 0] === '-';
  const point = text.indexOf('.');
  const digits = text.slice(Number(isMarked) + Number(isNegative), point < 0 ? text.length : point);
  const fraction = point < 0 ? undefined : text.slice(point + 1);
  const { length } = digits;

  if (!isMarked && !isNegative) {
    const isCalendar = length === 8 || length === 14 || length === 17 || (length === 12 && /^(?:19|20)/.test(digits));
    if (isCalendar) {
      if (length !== 14 && Number(fraction) > 0) throw invalidTime(text, 'has a fraction, but not of a second');
      into.wall = existing(calendarTime(digits), text, 'Digits of this length are read as year, month, day and time.');
      into.wall += fractionToMilliseconds(fraction);
      into.offset = NaN;
      return true;
    }
    if (!(Number(fraction) > 0)) refuseSecondReading(digits);
  }

  // Zero is the same instant in every unit, so it needs no mark.
  if (isMarked || length === 9 || length === 10 || text === '0') {
    into.wall = digitsAt(digits, 0, length) * SECOND + fractionToMilliseconds(fraction);
  } else if (length === 12 || length === 13 || length === 16 || length === 19) {
    into.wall = digitsAt(digits, 0, Math.min(length, 13));
  } else {
    throw invalidTime(
      text,
      `has ${length} ${length === 1 ? 'digit' : 'digits'}, which fits no spelling of a time`,
      'Write it like 20260728 or 20260728100503, or mark epoch seconds with "@", as in @86400.',
    );
  }
  if (isNegative) into.wall = 0 - into.wall;
  into.offset = 0;
  return true;
}

// Times travel through this folder as wall times: the milliseconds from 1970-01-01 00:00 to what a clock shows,
// counted as if the clock stood in UTC. One number needs no allocation and compares cheaply.

export const SECOND: number = 1000;
export const MINUTE: number = 60 * SECOND;
export const HOUR: number = 60 * MINUTE;
export const DAY: number = 24 * HOUR;

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAY_NAMES: readonly string[] = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_FROM_YEAR_1_TO_1970 = 719162;
/** The last day that was worked out is kept, because neighbouring records often share their day. */
const last: Record<'year' | 'month' | 'day' | 'start', number> = { year: 0, month: 0, day: 0, start: NaN };

/** The wall time at which a Gregorian day of the years 1 to 9999 begins, or NaN if there is no such day. */
export function startOfDay(year: number, month: number, day: number): number {
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  if (day !== last.day || month !== last.month || year !== last.year) {
    last.year = year;
    last.month = month;
    last.day = day;
    last.start = findStartOfDay(year, month, day);
  }
  return last.start;
}

function findStartOfDay(year: number, month: number, day: number): number {
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (day > DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 ? leapDay : 0)) return NaN;
  const past = year - 1;
  const daysBeforeYear = past * 365 + (past >> 2) - ((past / 100) | 0) + ((past / 400) | 0);
  const daysIntoYear = DAYS_BEFORE_MONTH[month - 1] + (month > 2 ? leapDay : 0) + day - 1;
  return (daysBeforeYear + daysIntoYear - DAYS_FROM_YEAR_1_TO_1970) * DAY;
}

/** The milliseconds since midnight, or NaN if invalid. `24:00:00` ends the day; a leap second stays in its minute. */
export function timeOfDay(hour: number, minute: number, second: number): number {
  if (hour === 24 && minute === 0 && second === 0) return DAY;
  if (!(hour < 24 && minute < 60 && second <= (minute === 59 ? 60 : 59))) return NaN;
  return hour * HOUR + minute * MINUTE + Math.min(second, 59) * SECOND;
}

/** The whole milliseconds in the digits after a decimal point. The rest is cut, so no time moves into the next day. */
export function fractionToMilliseconds(digits: string | undefined): number {
  return digits === undefined ? 0 : Number(digits.slice(0, 3).padEnd(3, '0'));
}

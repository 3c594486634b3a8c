import { PartfileError } from '../base/errors.js';
import { DAY, HOUR, MINUTE, MONTH_NAMES, SECOND, startOfDay, WEEKDAY_NAMES } from './calendar.js';
import { quote } from '../base/describe.js';

/** How much of a time is known: the time of day alone, the month and the day too, or all of it. */
export type TimeParts = 'clock' | 'day' | 'year';

interface Directive {
  /** The milliseconds for which the result stays the same. It is 0 if the result also depends on the zone. */
  step: number;
  /** The digits to pad a number to. */
  width: number;
  /** Gives the directive's value. `time` holds the wall time in its UTC fields. */
  show: (time: Date, offset: number) => number | string;
}

function dayOfYear(time: Date): number {
  return Math.floor((time.getTime() - startOfDay(time.getUTCFullYear(), 1, 1)) / DAY) + 1;
}

/** An ISO week belongs to the year of its Thursday. */
function thursdayOfWeek(time: Date): Date {
  return new Date(time.getTime() + (4 - (time.getUTCDay() || 7)) * DAY);
}

function showOffset(_time: Date, offset: number): string {
  const minutes = Math.floor(Math.abs(offset) / MINUTE);
  return (offset < 0 ? '-' : '+') + String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, '0');
}

const DIRECTIVES: Readonly<Record<string, Directive | undefined>> = {
  Y: { step: DAY, width: 4, show: (time) => time.getUTCFullYear() },
  y: { step: DAY, width: 2, show: (time) => time.getUTCFullYear() % 100 },
  q: { step: DAY, width: 1, show: (time) => Math.floor(time.getUTCMonth() / 3) + 1 },
  m: { step: DAY, width: 2, show: (time) => time.getUTCMonth() + 1 },
  b: { step: DAY, width: 0, show: (time) => MONTH_NAMES[time.getUTCMonth()].slice(0, 3) },
  B: { step: DAY, width: 0, show: (time) => MONTH_NAMES[time.getUTCMonth()] },
  d: { step: DAY, width: 2, show: (time) => time.getUTCDate() },
  j: { step: DAY, width: 3, show: dayOfYear },
  a: { step: DAY, width: 0, show: (time) => WEEKDAY_NAMES[time.getUTCDay()].slice(0, 3) },
  A: { step: DAY, width: 0, show: (time) => WEEKDAY_NAMES[time.getUTCDay()] },
  u: { step: DAY, width: 1, show: (time) => time.getUTCDay() || 7 },
  w: { step: DAY, width: 1, show: (time) => time.getUTCDay() },
  G: { step: DAY, width: 4, show: (time) => thursdayOfWeek(time).getUTCFullYear() },
  V: { step: DAY, width: 2, show: (time) => Math.ceil(dayOfYear(thursdayOfWeek(time)) / 7) },
  U: { step: DAY, width: 2, show: (time) => Math.floor((dayOfYear(time) + 6 - time.getUTCDay()) / 7) },
  W: { step: DAY, width: 2, show: (time) => Math.floor((dayOfYear(time) + 7 - (time.getUTCDay() || 7)) / 7) },
  H: { step: HOUR, width: 2, show: (time) => time.getUTCHours() },
  I: { step: HOUR, width: 2, show: (time) => time.getUTCHours() % 12 || 12 },
  p: { step: HOUR, width: 0, show: (time) => (time.getUTCHours() < 12 ? 'AM' : 'PM') },
  M: { step: MINUTE, width: 2, show: (time) => time.getUTCMinutes() },
  S: { step: SECOND, width: 2, show: (time) => time.getUTCSeconds() },
  L: { step: 1, width: 3, show: (time) => time.getUTCMilliseconds() },
  s: { step: 0, width: 0, show: (time, offset) => Math.floor((time.getTime() - offset) / SECOND) },
  z: { step: 0, width: 0, show: showOffset },
};
const SHORTHANDS: Readonly<Record<string, string | undefined>> = { '%F': '%Y-%m-%d', '%T': '%H:%M:%S', '%R': '%H:%M' };
const TOKEN = /%-?.?|[^%]+/gsu;

// prettier-ignore
const FROM_JAVA: Readonly<Record<string, string>> = {
  yyyy: '%Y', YYYY: '%Y', uuuu: '%Y', yy: '%y', YY: '%y', MMMM: '%B', MMM: '%b', MM: '%m', dd: '%d', DD: '%d',
  HH: '%H', hh: '%H', mm: '%M', ss: '%S', SSS: '%L',
};
const JAVA_FIELD = new RegExp(Object.keys(FROM_JAVA).join('|'), 'g');
// This matches a whole word of Java's pattern letters, unless the word names a Hive column, as in `dd=%d`.
const JAVA_WORD = new RegExp(`(?<![A-Za-z])(?:${JAVA_FIELD.source}|T(?=HH))+(?![A-Za-z=])`, 'g');

function refuse(pattern: string, cause: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_OPTION', `the time pattern ${quote(pattern)} ${cause}`, { remedy });
}

/** Corrects a `%M` that stands among the parts of a date, and a `%m` that follows the hour. */
function correctSlips(tokens: readonly string[]): string[] {
  const places = tokens.flatMap((token, i) => (/^%-?[A-Za-z]$/.test(token) ? [i] : []));
  const letters = places.map((i) => tokens[i].at(-1)).join('');
  const corrected = letters
    .replace(/(?<=[Yy])M(?!S)|(?<=d)M(?=[Yy])|^M(?=d)/g, 'm')
    .replace(/(?<=[HI])m(?=S)|(?<=[mF].*[HI])m$|(?<=^[HI])m$/g, 'M');
  const result = [...tokens];
  places.forEach((place, i) => (result[place] = tokens[place].slice(0, -1) + corrected[i]));
  return result;
}

function checkIntent(pattern: string, tokens: readonly string[]): void {
  const translated = tokens
    .map((token) =>
      token[0] === '%' ? token : token.replace(JAVA_WORD, (word) => word.replace(JAVA_FIELD, (f) => FROM_JAVA[f])),
    )
    .join('');
  if (translated !== pattern) {
    const suggestion = correctSlips(translated.replaceAll("'", '').match(TOKEN)!).join('');
    throw refuse(pattern, "is written in Java's style, not strftime's", `Did you mean "${suggestion}"?`);
  }
  const corrected = correctSlips(tokens).join('');
  if (corrected !== pattern) {
    throw refuse(pattern, 'mixes up %m, the month, and %M, the minute', `Did you mean "${corrected}"?`);
  }
  if (!tokens.some((token) => token[0] === '%' && token !== '%%')) {
    throw refuse(pattern, 'shows no part of the time', 'Use directives, as in "%Y-%m-%d".');
  }
}

function compile(pattern: string, token: string, escape: (text: string) => string): (string | Directive)[] {
  const shorthand = SHORTHANDS[token[0] === '%' ? token : ''];
  if (shorthand !== undefined) return shorthand.match(TOKEN)!.flatMap((part) => compile(pattern, part, escape));
  if (token === '%%') return [escape('%')];
  // `/` and `=` are not escaped, because they make directories and partitions, as in `year=%Y/month=%m`.
  if (token[0] !== '%') return [token.replace(/[^/=]+/g, escape)];
  const directive = DIRECTIVES[token.replace(/^%-?/, '')];
  if (directive === undefined) {
    const known = [...Object.keys(DIRECTIVES).map((letter) => `%${letter}`), ...Object.keys(SHORTHANDS), '%%'];
    throw refuse(pattern, `has the unknown directive ${quote(token)}`, `Use one of: ${known.join(' ')}.`);
  }
  return [token[1] === '-' ? { ...directive, width: 0 } : directive];
}

/** A strftime pattern whose results are ready to stand in a path. */
export class TimePattern {
  /** All wall times in one span of this many milliseconds give the same text. It is 0 if the zone matters too. */
  readonly step: number;
  /** The least that a value must say to fill the pattern. */
  readonly needs: TimeParts;
  private readonly pieces: readonly (string | Directive)[];

  /**
   * Compiles a pattern, and passes its literal text through `escape`. It throws INVALID_OPTION for an unknown
   * directive, a Java pattern, or minutes and months that are mixed up.
   */
  constructor(pattern: string, escape: (text: string) => string) {
    const tokens = pattern.match(TOKEN) ?? [];
    this.pieces = tokens.flatMap((token) => compile(pattern, token, escape));
    checkIntent(pattern, tokens);
    const letters = tokens.map((token) => /^%-?([A-Za-z])$/.exec(token)?.[1] ?? '').join('');
    this.needs = /^[HIpMSLTR]*$/.test(letters) ? 'clock' : /^[HIpMSLTRqmbBd]*$/.test(letters) ? 'day' : 'year';
    this.step = Math.min(...this.pieces.map((piece) => (typeof piece === 'string' ? DAY : piece.step)));
  }

  /** Formats a wall time. `offset` is its lead over UTC, and matters only if {@link step} is 0. */
  format(wall: number, offset: number): string {
    const time = new Date(wall);
    return this.pieces
      .map((piece) => (typeof piece === 'string' ? piece : String(piece.show(time, offset)).padStart(piece.width, '0')))
      .join('');
  }
}

import { PartfileError } from '../base/errors.js';
import { checkChoice } from '../base/options.js';
import { DAY, startOfDay } from './calendar.js';
import { kindOf } from '../base/describe.js';
import { type Reading, readDigits } from './digits.js';
import { invalidTime } from './errors.js';
import { readIsoBytes, readIsoText } from './iso.js';
import type { TimeParts } from './pattern.js';
import { type DateOrder, SpellingReader } from './spellings.js';
import { offsetAtWallTime, resolveTimeZone, type TimeZone } from './zone.js';

export type { DateOrder };

/** How fields are read as times. */
export interface TimeOptions {
  /** The zone in which to show times that have one, as an IANA name or an offset like `+08:00`. The default is UTC. */
  timezone?: string;
  /** Whether the day or the month comes first in a date such as 01/02/2026. */
  dateOrder?: 'dmy' | 'mdy';
}

const FIRST_TIME = startOfDay(1, 1, 1);
const END_OF_TIME = startOfDay(9999, 12, 31) + DAY;

function isInRange(wall: number): boolean {
  return wall >= FIRST_TIME && wall < END_OF_TIME;
}

/** Reads values as wall times (see calendar.ts). One that names a zone is converted to the chosen zone. */
export class TimeReader {
  private readonly zone: TimeZone;
  private readonly spellings: SpellingReader;
  private readonly reading: Reading = { wall: NaN, offset: NaN };
  /** The text that `reading` holds, if it needed the slow parser. Neighbouring records often share their time. */
  private slowText: string | undefined;
  private slowParts: TimeParts = 'year';

  constructor({ timezone, dateOrder }: TimeOptions = {}) {
    checkChoice('dateOrder', dateOrder, ['dmy', 'mdy']);
    this.zone = resolveTimeZone(timezone);
    this.spellings = new SpellingReader(this.zone, dateOrder);
  }

  /**
   * Reads one value, of which the caller uses what `needs` says. It throws INVALID_RECORD if that is no such time, and
   * AMBIGUOUS_INPUT if it has two readings.
   */
  read(value: unknown, needs: TimeParts = 'year'): number {
    if (typeof value === 'string') checkSuffices(this.readText(value), needs, value);
    else if (typeof value === 'number' || typeof value === 'bigint') this.readText(String(value));
    else if (value instanceof Date && !Number.isNaN(value.getTime())) {
      this.slowText = undefined;
      this.reading.wall = value.getTime();
      this.reading.offset = 0;
    } else if (value === null || value === undefined) throw emptyTime();
    else {
      throw new PartfileError('INVALID_RECORD', `${kindOf(value)} is not a time`, {
        remedy: 'Give a string, a number or a valid Date.',
      });
    }
    const wall = this.wallTime();
    if (Number.isNaN(wall)) {
      throw invalidTime(value instanceof Date ? value.toISOString() : String(value), 'is outside the years 1 to 9999');
    }
    return wall;
  }

  /** Reads the commonest spellings from UTF-8 bytes. NaN means that the text must go through {@link read}. */
  readBytes(bytes: Uint8Array, start: number, end: number): number {
    this.slowText = undefined;
    return readIsoBytes(bytes, start, end, this.reading) ? this.wallTime() : NaN;
  }

  /** How far the wall time last read is ahead of UTC, in milliseconds. */
  lastOffset(): number {
    const { wall, offset } = this.reading;
    return Number.isNaN(offset) ? offsetAtWallTime(this.zone, wall) : this.zone(wall - offset);
  }

  private readText(text: string): TimeParts {
    if (text === this.slowText) return this.slowParts;
    this.slowText = undefined;
    const trimmed = text.trim();
    if (readIsoText(trimmed, this.reading) || readDigits(trimmed, this.reading)) return 'year';
    if (trimmed === '') throw emptyTime();
    this.slowParts = this.spellings.read(trimmed, this.reading);
    this.slowText = text;
    return this.slowParts;
  }

  private wallTime(): number {
    const { wall, offset } = this.reading;
    if (!isInRange(wall)) return NaN;
    if (Number.isNaN(offset)) return wall;
    const shown = wall - offset + this.zone(wall - offset);
    return isInRange(shown) ? shown : NaN;
  }
}

function checkSuffices(parts: TimeParts, needs: TimeParts, text: string): void {
  if (parts === 'year' || parts === needs || needs === 'clock') return;
  throw parts === 'clock'
    ? invalidTime(
        text,
        'is a time of day without a date',
        'Use only %H, %M and %S for it, and take the date from another field.',
      )
    : invalidTime(text, 'has no year', 'Use only %m, %d and the time of day for it. {now:%Y} gives the current year.');
}

function emptyTime(): PartfileError {
  return new PartfileError('INVALID_RECORD', 'the time is empty', { remedy: 'Fill it in, or leave the record out.' });
}

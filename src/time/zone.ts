import { PartfileError } from '../base/errors.js';
import { nearMatch } from '../base/suggest.js';
import { DAY, HOUR, MINUTE, SECOND } from './calendar.js';
import { quote } from '../base/describe.js';

/** Gives a zone's distance from UTC, in milliseconds, at an instant. */
export type TimeZone = (instant: number) => number;

const MOST_CACHED_DAYS = 40_000;
const OFFSET = /^(?:Z|UTC?|GMT)?(?:([+-])(\d\d?)(?::?(\d\d)(?::(\d\d))?)?)?$/i;

/** Reads `Z`, `UTC`, `+08:00`, `-0530` or `GMT+8` as milliseconds east of Greenwich. Anything else gives NaN. */
export function parseOffset(text: string): number {
  const match = OFFSET.exec(text);
  if (match === null || text === '') return NaN;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = match;
  const offset = +hours * HOUR + +minutes * MINUTE + +seconds * SECOND;
  if (+minutes > 59 || +seconds > 59 || offset > 18 * HOUR) return NaN;
  return sign === '-' ? 0 - offset : offset;
}

/** Caches the slow `lookUp`, asking it only a few times for each day. A zone must change at most once a day. */
function cacheByDay(lookUp: TimeZone): TimeZone {
  const days = new Map<number, { before: number; change: number; after: number }>();
  return (instant) => {
    const day = Math.floor(instant / DAY);
    let known = days.get(day);
    if (known === undefined) {
      let [low, change] = [day * DAY, (day + 1) * DAY];
      const [before, after] = [lookUp(low), lookUp(change)];
      while (before !== after && change - low > 1) {
        const middle = Math.floor((low + change) / 2);
        if (lookUp(middle) === before) low = middle;
        else change = middle;
      }
      if (days.size >= MOST_CACHED_DAYS) days.clear();
      days.set(day, (known = { before, change, after }));
    }
    return instant < known.change ? known.before : known.after;
  };
}

function unknownZone(name: string, reason: string): PartfileError {
  const known = Intl.supportedValuesOf('timeZone');
  const match = known.find((zone) => zone.toLowerCase().endsWith(`/${name.toLowerCase()}`)) ?? nearMatch(name, known);
  return new PartfileError('INVALID_OPTION', `the time zone ${quote(name)} ${reason}`, {
    remedy: match
      ? `Did you mean "${match}"?`
      : 'Give an IANA name such as Asia/Shanghai, or an offset such as +08:00.',
  });
}

/** Finds the zone with this IANA name or fixed offset. Intl is loaded only for a name. */
export function resolveTimeZone(name: string = 'UTC'): TimeZone {
  if (typeof name !== 'string') throw unknownZone(String(name), 'is not a string');
  const offset = parseOffset(name);
  if (!Number.isNaN(offset)) return () => offset;
  // Abbreviations are refused, because Intl would take CST for Chicago and BST for Dhaka.
  if (/^[A-Z]{2}T$/i.test(name)) throw unknownZone(name, 'is an abbreviation, which names no one place');
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    throw unknownZone(name, 'is unknown');
  }
  return cacheByDay((instant) => {
    const text = format.format(instant);
    return parseOffset(text.slice(text.lastIndexOf('GMT')));
  });
}

/** The zone's offset when its clocks show `wall`. As in Java, a repeated or skipped time takes the earlier offset. */
export function offsetAtWallTime(zone: TimeZone, wall: number): number {
  const [before, after] = [zone(wall - DAY), zone(wall + DAY)];
  return zone(wall - before) !== before && zone(wall - after) === after ? after : before;
}

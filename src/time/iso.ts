// This module reads the spellings that machines write most, straight from UTF-8 bytes and with no allocation.
import { HOUR, MINUTE, startOfDay, timeOfDay } from './calendar.js';
import type { Reading } from './digits.js';

const [SPACE, PLUS, DASH, DOT, SLASH, COLON, T, Z] = Array.from(' +-./:TZ', (character) => character.charCodeAt(0));
const LONGEST = 'yyyy-MM-ddTHH:mm:ss.SSSSSSSSS+HH:mm'.length;
const NOT_DIGITS = 1 << 16;
const scratch = new Uint8Array(LONGEST);

/** Reads two digits. Anything else gives a number that is too large for any part of a time. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - 0x30;
  const units = bytes[at + 1] - 0x30;
  return tens >>> 0 <= 9 && units >>> 0 <= 9 ? tens * 10 + units : NOT_DIGITS;
}

function offsetAt(bytes: Uint8Array, at: number, end: number): number {
  const sign = bytes[at];
  const length = end - at;
  if (length === 1 && sign === Z) return 0;
  if ((sign !== PLUS && sign !== DASH) || !(length === 5 || (length === 6 && bytes[at + 3] === COLON))) return NaN;
  const hours = twoDigits(bytes, at + 1);
  const minutes = twoDigits(bytes, end - 2);
  if (hours > 17 || minutes > 59) return NaN;
  return (sign === PLUS ? 1 : -1) * (hours * HOUR + minutes * MINUTE);
}

/**
 * Reads `yyyy-MM-dd` (or with slashes), optionally followed by `T` or a space, `HH:mm:ss`, a fraction and a zone.
 * Returns false for anything else, wrong values included, and the general reader explains those.
 */
export function readIsoBytes(bytes: Uint8Array, start: number, end: number, into: Reading): boolean {
  const length = end - start;
  if (length !== 10 && length < 19) return false;
  const separator = bytes[start + 4];
  if ((separator !== DASH && separator !== SLASH) || bytes[start + 7] !== separator) return false;
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  let wall = startOfDay(year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8));
  let offset = NaN;
  if (length > 10) {
    if (bytes[start + 10] !== SPACE && bytes[start + 10] !== T) return false;
    if (bytes[start + 13] !== COLON || bytes[start + 16] !== COLON) return false;
    wall += timeOfDay(twoDigits(bytes, start + 11), twoDigits(bytes, start + 14), twoDigits(bytes, start + 17));
    let at = start + 19;
    if (at < end && bytes[at] === DOT) {
      for (let weight = 100; ++at < end && (bytes[at] - 0x30) >>> 0 <= 9; weight = (weight / 10) | 0) {
        wall += (bytes[at] - 0x30) * weight;
      }
      if (at === start + 20) return false;
    }
    if (at < end && Number.isNaN((offset = offsetAt(bytes, at, end)))) return false;
  }
  into.wall = wall;
  into.offset = offset;
  return !Number.isNaN(wall);
}

/** Works like {@link readIsoBytes}, but on a string. */
export function readIsoText(text: string, into: Reading): boolean {
  if (text.length > LONGEST || (text[4] !== '-' && text[4] !== '/')) return false;
  for (let i = 0; i < text.length; i++) scratch[i] = Math.min(text.charCodeAt(i), 0xff);
  return readIsoBytes(scratch, 0, text.length, into);
}

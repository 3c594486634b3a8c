// A key is the bytes of the fields that route a record, each followed by a mark of its kind. The digits of a time that
// the path cannot show are replaced, so that a whole span of time has one key. Valid UTF-8 has none of these bytes.
import { copy, get, isDigit } from '../words';
import { endOf, kindOf, startOf } from './fields';
import { fieldAt } from './json-objects';
import { KEYS, KEYS_END, MOST_KEYS, SLOT_COUNT, SLOTS } from './memory';
import { keyFieldCount, keyFields } from './plan';

const UP_TO_FIVE: u32 = 0xf5;
const UP_TO_NINE: u32 = 0xf6;
const FIELD_END: u32 = 0xf8;
const ANY_SIXTIETH: u32 = UP_TO_FIVE | (UP_TO_NINE << 8);
const COLON: u32 = 0x3a;
const LETTER_Z: u32 = 0x5a;
const TWO_ZEROS: u32 = 0x3030;

/** The shortest span of time that the path tells apart. */
const enum Precision {
  Exact,
  Minute,
  Hour,
  /** The same, where times are shown in a zone that is whole hours from UTC. */
  HourInAnyZone,
}

/** Where the next key goes. */
export let keysEnd: usize = KEYS;
export let keyCount: u32 = 0;

export function forgetKeys(): void {
  if (keyCount > 0) memory.fill(SLOTS, 0, SLOT_COUNT * 8);
  keysEnd = KEYS;
  keyCount = 0;
}

/** The address of the current record's key, or 0 if there is no room for it. The caller gives a new key its route. */
export function keyOfRecord(): usize {
  const key = keysEnd;
  let end = key + 8;
  for (let which: u32 = 0; which < keyFieldCount; which++) {
    const field = fieldAt(get(keyFields, 2 * which));
    const start = startOf(field);
    const length = u32(endOf(field) - start);
    if (end + length >= KEYS_END) return 0;
    copy(end, start, length);
    const precision: Precision = get(keyFields, 2 * which + 1);
    if (precision !== Precision.Exact) blurTime(start, length, precision, end);
    end += length;
    store<u64>(end++, FIELD_END + kindOf(field));
  }

  const length = u32(end - key - 8);
  let mixed: u64 = 0;
  for (let at = key + 8; at < end; at += 8) mixed = (rotl<u64>(mixed, 29) ^ load<u64>(at)) * 0x9e3779b97f4a7c15;
  const hash = u32(mixed >> 32);
  let slot = hash >> 14;
  for (let known: usize; (known = load<usize>(slot << 3, SLOTS + 4)) !== 0; slot = (slot + 1) & (SLOT_COUNT - 1)) {
    if (load<u32>(slot << 3, SLOTS) !== hash || get(known, 1) !== length) continue;
    let differences: u64 = 0;
    for (let at: u32 = 0; at < length; at += 8) differences |= load<u64>(known + at, 8) ^ load<u64>(key + at, 8);
    if (differences === 0) return known;
  }
  if (keyCount === MOST_KEYS) return 0;
  store<u32>(slot << 3, hash, SLOTS);
  store<usize>(slot << 3, key, SLOTS + 4);
  store<u32>(key, length, 4);
  keyCount++;
  keysEnd = (end + 7) & ~7;
  return key;
}

/** Whether a colon and a number from 00 to 59 stand here. */
/** @inline */
function isSixtieth(at: usize): bool {
  return load<u8>(at) === COLON && u32(load<u8>(at, 1)) - 0x30 < 6 && isDigit(load<u8>(at, 2));
}

/** The caller checks that both ends of the span give one path, so a wrong guess here costs only time. */
function blurTime(start: usize, length: u32, precision: Precision, blurred: usize): void {
  let minutes: i32 = length >= 19 && isSixtieth(start + 13) && load<u8>(start, 19) !== COLON ? 13 : i32(length) - 6;
  while (minutes > 0 && !(isSixtieth(start + minutes) && isSixtieth(start + minutes + 3))) minutes--;
  if (minutes <= 0) return blurNumber(start, length, blurred);
  store<u16>(blurred + minutes, ANY_SIXTIETH, 4);
  let at = u32(minutes) + 6;
  if (at < length && (load<u8>(start + at) | 2) === 0x2e) {
    for (at++; at < length && isDigit(load<u8>(start + at)); at++) store<u8>(blurred + at, UP_TO_NINE);
  }
  // A zone may be off by a part of an hour.
  const isOnTheHour = load<u8>(start + length - 1) === LETTER_Z || load<u16>(start + length - 2) === TWO_ZEROS;
  if (at === length ? precision >= Precision.Hour : precision === Precision.HourInAnyZone && isOnTheHour) {
    store<u16>(blurred + minutes, ANY_SIXTIETH, 1);
  }
}

/** A count since 1970, in seconds or in a fraction of them, keeps its tens of seconds. */
function blurNumber(start: usize, length: u32, blurred: usize): void {
  if (length < 10) return;
  for (let at: u32 = 0; at < length; at++) {
    if (!isDigit(load<u8>(start + at)) && !(at === 10 && load<u8>(start + at) === 0x2e)) return;
  }
  if (length % 3 !== 1 && load<u8>(start, 10) !== 0x2e) return;
  for (let at: u32 = 9; at < length; at++) if (isDigit(load<u8>(start + at))) store<u8>(blurred + at, UP_TO_NINE);
}

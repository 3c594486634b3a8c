// The fields of the current record.
import { FIELDS } from './memory';

/** These are the values of `FieldKind`. */
export const enum Kind {
  Text,
  Null,
  JsonLiteral,
  CsvEscaped,
  JsonEscaped,
}

export const LF: u32 = 0x0a;
export const CR: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const TAB: u32 = 0x09;
export const QUOTE: u32 = 0x22;

const CURRENT: usize = memory.data(12, 4);

/** @inline */
export function setField(index: u32, start: usize, end: usize, kind: Kind): void {
  store<usize>(index << 4, start, FIELDS);
  store<usize>(index << 4, end, FIELDS + 4);
  store<Kind>(index << 4, kind, FIELDS + 8);
}

/** @inline */
export function startOf(index: u32): usize {
  return load<usize>(index << 4, FIELDS);
}

/** @inline */
export function endOf(index: u32): usize {
  return load<usize>(index << 4, FIELDS + 4);
}

/** @inline */
export function kindOf(index: u32): Kind {
  return load<Kind>(index << 4, FIELDS + 8);
}

/** Notes the bounds of the record's own text, and how many fields it has. */
/** @inline */
export function setRecord(start: usize, end: usize, fields: u32): void {
  store<usize>(CURRENT, start);
  store<usize>(CURRENT, end, 4);
  store<u32>(CURRENT, fields, 8);
}

/** @inline */
export function recordStart(): usize {
  return load<usize>(CURRENT);
}

/** @inline */
export function recordEnd(): usize {
  return load<usize>(CURRENT, 4);
}

/** @inline */
export function fieldCount(): u32 {
  return load<u32>(CURRENT, 8);
}

/** The first of these three bytes from `at` on. The block ends with a line feed, which must be one of them. */
/** @inline */
export function find(at: usize, one: u32, two: u32, three: u32): usize {
  let found: u32;
  do {
    const bytes = v128.load(at);
    const either = v128.or(i8x16.eq(bytes, i8x16.splat(i8(one))), i8x16.eq(bytes, i8x16.splat(i8(two))));
    found = i8x16.bitmask(v128.or(either, i8x16.eq(bytes, i8x16.splat(i8(three)))));
    at += 16;
  } while (found === 0);
  return at - 16 + ctz(found);
}

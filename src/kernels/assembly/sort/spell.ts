// Writes the current record as UTF-8. Each function gives the end of what it wrote, or 0 if the record is not ordinary.
import { commonLength, copy, get } from '../words';
import { endOf, Kind, kindOf, QUOTE, recordEnd, recordStart, SPACE, startOf, TAB } from './fields';
import { fieldAt, spellKeptMembers } from './json-objects';
import { characterBits, characters, dropsMembers, nullLength, nullText, outputSyntax, pieceCount } from './plan';
import { pieces, quotesAll, Syntax } from './plan';

/** This stands for the field of a piece that has none. Any lower number stands for the record's own text. */
const NO_FIELD: i32 = -1;
const BYTE_ORDER_MARK: u32 = 0xbfbbef;

/** A record whose fields are all empty is never ordinary, as a reader may take it for a blank line. */
export function spellRecord(target: usize, limit: usize): usize {
  const lowBits = v128.load(characterBits);
  const highBits = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  const nibble = i8x16.splat(15);
  const zero = i8x16.splat(0);
  const syntax = outputSyntax;
  const room = (recordEnd() - recordStart()) * 2 + usize(max(nullLength, 0));
  let content: u32 = 0;
  for (let piece = pieces, last = pieces + pieceCount * 12; piece < last; piece += 12) {
    if (target + get(piece, 1) + room > limit) return 0;
    target = copy(target, get(piece, 0), get(piece, 1));
    let field = i32(get(piece, 2));
    if (field < 0) {
      if (field === NO_FIELD) continue;
      content = 1;
      target = dropsMembers ? spellKeptMembers(target) : copy(target, recordStart(), u32(recordEnd() - recordStart()));
      if (target === 0) return 0;
      continue;
    }
    field = fieldAt(field);
    const kind = kindOf(field);
    if (kind === Kind.Null) {
      if (nullLength < 0) return 0;
      target = copy(target, nullText, nullLength);
      continue;
    }
    const start = startOf(field);
    const length = u32(endOf(field) - start);
    const quoteSize = u32(syntax === Syntax.Json && kind !== Kind.JsonLiteral);
    content |= length;
    store<u8>(target, QUOTE);
    let done: u32 = 0;
    let special: u32;
    do {
      const bytes = v128.load(start + done);
      const columns = i8x16.swizzle(lowBits, v128.and(bytes, nibble));
      const rows = i8x16.swizzle(highBits, v128.and(i16x8.shr_u(bytes, 4), nibble));
      special = i8x16.bitmask(i8x16.eq(v128.and(columns, rows), zero)) ^ 0xffff;
      v128.store(target + quoteSize + done, bytes);
      done += ctz(special | 0x10000);
    } while (special === 0 && done < length);
    if (syntax === Syntax.Json) {
      if (done < length && (kind === Kind.Text || kind === Kind.CsvEscaped)) return 0;
      target = done < length ? copy(target + quoteSize, start, length) : target + quoteSize + length;
      store<u8>(target, QUOTE);
      target += quoteSize;
    } else if (kind === Kind.JsonEscaped || (length === u32(nullLength) && isNullText(start, length))) {
      return 0;
    } else if (syntax === Syntax.Csv && (done < length || quotesAll || hasBlankEdge(start, length))) {
      if ((target = spellQuoted(target, start, length, kind)) === 0) return 0;
    } else {
      if (done < length || kind === Kind.CsvEscaped) return 0;
      target += length;
    }
  }
  return content === 0 ? 0 : target;
}

function isNullText(start: usize, length: u32): bool {
  return length > 0 && commonLength(start, nullText, length) === length;
}

/** @inline */
function hasBlankEdge(start: usize, length: u32): bool {
  const first = u32(load<u8>(start));
  const last = u32(load<u8>(start + length - 1));
  if (length > 0 && first - 0x21 < 0xce && last > SPACE) return false;
  const hasMark = (load<u32>(start) & 0xffffff) === BYTE_ORDER_MARK;
  return length === 0 || hasMark || first === SPACE || first === TAB || last === SPACE || last === TAB;
}

function spellQuoted(target: usize, start: usize, length: u32, kind: Kind): usize {
  store<u8>(target++, QUOTE);
  for (let at = start; at < start + length; at++) {
    const byte = u32(load<u8>(at));
    if (byte < 0x80 && load<u8>(characters + byte) === 1) return 0;
    store<u16>(target, byte * 0x101);
    target += 1 + usize(byte === QUOTE && kind !== Kind.CsvEscaped);
  }
  store<u8>(target, QUOTE);
  return target + 1;
}

// Cuts one line of plain text or of CSV into fields. Each function gives the position of the line break, or 0 if the
// line is not ordinary.
import { CR, endOf, fieldCount, find, Kind, LF, QUOTE, setField, setRecord, SPACE, startOf } from './fields';
import { MOST_FIELDS } from './memory';
import { delimiter, firstField, headerHashes, inputSyntax, lastOfHeader, lineStarts, quote } from './plan';
import { skipsBlank, Syntax } from './plan';

export function scanDelimited(start: usize): usize {
  const end = firstField === MOST_FIELDS ? passOver(start) : split(start);
  return end === 0 || (skipsBlank && isBlank(start, end)) || (headerHashes !== 0 && mayBeHeader()) ? 0 : end;
}

function passOver(start: usize): usize {
  const end = find(start, LF, CR, LF);
  setRecord(start, end, 0);
  return end;
}

function split(start: usize): usize {
  const delimiters = i8x16.splat(i8(delimiter));
  const quotes = i8x16.splat(i8(quote));
  const feeds = i8x16.splat(i8(LF));
  const returns = i8x16.splat(i8(CR));
  const emptyKind = inputSyntax === Syntax.Csv ? Kind.Null : Kind.Text;
  const first = firstField;
  let count: u32 = 0;
  let fieldStart = start;
  let at = start;
  let stops: u32;
  do {
    const bytes = v128.load(at);
    stops = i8x16.bitmask(v128.or(v128.or(i8x16.eq(bytes, feeds), i8x16.eq(bytes, returns)), i8x16.eq(bytes, quotes)));
    let cuts: u32 = i8x16.bitmask(i8x16.eq(bytes, delimiters)) & (stops - 1) & ~stops;
    if (count + popcnt(cuts) <= first) {
      count += popcnt(cuts);
      fieldStart = select<usize>(at + 32 - clz(cuts), fieldStart, cuts !== 0);
    } else {
      if (count + 16 >= MOST_FIELDS) return 0;
      for (; cuts !== 0; cuts &= cuts - 1) {
        const cut = at + ctz(cuts);
        setField(count++, fieldStart, cut, select<Kind>(emptyKind, Kind.Text, cut === fieldStart));
        fieldStart = cut + 1;
      }
    }
    at += 16;
  } while (stops === 0);
  const end = at - 16 + ctz(stops);
  if (load<u8>(end) === QUOTE) return splitQuoted(start, fieldStart, count);
  setField(count, fieldStart, end, select<Kind>(emptyKind, Kind.Text, end === fieldStart));
  setRecord(start, end, count + 1);
  return end;
}

/** Goes on field by field from the one that holds a quote. A line break within quotes is not ordinary. */
function splitQuoted(start: usize, at: usize, count: u32): usize {
  for (; count < MOST_FIELDS; at++) {
    const fieldStart = at;
    if (load<u8>(at) === QUOTE) {
      let kind = Kind.Text;
      for (; load<u16>((at = find(at + 1, QUOTE, LF, CR))) === QUOTE * 0x101; at++) kind = Kind.CsvEscaped;
      if (load<u8>(at) !== QUOTE) return 0;
      setField(count++, fieldStart + 1, at++, kind);
    } else {
      at = find(at, delimiter, LF, CR);
      setField(count++, fieldStart, at, at === fieldStart ? Kind.Null : Kind.Text);
    }
    if (load<u8>(at) === delimiter) continue;
    setRecord(start, at, count);
    return at;
  }
  return 0;
}

function isBlank(at: usize, end: usize): bool {
  while (at < end && (load<u8>(lineStarts + load<u8>(at)) & 2) !== 0) at++;
  return at === end;
}

function mayBeHeader(): bool {
  return isName(0) && isName(min(lastOfHeader, fieldCount() - 1));
}

/** This is the hash of `Leftovers`. */
function isName(field: u32): bool {
  let start = startOf(field);
  let end = endOf(field);
  while (start < end && load<u8>(start) <= SPACE) start++;
  while (start < end && load<u8>(end - 1) <= SPACE) end--;
  const hash = (u32(load<u8>(start)) | 0x20) * 961 + (u32(load<u8>(end - 1)) | 0x20) * 31 + u32(end - start);
  return load<u8>(headerHashes + (start === end ? 0 : hash & 4095)) !== 0;
}

// Cuts a line that is one object of JSON into its members. A label is all that stands before a value, from the brace or
// the comma on. The labels of the last object are kept, as the next one mostly has the same.
import { commonLength, copy, get, put } from '../words';
import { endOf, fieldCount, Kind, kindOf, QUOTE, setField, setRecord, SPACE, startOf } from './fields';
import { CLOSE_BRACE, COLON, COMMA, endOfString, endOfValue, NULL_WORD, OPEN_BRACE } from './json-values';
import { skipPlainText, skipSpaces } from './json-values';
import { nameCount, names, takesAnyShape } from './plan';

const MOST_MEMBERS: u32 = 256;
const LONGEST_LABEL: u32 = 112;
const LABELS: usize = memory.data(256 * 128, 16);
const LABEL_LENGTHS: usize = memory.data(256 * 4, 4);
/** The address and the length of the name within each label. */
const NAME_STARTS: usize = memory.data(256 * 4, 4);
const NAME_LENGTHS: usize = memory.data(256 * 4, 4);
const IS_DROPPED: usize = memory.data(256 * 4, 4);
/** For each name of the plan, which member has it. */
const MEMBER_OF_NAME: usize = memory.data(256 * 4, 4);

/** The number of members for which the labels have been judged, or 0. */
let judged: u32 = 0;
let isOrdinaryShape: bool = false;

export function forgetShape(): void {
  judged = 0;
}

/** The field that a number of the plan stands for. */
/** @inline */
export function fieldAt(number: u32): u32 {
  return takesAnyShape ? get(MEMBER_OF_NAME, number) : number;
}

/** Gives the position after the object and any spaces, or 0 if it is not ordinary. */
export function scanObject(line: usize): usize {
  const start = skipSpaces(line);
  let at = start;
  let count: u32 = 0;
  do {
    if (count === MOST_MEMBERS) return 0;
    const length = get(LABEL_LENGTHS, count);
    const isKnown = length > 0 && commonLength(at, LABELS + (count << 7), length) === length;
    if (isKnown && load<u8>(at + length) > SPACE) at += length;
    else if (count > 0 && load<u8>(skipSpaces(at)) === CLOSE_BRACE) break;
    else if ((at = learnLabel(at, count)) === 0) return 0;
    if ((at = scanValue(at, count++)) === 0) return 0;
  } while (load<u8>(at) !== CLOSE_BRACE);
  at = skipSpaces(at) + 1;
  if (judged !== count) isOrdinaryShape = judge((judged = count));
  setRecord(start, at, count);
  return isOrdinaryShape ? skipSpaces(at) : 0;
}

/** @inline */
function scanValue(at: usize, member: u32): usize {
  if (load<u8>(at) !== QUOTE) {
    const end = endOfValue(at, 1);
    setField(member, at, end, load<u32>(at) === NULL_WORD ? Kind.Null : Kind.JsonLiteral);
    return end;
  }
  const plainEnd = skipPlainText(at + 1);
  const isPlain = load<u8>(plainEnd) === QUOTE;
  const end = isPlain ? plainEnd + 1 : endOfString(plainEnd);
  setField(member, at + 1, end - 1, isPlain ? Kind.Text : Kind.JsonEscaped);
  return end;
}

/** A name with an escape is not ordinary, as it may be another spelling of any other. */
function learnLabel(start: usize, member: u32): usize {
  let at = skipSpaces(start);
  if (load<u8>(at) !== (member === 0 ? OPEN_BRACE : COMMA) || load<u8>((at = skipSpaces(at + 1))) !== QUOTE) return 0;
  const nameStart = at + 1;
  const nameEnd = skipPlainText(nameStart);
  if (load<u8>(nameEnd) !== QUOTE || load<u8>((at = skipSpaces(nameEnd + 1))) !== COLON) return 0;
  at = skipSpaces(at + 1);
  if (at - start > LONGEST_LABEL) return 0;
  const label = LABELS + (member << 7);
  copy(label, start, u32(at - start));
  put(LABEL_LENGTHS, member, u32(at - start));
  put(NAME_STARTS, member, u32(label + nameStart - start));
  put(NAME_LENGTHS, member, u32(nameEnd - nameStart));
  judged = 0;
  return at;
}

/** @inline */
function isNamed(member: u32, name: usize, length: u32): bool {
  return get(NAME_LENGTHS, member) === length && commonLength(get(NAME_STARTS, member), name, length) === length;
}

/** Whether no name stands twice, and those of the plan are there. */
function judge(count: u32): bool {
  if (nameCount > count || (!takesAnyShape && nameCount < count)) return false;
  for (let member: u32 = 0; member < count; member++) {
    put(IS_DROPPED, member, 0);
    for (let other: u32 = 0; takesAnyShape && other < member; other++) {
      if (isNamed(other, get(NAME_STARTS, member), get(NAME_LENGTHS, member))) return false;
    }
  }
  for (let number: u32 = 0; number < nameCount; number++) {
    const name = names + number * 12;
    let member: u32 = takesAnyShape ? 0 : number;
    while (member < count && !isNamed(member, get(name, 0), get(name, 1))) member++;
    if (member === count || (!takesAnyShape && member !== number)) return false;
    put(MEMBER_OF_NAME, number, member);
    put(IS_DROPPED, member, get(name, 2));
  }
  return true;
}

/** Writes the object without the dropped members and without spaces between the others. It gives 0 if none is left. */
export function spellKeptMembers(target: usize): usize {
  let runStart: usize = 0;
  let runEnd: usize = 0;
  for (let member: u32 = 0; member < fieldCount(); member++) {
    if (get(IS_DROPPED, member) !== 0) continue;
    const quoteSize = usize(kindOf(member) === Kind.Text || kindOf(member) === Kind.JsonEscaped);
    const start = startOf(member) - quoteSize;
    const nameLength = get(NAME_LENGTHS, member);
    if (start - runEnd !== nameLength + 4) {
      target = copy(target, runStart, u32(runEnd - runStart));
      store<u8>(target, runEnd === 0 ? OPEN_BRACE : COMMA);
      target = copy(target + 1, get(NAME_STARTS, member) - 1, nameLength + 2);
      store<u8>(target++, COLON);
      runStart = start;
    }
    runEnd = endOf(member) + quoteSize;
  }
  if (runEnd === 0) return 0;
  target = copy(target, runStart, u32(runEnd - runStart));
  store<u8>(target, CLOSE_BRACE);
  return target + 1;
}

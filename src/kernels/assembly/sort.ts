// Sorts the ordinary records of a block by route, spelt as their files will hold them. A line is ordinary only if it is
// certain what the reader and the writer would make of it. Every other line is left to them.
import { scanDelimited } from './sort/delimited';
import { CR, fieldCount, find, LF } from './sort/fields';
import { scanObject } from './sort/json-objects';
import { keyOfRecord } from './sort/keys';
import { CODES, DRAFT, DRAFT_END, GROUP_OF_ROUTE, GROUPS, INPUT, MOST_RECORDS, RECORDS, RESULT } from './sort/memory';
import { SPELT, SPELT_END } from './sort/memory';
import { endsWithCrLf, endsWithLf, inputSyntax, isEncoded, leastFields, lineStarts, longestRecord } from './sort/plan';
import { mostFields, Syntax } from './sort/plan';
import { spellRecord } from './sort/spell';
import { encode, reached } from './codes';
import { add, copy, get, put } from './words';

export { forgetShape } from './sort/json-objects';
export { forgetKeys, keyCount, keysEnd } from './sort/keys';
export { CODES, INPUT, KEYS, KEYS_END, MEMORY_END, MOST_KEYS, PLAN, RESULT } from './sort/memory';
export * from './sort/plan';

let recordCount: u32 = 0;
let blockSize: u32 = 0;

/** Cuts the block at `INPUT`, which ends with a line feed, and spells its records. Their keys may be new. */
export function scan(size: u32): void {
  const blockEnd = INPUT + size;
  const lastRecord = RECORDS + (MOST_RECORDS - 1) * 16;
  let record = RECORDS;
  let spelt = SPELT;
  for (let at = INPUT; at < blockEnd; record += 16) {
    put(record, 0, u32(at - INPUT));
    put(record, 1, 0);
    const next: usize = record === lastRecord ? 0 : scanLine(at);
    const speltEnd: usize = next === 0 ? 0 : spell(spelt);
    at = next !== 0 ? next : record === lastRecord ? blockEnd : find(at, LF, LF, LF) + 1;
    if (speltEnd === 0) continue;
    put(record, 1, u32(keyOfRecord()));
    put(record, 2, u32(spelt));
    put(record, 3, u32(speltEnd - spelt));
    spelt = speltEnd;
  }
  recordCount = u32(record - RECORDS) >> 4;
  blockSize = size;
}

/** Gives the start of the next line, or 0 if this one is not ordinary. */
function scanLine(start: usize): usize {
  if ((load<u8>(lineStarts + load<u8>(start)) & 1) !== 0) return 0;
  const end = inputSyntax === Syntax.Json ? scanObject(start) : scanDelimited(start);
  if (end === 0 || end - start > longestRecord || fieldCount() < leastFields || fieldCount() > mostFields) return 0;
  if (load<u8>(end) === LF) return endsWithLf ? end + 1 : 0;
  return endsWithCrLf && load<u16>(end) === (CR | (LF << 8)) ? end + 2 : 0;
}

function spell(target: usize): usize {
  if (!isEncoded) return spellRecord(target, SPELT_END);
  const end = spellRecord(DRAFT, DRAFT_END);
  if (end === 0 || target + 2 * (end - DRAFT) > SPELT_END) return 0;
  target = encode(CODES, DRAFT, end, target);
  return reached === end ? target : 0;
}

/**
 * Once every key has its route, which is -1 if it has none, this writes the result at `RESULT` and gives its size.
 * `SortedBlock` says what that holds.
 */
export function gather(): u32 {
  const starts = RESULT + 12;
  const groupOfRecord = starts + 4 * (recordCount + 1);
  let groupCount: u32 = 0;
  for (let index: u32 = 0; index < recordCount; index++) {
    const record = RECORDS + (index << 4);
    const route = get(record, 1) === 0 ? -1 : i32(get(get(record, 1), 0));
    put(starts, index, get(record, 0));
    put(groupOfRecord, index, -1);
    if (route < 0) continue;
    if (get(GROUP_OF_ROUTE, route) === 0) {
      store<u64>(GROUPS + (groupCount << 3), u64(route));
      put(GROUP_OF_ROUTE, route, ++groupCount);
    }
    const group = get(GROUP_OF_ROUTE, route) - 1;
    put(groupOfRecord, index, group);
    add(GROUPS + (group << 3), 1, 1);
  }
  put(starts, recordCount, blockSize);

  const routes = groupOfRecord + 4 * recordCount;
  const firsts = routes + 4 * groupCount;
  let placeCount: u32 = 0;
  for (let group: u32 = 0; group < groupCount; group++) {
    const entry = GROUPS + (group << 3);
    const records = get(entry, 1);
    put(GROUP_OF_ROUTE, get(entry, 0), 0);
    put(routes, group, get(entry, 0));
    put(firsts, group, placeCount);
    put(entry, 1, placeCount);
    placeCount += records;
  }
  put(firsts, groupCount, placeCount);

  const order = firsts + 4 * (groupCount + 1);
  for (let index: u32 = 0; index < recordCount; index++) {
    const group = i32(get(groupOfRecord, index));
    if (group < 0) continue;
    put(order, get(GROUPS + (group << 3), 1), index);
    add(GROUPS + (group << 3), 1, 1);
  }

  // The text is written from front to back, since each copy runs on past its end.
  const offsets = order + 4 * placeCount;
  const text = offsets + 4 * (placeCount + 1);
  let target = text;
  for (let place: u32 = 0; place < placeCount; place++) {
    const record = RECORDS + (get(order, place) << 4);
    put(offsets, place, u32(target - text));
    target = copy(target, get(record, 2), get(record, 3));
  }
  put(offsets, placeCount, u32(target - text));
  put(RESULT, 0, recordCount);
  put(RESULT, 1, groupCount);
  put(RESULT, 2, placeCount);
  return u32(target - RESULT);
}

import type { Row } from '../record/row.js';
import { countMarked, equalBytes, firstMarked, repeated } from '../bytes/words.js';

/**
 * Cuts a row's own text at each delimiter, and sets the bounds and the number of its fields. It may only count the
 * first `skipped`, and stop once it has `wanted`. `words` views the row's bytes, and at least three more after them.
 */
export function splitFields(row: Row, words: DataView, delimiter: Buffer, skipped: number, wanted: number): void {
  const { end } = row;
  const size = delimiter.length;
  const pattern = repeated(delimiter[0]);
  let count = 0;
  let start = row.start;
  let word = start;
  for (const lastWord = size === 1 && skipped > 0 ? end - 4 : -1; word <= lastWord; word += 4) {
    const passed = count + countMarked(equalBytes(words.getInt32(word, true), pattern));
    if (passed >= skipped) break;
    count = passed;
  }
  row.reserve(count + 1);
  let { starts, ends } = row;
  let roomUntil = Math.min(wanted, starts.length - 5) | 0;
  for (; word < end; word += 4) {
    let marks = equalBytes(words.getInt32(word, true), pattern);
    if (marks === 0) continue;
    if (count >= roomUntil) {
      if (count >= wanted) return void (row.length = count);
      row.reserve(count + 6);
      ({ starts, ends } = row);
      roomUntil = Math.min(wanted, starts.length - 5) | 0;
    }
    do {
      const at = word + firstMarked(marks);
      if (at + size > end || (size > 1 && (at < start || !standsAt(row.bytes, at, delimiter)))) continue;
      starts[count] = start;
      ends[count++] = at;
      start = at + size;
    } while ((marks &= marks - 1) !== 0);
  }
  starts[count] = start;
  ends[count] = end;
  row.length = count + 1;
}

/** Whether `pattern` stands in `bytes` at `at`. */
export function standsAt(bytes: Buffer, at: number, pattern: Buffer): boolean {
  for (let i = 0; i < pattern.length; i++) if (bytes[at + i] !== pattern[i]) return false;
  return true;
}

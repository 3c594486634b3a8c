// With the option `invalidBytes`, a byte that its charset does not define travels in the text as `INVALID` and two
// hexadecimal digits. Valid UTF-8 never holds `INVALID`, so the record that has it can be told and set aside.
import { PartfileError } from '../../base/errors.js';
import { sequenceLength } from '../../charset/utf8.js';

export const INVALID = 0xff;
const DIGITS: Buffer = Buffer.from('0123456789abcdef');
/** How many bytes of a line a message shows on each side of the fault. */
export const SHOWN_BYTES = 48;

/** UTF-8 in which each byte that belongs to no character is marked. */
export function withInvalidMarked(bytes: Buffer): Buffer {
  const marked = Buffer.allocUnsafe(bytes.length * 3);
  let to = 0;
  for (let at = 0; at < bytes.length;) {
    let length = sequenceLength(bytes, at);
    if (length <= 0) to = putMarked(bytes[at++], marked, to);
    while (length-- > 0) marked[to++] = bytes[at++];
  }
  return marked.subarray(0, to);
}

/** UTF-8 for decoded text that alternates with the bytes which could not be decoded. */
export function joinMarked(pieces: readonly (string | Uint8Array)[]): Buffer {
  const marked = Buffer.allocUnsafe(3 * pieces.reduce((sum, { length }) => sum + length, 0));
  let to = 0;
  for (const piece of pieces) {
    if (typeof piece === 'string') to += marked.write(piece, to);
    else for (const byte of piece) to = putMarked(byte, marked, to);
  }
  return marked.subarray(0, to);
}

function putMarked(byte: number, target: Buffer, at: number): number {
  target[at] = INVALID;
  target[at + 1] = DIGITS[byte >> 4];
  target[at + 2] = DIGITS[byte & 15];
  return at + 3;
}

/** Marked text as a string, in which such a byte is spelt `\xe9`. */
export function spelt(marked: Buffer): string {
  let marks = 0;
  for (const byte of marked) if (byte === INVALID) marks++;
  const text = Buffer.allocUnsafe(marked.length + marks);
  let to = 0;
  for (const byte of marked) {
    if (byte === INVALID) text[to++] = 0x5c;
    text[to++] = byte === INVALID ? 0x78 : byte;
  }
  return text.toString();
}

/** The part of a line around a fault, in quotes. `before` ends at the fault and `after` starts there. Both are marked. */
export function lineAround(before: Buffer, after: Buffer): string {
  const start = spelt(before.subarray(-SHOWN_BYTES)).replace(/^[^]*[\r\n]|^\ufffd+/, '');
  const end = spelt(after.subarray(0, SHOWN_BYTES)).replace(/[\r\n][^]*|\ufffd+$/, '');
  return JSON.stringify(start + end).replaceAll('\\\\x', '\\x');
}

/** The fault of a record whose marked text is `record`. */
export function holdsInvalidBytes(record: Buffer): PartfileError {
  const at = record.indexOf(INVALID);
  const byte = record.toString('latin1', at + 1, at + 3);
  const line = lineAround(record.subarray(0, at), record.subarray(at));
  return new PartfileError('INVALID_RECORD', `the byte ${byte} in ${line} is not valid in the input's charset`, {
    remedy: 'Mend the line, or name the charset with `inputCharset`.',
  });
}

// These functions judge the charset of a file by its first bytes.
import { isUtf8 } from 'node:buffer';
import { sequenceLength } from './utf8.js';

export const UTF8_MARK: Buffer = Buffer.from('\ufeff');
/** Text in another charset is valid UTF-8 by chance for a character or two, but not for this many bytes. */
const CONVINCING_UTF8 = 12;
const SAMPLE_SIZE = 64 << 10;

/** The longer of two marks that start alike comes first. */
const MARKS: readonly [mark: Buffer, charset: string][] = [
  [UTF8_MARK, 'UTF-8'],
  [Buffer.from('fffe0000', 'hex'), 'UTF-32LE'],
  [Buffer.from('0000feff', 'hex'), 'UTF-32BE'],
  [Buffer.from('fffe', 'hex'), 'UTF-16LE'],
  [Buffer.from('feff', 'hex'), 'UTF-16BE'],
];

/** The byte-order mark that `head` starts with, and the charset that it stands for. */
export function markOf(head: Buffer): readonly [mark: Buffer, charset: string] | undefined {
  return MARKS.find(([mark]) => mark.equals(head.subarray(0, mark.length)));
}

/** Whether the bytes are UTF-8 with too much non-ASCII text to be anything else. They may end inside a character. */
export function isPlainlyUtf8(bytes: Buffer, leastHighBytes: number = CONVINCING_UTF8): boolean {
  const sample = bytes.subarray(0, SAMPLE_SIZE);
  const whole = sample.subarray(0, endOfWholeCharacters(sample));
  return isUtf8(whole) && whole.filter((byte) => byte >= 0x80).length >= leastHighBytes;
}

/** Finds where the whole characters of some UTF-8 end, leaving out a last one that is cut short. */
export function endOfWholeCharacters(bytes: Buffer): number {
  let last = bytes.length - 1;
  while (last > 0 && last > bytes.length - 4 && (bytes[last] & 0xc0) === 0x80) last--;
  return last >= 0 && sequenceLength(bytes, last) === 0 ? last : bytes.length;
}

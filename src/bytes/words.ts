// These functions scan four bytes at a time. A word is read little-endian, so its lowest byte comes first in the input.

/** A word of four times this byte. */
export function repeated(byte: number): number {
  return Math.imul(byte, 0x01010101);
}

/** The high bit of each byte in which `word` equals `pattern`. */
export function equalBytes(word: number, pattern: number): number {
  const difference = word ^ pattern;
  return ~(((difference & 0x7f7f7f7f) + 0x7f7f7f7f) | difference | 0x7f7f7f7f);
}

/** Which of the four bytes is the first that `marks` has a bit in. */
export function firstMarked(marks: number): number {
  return (31 - Math.clz32(marks & -marks)) >> 3;
}

/** How many bytes `equalBytes` has marked. */
export function countMarked(marks: number): number {
  return Math.imul(marks >>> 7, 0x01010101) >>> 24;
}

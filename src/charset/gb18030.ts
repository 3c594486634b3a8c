import { loadModule } from '../base/load.js';
import { bytesOfCode, UNDEFINED, type CodeTable } from './code-table.js';
import { TableCharset } from './table-charset.js';

/** Four-byte codes are numbered in order from 81 30 81 30. This many of them stand for code points below U+10000. */
const BASIC_PLANE_CODES = 39_420;
/** The number of 90 30 81 30, which is U+10000. The code points after it follow without a gap. */
const FIRST_SUPPLEMENTARY = 189_000;

/** GB18030 has the codes of GBK, and four-byte codes for all the rest of Unicode. */
export class Gb18030 extends TableCharset {
  override encodeCodePoint(codePoint: number): number[] | undefined {
    if (codePoint < 0x10000) return super.encodeCodePoint(codePoint);
    return bytesOfCode(fourByteCode(FIRST_SUPPLEMENTARY + codePoint - 0x10000));
  }

  protected override lengthOfRareCode(usualLength: number, secondByte: number): number {
    return usualLength === 2 && secondByte >= 0x30 && secondByte <= 0x39 ? 4 : usualLength;
  }

  protected override codePointOfLongCode(code: number): number {
    if (code < 0x90000000) return super.codePointOfLongCode(code);
    const high = ((code >>> 24) - 0x81) * 10 + ((code >>> 16) & 0xff) - 0x30;
    const number = (high * 126 + ((code >>> 8) & 0xff) - 0x81) * 10 + (code & 0xff) - 0x30;
    const codePoint = number - FIRST_SUPPLEMENTARY + 0x10000;
    // A byte outside its range would give the number of another code, so the number must lead back to this code.
    return codePoint >= 0x10000 && codePoint <= 0x10ffff && fourByteCode(number) === code ? codePoint : UNDEFINED;
  }
}

/** Adds the four-byte codes below U+10000, which iconv-lite lists as the starts of runs. */
export function addFourByteCodes(table: CodeTable): void {
  const runs = loadModule<Record<'uChars' | 'gbChars', number[]>>('iconv-lite/encodings/tables/gb18030-ranges.json');
  for (let number = 0, run = 0; number < BASIC_PLANE_CODES; number++) {
    if (number === runs.gbChars[run + 1]) run++;
    table.set(fourByteCode(number), runs.uChars[run] + number - runs.gbChars[run]);
  }
}

function fourByteCode(number: number): number {
  const digits =
    ((number / 12_600) << 24) | (((number / 1260) % 10) << 16) | (((number / 10) % 126) << 8) | (number % 10);
  return 0x81308130 + digits;
}

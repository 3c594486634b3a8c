import { BuiltInCharset } from './built-in.js';
import type { CharsetDecoder } from './charset.js';
import { endsInHalfPair, isSurrogate, utf8CodePointAt } from './code-points.js';
import { putCodePoint, StrictDecoder, textOfUnits, unitScratch, type Scanned } from './decoding.js';
import { sequenceLength } from './utf8.js';

const MARK = 0xfeff;

/** One form of UTF-16 or UTF-32. */
export interface WideForm {
  readonly unitSize: 2 | 4;
  /** The byte order for writing, and for reading unless a mark says otherwise. */
  readonly littleEndian?: boolean;
  readonly writesMark?: boolean;
  /** Which marks at the start of a file are taken as marks rather than as text. */
  readonly readsMark?: 'own order' | 'either order';
}

/** The forms by Java's name, with Java's treatment of the mark. */
export const WIDE_FORMS: Readonly<Record<string, WideForm>> = {
  'UTF-16': { unitSize: 2, writesMark: true, readsMark: 'either order' },
  'UTF-16BE': { unitSize: 2 },
  'UTF-16LE': { unitSize: 2, littleEndian: true },
  'x-UTF-16LE-BOM': { unitSize: 2, littleEndian: true, writesMark: true, readsMark: 'either order' },
  'UTF-32': { unitSize: 4, readsMark: 'either order' },
  'UTF-32BE': { unitSize: 4, readsMark: 'own order' },
  'UTF-32LE': { unitSize: 4, littleEndian: true, readsMark: 'own order' },
  'X-UTF-32BE-BOM': { unitSize: 4, writesMark: true, readsMark: 'own order' },
  'X-UTF-32LE-BOM': { unitSize: 4, littleEndian: true, writesMark: true, readsMark: 'own order' },
};

export class WideUnicode extends BuiltInCharset {
  override readonly isUnicode: boolean = true;
  readonly preamble: Uint8Array | undefined;
  readonly #form: WideForm;

  constructor(name: string, form: WideForm) {
    super(name);
    this.#form = form;
    this.preamble = form.writesMark ? Uint8Array.from(this.encodeCodePoint(MARK)!) : undefined;
  }

  encodeCodePoint(codePoint: number): number[] | undefined {
    if (isSurrogate(codePoint)) return undefined;
    const { unitSize, littleEndian } = this.#form;
    const bytes: number[] = [];
    for (const unit of unitSize === 2 ? utf16UnitsOf(codePoint) : [codePoint]) {
      for (let index = 0; index < unitSize; index++) {
        bytes.push((unit >> (8 * (littleEndian ? index : unitSize - 1 - index))) & 0xff);
      }
    }
    return bytes;
  }

  createDecoder(): CharsetDecoder {
    const { unitSize, readsMark } = this.#form;
    const scan = unitSize === 2 ? scanUtf16 : scanUtf32;
    let littleEndian = this.#form.littleEndian ?? false;
    let atStart = readsMark !== undefined;
    const scanAfterMark = (bytes: Buffer): Scanned => {
      if (!atStart || bytes.length < unitSize) return scan(bytes, 0, littleEndian);
      atStart = false;
      const hasMark = (little: boolean): boolean => bytes[little ? 'readUIntLE' : 'readUIntBE'](0, unitSize) === MARK;
      if (readsMark === 'either order' && hasMark(!littleEndian)) littleEndian = !littleEndian;
      return scan(bytes, hasMark(littleEndian) ? unitSize : 0, littleEndian);
    };
    return new StrictDecoder(this.name, scanAfterMark, undefined, unitSize);
  }
}

function utf16UnitsOf(codePoint: number): number[] {
  return codePoint < 0x10000 ? [codePoint] : [0xd7c0 + (codePoint >> 10), 0xdc00 | (codePoint & 0x3ff)];
}

function scanUtf16(bytes: Buffer, start: number, littleEndian: boolean): Scanned {
  const units = bytes.subarray(start, bytes.length - (bytes.length % 2));
  let text = (littleEndian ? units : Buffer.from(units).swap16()).toString('utf16le');
  if (endsInHalfPair(text)) text = text.slice(0, -1);
  const fault = text.isWellFormed() ? -1 : text.search(/\p{Surrogate}/u);
  if (fault >= 0) text = text.slice(0, fault);
  return { text, end: start + text.length * 2, faultLength: fault >= 0 ? 2 : 0 };
}

function scanUtf32(bytes: Buffer, start: number, littleEndian: boolean): Scanned {
  const source = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = unitScratch(bytes.length >> 1);
  let at = 0;
  let end = start;
  for (; end + 4 <= bytes.length; end += 4) {
    const codePoint = source.getUint32(end, littleEndian);
    if (codePoint > 0x10ffff || isSurrogate(codePoint)) break;
    at = putCodePoint(units, at, codePoint);
  }
  return { text: textOfUnits(units, at), end, faultLength: end + 4 <= bytes.length ? 4 : 0 };
}

/** CESU-8 is UTF-8, except that a code point above U+FFFF is written as its two surrogates, of three bytes each. */
export class Cesu8 extends BuiltInCharset {
  override readonly isUnicode: boolean = true;

  encodeCodePoint(codePoint: number): number[] | undefined {
    if (isSurrogate(codePoint)) return undefined;
    if (codePoint < 0x80) return [codePoint];
    if (codePoint < 0x800) return [0xc0 | (codePoint >> 6), 0x80 | (codePoint & 0x3f)];
    return utf16UnitsOf(codePoint).flatMap((unit) => [
      0xe0 | (unit >> 12),
      0x80 | ((unit >> 6) & 0x3f),
      0x80 | (unit & 0x3f),
    ]);
  }

  createDecoder(): CharsetDecoder {
    return new StrictDecoder(this.name, scanCesu8);
  }
}

/** Whether the four bytes at `at` are a continuation byte and a low surrogate. */
function endsPair(bytes: Buffer, at: number): boolean {
  return (bytes.readUInt32BE(at) & 0xc0fff0c0) >>> 0 === 0x80edb080;
}

function scanCesu8(bytes: Buffer): Scanned {
  const units = unitScratch(bytes.length);
  let at = 0;
  let end = 0;
  let faultLength = 0;
  while (end < bytes.length && faultLength === 0) {
    const isPair = bytes[end] === 0xed && bytes[end + 1] >= 0xa0 && bytes[end + 1] <= 0xaf;
    const length = isPair ? 6 : sequenceLength(bytes, end);
    if (bytes[end] >= 0xf0) faultLength = 1;
    else if (length < 0) faultLength = -length;
    else if (length === 0 || end + length > bytes.length) break;
    else if (isPair && !endsPair(bytes, end + 2)) faultLength = 6;
    else {
      at = putCodePoint(units, at, utf8CodePointAt(bytes, end));
      if (isPair) at = putCodePoint(units, at, utf8CodePointAt(bytes, end + 3));
      end += length;
    }
  }
  return { text: textOfUnits(units, at), end, faultLength };
}

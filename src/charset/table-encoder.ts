import { viewOf, type ByteBuffer } from '../bytes/byte-buffer.js';
import { slabOf, type Slab } from '../bytes/pool.js';
import { LEAST_TRANSCODED, transcode } from '../kernels/transcode.js';
import type { Charset, Encoder, Substitute } from './charset.js';
import type { CodeTable, Pairs } from './code-table.js';
import { byteInside, isSurrogate, refuseReplacement, utf8CodePointAt, utf8Length } from './code-points.js';

/** Room for the worst case is reserved for this much input at a time, so a huge record takes about its own size. */
const SLICE = 8192;
/** Each code is stored as four bytes, of which the next code overwrites the unused ones. */
const OVERHANG = 4;
/** Below this many units, reading them from the string is faster than a native call. */
const SHORTEST_STAGED_TEXT = 40;
const STAGE: Slab = slabOf(Buffer.allocUnsafeSlow(SLICE * 2));
const CODE_POINTS = 0x110000;
/** With a length of 0, the code of what the charset is known to lack. */
const LACKING = -1;

type LookUp = Charset['encodeCodePoint'];

/**
 * Encodes any charset that maps code points one by one. The tables start empty: at a code point that they lack, the
 * inner loop stops, and the outer one asks the charset and enters the answer.
 */
export class TableEncoder implements Encoder {
  readonly charset: Charset;
  readonly keepsAscii: boolean;
  /** For each code point, its bytes, the first one lowest. Only the pages that are touched take up memory. */
  readonly #codes: Int32Array = new Int32Array(CODE_POINTS);
  /** How many of those bytes count; 0 stops the inner loop. */
  readonly #lengths: Uint8Array = new Uint8Array(CODE_POINTS);
  /** The codes of more than four bytes, those that are watched, and those of code points that may start a pair. */
  readonly #oddCodes: Map<number, Uint8Array> = new Map();
  readonly #lookUp: LookUp;
  readonly #table: CodeTable | undefined;
  readonly #pairs: Pairs | undefined;
  readonly #refuse: Substitute;
  readonly #watched: string;
  readonly #watchers: Map<string, TableEncoder> = new Map();
  /** The most that any entry below U+10000 gives so far for a UTF-16 unit, and for a byte of UTF-8. */
  #bytesPerUnit: number = 1;
  #bytesPerByte: number = 1;
  #kernelCodes: Uint32Array | undefined;

  constructor(charset: Charset, lookUp: LookUp, table?: CodeTable, watched: string = '') {
    this.#watched = watched;
    this.charset = charset;
    this.#lookUp = lookUp;
    this.#table = table;
    this.#pairs = table?.pairsToEncode();
    this.#refuse = refuseReplacement(charset);
    let keepsAscii = true;
    for (let codePoint = 0; codePoint < 0x80; codePoint++) {
      this.#learn(codePoint);
      if (this.#lengths[codePoint] !== 1 || this.#codes[codePoint] !== codePoint) keepsAscii = false;
    }
    this.keepsAscii = keepsAscii;
  }

  watching(bytes: string): Encoder {
    if (!this.#watchers.has(bytes))
      this.#watchers.set(bytes, new TableEncoder(this.charset, this.#lookUp, this.#table, bytes));
    return this.#watchers.get(bytes)!;
  }

  codes(): Uint32Array | undefined {
    return this.keepsAscii ? (this.#kernelCodes ??= this.#table?.encodingCodes(this.#watched)) : undefined;
  }

  encodeText(text: string, target: ByteBuffer, substitute: Substitute): void {
    const end = text.length;
    if (end === 1 && this.keepsAscii && text.charCodeAt(0) < 0x80) return target.appendByte(text.charCodeAt(0));
    if (end > SLICE) target.reserve(end + SLICE * this.#bytesPerUnit);
    for (let from = 0, stop = 0; from < end;) {
      // After a miss the slice is not staged again, which would be slow for text with many.
      const startsSlice = from >= stop;
      if (startsSlice) stop = Math.min(end, from + SLICE);
      target.reserve((stop - from) * this.#bytesPerUnit + OVERHANG);
      if (!startsSlice || stop - from < SHORTEST_STAGED_TEXT) from = this.#copyText(text, from, stop, target);
      else from += this.#copyStaged(stop - from === end ? text : text.slice(from, stop), target);
      if (from >= stop) continue;
      const codePoint = text.codePointAt(from)!;
      from += codePoint > 0xffff ? 2 : 1;
      if (this.#pairs !== undefined && from < end && this.#appendPair(codePoint, text.charCodeAt(from), target)) from++;
      else this.#appendOne(codePoint, target, substitute);
    }
  }

  encodeUtf8(source: Uint8Array, start: number, end: number, target: ByteBuffer, substitute: Substitute): void {
    if (end - start > SLICE) target.reserve(end - start + SLICE * this.#bytesPerByte);
    const codes = end - start < LEAST_TRANSCODED ? undefined : this.codes();
    if (codes) start += transcode('ENCODING', codes, source.subarray(start, end), (bytes) => target.append(bytes));
    for (let from = start; from < end;) {
      const stop = Math.min(end, from + SLICE);
      // A character that starts in the slice may end two bytes after it.
      target.reserve((stop - from + 2) * this.#bytesPerByte + OVERHANG);
      from = this.#copyUtf8(source, from, stop, target);
      if (from >= stop) continue;
      const codePoint = utf8CodePointAt(source, from);
      from += utf8Length(codePoint);
      const next = this.#pairs !== undefined && from < end ? utf8CodePointAt(source, from) : -1;
      if (next >= 0 && this.#appendPair(codePoint, next, target)) from += utf8Length(next);
      else this.#appendOne(codePoint, target, substitute);
    }
  }

  /** Encodes up to `stop` or the first code point that is not in the tables, and returns how far it came. */
  #copyText(text: string, from: number, stop: number, target: ByteBuffer): number {
    const codes = this.#codes;
    const lengths = this.#lengths;
    const { bytes, view } = target;
    const asciiLimit = this.keepsAscii ? 0x80 : 0;
    let at = target.length;
    for (; from < stop; from++) {
      const unit = text.charCodeAt(from);
      if (unit < asciiLimit) {
        bytes[at++] = unit;
        continue;
      }
      const length = lengths[unit];
      if (length === 0) break;
      view.setInt32(at, codes[unit], true);
      at += length;
    }
    target.length = at;
    return from;
  }

  /** Like `#copyText` for a whole slice. A native copy of its units lets ASCII go four at a time. */
  #copyStaged(slice: string, target: ByteBuffer): number {
    const codes = this.#codes;
    const lengths = this.#lengths;
    const view = target.view;
    const units = STAGE.view;
    const stop = STAGE.bytes.write(slice, 'ucs2');
    const lastGroup = this.keepsAscii ? stop - 8 : -1;
    let at = target.length;
    let from = 0;
    while (from < stop) {
      let unit = units.getUint16(from, true);
      if (unit < 0x80) {
        for (; from <= lastGroup; from += 8, at += 4) {
          const first = units.getInt32(from, true);
          const second = units.getInt32(from + 4, true);
          if (((first | second) & 0xff80ff80) !== 0) break;
          view.setInt32(at, ((first | (first >> 8)) & 0xffff) | ((second | (second >> 8)) << 16), true);
        }
        if (from === stop) break;
        unit = units.getUint16(from, true);
      }
      const length = lengths[unit];
      if (length === 0) break;
      view.setInt32(at, codes[unit], true);
      at += length;
      from += 2;
    }
    target.length = at;
    return from >> 1;
  }

  #copyUtf8(source: Uint8Array, from: number, stop: number, target: ByteBuffer): number {
    const codes = this.#codes;
    const lengths = this.#lengths;
    const view = target.view;
    const words = viewOf(source);
    const lastWord = this.keepsAscii ? stop - 4 : -1;
    let at = target.length;
    while (from < stop) {
      let codePoint = source[from];
      let size = 1;
      if (codePoint >= 0xe0) {
        if (codePoint >= 0xf0) break;
        codePoint = ((codePoint & 0x0f) << 12) | ((source[from + 1] & 0x3f) << 6) | (source[from + 2] & 0x3f);
        size = 3;
      } else if (codePoint >= 0x80) {
        codePoint = ((codePoint & 0x1f) << 6) | (source[from + 1] & 0x3f);
        size = 2;
      } else if (from <= lastWord) {
        do {
          const word = words.getInt32(from, true);
          view.setInt32(at, word, true);
          const highBits = word & 0x80808080;
          if (highBits !== 0) {
            // The lowest high bit marks the first byte that is not ASCII; those before it are in place.
            const count = (31 - Math.clz32(highBits & -highBits)) >> 3;
            from += count;
            at += count;
            break;
          }
          from += 4;
          at += 4;
        } while (from <= lastWord);
        continue;
      }
      const length = lengths[codePoint];
      if (length === 0) break;
      view.setInt32(at, codes[codePoint], true);
      at += length;
      from += size;
    }
    target.length = at;
    return from;
  }

  #appendPair(first: number, second: number, target: ByteBuffer): boolean {
    const bytes = this.#pairs?.get(first)?.get(second);
    if (bytes !== undefined) target.append(bytes);
    return bytes !== undefined;
  }

  #appendOne(codePoint: number, target: ByteBuffer, substitute: Substitute): void {
    const oddBytes = this.#lengths[codePoint] === 0 ? this.#learn(codePoint) : undefined;
    if (oddBytes !== undefined) {
      target.append(oddBytes);
      if (byteInside(oddBytes, this.#watched)) substitute.onWatched?.(codePoint);
    } else if (this.#lengths[codePoint] === 0) {
      this.encodeText(substitute(codePoint), target, this.#refuse);
    } else {
      target.reserve(OVERHANG);
      target.view.setInt32(target.length, this.#codes[codePoint], true);
      target.length += this.#lengths[codePoint];
    }
  }

  /** Enters a code point in the tables, unless that is done. Returns its bytes only if they do not belong there. */
  #learn(codePoint: number): Uint8Array | undefined {
    if (this.#codes[codePoint] === LACKING) return undefined;
    if (this.#oddCodes.has(codePoint)) return this.#oddCodes.get(codePoint);
    const bytes = isSurrogate(codePoint) ? undefined : this.#lookUp(codePoint);
    if (bytes === undefined) {
      this.#codes[codePoint] = LACKING;
    } else if (bytes.length > 4 || this.#pairs?.has(codePoint) || byteInside(bytes, this.#watched)) {
      return this.#oddCodes.set(codePoint, Uint8Array.from(bytes)).get(codePoint);
    } else {
      for (let index = 0; index < bytes.length; index++) this.#codes[codePoint] |= bytes[index] << (8 * index);
      this.#lengths[codePoint] = bytes.length;
      if (codePoint > 0xffff) return undefined;
      this.#bytesPerUnit = Math.max(this.#bytesPerUnit, bytes.length);
      this.#bytesPerByte = Math.max(this.#bytesPerByte, Math.ceil(bytes.length / utf8Length(codePoint)));
    }
    return undefined;
  }
}

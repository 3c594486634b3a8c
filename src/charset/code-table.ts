import { loadModule } from '../base/load.js';

/** Pairs of code points that have one code between them: first, then second, to bytes. */
export type Pairs = ReadonlyMap<number, ReadonlyMap<number, Uint8Array>>;

/**
 * Corrections say how a charset differs from its table in iconv-lite. Each member is a list of codes in hexadecimal,
 * separated by white space. `aaa1-affe` is a block: the lead bytes aa to af, each with the trail bytes a1 to fe.
 */
export interface Corrections {
  /** Codes that the charset lacks. */
  readonly remove?: string;
  /** Codes to add or change, as `code=codePoint`. A block's codes take the code points from that one upwards. */
  readonly map?: string;
  /** Codes that are read but never written. Where several others stand for one character, the lowest is written. */
  readonly readOnly?: string;
  /** Characters that are written with another's code and so read back as that other, as `code=codePoint`. */
  readonly writeOnly?: string;
  /** The first and the last of the trail bytes that blocks leave out. */
  readonly gap?: readonly [number, number];
}

/** A row holds a first code. Then comes text with a character for each code, or a count of consecutive code points. */
type TableRow = [string, ...(string | number)[]];

export const UNDEFINED: number = -1;
/** In iconv-lite's tables, this says that the next two characters share one code. */
const PAIR_MARK = 0xfff;
/** No table holds a code point beyond the Supplementary Ideographic Plane. */
const CODE_POINT_LIMIT = 0x30000;

/** The codes of a charset. A code is its bytes read as one big-endian number. */
export class CodeTable {
  /** The code point of each code of one or two bytes. */
  readonly short: Int32Array = new Int32Array(0x10000).fill(UNDEFINED);
  /** The code point of each code of three or four bytes. */
  readonly long: Map<number, number> = new Map();
  /** The codes that stand for two code points. */
  readonly pairs: Map<number, readonly [number, number]> = new Map();
  #corrections: Corrections = {};
  #codes: Uint32Array | undefined;

  set(code: number, codePoint: number): void {
    if (code <= 0xffff) this.short[code] = codePoint;
    else if (codePoint === UNDEFINED) this.long.delete(code);
    else this.long.set(code, codePoint);
  }

  /**
   * Adds one of iconv-lite's multi-byte tables. It reads the data directly, because building the codec is far slower.
   */
  addRows(tableName: string): void {
    for (const [first, ...parts] of loadModule<TableRow[]>(`iconv-lite/encodings/tables/${tableName}.json`)) {
      let code = parseInt(first, 16);
      let codePoint = 0;
      for (const part of parts) {
        if (typeof part === 'number') {
          for (let count = 0; count < part; count++) this.set(code++, ++codePoint);
          continue;
        }
        for (let at = 0; at < part.length; at += codePoint > 0xffff ? 2 : 1) {
          codePoint = part.codePointAt(at)!;
          if (codePoint === PAIR_MARK) this.pairs.set(code++, [part.charCodeAt(++at), part.charCodeAt(++at)]);
          else this.set(code++, codePoint);
        }
      }
    }
  }

  /** Adds a single-byte table, which has a character for each byte or only for the bytes above ASCII. */
  addCharacters(characters: string): void {
    const first = 0x100 - characters.length;
    for (let byte = 0; byte < 0x100; byte++) {
      const codePoint = byte < first ? byte : characters.charCodeAt(byte - first);
      if (codePoint !== 0xfffd) this.set(byte, codePoint);
    }
  }

  /** Applies the corrections. This must be the last step of building a table. */
  correct(corrections: Corrections): void {
    this.#corrections = corrections;
    this.#forEachIn(corrections.remove, (code) => this.set(code, UNDEFINED));
    this.#forEachIn(corrections.map, (code, codePoint) => this.set(code, codePoint));
  }

  codeOf(codePoint: number): number | undefined {
    this.#codes ??= this.#invert();
    const code = this.#codes[codePoint];
    return code === 0 && codePoint !== 0 ? undefined : code;
  }

  /** Maps each two code points of {@link pairs} to their bytes. Returns undefined if the charset has no pairs. */
  pairsToEncode(): Pairs | undefined {
    const byFirst = new Map<number, Map<number, Uint8Array>>();
    for (const [code, [first, second]] of this.pairs) {
      const seconds = byFirst.get(first) ?? new Map<number, Uint8Array>();
      byFirst.set(first, seconds.set(second, Uint8Array.from(bytesOfCode(code))));
    }
    return byFirst.size > 0 ? byFirst : undefined;
  }

  /**
   * For each code point from U+0080 to U+FFFF, its one or two bytes with the first lowest, and their number in the high
   * byte. The entry is 0 for a longer code, for one that holds a byte of `watched`, and for the start of a pair.
   */
  encodingCodes(watched: string): Uint32Array {
    const [codes, entries] = [(this.#codes ??= this.#invert()), new Uint32Array(0x10000)];
    const isWatched = new Uint8Array(0x100);
    for (const byte of Buffer.from(watched)) isWatched[byte] = 1;
    for (let codePoint = 0x80; codePoint <= 0xffff; codePoint++) {
      const code = codes[codePoint];
      if (code === 0 || code > 0xffff || isWatched[code & 0xff] === 1) continue;
      entries[codePoint] = code > 0xff ? (code >> 8) | ((code & 0xff) << 8) | (2 << 24) : code | (1 << 24);
    }
    for (const [first] of this.pairs.values()) entries[first] = 0;
    return entries;
  }

  /** For each code of one or two bytes, its character as UTF-8 in the same form. It is 0 beyond U+FFFF. */
  decodingCodes(): Uint32Array {
    const entries = new Uint32Array(0x10000);
    for (let code = 0x80; code <= 0xffff; code++) {
      const point = this.short[code];
      if (point < 0 || point > 0xffff) continue;
      const last = 0x80 | (point & 0x3f);
      const middle = 0x80 | ((point >> 6) & 0x3f);
      if (point >= 0x800) entries[code] = 0xe0 | (point >> 12) | (middle << 8) | (last << 16) | (3 << 24);
      else entries[code] = point < 0x80 ? point | (1 << 24) : 0xc0 | (point >> 6) | (last << 8) | (2 << 24);
    }
    return entries;
  }

  #invert(): Uint32Array {
    const codes = new Uint32Array(CODE_POINT_LIMIT);
    const short = this.short.slice();
    this.#forEachIn(this.#corrections.readOnly, (code) => (short[code] = UNDEFINED));
    this.long.forEach((codePoint, code) => (codes[codePoint] = code));
    for (let code = 0xffff; code >= 0; code--) if (short[code] >= 0) codes[short[code]] = code;
    this.#forEachIn(this.#corrections.writeOnly, (code, codePoint) => (codes[codePoint] = code));
    return codes;
  }

  #forEachIn(list: string | undefined, visit: (code: number, codePoint: number) => void): void {
    const [gapStart, gapEnd] = this.#corrections.gap ?? [0x100, 0x100];
    for (const item of list?.match(/\S+/g) ?? []) {
      const [block, firstCodePoint] = item.split('=');
      const [first, last = first] = block.split('-').map((digits) => parseInt(digits, 16));
      let codePoint = parseInt(firstCodePoint, 16);
      for (let row = first - (first & 0xff); row <= last; row += 0x100) {
        for (let trail = first & 0xff; trail <= (last & 0xff); trail++) {
          if (row === 0 || trail < gapStart || trail > gapEnd) visit(row + trail, codePoint++);
        }
      }
    }
  }
}

export function bytesOfCode(code: number): number[] {
  const bytes = [code & 0xff];
  for (let rest = code >>> 8; rest > 0; rest >>>= 8) bytes.unshift(rest & 0xff);
  return bytes;
}

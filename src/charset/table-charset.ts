import { isAscii } from 'node:buffer';
import { LEAST_TRANSCODED, transcode } from '../kernels/transcode.js';
import { BuiltInCharset } from './built-in.js';
import type { Charset, CharsetDecoder, Encoder } from './charset.js';
import { bytesOfCode, CodeTable, UNDEFINED } from './code-table.js';
import { putCodePoint, StrictDecoder, textOfUnits, unitScratch, type Scanned } from './decoding.js';
import { TableEncoder } from './table-encoder.js';

/** The facts about a table's codes that a scan needs, worked out once. */
interface CodeShapes {
  /** For each byte, the length of the codes that start with it. It is 1 if no code does. */
  readonly lengths: Uint8Array;
  readonly keepsAscii: boolean;
}

/** How far a scan has come in its input (`from`) and in its output of UTF-16 units (`at`). */
interface Cursor {
  from: number;
  at: number;
  /** A view of the input, through which ASCII is read four bytes at a time up to `lastWord`. */
  readonly words: DataView;
  readonly lastWord: number;
}

/** A charset of codes with one to four bytes and no state. Its table is built at first use. */
export class TableCharset extends BuiltInCharset {
  readonly #fill: (table: CodeTable) => void;
  #table: CodeTable | undefined;
  #shapes: CodeShapes | undefined;
  #decodingCodes: Uint32Array | undefined;

  constructor(name: string, fill: (table: CodeTable) => void, relatives?: () => Map<string, Charset>) {
    super(name, relatives);
    this.#fill = fill;
  }

  encodeCodePoint(codePoint: number): number[] | undefined {
    const code = this.#loaded().codeOf(codePoint);
    return code === undefined ? undefined : bytesOfCode(code);
  }

  override createEncoder(): Encoder {
    return new TableEncoder(this, (codePoint) => this.encodeCodePoint(codePoint), this.#loaded());
  }

  createDecoder(): CharsetDecoder {
    return new StrictDecoder(
      this.name,
      (bytes) => this.#scan(bytes),
      (bytes) => this.#remedyFor(bytes),
    );
  }

  /** Decodes the common codes at the start of a large chunk straight to UTF-8. `end` is where it has stopped. */
  decodeCommon(bytes: Buffer): { utf8: Buffer[]; end: number } {
    const [table, utf8] = [this.#loaded(), [] as Buffer[]];
    if (bytes.length < LEAST_TRANSCODED || !(this.#shapes ??= shapesOf(table)).keepsAscii) return { utf8, end: 0 };
    const codes = (this.#decodingCodes ??= table.decodingCodes());
    return { utf8, end: transcode('DECODING', codes, bytes, (piece) => void utf8.push(Buffer.from(piece))) };
  }

  /** Gives the length of a code that the fast loop could not decode. `usualLength` is what its lead byte suggests. */
  protected lengthOfRareCode(usualLength: number, _secondByte: number): number {
    return usualLength;
  }

  protected codePointOfLongCode(code: number): number {
    return this.#loaded().long.get(code) ?? UNDEFINED;
  }

  #loaded(): CodeTable {
    if (this.#table !== undefined) return this.#table;
    const table = new CodeTable();
    this.#fill(table);
    return (this.#table = table);
  }

  #scan(bytes: Buffer): Scanned {
    const table = this.#loaded();
    const { lengths, keepsAscii } = (this.#shapes ??= shapesOf(table));
    const count = bytes.length;
    if (keepsAscii && isAscii(bytes)) return { text: bytes.toString('latin1'), end: count, faultLength: 0 };
    const units = unitScratch(count);
    const words = new DataView(bytes.buffer, bytes.byteOffset, count);
    const cursor: Cursor = { from: 0, at: 0, words, lastWord: keepsAscii ? count - 4 : 0 };
    let faultLength = 0;
    while (copyCommonCodes(bytes, table.short, units, cursor) < count) {
      const { from, at } = cursor;
      const length = this.lengthOfRareCode(lengths[bytes[from]], bytes[from + 1] ?? 0);
      if (from + length > count) break;
      const code = bytes.readUIntBE(from, length);
      const codePoint = length > 2 ? this.codePointOfLongCode(code) : table.short[code];
      const codePoints = codePoint === UNDEFINED ? table.pairs.get(code) : [codePoint];
      if (codePoints === undefined) {
        faultLength = length;
        break;
      }
      cursor.at = codePoints.reduce((next, each) => putCodePoint(units, next, each), at);
      cursor.from += length;
    }
    return { text: textOfUnits(units, cursor.at), end: cursor.from, faultLength };
  }

  #remedyFor(bytes: Buffer): string | undefined {
    for (const [name, relative] of this.relatives()) {
      if (!(relative instanceof TableCharset)) continue;
      const { text, faultLength } = relative.#scan(bytes);
      if (faultLength > 0) continue;
      const meaning = /^[\p{L}\p{N}\p{P}\p{S}]+$/u.test(text) ? `, where this is "${text}"` : '';
      return `The input may be in ${name}${meaning}: try that charset.`;
    }
    return undefined;
  }
}

/** Decodes the codes of one or two bytes that give one UTF-16 unit. Returns the offset of the first other code. */
function copyCommonCodes(bytes: Buffer, short: Int32Array, units: DataView, cursor: Cursor): number {
  const count = bytes.length;
  const { words, lastWord } = cursor;
  let { from, at } = cursor;
  for (; from < count; from++, at += 2) {
    let lead = bytes[from];
    if (lead < 0x80) {
      for (; from < lastWord; from += 4, at += 8) {
        const word = words.getInt32(from, true);
        if ((word & 0x80808080) !== 0) break;
        units.setInt32(at, (word & 0xff) | ((word & 0xff00) << 8), true);
        units.setInt32(at + 4, ((word >> 16) & 0xff) | ((word >> 24) << 16), true);
      }
      lead = bytes[from];
    }
    let codePoint = short[lead];
    if (codePoint < 0) {
      if (from + 1 === count) break;
      codePoint = short[(lead << 8) | bytes[from + 1]];
      if (codePoint >>> 16 !== 0) break;
      from++;
    }
    units.setUint16(at, codePoint, true);
  }
  cursor.at = at;
  return (cursor.from = from);
}

function shapesOf({ short, long }: CodeTable): CodeShapes {
  const lengths = new Uint8Array(0x100).fill(1);
  for (let code = 0x100; code <= 0xffff; code++) if (short[code] >= 0) lengths[code >> 8] = 2;
  for (const code of long.keys()) if (code <= 0xffffff) lengths[code >> 16] = 3;
  return { lengths, keepsAscii: short.subarray(0, 0x80).every((codePoint, code) => codePoint === code) };
}

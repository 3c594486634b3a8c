import { isAscii, isUtf8, transcode } from 'node:buffer';
import type { ByteBuffer } from '../bytes/byte-buffer.js';
import { BuiltInCharset } from './built-in.js';
import type { Charset, CharsetDecoder, Encoder, Substitute } from './charset.js';
import { isSurrogate } from './code-points.js';
import { StrictDecoder, type Scanned } from './decoding.js';

/** Below this many units, a loop is done before a native call has begun. */
const SHORTEST_NATIVE_TEXT = 32;
/** Above this, the text is measured rather than given three bytes for each unit. */
const LONGEST_UNMEASURED_TEXT = 8192;
const SHORTEST_TRANSCODED = 1024;

export class Utf8 extends BuiltInCharset {
  override readonly isUnicode: boolean = true;

  encodeCodePoint(codePoint: number): Uint8Array | undefined {
    return isSurrogate(codePoint) ? undefined : Buffer.from(String.fromCodePoint(codePoint));
  }

  createDecoder(): CharsetDecoder {
    return new StrictDecoder(this.name, scanUtf8);
  }

  override createEncoder(): Encoder {
    return new Utf8Encoder(this, super.createEncoder());
  }
}

/**
 * The native write is the fastest for long text that is all ASCII or has little of it; the table is for short text
 * and for ASCII with a few other words. Records resemble each other, so each long text chooses for the next.
 */
class Utf8Encoder implements Encoder {
  readonly charset: Charset;
  readonly keepsAscii: boolean = true;
  readonly isUtf8: boolean = true;
  readonly #table: Encoder;
  #expectsMixture: boolean = false;

  constructor(charset: Charset, table: Encoder) {
    this.charset = charset;
    this.#table = table;
  }

  encodeText(text: string, target: ByteBuffer, substitute: Substitute): void {
    const count = text.length;
    if (count < SHORTEST_NATIVE_TEXT) return this.#table.encodeText(text, target, substitute);
    const start = target.length;
    const isHuge = count > LONGEST_UNMEASURED_TEXT;
    if (this.#expectsMixture && !isHuge) {
      this.#table.encodeText(text, target, substitute);
    } else {
      target.reserve(isHuge ? Buffer.byteLength(text) : count * 3);
      const written = target.bytes.write(text, start);
      // One byte for each unit means ASCII. Otherwise the native write may have put U+FFFD for a lone surrogate.
      if (written === count || text.isWellFormed()) target.length += written;
      else this.#table.encodeText(text, target, substitute);
    }
    const extraBytes = target.length - start - count;
    this.#expectsMixture = extraBytes > 0 && extraBytes * 2 < count;
  }

  encodeUtf8(source: Uint8Array, start: number, end: number, target: ByteBuffer): void {
    target.append(source, start, end);
  }
}

function scanUtf8(bytes: Buffer): Scanned {
  if (isAscii(bytes)) return { text: bytes.toString('latin1'), end: bytes.length, faultLength: 0 };
  // All but the last character is checked natively. Only if that fails is the fault sought from the start.
  let end = bytes.length - 1;
  while (end > 0 && end > bytes.length - 4 && (bytes[end] & 0xc0) === 0x80) end--;
  if (!isUtf8(bytes.subarray(0, end))) end = 0;
  let length = 0;
  while (end < bytes.length && (length = sequenceLength(bytes, end)) > 0) end += length;
  return { text: textOfValid(bytes.subarray(0, end)), end, faultLength: Math.max(0, -length) };
}

/** The way through UTF-16 is twice as fast as `toString`, but a Node built without ICU lacks it. */
function textOfValid(bytes: Buffer): string {
  if (bytes.length < SHORTEST_TRANSCODED || process.versions.icu === undefined) return bytes.toString();
  return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
}

/** The length of the character at `at`; 0 if the bytes end inside it; or minus the length of an invalid sequence. */
export function sequenceLength(bytes: Buffer, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return -1;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // The second byte rules out overlong forms, surrogates and code points above U+10FFFF.
  let least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  for (let index = 1; index < length; index++, least = 0x80, most = 0xbf) {
    if (at + index === bytes.length) return 0;
    if (bytes[at + index] < least || bytes[at + index] > most) return -(index + 1);
  }
  return length;
}

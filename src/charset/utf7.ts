import type * as Iconv from 'iconv-lite';
import { loadModule } from '../base/load.js';
import { BuiltInCharset } from './built-in.js';
import type { CharsetDecoder, Encoder } from './charset.js';
import { isSurrogate, withoutLoneSurrogates } from './code-points.js';
import { StrictDecoder, type Scanned } from './decoding.js';

/** One form of UTF-7. */
export interface Utf7Form {
  /** Matches a run of characters that stand for themselves, or a shift, whose digits and closing dash it captures. */
  readonly token: RegExp;
  readonly needsDash: boolean;
}

export const UTF_7_FORMS: Readonly<Record<string, Utf7Form>> = {
  'UTF-7': { token: /[^+\x80-\xff]+|\+([A-Za-z0-9+/]*)(-?)/y, needsDash: false },
  'UTF-7-IMAP': { token: /[^&\x80-\xff]+|&([A-Za-z0-9+,]*)(-?)/y, needsDash: true },
};

/** UTF-7 shifts into base 64 and back. Each piece of text closes its last shift, so no state outlives a call. */
export class Utf7 extends BuiltInCharset {
  readonly #form: Utf7Form;

  constructor(name: string, form: Utf7Form) {
    super(name);
    this.#form = form;
  }

  encodeCodePoint(codePoint: number): Uint8Array | undefined {
    return isSurrogate(codePoint) ? undefined : this.#encode(String.fromCodePoint(codePoint));
  }

  override createEncoder(): Encoder {
    return {
      charset: this,
      keepsAscii: false,
      encodeText: (text, target, substitute) =>
        target.append(this.#encode(withoutLoneSurrogates(text, this, substitute))),
      encodeUtf8: (source, start, end, target) =>
        target.append(this.#encode(Buffer.from(source.buffer, source.byteOffset + start, end - start).toString())),
    };
  }

  createDecoder(): CharsetDecoder {
    return new StrictDecoder(this.name, (bytes, isLast) => scanUtf7(bytes.toString('latin1'), isLast, this.#form));
  }

  #encode(text: string): Uint8Array {
    return loadModule<typeof Iconv>('iconv-lite').encode(text, this.name);
  }
}

/** Decodes as far as it can. A shift into base 64 is decoded only once all of it has arrived. */
function scanUtf7(source: string, isLast: boolean, { token, needsDash }: Utf7Form): Scanned {
  let text = '';
  let end = 0;
  while (end < source.length) {
    token.lastIndex = end;
    const match = token.exec(source);
    if (match === null) return { text, end, faultLength: 1 };
    const [whole, digits, dash] = match as (string | undefined)[] as [string, string?, string?];
    let decoded: string | undefined = whole;
    if (digits !== undefined) {
      if (digits === '') decoded = dash ? whole[0] : undefined;
      else decoded = dash || !needsDash ? decodeShift(digits) : undefined;
      if (!dash && end + whole.length === source.length && (!isLast || decoded === undefined)) break;
    }
    if (decoded === undefined) return { text, end, faultLength: whole.length };
    text += decoded;
    end += whole.length;
  }
  return { text, end, faultLength: 0 };
}

function decodeShift(digits: string): string | undefined {
  const standardDigits = digits.replaceAll(',', '/');
  const units = Buffer.from(standardDigits, 'base64');
  // Bits that are left over show as a difference when the units are encoded again.
  if (units.length % 2 !== 0 || units.toString('base64').replace(/=+$/, '') !== standardDigits) return undefined;
  const text = units.swap16().toString('utf16le');
  return text.isWellFormed() ? text : undefined;
}

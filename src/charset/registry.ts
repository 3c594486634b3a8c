import { PartfileError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import { BuiltInCharset } from './built-in.js';
import { aliasesOf, charsetNames, findCharset, keyOf, UTF_8 } from './catalog.js';
import type { Charset, Encoder } from './charset.js';
import { checkCharset, checkedAnswer } from './custom.js';
import { AMBIGUOUS_NAMES } from './names.js';
import { TableEncoder } from './table-encoder.js';

export { charsetNames };

/**
 * These families have members that are not built in. Suggesting a near match, such as IBM437 for IBM037, would mislead.
 */
const INCOMPLETE_FAMILIES: RegExp = /^x?(ibm|cp0|cp500|cp1047|ebcdic|iso2022|euctw|johab)/;

const encoders: WeakMap<Charset, Encoder> = new WeakMap();

/** Finds the charset with this name, or checks a user's own charset and returns it. */
export function resolveCharset(nameOrCharset: string | Charset): Charset {
  if (typeof nameOrCharset !== 'string') {
    checkCharset(nameOrCharset);
    return nameOrCharset;
  }
  const charset = findCharset(nameOrCharset);
  if (charset === undefined) throw unknownName(nameOrCharset);
  return charset;
}

function unknownName(name: string): PartfileError {
  const windowsName = AMBIGUOUS_NAMES.get(keyOf(name));
  if (windowsName !== undefined) {
    const reason = `"${name}" is a charset of IBM in Java, and a different one of Windows elsewhere`;
    return new PartfileError('INVALID_OPTION', reason, { remedy: `For that of Windows, use "${windowsName}".` });
  }
  const names = charsetNames();
  const remedy = INCOMPLETE_FAMILIES.test(keyOf(name))
    ? 'It is not built in; the library takes a Charset object of your own.'
    : suggestName(name, [...names, ...names.flatMap(aliasesOf)]);
  return new PartfileError('INVALID_OPTION', `there is no charset "${name}"`, { remedy });
}

/** Returns the encoder of `charset`, which is created once and then shared. */
export function encoderFor(charset: Charset): Encoder {
  let encoder = encoders.get(charset);
  if (encoder === undefined) {
    checkCharset(charset);
    encoder =
      charset instanceof BuiltInCharset
        ? charset.createEncoder()
        : new TableEncoder(charset, (codePoint) => checkedAnswer(charset, codePoint));
    encoders.set(charset, encoder);
  }
  return encoder;
}

/** Whether U+FEFF serves as a byte-order mark in `charset`. One with a `preamble` writes that mark already. */
export function isUnicode(charset: Charset): boolean {
  return charset instanceof BuiltInCharset && charset.isUnicode;
}

/** Whether a character that is written in `charset` reads back unchanged. */
export function keepsCharacter(charset: Charset, character: string): boolean {
  const bytes = charset.encodeCodePoint(character.codePointAt(0)!);
  return bytes !== undefined && charset.createDecoder().write(Uint8Array.from(bytes)) === character;
}

/**
 * Names a charset to propose for text that `failedCharset` cannot hold. That is a near relative from which all of the
 * text reads back unchanged, or else UTF-8. The text must hold no lone surrogate, which no charset has.
 */
export function charsetThatHas(text: string, failedCharset?: Charset): string {
  const characters = [...new Set(text)];
  for (const [name, relative] of failedCharset instanceof BuiltInCharset ? failedCharset.relatives() : []) {
    if (characters.every((character) => keepsCharacter(relative, character))) return name;
  }
  return UTF_8.name;
}

import { PartfileError } from '../base/errors.js';
import type { Charset, Substitute } from './charset.js';

export function isSurrogate(codePoint: number): boolean {
  return codePoint >= 0xd800 && codePoint <= 0xdfff;
}

/** Whether the text ends with the first half of a surrogate pair. */
export function endsInHalfPair(text: string): boolean {
  return text.length > 0 && (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
}

/** The number of bytes that a code point takes in UTF-8. */
export function utf8Length(codePoint: number): number {
  return codePoint < 0x80 ? 1 : codePoint < 0x800 ? 2 : codePoint < 0x10000 ? 3 : 4;
}

/** The code point that starts at `at` in valid UTF-8. */
export function utf8CodePointAt(source: Uint8Array, at: number): number {
  const lead = source[at];
  if (lead < 0x80) return lead;
  const second = source[at + 1] & 0x3f;
  if (lead < 0xe0) return ((lead & 0x1f) << 6) | second;
  const third = source[at + 2] & 0x3f;
  if (lead < 0xf0) return ((lead & 0x0f) << 12) | (second << 6) | third;
  return ((lead & 0x07) << 18) | (second << 12) | (third << 6) | (source[at + 3] & 0x3f);
}

/** Finds the first of the ASCII `characters` whose byte occurs inside a code of several bytes. */
export function byteInside(code: ArrayLike<number>, characters: string): string | undefined {
  if (code.length < 2 || characters === '') return undefined;
  return [...characters].find((character) => Array.from(code).includes(character.charCodeAt(0)));
}

/** Names a code point as Unicode does, such as `U+20AC`. */
export function codePointName(codePoint: number): string {
  return `U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Returns a substitute that always throws. It is used for replacement text, which must not need replacing itself. */
export function refuseReplacement(charset: Charset): Substitute {
  return (codePoint) => {
    const reason = `the replacement for an unmappable character holds ${codePointName(codePoint)}, which ${charset.name} lacks too`;
    throw new PartfileError('UNMAPPABLE_CHARACTER', reason, { remedy: 'Replace it with text that the charset has.' });
  };
}

const LONE_SURROGATE: RegExp = /\p{Surrogate}/gu;

/** Substitutes the lone surrogates in `text`. They are all that a charset with the whole of Unicode lacks. */
export function withoutLoneSurrogates(text: string, charset: Charset, substitute: Substitute): string {
  if (text.isWellFormed()) return text;
  return text.replace(LONE_SURROGATE, (surrogate) =>
    withoutLoneSurrogates(substitute(surrogate.charCodeAt(0)), charset, refuseReplacement(charset)),
  );
}

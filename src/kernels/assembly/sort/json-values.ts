// Checks JSON within one line. Each function gives the position after its piece, or 0 if that is not ordinary.
import { isDigit } from '../words';
import { QUOTE, SPACE, TAB } from './fields';

export const OPEN_BRACE: u32 = 0x7b;
export const CLOSE_BRACE: u32 = 0x7d;
export const COMMA: u32 = 0x2c;
export const COLON: u32 = 0x3a;
export const NULL_WORD: u32 = 0x6c6c756e;
const TRUE_WORD: u32 = 0x65757274;
const END_OF_FALSE: u32 = 0x65736c61;
const OPEN_BRACKET: u32 = 0x5b;
const BACKSLASH: u32 = 0x5c;
const DEEPEST: u32 = 100;

/** @inline */
export function skipSpaces(at: usize): usize {
  while (load<u8>(at) === SPACE || load<u8>(at) === TAB) at++;
  return at;
}

/** Passes the text of a string up to a quote, a backslash or a control character. */
/** @inline */
export function skipPlainText(at: usize): usize {
  let stops: u32;
  do {
    const bytes = v128.load(at);
    const signs = v128.or(i8x16.eq(bytes, i8x16.splat(i8(QUOTE))), i8x16.eq(bytes, i8x16.splat(i8(BACKSLASH))));
    stops = i8x16.bitmask(v128.or(signs, i8x16.lt_u(bytes, i8x16.splat(i8(SPACE)))));
    at += 16;
  } while (stops === 0);
  return at - 16 + ctz(stops);
}

/** `at` lies within the string. */
export function endOfString(at: usize): usize {
  while (load<u8>((at = skipPlainText(at))) === BACKSLASH) {
    const letter = u32(load<u8>(at, 1));
    if (letter === 0x75 && isHex(at + 2) && isHex(at + 3) && isHex(at + 4) && isHex(at + 5)) at += 6;
    else if (isEscape(letter)) at += 2;
    else return 0;
  }
  return load<u8>(at) === QUOTE ? at + 1 : 0;
}

export function endOfValue(at: usize, depth: u32): usize {
  const first = u32(load<u8>(at));
  if (first === QUOTE) return endOfString(at + 1);
  if (first <= 0x39) return endOfNumber(at);
  if (first === OPEN_BRACE || first === OPEN_BRACKET) return depth < DEEPEST ? endOfContainer(at, depth) : 0;
  if (load<u32>(at) === NULL_WORD || load<u32>(at) === TRUE_WORD) return at + 4;
  return first === 0x66 && load<u32>(at, 1) === END_OF_FALSE ? at + 5 : 0;
}

function isHex(at: usize): bool {
  return isDigit(load<u8>(at)) || (u32(load<u8>(at)) | 0x20) - 0x61 < 6;
}

/** These are the quote, the backslash, the slash, and the letters b, f, n, r and t. */
function isEscape(letter: u32): bool {
  const isSign = letter === QUOTE || letter === BACKSLASH || letter === 0x2f;
  return isSign || letter === 0x62 || letter === 0x66 || letter === 0x6e || letter === 0x72 || letter === 0x74;
}

/** @inline */
function endOfDigits(at: usize): usize {
  if (!isDigit(load<u8>(at))) return 0;
  while (isDigit(load<u8>(++at)));
  return at;
}

function endOfNumber(at: usize): usize {
  if (load<u8>(at) === 0x2d) at++;
  at = load<u8>(at) === 0x30 ? at + 1 : endOfDigits(at);
  if (at !== 0 && load<u8>(at) === 0x2e) at = endOfDigits(at + 1);
  if (at === 0 || (load<u8>(at) | 0x20) !== 0x65) return at;
  return endOfDigits(load<u8>(at, 1) === 0x2b || load<u8>(at, 1) === 0x2d ? at + 2 : at + 1);
}

function endOfContainer(at: usize, depth: u32): usize {
  const closing = u32(load<u8>(at)) + 2;
  at = skipSpaces(at + 1);
  if (load<u8>(at) === closing) return at + 1;
  while (true) {
    if (closing === CLOSE_BRACE) {
      if (load<u8>(at) !== QUOTE || (at = endOfString(at + 1)) === 0) return 0;
      if (load<u8>((at = skipSpaces(at))) !== COLON) return 0;
      at = skipSpaces(at + 1);
    }
    if ((at = endOfValue(at, depth + 1)) === 0) return 0;
    if (load<u8>((at = skipSpaces(at))) !== COMMA) return load<u8>(at) === closing ? at + 1 : 0;
    at = skipSpaces(at + 1);
  }
}

// These functions check JSON in bytes that end with a line feed. Each gives the position where its piece ends, or
// the complement (`~`) of the position where it is malformed.

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_BRACKET = 0x5b;
export const OPEN_BRACE = 0x7b;
/** Each closing bracket or brace is its opening one plus this. */
export const CLOSING = 2;
const BACKSLASH = 0x5c;
/** Jackson, with which Hadoop and Spark read JSON, has the same limit. */
export const MOST_DEPTH = 1000;

const STRING_STOPS: Uint8Array = new Uint8Array(256).fill(1, 0, 0x20);
STRING_STOPS[QUOTE] = STRING_STOPS[BACKSLASH] = 1;
const SIMPLE_ESCAPES: ReadonlySet<number> = new Set(Buffer.from('"\\/bfnrt'));
const WORDS: ReadonlyMap<number, Buffer> = new Map(
  ['true', 'false', 'null'].map((word) => [word.charCodeAt(0), Buffer.from(word)]),
);

export function isBreak(byte: number): boolean {
  return byte === 0x0a || byte === 0x0d;
}

export function skipSpaces(bytes: Buffer, at: number): number {
  while (bytes[at] === 0x20 || bytes[at] === 0x09) at++;
  return at;
}

/** Passes the text of a string up to its closing quote, its first backslash or a control character. */
export function skipPlainText(words: DataView, at: number): number {
  for (; ; at += 4) {
    const word = words.getInt32(at, true);
    // Subtracting sets the high bit of each byte that is a quote, a backslash or a control character. A borrow may
    // set it in later bytes too, but only the first one counts.
    const quotesAndControls = (word ^ 0x02020202) - 0x21212121;
    const backslashes = (word ^ 0x5c5c5c5c) - 0x01010101;
    const marks = (quotesAndControls | backslashes) & ~word & 0x80808080;
    if (marks !== 0) return at + ((31 - Math.clz32(marks & -marks)) >> 3);
  }
}

/** The closing quote of the string that `at` is in. */
export function closingQuote(bytes: Buffer, at: number): number {
  for (;;) {
    while (STRING_STOPS[bytes[at]] === 0) at++;
    if (bytes[at] !== BACKSLASH) return bytes[at] === QUOTE ? at : ~at;
    if (SIMPLE_ESCAPES.has(bytes[at + 1])) at += 2;
    else if (bytes[at + 1] === 0x75 && areFourHexDigits(bytes, at + 2)) at += 6;
    else return ~at;
  }
}

function areFourHexDigits(bytes: Buffer, at: number): boolean {
  for (const end = at + 4; at < end; at++) {
    const letter = bytes[at] | 0x20;
    if (!isDigit(bytes[at]) && !(letter >= 0x61 && letter <= 0x66)) return false;
  }
  return true;
}

function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

function endOfDigits(bytes: Buffer, at: number): number {
  if (!isDigit(bytes[at])) return ~at;
  while (isDigit(bytes[++at]));
  return at;
}

function endOfNumber(bytes: Buffer, at: number): number {
  if (bytes[at] === 0x2d) at++;
  at = bytes[at] === 0x30 ? at + 1 : endOfDigits(bytes, at);
  if (at >= 0 && bytes[at] === 0x2e) at = endOfDigits(bytes, at + 1);
  if (at < 0 || (bytes[at] | 0x20) !== 0x65) return at;
  return endOfDigits(bytes, bytes[at + 1] === 0x2b || bytes[at + 1] === 0x2d ? at + 2 : at + 1);
}

export function endOfValue(bytes: Buffer, at: number, depth: number = 0): number {
  const first = bytes[at];
  if (first === QUOTE) return endOfString(bytes, at);
  if (first === OPEN_BRACE || first === OPEN_BRACKET) return endOfContainer(bytes, at, depth);
  if (first <= 0x39) return endOfNumber(bytes, at);
  const word = WORDS.get(first);
  if (word === undefined) return ~at;
  for (let i = 1; i < word.length; i++) if (bytes[at + i] !== word[i]) return ~at;
  return at + word.length;
}

function endOfString(bytes: Buffer, at: number): number {
  if (bytes[at] !== QUOTE) return ~at;
  const quote = closingQuote(bytes, at + 1);
  return quote < 0 ? quote : quote + 1;
}

/** Where the value after a name starts. */
export function afterColon(bytes: Buffer, at: number): number {
  at = skipSpaces(bytes, at);
  return bytes[at] === COLON ? skipSpaces(bytes, at + 1) : ~at;
}

function endOfContainer(bytes: Buffer, at: number, depth: number): number {
  const opening = bytes[at];
  if (depth >= MOST_DEPTH) return ~at;
  at = skipSpaces(bytes, at + 1);
  if (bytes[at] === opening + CLOSING) return at + 1;
  for (;;) {
    if (opening === OPEN_BRACE) {
      if ((at = endOfString(bytes, at)) < 0 || (at = afterColon(bytes, at)) < 0) return at;
    }
    if ((at = endOfValue(bytes, at, depth + 1)) < 0) return at;
    at = skipSpaces(bytes, at);
    if (bytes[at] !== COMMA) return bytes[at] === opening + CLOSING ? at + 1 : ~at;
    at = skipSpaces(bytes, at + 1);
  }
}

/** Whether the value that starts at `start`, and is valid up to `at`, opens one level too many there. */
export function isTooDeep(bytes: Buffer, start: number, at: number): boolean {
  if (bytes[at] !== OPEN_BRACE && bytes[at] !== OPEN_BRACKET) return false;
  let depth = 0;
  for (let i = start; i < at; i++) {
    if (bytes[i] === QUOTE) i = Math.abs(closingQuote(bytes, i + 1));
    else if (bytes[i] === OPEN_BRACE || bytes[i] === OPEN_BRACKET) depth++;
    else if (bytes[i] === OPEN_BRACE + CLOSING || bytes[i] === OPEN_BRACKET + CLOSING) depth--;
  }
  return depth >= MOST_DEPTH;
}

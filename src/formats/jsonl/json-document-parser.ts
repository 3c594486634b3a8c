import { PartfileError } from '../../base/public.js';
import { JsonParser } from './json-parser.js';
import * as json from './json-scanner.js';

const [LF, CR, BACKSLASH] = [0x0a, 0x0d, 0x5c];
/** RFC 7464 puts this before each value of a sequence. */
export const RECORD_SEPARATOR = 0x1e;
const CLOSE_BRACKET = json.OPEN_BRACKET + json.CLOSING;

/** What may come next, between the records. */
type Expected = 'value' | 'item' | 'comma';

/**
 * JSON that pays no heed to lines: values one after the other, or the items of arrays. A record that spans lines is
 * put on one, and nothing but white space changes.
 */
export class JsonDocumentParser extends JsonParser {
  readonly #splitsArrays: boolean;
  #expected: Expected = 'value';
  #arrayLine: number = 0;
  #followsCr: boolean = false;
  /** How many line breaks the value that was last measured holds. */
  #innerBreaks: number = 0;

  constructor(maxRecordSize: number, splitsArrays: boolean) {
    super(maxRecordSize);
    this.#splitsArrays = splitsArrays;
  }

  override next(): boolean {
    if (!this.#reachValue()) return false;
    const start = this.at;
    const end = this.#endOfValue(start);
    if (end < 0) return false;
    this.accept(end, end);
    this.nextLine += this.#innerBreaks - 1;
    if (this.#innerBreaks > 0) this.row.end = putOnOneLine(this.bytes, start, end);
    const valueEnd = this.readValue(start);
    if (valueEnd !== this.row.end) this.fault = this.malformed(valueEnd < 0 ? ~valueEnd : valueEnd);
    if (this.#expected === 'item') this.#expected = 'comma';
    return true;
  }

  protected override tooLarge(): PartfileError {
    return super.tooLarge(
      'Only an array at the top is split into records. If the size is right, raise `maxRecordSize`.',
    );
  }

  /** Passes the white space, brackets and commas before the next record, and says whether one starts at `at`. */
  #reachValue(): boolean {
    const { bytes } = this;
    while (this.skipAsides() && this.at < this.end) {
      const byte = bytes[this.at];
      const expected = this.#expected;
      const isGap = isSpace(byte) || byte === RECORD_SEPARATOR;
      if (byte === CR || (byte === LF && !this.#followsCr)) this.nextLine++;
      this.#followsCr = byte === CR;
      if (expected === 'value' && byte === json.OPEN_BRACKET && this.#splitsArrays) {
        [this.#expected, this.#arrayLine] = ['item', this.nextLine];
      } else if (expected !== 'value' && byte === CLOSE_BRACKET) {
        this.#expected = 'value';
      } else if (expected === 'comma' && byte === json.COMMA) {
        this.#expected = 'item';
      } else if (
        (expected === 'comma' && !isGap) ||
        byte === json.COMMA ||
        (byte | 0x20) === json.OPEN_BRACE + json.CLOSING
      ) {
        if (!this.isLast && this.lineEnd() >= this.end && this.end - this.at < 64) return false;
        const found = JSON.stringify(this.bytes.toString('utf8', this.at, Math.min(this.at + 12, this.lineEnd())));
        throw this.#broken(`${expected === 'comma' ? 'a comma or "]"' : 'a value'} should stand before ${found}`);
      } else if (!isGap) {
        return true;
      }
      this.at++;
    }
    if (!this.isLast || this.#expected === 'value') return false;
    throw this.#broken(`the array that opens on line ${this.#arrayLine} is never closed`);
  }

  /** Finds the end by the brackets and quotes alone. It gives -1 if that has not arrived. */
  #endOfValue(at: number): number {
    const { bytes, end } = this;
    this.#innerBreaks = 0;
    for (let depth = 0; at < end; at++) {
      const byte = bytes[at];
      const brace = byte | 0x20;
      if (byte === json.QUOTE) {
        if ((at = this.#closingQuote(at + 1)) < end && depth === 0) return at + 1;
      } else if (brace === json.OPEN_BRACE) {
        depth++;
      } else if (brace === json.OPEN_BRACE + json.CLOSING) {
        if (depth-- <= 1) return at + 1 + depth;
      } else if (depth === 0 && (byte === json.COMMA || isSpace(byte))) {
        return at;
      } else if (byte === CR || (byte === LF && bytes[at - 1] !== CR)) {
        this.#innerBreaks++;
      }
    }
    if (!this.isLast) return -1;
    if (bytes[this.at] !== json.QUOTE && (bytes[this.at] | 0x20) !== json.OPEN_BRACE) return end;
    throw this.#broken('the value that starts here is never closed');
  }

  #closingQuote(at: number): number {
    const { bytes, words, end } = this;
    for (; at < end; at += bytes[at] === BACKSLASH && !json.isBreak(bytes[at + 1]) ? 2 : 1) {
      at = json.skipPlainText(words, at);
      if (at >= end || bytes[at] === json.QUOTE) break;
      if (json.isBreak(bytes[at])) throw this.#broken('a string runs over the end of its line', this.#innerBreaks);
    }
    return at;
  }

  /** After such a fault nothing tells where the next record starts. */
  #broken(reason: string, linesDown: number = 0): PartfileError {
    return new PartfileError('INVALID_INPUT', `the JSON is malformed: ${reason}`, {
      line: this.nextLine + linesDown,
      remedy: 'Mend the file, and check that it was copied whole.',
    });
  }
}

function isSpace(byte: number): boolean {
  return byte === 0x20 || byte === 0x09 || json.isBreak(byte);
}

/** Drops the white space outside strings, in place, and gives the new end. Two words stay apart, and so stay a fault. */
function putOnOneLine(bytes: Buffer, start: number, end: number): number {
  const isInWord = (byte: number): boolean => !'{}[],:"'.includes(String.fromCharCode(byte));
  let to = start;
  for (let at = start; at < end;) {
    if (bytes[at] === json.QUOTE) {
      do {
        if ((bytes[to++] = bytes[at++]) === BACKSLASH) bytes[to++] = bytes[at++];
      } while (bytes[at] !== json.QUOTE);
    } else if (isSpace(bytes[at])) {
      while (isSpace(bytes[at])) at++;
      if (bytes[at] !== json.QUOTE && isInWord(bytes[to - 1]) && isInWord(bytes[at])) bytes[to++] = 0x20;
      continue;
    }
    bytes[to++] = bytes[at++];
  }
  return to;
}

import type { Charset, CharsetDecoder, Encoder } from './charset.js';
import { TableEncoder } from './table-encoder.js';

/** The base of the built-in charsets. It adds what a user's {@link Charset} need not have. */
export abstract class BuiltInCharset implements Charset {
  readonly name: string;
  /** Whether U+FEFF at the start of a file serves as a byte-order mark. */
  readonly isUnicode: boolean = false;
  /** Gives the charsets that extend this one or are mistaken for it, nearest first, by the names that advice uses. */
  readonly relatives: () => Map<string, Charset>;

  constructor(name: string, relatives: () => Map<string, Charset> = () => new Map()) {
    this.name = name;
    this.relatives = relatives;
  }

  abstract encodeCodePoint(codePoint: number): ArrayLike<number> | undefined;

  abstract createDecoder(): CharsetDecoder;

  createEncoder(): Encoder {
    return new TableEncoder(this, (codePoint) => this.encodeCodePoint(codePoint));
  }
}

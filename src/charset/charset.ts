import type { ByteBuffer } from '../bytes/byte-buffer.js';

/**
 * A mapping between text and bytes. Pass one wherever a charset's name is taken.
 *
 * @example
 * ```ts
 * const sevenBit: Charset = {
 *   name: 'seven-bit',
 *   encodeCodePoint: (codePoint) => (codePoint < 128 ? [codePoint] : undefined),
 *   createDecoder: () => ({ write: (bytes) => String.fromCharCode(...bytes), end: () => '' }),
 * };
 * ```
 */
export interface Charset {
  /** The name that a job records, and that messages use. */
  readonly name: string;
  /** Bytes that stand before the first text of each file, such as the mark of UTF-16. */
  readonly preamble?: Uint8Array;
  /** The bytes of one code point, or undefined if the charset lacks it. The answer is cached. */
  encodeCodePoint(codePoint: number): ArrayLike<number> | undefined;
  /** Creates a decoder for one file. */
  createDecoder(): CharsetDecoder;
}

/** Turns the bytes of one file into text. Both methods throw at bytes that the charset does not define. */
export interface CharsetDecoder {
  /** Decodes the next bytes, and holds back a character that they end in the middle of. */
  write(bytes: Uint8Array): string;
  /** Marks the end of the file, and returns any text that was held back. */
  end(): string;
}

/** Gives the text to write in place of a code point that the charset lacks, or throws. */
export interface Substitute {
  (codePoint: number): string;
  /** An encoder from {@link Encoder.watching} calls this for each character that holds a watched byte. */
  onWatched?(codePoint: number): void;
}

/**
 * An encoder holds the hot loops of one charset. It has no state, so all files share one. Neither method writes the
 * preamble. If one throws, `target` may hold a part of the text, which the caller must cut off.
 */
export interface Encoder {
  readonly charset: Charset;
  /** Whether the code points below 128 are encoded as in ASCII. */
  readonly keepsAscii: boolean;
  /** Appends `text`. A lone surrogate is unmappable in every charset. */
  encodeText(text: string, target: ByteBuffer, substitute: Substitute): void;
  /** Appends the text that a range of valid UTF-8 holds. */
  encodeUtf8(source: Uint8Array, start: number, end: number, target: ByteBuffer, substitute: Substitute): void;
  /** Whether `encodeUtf8` only copies. */
  readonly isUtf8?: boolean;
  /** The table by which the kernels encode, if they can. It lacks each character that needs a closer look. */
  codes?(): Uint32Array | undefined;
  /** Returns a like encoder that also reports each character whose code holds one of these ASCII bytes. */
  watching?(bytes: string): Encoder;
}

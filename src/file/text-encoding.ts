import type { Charset, Encoder, Substitute } from '../charset/charset.js';
import { byteInside } from '../charset/code-points.js';
import { lookAlikeIn } from '../charset/look-alikes.js';
import { encoderFor, resolveCharset } from '../charset/registry.js';
import { toPartfileError } from '../base/errors.js';
import type { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Warn } from '../base/warnings.js';
import { unmappable } from './unmappable.js';

/**
 * What to do with a character that the charset lacks: refuse the record, write `?` as Java does, write a `similar` one
 * where the charset has that, or write what a function returns for it.
 */
export type UnmappablePolicy = 'error' | 'replace' | 'similar' | ((character: string) => string);

/** The ASCII characters that give a format's text its structure, and whom to tell if another character holds one. */
export interface ByteWatch {
  readonly characters: string;
  readonly warn: Warn;
}

/**
 * A charset together with the policy for what it lacks. A binary format encodes its strings with one.
 *
 * @example
 * ```ts
 * new TextEncoding('UTF-8', options.unmappable).encode('北京', buffer);
 * ```
 */
export class TextEncoding {
  /** @internal */
  encoder: Encoder;
  /** @internal */
  readonly substitute: Substitute;
  /** @internal How many characters were replaced in the records that were accepted. */
  replaced: number = 0;
  /** @internal How many characters were replaced in the record that is being written. */
  replacing: number = 0;
  /** @internal A character of the record being written that holds a watched byte. */
  watched: number | undefined;
  #watch: ByteWatch | undefined;

  constructor(given: string | Charset, policy: UnmappablePolicy = 'error') {
    const charset = resolveCharset(given);
    this.encoder = encoderFor(charset);
    this.substitute = (codePoint) => {
      const text = replacementOf(String.fromCodePoint(codePoint), charset, policy);
      if (typeof text !== 'string') throw unmappable(codePoint, charset);
      this.replacing++;
      if (this.#watch) for (const character of text) this.#look(character.codePointAt(0)!);
      return text;
    };
    this.substitute.onWatched = (codePoint) => this.#look(codePoint);
  }

  /** The name of the charset. */
  get charset(): string {
    return this.encoder.charset.name;
  }

  /** Appends `text` to `target`, and returns how many characters the policy has replaced. */
  encode(text: string, target: ByteBuffer): number {
    const { replacing } = this;
    this.encoder.encodeText(text, target, this.substitute);
    return this.replacing - replacing;
  }

  /** @internal Has a warning given for the first character whose code holds one of the watched bytes. */
  watch(watch: ByteWatch): this {
    if (watch.characters === '' || !this.encoder.keepsAscii || !this.encoder.watching) return this;
    this.encoder = this.encoder.watching(watch.characters);
    this.#watch = watch;
    return this;
  }

  /** @internal Says that the text since the last `accept` or `retract` is part of a file. */
  accept(): void {
    this.replaced += this.replacing;
    this.replacing = 0;
    if (this.watched !== undefined) this.#warn(this.watched);
  }

  /** @internal */
  retract(): void {
    this.replacing = 0;
    this.watched = undefined;
  }

  #look(codePoint: number): void {
    const code = this.encoder.charset.encodeCodePoint(codePoint);
    if (code && byteInside(code, this.#watch!.characters)) this.watched ??= codePoint;
  }

  /** One warning is enough, so the plain encoder takes over. */
  #warn(codePoint: number): void {
    const { charset } = this.encoder;
    const { characters, warn } = this.#watch!;
    this.encoder = encoderFor(charset);
    this.watched = this.#watch = undefined;
    const code = Array.from(charset.encodeCodePoint(codePoint)!);
    const held = byteInside(code, characters)!;
    const hex = code.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
    warn(
      `in ${charset.name}, "${String.fromCodePoint(codePoint)}" is the bytes ${hex}, one of which is "${held}". ` +
        `A reader that looks for "${held}" before it decodes the text will cut the character there. ` +
        (held === '\\' ? 'Have it decode first, or write UTF-8.' : 'A tab or a comma is safe, and so is UTF-8.'),
      `${held} in ${charset.name}`,
    );
  }
}

function replacementOf(character: string, charset: Charset, policy: UnmappablePolicy): string | undefined {
  if (policy === 'error') return undefined;
  if (policy === 'similar') return lookAlikeIn(charset, character);
  try {
    return policy === 'replace' ? '?' : policy(character);
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', 'the function unmappable failed');
  }
}

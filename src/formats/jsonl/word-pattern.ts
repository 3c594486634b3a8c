/** Bytes that are looked for again and again, and so are compared four at a time. */
export class WordPattern {
  readonly length: number;
  readonly #words: Int32Array;
  /** The bytes of the last word that count. */
  readonly #lastMask: number;

  /** The bytes must not be empty. */
  constructor(bytes: Buffer) {
    const padded = Buffer.concat([bytes], (bytes.length + 3) & ~3);
    this.length = bytes.length;
    this.#words = Int32Array.from({ length: padded.length / 4 }, (_, index) => padded.readInt32LE(4 * index));
    this.#lastMask = (-1 >>> (8 * (padded.length - bytes.length))) | 0;
  }

  /** Whether the bytes stand at `at`. The input must reach to the end of the word in which they would end. */
  standsAt(input: DataView, at: number): boolean {
    const words = this.#words;
    const last = words.length - 1;
    for (let i = 0; i < last; i++, at += 4) if (input.getInt32(at, true) !== words[i]) return false;
    return (input.getInt32(at, true) & this.#lastMask) === words[last];
  }
}

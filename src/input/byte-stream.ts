import { asBuffer } from '../bytes/as-buffer.js';

const NO_BYTES: Buffer = Buffer.alloc(0);

/**
 * A stream of chunks whose start can be looked at before it is read. It can be read once.
 *
 * @example
 * ```ts
 * const magic = (await input.bytes.peek(4)).toString('latin1', 0, 4);
 * for await (const chunk of input.bytes) take(chunk);
 * ```
 */
export class ByteStream implements AsyncIterable<Buffer> {
  readonly #source: AsyncIterator<Uint8Array>;
  #head: Buffer = NO_BYTES;
  #isDone: boolean = false;
  #isAtStart: boolean = true;
  /** A failure met while peeking. It is raised in its turn, after the bytes before it. */
  #failure: { error: unknown } | undefined;

  /** @internal */
  constructor(source: AsyncIterable<Uint8Array>) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** Whether what was peeked at is all there is. */
  get isWhole(): boolean {
    return this.#isDone && this.#failure === undefined;
  }

  /** Whether nothing has been taken or skipped yet. */
  get isAtStart(): boolean {
    return this.#isAtStart;
  }

  /** At least `size` bytes, unless the stream ends or fails first, or `isEnough` is content with fewer. */
  async peek(size: number, isEnough?: (head: Buffer) => boolean): Promise<Buffer> {
    while (!this.#isDone && this.#head.length < size && !isEnough?.(this.#head)) {
      const chunk = await this.#pull();
      if (chunk) this.#head = this.#head.length === 0 ? chunk : Buffer.concat([this.#head, chunk]);
    }
    return this.#head;
  }

  /** Drops bytes that have been peeked at. */
  skip(count: number): void {
    this.#isAtStart = false;
    this.#head = this.#head.subarray(count);
  }

  /** Raises a failure that peeking has met. */
  check(): void {
    if (this.#failure) throw this.#failure.error;
  }

  /** The next chunk, of at most `most` bytes, or undefined at the end. */
  async next(most: number = Infinity): Promise<Buffer | undefined> {
    const head = await this.peek(1);
    this.#isAtStart = false;
    this.#head = head.length > most ? head.subarray(most) : NO_BYTES;
    if (head.length > 0) return head.length > most ? head.subarray(0, most) : head;
    this.check();
    return undefined;
  }

  /** Gives the chunks that are left, and then closes the stream. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      for (let chunk = await this.next(); chunk; chunk = await this.next()) yield chunk;
    } finally {
      await this.close();
    }
  }

  /** Releases the source. */
  async close(): Promise<void> {
    this.#isDone = true;
    await this.#source.return?.();
  }

  async #pull(): Promise<Buffer | undefined> {
    try {
      const result = await this.#source.next();
      if (!result.done) return asBuffer(result.value);
    } catch (error) {
      this.#failure = { error };
    }
    this.#isDone = true;
    return undefined;
  }
}

import { DataReader, damaged } from '../writables/data-reader.js';
import { vintSizeFrom } from '../writables/vint.js';

/** A reader over a stream of chunks. It grows only by bytes that have arrived, so a false length allocates nothing. */
export class ChunkWindow extends DataReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #received: number;

  /** @param offset Where in their file the chunks start. */
  constructor(chunks: AsyncIterable<Uint8Array>, offset: number = 0) {
    super();
    this.#chunks = chunks[Symbol.asyncIterator]();
    this.#received = offset;
  }

  /** The position in the file of the next unread byte. */
  get position(): number {
    return this.#received - this.remaining;
  }

  /** Makes `count` unread bytes available, or returns false if the stream ends first. Earlier views stay valid. */
  async has(count: number): Promise<boolean> {
    let size = this.remaining;
    if (size >= count) return true;
    const parts = size === 0 ? [] : [this.bytes.subarray(this.at, this.end)];
    while (size < count) {
      const next = await this.#chunks.next();
      if (next.done) break;
      parts.push(Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length));
      size += next.value.length;
      this.#received += next.value.length;
    }
    this.reset(parts.length === 1 ? parts[0] : Buffer.concat(parts));
    return size >= count;
  }

  async need(count: number): Promise<void> {
    if (!(await this.has(count))) throw damaged(`it is cut short at byte ${this.#received}`);
  }

  async nextVInt(): Promise<number> {
    await this.need(1);
    await this.need(vintSizeFrom(this.bytes.readInt8(this.at)));
    return this.readVInt();
  }

  /** A view of the next `count` bytes. */
  async nextBytes(count: number): Promise<Buffer> {
    await this.need(count);
    const start = this.skip(count);
    return this.bytes.subarray(start, this.at);
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}

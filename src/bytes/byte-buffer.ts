import { BufferPool, slabOf, type Slab } from './pool.js';

const NO_SLAB: Slab = slabOf(Buffer.alloc(0));
const UNPOOLED: BufferPool = new BufferPool(0);
/** A native copy needs a view, and making that pays only for more bytes than this. */
const LONGEST_LOOP_COPY = 144;

interface Viewed {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly buffer: ArrayBufferLike;
  readonly offset: number;
}

let latest: Viewed = viewed(NO_SLAB.bytes);
let previous: Viewed = latest;

function viewed(bytes: Uint8Array): Viewed {
  const { buffer, byteOffset: offset } = bytes;
  return { bytes, view: new DataView(buffer, offset, bytes.length), buffer, offset };
}

/** The views of the last two arrays are kept. These are a chunk of input and the line that a format builds from it. */
function recall(bytes: Uint8Array): Viewed {
  if (bytes !== latest.bytes) {
    const found = bytes === previous.bytes ? previous : viewed(bytes);
    previous = latest;
    latest = found;
  }
  return latest;
}

/** A view of `bytes`, which is made only once for the records of one input chunk. */
export function viewOf(bytes: Uint8Array): DataView {
  return recall(bytes).view;
}

function copy16(from: DataView, start: number, to: DataView, at: number): void {
  to.setInt32(at, from.getInt32(start, true), true);
  to.setInt32(at + 4, from.getInt32(start + 4, true), true);
  to.setInt32(at + 8, from.getInt32(start + 8, true), true);
  to.setInt32(at + 12, from.getInt32(start + 12, true), true);
}

/**
 * A growing run of bytes. An encoder calls `reserve`, writes into `bytes` or `view`, and advances `length`.
 *
 * @example
 * ```ts
 * buffer.reserve(4);
 * buffer.view.setInt32(buffer.length, 42);
 * buffer.length += 4;
 * ```
 */
export class ByteBuffer {
  /** The memory, of which the first `length` bytes are written. */
  bytes: Buffer = NO_SLAB.bytes;
  /** A view of `bytes`. */
  view: DataView = NO_SLAB.view;
  /** How many bytes are written. */
  length: number = 0;
  #slab: Slab = NO_SLAB;
  readonly #pool: BufferPool;

  /** @internal */
  constructor(pool: BufferPool = UNPOOLED) {
    this.#pool = pool;
  }

  /** Makes room for `count` bytes after `length`. This may replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.#grow(this.length + count);
  }

  /** Adds one byte. */
  appendByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  /** Adds a range of `source`. */
  append(source: Uint8Array, start: number = 0, end: number = source.length): void {
    const count = end - start;
    this.reserve(count);
    let at = this.length;
    this.length = at + count;
    if (count < 16) {
      const bytes = this.bytes;
      while (start < end) bytes[at++] = source[start++];
    } else if (count === source.length) {
      this.bytes.set(source, at);
    } else if (count > LONGEST_LOOP_COPY) {
      const { buffer, offset } = recall(source);
      this.bytes.set(new Uint8Array(buffer, offset + start, count), at);
    } else {
      const from = viewOf(source);
      const to = this.view;
      for (const last = end - 16; start < last; start += 16, at += 16) copy16(from, start, to, at);
      copy16(from, end - 16, to, this.length - 16);
    }
  }

  /** The bytes written so far, not copied. */
  contents(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  /** @internal Hands the memory to the caller, who must give it back to the pool, and leaves this buffer empty. */
  detach(): Slab {
    const slab = this.#slab;
    this.#use(NO_SLAB);
    this.length = 0;
    return slab;
  }

  /** Drops the contents and returns the memory. */
  release(): void {
    if (this.#slab !== NO_SLAB) this.#pool.give(this.detach());
  }

  #grow(size: number): void {
    const outgrown = this.#slab;
    this.#use(this.#pool.take(Math.max(size, outgrown.bytes.length * 2)));
    if (outgrown === NO_SLAB) return;
    outgrown.bytes.copy(this.bytes, 0, 0, this.length);
    this.#pool.give(outgrown);
  }

  #use(slab: Slab): void {
    this.#slab = slab;
    this.bytes = slab.bytes;
    this.view = slab.view;
  }
}

import type { Slab } from '../bytes/pool.js';
import type { ByteSink } from '../bytes/sink.js';
import type { BlockEncoder } from '../codec/codec.js';
import type { FileSettings } from './file-settings.js';
import type { StoredBlock } from './record-output.js';

/** Up to this size, joining the header, a block and the trailer costs less than a write for each. */
const LARGEST_JOINED_WRITE = 64 << 10;
const NOTHING: Uint8Array = new Uint8Array(0);
const AS_IT_IS: BlockEncoder = { encode: (block) => block };

/** Compresses the blocks of one file side by side, and writes them in order. Failures go to the latch. */
export class BlockStream {
  readonly #sink: ByteSink;
  readonly #settings: FileSettings;
  #encoder: BlockEncoder | undefined;
  /** What the encoder puts before the first block. It is asked for with that block, and is empty once it is written. */
  #header: Uint8Array | undefined;
  #written: Promise<unknown> | undefined;
  #stored: number = 0;
  #isAborted: boolean = false;

  constructor(sink: ByteSink, settings: FileSettings) {
    this.#sink = sink;
    this.#settings = settings;
  }

  /** Takes over a slab of the budget's pool, whose first `length` bytes are the next block. */
  push(slab: Slab, length: number): void {
    this.#written = this.#send(slab, length, false, this.#written);
  }

  /** Like `push`, for a block that the format encodes itself. It counts as `size` bytes until it is written. */
  pushEncoded(block: Promise<Uint8Array>, size: number): Promise<StoredBlock> {
    let length = 0;
    const measured = block.then((bytes) => (({ length } = bytes), bytes));
    const stored = this.#send(measured, size, false, this.#written).then(() => ({
      position: this.#stored - length,
      length,
    }));
    this.#written = stored;
    return stored;
  }

  /** Puts the format's own encoder in the place of the codec's. No block has been pushed yet. */
  encodeWith(encoder: BlockEncoder): void {
    this.#encoder = encoder;
  }

  /** Pushes the last block, which may be empty, and then completes the file. */
  end(slab: Slab, length: number): void {
    this.#written = this.#send(slab, length, true, this.#written);
  }

  /** Resolves when all that was pushed has been written or given up. */
  async settled(): Promise<void> {
    await this.#written;
  }

  /** Makes a stalled write fail. */
  interrupt(): void {
    this.#sink.interrupt?.();
  }

  async abort(): Promise<void> {
    this.#isAborted = true;
    this.interrupt();
    await this.#written;
    try {
      this.#encoder?.abort?.();
    } catch {
      // The file is given up either way, and the reason for that is the error to report.
    }
    await this.#sink.abort();
  }

  async #send(
    block: Slab | Promise<Uint8Array>,
    length: number,
    isLast: boolean,
    earlier: Promise<unknown> | undefined,
  ): Promise<void> {
    const { budget, latch, codec, level, isCodecInside } = this.#settings;
    let doing = `the codec ${codec.name} failed`;
    const slab = block instanceof Promise ? undefined : block;
    const size = slab?.bytes.length ?? length;
    budget.takeOff(size, slab);
    try {
      const encoder = (this.#encoder ??= isCodecInside ? AS_IT_IS : codec.createEncoder(level));
      this.#header ??= encoder.header?.() ?? NOTHING;
      const body = !slab
        ? await (block as Promise<Uint8Array>)
        : length === 0
          ? NOTHING
          : await this.#encode(encoder, slab.bytes.subarray(0, length));
      await earlier;
      if (latch.error || this.#isAborted) return;
      const trailer = isLast && encoder.trailer ? await encoder.trailer() : NOTHING;
      doing = 'writing failed';
      await this.#write([this.#header, body, trailer]);
      this.#header = NOTHING;
      if (!isLast) return;
      this.#encoder = undefined;
      await this.#sink.close();
    } catch (error) {
      if (!this.#isAborted) latch.trip(error, doing);
      await earlier;
    } finally {
      budget.land(size, slab);
    }
  }

  #encode(encoder: BlockEncoder, block: Uint8Array): Uint8Array | Promise<Uint8Array> {
    const { cores, latch } = this.#settings;
    if (cores === undefined) return encoder.encode(block);
    return cores.use(async () => (latch.error || this.#isAborted ? NOTHING : encoder.encode(block)));
  }

  async #write(pieces: Uint8Array[]): Promise<void> {
    const present = pieces.filter((piece) => piece.length !== 0);
    const size = present.reduce((sum, piece) => sum + piece.length, 0);
    this.#stored += size;
    const isJoined = present.length > 1 && size <= LARGEST_JOINED_WRITE;
    for (const piece of isJoined ? [Buffer.concat(present)] : present) await this.#sink.write(piece);
  }
}

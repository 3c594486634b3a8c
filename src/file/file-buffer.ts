import type { MemoryHolder } from '../bytes/budget.js';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Slab } from '../bytes/pool.js';
import type { ByteSink } from '../bytes/sink.js';
import type { BlockEncoder } from '../codec/codec.js';
import { BlockStream } from './block-stream.js';
import type { FileSettings } from './file-settings.js';
import type { StoredBlock } from './record-output.js';

const DEFAULT_BLOCK_SIZE = 256 << 10;
/** A smaller block compresses badly and is not worth opening a file for, so its bytes wait in the spill file. */
const LEAST_EVICTED_BLOCK = 128 << 10;
/** Each spilled run starts with a link: the position (6 bytes) and length (4 bytes) of the same file's previous run. */
const LINK_SIZE = 10;
const link: Buffer = Buffer.alloc(LINK_SIZE);

/**
 * Gathers the records of one file into blocks. Under memory pressure a small remainder moves to the spill file, where
 * a file's runs form a backward chain: the memory for a file does not grow with the number of its runs.
 */
export class FileBuffer extends ByteBuffer implements MemoryHolder {
  /** The bytes that have left this buffer. */
  passedOn: number = 0;
  /** The length at the end of the last accepted record. */
  accepted: number = 0;
  isAborted: boolean = false;
  #spilled: number = 0;
  #lastRunPosition: number = 0;
  #lastRunLength: number = 0;
  #blockSize: number;
  readonly #settings: FileSettings;
  readonly #stream: BlockStream;

  constructor(sink: ByteSink, settings: FileSettings) {
    super(settings.budget.pool);
    this.#blockSize = (settings.isCodecInside ? undefined : settings.codec.blockSize) ?? DEFAULT_BLOCK_SIZE;
    this.#settings = settings;
    this.#stream = new BlockStream(sink, settings);
    settings.budget.holders.add(this);
  }

  /** How many more bytes fill the block. */
  get room(): number {
    return this.#blockSize - this.length - this.#spilled;
  }

  /** Makes what was written since the last call part of the file, and returns its size. */
  accept(): number {
    const size = this.length - this.accepted;
    this.accepted = this.length;
    if (this.length + this.#spilled >= this.#blockSize) this.#guarded(this.#pushBlock);
    return size;
  }

  /** Has the format's own encoder take the blocks, which are then of `blockSize` bytes. */
  encodeWith(encoder: BlockEncoder, blockSize: number = DEFAULT_BLOCK_SIZE): void {
    this.#blockSize = blockSize;
    this.#stream.encodeWith(encoder);
  }

  /** Accepts all that was written, and puts a block after it that counts as `size` bytes. */
  appendLater(block: Promise<Uint8Array>, size: number): Promise<StoredBlock> {
    if (this.length + this.#spilled > 0) this.#guarded(this.#pushBlock);
    this.passedOn += size;
    return this.#stream.pushEncoded(block, size);
  }

  /** Takes back what was written since the last `accept`. */
  retract(): void {
    this.length = this.accepted;
  }

  evict(): number {
    const size = this.length;
    if (size !== this.accepted) return 0;
    if (size === 0) this.release();
    else this.#guarded(size + this.#spilled >= LEAST_EVICTED_BLOCK ? this.#pushBlock : this.#spill);
    return size;
  }

  /** Writes all accepted records now, at a cost in compression. Failures go to the latch. */
  flush(): Promise<void> {
    if (this.length === this.accepted && this.length + this.#spilled > 0) this.#guarded(this.#pushBlock);
    return this.#stream.settled();
  }

  /** Completes the file with everything written. Failures go to the latch. */
  close(): Promise<void> {
    this.#settings.budget.holders.delete(this);
    this.#guarded(this.#endStream);
    return this.#stream.settled();
  }

  interrupt(): void {
    this.#stream.interrupt();
  }

  abort(): Promise<void> {
    this.isAborted = true;
    this.#settings.budget.holders.delete(this);
    this.release();
    return this.#stream.abort();
  }

  #guarded(step: (this: FileBuffer) => void): void {
    try {
      step.call(this);
    } catch (error) {
      this.#settings.latch.trip(error);
      this.accepted = 0;
      this.release();
    }
  }

  #pushBlock(): void {
    const length = this.#spilled + this.length;
    this.#stream.push(this.#takeBlock(), length);
  }

  #endStream(): void {
    const length = this.#spilled + this.length;
    this.#stream.end(this.#takeBlock(), length);
  }

  /** Gathers the spilled runs and the buffer's bytes in one slab, which the caller takes over. */
  #takeBlock(): Slab {
    this.passedOn += this.length;
    if (this.#spilled > 0) this.#readRunsBack();
    this.reserve(this.length === 0 ? 1 : 0);
    this.accepted = 0;
    return this.detach();
  }

  /** Puts the spilled runs before the buffer's bytes. The last is read first, and each tells where the one before it lies. */
  #readRunsBack(): void {
    const [spilled, { spill }] = [this.#spilled, this.#settings.budget];
    this.reserve(spilled);
    this.bytes.copyWithin(spilled, 0, this.length);
    let [position, length] = [this.#lastRunPosition, this.#lastRunLength];
    for (let at = spilled - length; length > 0; at -= length) {
      if (at < LINK_SIZE) {
        spill.read(position + LINK_SIZE, length, this.bytes, at);
        if (at === 0) break;
        spill.read(position, LINK_SIZE, link, 0);
      } else {
        // The link is read together with its run, which saves a system call. The next run then overwrites it.
        spill.read(position, LINK_SIZE + length, this.bytes, at - LINK_SIZE);
        this.bytes.copy(link, 0, at - LINK_SIZE, at);
      }
      [position, length] = [link.readUIntLE(0, 6), link.readUInt32LE(6)];
    }
    this.length += spilled;
    this.#spilled = this.#lastRunLength = 0;
  }

  #spill(): void {
    const { spill } = this.#settings.budget;
    const position = spill.size;
    link.writeUIntLE(this.#lastRunPosition, 0, 6);
    link.writeUInt32LE(this.#lastRunLength, 6);
    spill.append(link, LINK_SIZE);
    spill.append(this.bytes, this.length);
    this.#lastRunPosition = position;
    this.#lastRunLength = this.length;
    this.#spilled += this.length;
    this.passedOn += this.length;
    this.accepted = 0;
    this.release();
  }
}

import { nextSlice } from '../base/pace.js';
import { BufferPool, footprintOf, type Slab } from './pool.js';
import { SpillFile } from './spill-file.js';

export const DEFAULT_MEMORY_BUDGET: number = 128 << 20;
/** Encoding this much takes a few milliseconds. The event loop then gets a turn, which moves finished blocks along. */
const BYTES_PER_TURN = 256 << 10;
/** The first turns come sooner, as code that is not yet compiled is many times slower. */
const FIRST_BYTES_PER_TURN = 16 << 10;
/** What the fixed work for a record or an eviction counts as, in bytes. */
const RECORD_OVERHEAD = 32;
const EVICTION_OVERHEAD = 512;
/** A block on its way to a file counts as at least this much, which bounds the number of such blocks. */
const LEAST_FLIGHT_COST = 64 << 10;
/** Spare buffers are kept only while they and the buffers in use take less than this share of the budget. */
const POOLED_SHARE = 5 / 8;

/** Something that holds memory of the pool, and can be told to let go of it. */
export interface MemoryHolder {
  /** Passes its bytes on or spills them, and returns how many it moved. It never throws. */
  evict(): number;
}

/** A format's writer that keeps records in memory of its own. */
export interface BufferingFormat {
  /** How much it held when the budget was last told. */
  bytes: number;
  /** Has it write those records. This never rejects. */
  flush(): Promise<void>;
}

/**
 * The memory of one job: half for the buffers that files and formats fill, a quarter for blocks on their way through a codec to
 * a file, and a quarter for what the codec makes of them. It is the one place where a writer is made to wait.
 */
export class MemoryBudget {
  readonly pool: BufferPool;
  readonly spill: SpillFile;
  readonly holders: Set<MemoryHolder> = new Set();
  readonly formats: Set<BufferingFormat> = new Set();
  /** The size of all records so far. */
  recordBytes: number = 0;
  readonly #fillLimit: number;
  readonly #flightLimit: number;
  #formatBytes: number = 0;
  #flightBytes: number = 0;
  #flightCost: number = 0;
  #sinceTurn: number = 0;
  #bytesPerTurn: number = FIRST_BYTES_PER_TURN;
  #pause: Promise<void> | undefined;
  #onLanding: (() => void) | undefined;

  constructor(limit: number = DEFAULT_MEMORY_BUDGET, spillDirectory?: string) {
    this.pool = new BufferPool(limit * POOLED_SHARE);
    this.spill = new SpillFile(spillDirectory);
    this.#fillLimit = limit / 2;
    this.#flightLimit = limit / 4;
  }

  /** Counts a record of `size` bytes. If the caller must wait, it returns a promise that never rejects. */
  afterRecord(size: number): void | Promise<void> {
    this.recordBytes += size;
    this.#sinceTurn += size + RECORD_OVERHEAD;
    if (!this.#needsRest() && !this.#isOverfilled()) return;
    return (this.#pause ??= this.#relieve());
  }

  /** Notes how much memory a format holds now, and returns by how much that has grown. */
  hold(format: BufferingFormat, bytes: number): number {
    const growth = bytes - format.bytes;
    format.bytes = bytes;
    this.#formatBytes += growth;
    return growth;
  }

  /** Stops counting a format whose file has ended. */
  forget(format: BufferingFormat): void {
    if (this.formats.delete(format)) this.#formatBytes -= format.bytes;
  }

  /** Counts a block of `size` bytes that starts on its way to a file. It may lie in a slab of the pool. */
  takeOff(size: number, slab: Slab | undefined): void {
    if (slab) this.#flightBytes += footprintOf(slab);
    this.#flightCost += Math.max(size, LEAST_FLIGHT_COST);
  }

  /** Undoes `takeOff` once the block has been written or given up, and returns its slab to the pool. */
  land(size: number, slab: Slab | undefined): void {
    this.#flightCost -= Math.max(size, LEAST_FLIGHT_COST);
    if (slab) {
      this.#flightBytes -= footprintOf(slab);
      this.pool.give(slab);
    }
    this.#onLanding?.();
  }

  async close(): Promise<void> {
    await this.spill.close();
  }

  #needsRest(): boolean {
    return this.#sinceTurn >= this.#bytesPerTurn || this.#flightCost > this.#flightLimit;
  }

  #isOverfilled(): boolean {
    return this.pool.lent - this.#flightBytes + this.#formatBytes > this.#fillLimit;
  }

  async #relieve(): Promise<void> {
    await this.#rest();
    if (this.#isOverfilled()) {
      // The largest are flushed first, since they make the best blocks.
      for (const format of [...this.formats].sort((a, b) => b.bytes - a.bytes)) {
        if (this.#formatBytes <= this.#fillLimit / 2) break;
        this.#sinceTurn += format.bytes + EVICTION_OVERHEAD;
        await format.flush();
        if (this.#needsRest()) await this.#rest();
      }
      for (const holder of this.holders) {
        this.#sinceTurn += holder.evict() / 8 + EVICTION_OVERHEAD;
        if (this.#needsRest()) await this.#rest();
      }
    }
    this.#pause = undefined;
  }

  async #rest(): Promise<void> {
    await nextSlice();
    await this.spill.drained();
    while (this.#flightCost > this.#flightLimit) await new Promise<void>((wake) => (this.#onLanding = wake));
    this.#onLanding = undefined;
    this.#sinceTurn = 0;
    this.#bytesPerTurn = Math.min(this.#bytesPerTurn + FIRST_BYTES_PER_TURN, BYTES_PER_TURN);
  }
}

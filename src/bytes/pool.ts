/** A buffer with a view for reading and writing several bytes at a time. */
export interface Slab {
  readonly bytes: Buffer;
  readonly view: DataView;
}

/** Sizes are 9/8 of a power of two, so that a full block and the record that overflows it fit without a move. */
const SMALLEST_SLAB = 288;
const LARGEST_POOLED_CLASS = 13;
/** The three objects of a slab. With very many files they weigh as much as its bytes. */
const SLAB_OVERHEAD = 216;

function sizeClassFor(size: number): number {
  return size <= SMALLEST_SLAB ? 0 : 32 - Math.clz32(Math.ceil(size / SMALLEST_SLAB) - 1);
}

/** Wraps `bytes` without copying them. */
export function slabOf(bytes: Buffer): Slab {
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/** The memory that a slab takes. */
export function footprintOf(slab: Slab): number {
  return slab.bytes.length + SLAB_OVERHEAD;
}

/**
 * Lends buffers and counts the memory on loan. It keeps returned ones for reuse while they and the loans together stay
 * within `limit`: a dropped buffer holds its memory until it is collected, and a small one until its neighbours are.
 */
export class BufferPool {
  /** The footprint of the slabs now on loan. */
  lent: number = 0;
  #spareBytes: number = 0;
  readonly #spares: Slab[][] = [];
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** A slab of at least `size` bytes, with arbitrary contents. */
  take(size: number): Slab {
    const sizeClass = sizeClassFor(size);
    let slab = this.#spares[sizeClass]?.pop();
    if (slab !== undefined) this.#spareBytes -= footprintOf(slab);
    else slab = slabOf(Buffer.allocUnsafe(sizeClass > LARGEST_POOLED_CLASS ? size : SMALLEST_SLAB << sizeClass));
    this.lent += footprintOf(slab);
    while (this.#spareBytes > 0 && this.lent + this.#spareBytes > this.#limit) this.#dropSpare();
    return slab;
  }

  /** Ends the loan of a slab that nothing reads or writes any more. */
  give(slab: Slab): void {
    const size = footprintOf(slab);
    const sizeClass = sizeClassFor(slab.bytes.length);
    this.lent -= size;
    if (sizeClass > LARGEST_POOLED_CLASS || this.lent + this.#spareBytes + size > this.#limit) return;
    (this.#spares[sizeClass] ??= []).push(slab);
    this.#spareBytes += size;
  }

  /** Drops a slab of the size that has the most spares, since that size is in the least demand. */
  #dropSpare(): void {
    const plentiful = this.#spares.reduce((most, slabs) => (slabs.length > most.length ? slabs : most));
    this.#spareBytes -= footprintOf(plentiful.pop()!);
  }
}

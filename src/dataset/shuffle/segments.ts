import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { slabOf } from '../../bytes/pool.js';
import { compareBytes } from './compare-bytes.js';
import { HEADER } from './record-buffer.js';
import type { StoredBlock, Workspace } from './workspace.js';

/** How much of each block's first key is kept for seeking. */
const INDEXED_KEY_BYTES = 96;
const NO_BYTES = slabOf(Buffer.alloc(0));

/** A segment is a list of blocks whose records are in the order of their keys. */
export type Segment = readonly { readonly firstKey: string; readonly block: StoredBlock }[];

function indexedPart(bytes: Buffer, start: number, length: number): string {
  return bytes.toString('latin1', start, start + Math.min(length, INDEXED_KEY_BYTES));
}

export class SegmentWriter {
  readonly #workspace: Workspace;
  readonly #block: ByteBuffer = new ByteBuffer();
  readonly #blocks: Segment[number][] = [];

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  /** Copies one record. Returns true when that has completed a block, which is the moment to pause. */
  add(bytes: Buffer, start: number, end: number): boolean {
    this.#block.append(bytes, start, end);
    if (this.#block.length < this.#workspace.blockSize) return false;
    this.#storeBlock();
    return true;
  }

  finish(): Segment {
    if (this.#block.length > 0) this.#storeBlock();
    return this.#blocks;
  }

  #storeBlock(): void {
    const bytes = this.#block.contents();
    const firstKey = indexedPart(bytes, HEADER, bytes.readInt32LE(0));
    this.#blocks.push({ firstKey, block: this.#workspace.store(bytes) });
    this.#block.length = 0;
  }
}

/** Reads one segment. Its fields describe the current record. */
export class SegmentReader {
  bytes: Buffer = NO_BYTES.bytes;
  view: DataView = NO_BYTES.view;
  keyStart: number = 0;
  keyEnd: number = 0;
  end: number = 0;
  /** The segment's position, which breaks ties between equal keys: earlier segments hold earlier records. */
  readonly rank: number;
  readonly #segment: Segment;
  readonly #workspace: Workspace;
  #nextBlock: number = 0;

  constructor(segment: Segment, rank: number, workspace: Workspace) {
    this.#segment = segment;
    this.rank = rank;
    this.#workspace = workspace;
  }

  /** Moves to the first record whose key is not below `bound`, if there is one. */
  seek(bound: Buffer): boolean {
    const wanted = indexedPart(bound, 0, bound.length);
    for (let high = this.#segment.length - 1; this.#nextBlock < high;) {
      const middle = (this.#nextBlock + high + 1) >>> 1;
      if (this.#segment[middle].firstKey < wanted) this.#nextBlock = middle;
      else high = middle - 1;
    }
    const { view } = slabOf(bound);
    while (this.advance()) if (this.compareTo(view, 0, bound.length) >= 0) return true;
    return false;
  }

  advance(): boolean {
    if (this.end === this.bytes.length) {
      if (this.#nextBlock === this.#segment.length) return false;
      ({ bytes: this.bytes, view: this.view } = slabOf(this.#workspace.load(this.#segment[this.#nextBlock++].block)));
      this.end = 0;
    }
    const start = this.end;
    this.keyStart = start + HEADER;
    this.keyEnd = this.keyStart + this.view.getInt32(start, true);
    this.end = start + this.view.getInt32(start + 4, true);
    return true;
  }

  compareTo(view: DataView, start: number, end: number): number {
    return compareBytes(this.view, this.keyStart, this.keyEnd, view, start, end);
  }
}

function precedes(a: SegmentReader, b: SegmentReader): boolean {
  return (a.compareTo(b.view, b.keyStart, b.keyEnd) || a.rank - b.rank) < 0;
}

/** Reads several segments as one, from a given key on. */
export class Merger {
  readonly #heap: SegmentReader[];

  constructor(segments: readonly Segment[], from: Buffer, workspace: Workspace) {
    this.#heap = segments
      .map((segment, rank) => new SegmentReader(segment, rank, workspace))
      .filter((reader) => reader.seek(from))
      .sort((a, b) => (precedes(a, b) ? -1 : 1));
  }

  /** The reader that stands at the next record. */
  get head(): SegmentReader | undefined {
    return this.#heap.length === 0 ? undefined : this.#heap[0];
  }

  advance(): void {
    const heap = this.#heap;
    const sinking = heap[0].advance() ? heap[0] : heap.pop()!;
    if (heap.length === 0) return;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (precedes(sinking, heap[child])) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = sinking;
  }
}

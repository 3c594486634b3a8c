import { Site } from '../blame.js';
import { closing, DRY, type Cursor } from '../cursor.js';
import { newOrigin, type Partitions, type Placement } from '../plan.js';
import type { Run } from '../run.js';
import { writeCount, writeValue } from '../values/encoding.js';
import { invert, writeKey } from '../values/keys.js';
import type { RangeSampler } from './ranges.js';
import { HEADER, type RecordBuffer } from './record-buffer.js';
import { Merger, SegmentWriter, type Segment } from './segments.js';
import type { Workspace } from './workspace.js';

/** A merge holds one block of each segment. */
const MOST_SEGMENTS_PER_MERGE = 128;

/** How a shuffle's keys are stored for sorting. With a placement, the number of its partition precedes each key. */
export interface KeyOrder {
  readonly placement?: Placement;
  readonly isDescending?: boolean;
  readonly sampler?: RangeSampler;
}

/** How many bytes the number of a partition takes. */
export function prefixWidth({ placement }: KeyOrder): number {
  return placement === undefined || placement.count <= 1 ? 0 : Math.ceil((32 - Math.clz32(placement.count - 1)) / 8);
}

/** Takes the elements of one input partition, and writes records for them. */
export interface Feeder<T> {
  add(element: T): void;
  /** Whether records are waiting to be written by `writeOwed`, which writes the next one. */
  readonly owesRecords?: boolean;
  writeOwed?(): void;
  /** Tells the feeder that the partition has ended. */
  end?(): void;
}

/**
 * A shuffle writer is an external, stable sort. Every record is encoded as it arrives and passes through a segment, in
 * memory or on disk, so the size of the data changes neither a result nor an error.
 */
export class ShuffleWriter {
  readonly #run: Run;
  readonly #operator: string;
  readonly #order: KeyOrder;
  readonly #width: number;
  readonly #workspace: Workspace;
  readonly #buffer: RecordBuffer;
  #segments: Segment[] = [];

  constructor(run: Run, operator: string, order: KeyOrder) {
    this.#run = run;
    this.#operator = operator;
    this.#order = order;
    this.#width = prefixWidth(order);
    this.#workspace = run.workspace;
    this.#buffer = run.workspace.buffer;
  }

  /**
   * Writes a record that sorts by `key`. After the key's sortable bytes come `tag`, then the key itself if those bytes
   * cannot restore it, and then `value`.
   */
  write(key: unknown, value: unknown, tag: number = 0): void {
    const { out } = this.#buffer;
    const { placement, isDescending, sampler } = this.#order;
    const start = this.#buffer.begin(this.#width);
    const keyStart = out.length;
    const isReadable = writeKey(out, key);
    const keyEnd = out.length;
    sampler?.offer(out.bytes, keyStart, keyEnd);
    if (isDescending) invert(out.bytes, keyStart, keyEnd);
    writeCount(out, 2 * tag + (isReadable ? 0 : 1));
    if (!isReadable) writeValue(out, key);
    writeValue(out, value);
    if (this.#width > 0) this.#setPartition(start, placement!.partitionOf(key));
    this.#buffer.end(start, keyEnd);
  }

  /** Writes a record that keeps its order within the partition of `key`. The key is not stored. */
  writeUnsorted(key: unknown, value: unknown): void {
    const { out } = this.#buffer;
    const start = this.#buffer.begin(this.#width);
    writeCount(out, 0);
    writeValue(out, value);
    this.#setPartition(start, this.#order.placement!.partitionOf(key));
    this.#buffer.end(start, start + HEADER + this.#width);
  }

  /** Reads all of `input`, with a feeder for each partition. */
  async feed<T>(input: Partitions<T>, feederFor: (index: number) => Feeder<T>): Promise<void> {
    for (let index = 0; index < input.count; index++) {
      const origin = newOrigin();
      const site = new Site(this.#run, this.#operator, index, origin);
      const cursor = input.cursor(index, origin);
      const feeder = feederFor(index);
      await closing(cursor, async () => {
        while (await cursor.refill()) {
          do await this.#makeRoom(feeder, site);
          while (this.#feedBatch(cursor, feeder, site));
        }
      });
      feeder.end?.();
      await this.#makeRoom(feeder, site);
    }
  }

  /** Sorts the buffer into a segment. */
  async #flush(): Promise<void> {
    const buffer = this.#buffer;
    if (buffer.count === 0) return;
    for (const steps = buffer.sort(); !steps.next().done;) await this.#run.breathe();
    const segment = new SegmentWriter(this.#workspace);
    for (let next = 0; next < buffer.count; await this.#pause()) next = copyBlock(buffer, next, segment);
    this.#segments.push(segment.finish());
    buffer.clear();
  }

  /** Returns all the records, in few enough segments to be merged at once. */
  async finish(): Promise<readonly Segment[]> {
    await this.#flush();
    while (this.#segments.length > MOST_SEGMENTS_PER_MERGE) {
      const waiting = this.#segments;
      this.#segments = [];
      while (waiting.length > 1 && this.#segments.length + waiting.length > MOST_SEGMENTS_PER_MERGE) {
        this.#segments.push(await this.#merge(waiting.splice(0, MOST_SEGMENTS_PER_MERGE)));
      }
      this.#segments.push(...waiting);
    }
    return this.#segments;
  }

  #setPartition(start: number, partition: number): void {
    const { bytes } = this.#buffer.out;
    for (let at = start + HEADER + this.#width - 1; at >= start + HEADER; at--, partition >>>= 8) bytes[at] = partition;
  }

  /** Feeds the elements at hand. Returns true if it stopped for want of room, and false if the cursor ran dry. */
  #feedBatch<T>(cursor: Cursor<T>, feeder: Feeder<T>, site: Site): boolean {
    const { sortLimit } = this.#workspace;
    for (let element = cursor.next(); element !== DRY; element = cursor.next()) {
      try {
        feeder.add(element);
      } catch (error) {
        throw site.blame(error);
      }
      if (this.#buffer.size >= sortLimit || feeder.owesRecords) return true;
    }
    return false;
  }

  /** Empties the buffer if it is full, and writes what the feeder owes. */
  async #makeRoom(feeder: Feeder<never>, site: Site): Promise<void> {
    const workspace = this.#workspace;
    for (;;) {
      if (this.#buffer.size >= workspace.sortLimit) await this.#flush();
      if (!feeder.owesRecords) return;
      try {
        do feeder.writeOwed!();
        while (feeder.owesRecords && this.#buffer.size < workspace.sortLimit && --this.#run.fuel > 0);
      } catch (error) {
        throw site.blame(error);
      }
      await this.#run.breathe();
    }
  }

  async #merge(segments: readonly Segment[]): Promise<Segment> {
    const merger = new Merger(segments, Buffer.alloc(0), this.#workspace);
    const merged = new SegmentWriter(this.#workspace);
    for (let head = merger.head; head !== undefined; merger.advance(), head = merger.head) {
      if (merged.add(head.bytes, head.keyStart - HEADER, head.end)) await this.#pause();
    }
    return merged.finish();
  }

  async #pause(): Promise<void> {
    await this.#workspace.drained();
    await this.#run.breathe();
  }
}

/** Copies sorted records from number `next` on until a block is full. Returns the number of the first one left. */
function copyBlock({ out, offsets, count }: RecordBuffer, next: number, segment: SegmentWriter): number {
  while (next < count) {
    const start = offsets[next++];
    if (segment.add(out.bytes, start, start + out.view.getInt32(start + 4, true))) break;
  }
  return next;
}

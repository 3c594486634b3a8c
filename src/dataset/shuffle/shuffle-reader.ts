import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { slabOf } from '../../bytes/pool.js';
import { Site } from '../blame.js';
import { DRY, type Cursor, type Dry } from '../cursor.js';
import type { Origin } from '../plan.js';
import type { Run } from '../run.js';
import { ValueReader } from '../values/encoding.js';
import { invert, KeyReader } from '../values/keys.js';
import { Merger, type Segment, type SegmentReader } from './segments.js';
import { prefixWidth, type KeyOrder } from './shuffle-writer.js';

/** The current record of a shuffle. If its key is read, that must happen before its value is. */
export class ShuffleRecord {
  tag: number = 0;
  readonly #width: number;
  readonly #inverted: ByteBuffer | undefined;
  readonly #keys: KeyReader = new KeyReader();
  readonly #values: ValueReader = new ValueReader();
  #reader: SegmentReader | undefined;
  #isKeyAhead: boolean = false;

  constructor(order: KeyOrder) {
    this.#width = prefixWidth(order);
    this.#inverted = order.isDescending ? new ByteBuffer() : undefined;
  }

  load(reader: SegmentReader): void {
    this.#reader = reader;
    this.#values.reset(reader.bytes, reader.keyEnd, reader.end);
    const head = this.#values.count();
    this.tag = head >>> 1;
    this.#isKeyAhead = (head & 1) === 1;
  }

  key(): unknown {
    if (this.#isKeyAhead) {
      this.#isKeyAhead = false;
      return this.#values.value();
    }
    const { bytes, keyStart, keyEnd } = this.#reader!;
    const inverted = this.#inverted;
    if (inverted === undefined) return this.#keys.read(bytes, keyStart + this.#width);
    inverted.length = 0;
    inverted.append(bytes, keyStart, keyEnd);
    invert(inverted.bytes, 0, inverted.length);
    return this.#keys.read(inverted.bytes, 0);
  }

  value(): unknown {
    if (this.#isKeyAhead) this.key();
    return this.#values.value();
  }
}

/** Turns the records of one partition into elements. Each method returns an element, or `DRY` for none. */
export interface Assembler<T> {
  /** Takes one record. `isFirst` says that it starts a new key, and is always true if the assembler has no `endKey`. */
  add(record: ShuffleRecord, isFirst: boolean): T | Dry;
  endKey?(): T | Dry;
}

/** The output of a shuffle, which is written when the first partition is read. */
export class ShuffleOutput {
  readonly run: Run;
  readonly order: KeyOrder;
  readonly #operator: string;
  readonly #written: () => Promise<readonly Segment[]>;
  readonly #starts: readonly Buffer[] | undefined;
  /** The merge that the last partition left off. Partitions are mostly read in order, so one merge serves them all. */
  #parked: { index: number; merger: Merger } | undefined;

  /** If `order` has no placement, `starts` must hold the least key of each partition after the first. */
  constructor(
    run: Run,
    operator: string,
    order: KeyOrder,
    written: () => Promise<readonly Segment[]>,
    starts?: readonly Buffer[],
  ) {
    this.run = run;
    this.#operator = operator;
    this.order = order;
    this.#written = written;
    this.#starts = starts;
  }

  cursor<T>(index: number, origin: Origin, assembler: Assembler<T>): Cursor<T> {
    origin.inputFile = undefined;
    return new ShuffleCursor(this, index, assembler, new Site(this.run, this.#operator, index, origin));
  }

  /** The least stored key of a partition, or undefined past the last one. */
  startOf(index: number): Buffer | undefined {
    if (index === 0) return Buffer.alloc(0);
    if (this.#starts !== undefined) return this.#starts.at(index - 1);
    if (index === this.order.placement!.count) return undefined;
    const start = Buffer.alloc(prefixWidth(this.order));
    start.writeUIntBE(index, 0, start.length);
    return start;
  }

  async mergerAt(index: number): Promise<Merger> {
    const segments = await this.#written();
    const parked = this.#parked;
    this.#parked = undefined;
    return parked?.index === index ? parked.merger : new Merger(segments, this.startOf(index)!, this.run.workspace);
  }

  park(index: number, merger: Merger): void {
    this.#parked = { index, merger };
  }
}

class ShuffleCursor<T> implements Cursor<T> {
  readonly #output: ShuffleOutput;
  readonly #index: number;
  readonly #assembler: Assembler<T>;
  readonly #site: Site;
  readonly #record: ShuffleRecord;
  readonly #limit: DataView | undefined;
  readonly #limitLength: number;
  readonly #openKey: ByteBuffer = new ByteBuffer();
  #isKeyOpen: boolean = false;
  #merger: Merger | undefined;
  #hasEnded: boolean = false;

  constructor(output: ShuffleOutput, index: number, assembler: Assembler<T>, site: Site) {
    const limit = output.startOf(index + 1);
    this.#output = output;
    this.#index = index;
    this.#assembler = assembler;
    this.#site = site;
    this.#record = new ShuffleRecord(output.order);
    this.#limit = limit && slabOf(limit).view;
    this.#limitLength = limit?.length ?? 0;
  }

  next(): T | Dry {
    const merger = this.#merger;
    const { run } = this.#site;
    while (merger !== undefined && --run.fuel >= 0) {
      const { head } = merger;
      let element: T | Dry;
      if (this.#isKeyOpen && head?.compareTo(this.#openKey.view, 0, this.#openKey.length) !== 0) {
        element = this.#endKey();
      } else if (this.#isKeyOpen || (head !== undefined && this.#isWithinLimit(head))) {
        element = this.#add(head!);
        merger.advance();
      } else {
        this.#hasEnded = true;
        this.#merger = undefined;
        this.#output.park(this.#index + 1, merger);
        break;
      }
      if (element !== DRY) return element;
    }
    return DRY;
  }

  async refill(): Promise<boolean> {
    if (this.#hasEnded) return false;
    this.#merger ??= await this.#output.mergerAt(this.#index);
    await this.#site.run.breathe();
    return true;
  }

  async close(): Promise<void> {}

  #isWithinLimit(head: SegmentReader): boolean {
    return this.#limit === undefined || head.compareTo(this.#limit, 0, this.#limitLength) < 0;
  }

  #add(head: SegmentReader): T | Dry {
    const isFirst = !this.#isKeyOpen;
    if (isFirst && this.#assembler.endKey !== undefined) {
      this.#isKeyOpen = true;
      this.#openKey.length = 0;
      this.#openKey.append(head.bytes, head.keyStart, head.keyEnd);
    }
    this.#record.load(head);
    try {
      return this.#assembler.add(this.#record, isFirst);
    } catch (error) {
      throw this.#site.blame(error);
    }
  }

  #endKey(): T | Dry {
    this.#isKeyOpen = false;
    try {
      return this.#assembler.endKey!();
    } catch (error) {
      throw this.#site.blame(error);
    }
  }
}

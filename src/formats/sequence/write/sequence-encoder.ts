import type { BlockEncoder } from '../../../codec/public.js';
import { compressSections, compressValues, type Compressor } from './compression.js';
import { MARKER_SIZE, RECORD_PREFIX, SYNC_SIZE, type SequenceCompression } from '../header.js';

/** Hadoop's least distance between sync entries, where there are no blocks. */
const SYNC_INTERVAL = 102_400;

/** What the files of one format share. */
export interface SequencePlan extends Compressor {
  /** The header without its marker. */
  readonly header: Buffer;
  readonly compression: SequenceCompression;
  readonly syncMarker: Uint8Array | undefined;
}

/** Learns of each record, in order, with the position from which a reader would find it. */
export type RecordObserver = (records: Buffer, keyStart: number, keyEnd: number, position: number) => void;

/** Turns runs of plain records into the bytes of one SequenceFile. They are compressed side by side, then placed in order. */
export class SequenceEncoder implements BlockEncoder {
  readonly #plan: SequencePlan;
  readonly #observe: RecordObserver | undefined;
  readonly #sync: Buffer = Buffer.allocUnsafe(SYNC_SIZE).fill(0xff);
  #position: number;
  #lastSync: number = 0;
  #placed: Promise<unknown> | undefined;

  constructor(plan: SequencePlan, observe?: RecordObserver) {
    this.#plan = plan;
    this.#observe = observe;
    this.#position = plan.header.length + MARKER_SIZE;
    this.#sync.set(plan.syncMarker ?? crypto.getRandomValues(new Uint8Array(MARKER_SIZE)), SYNC_SIZE - MARKER_SIZE);
  }

  header(): Uint8Array {
    return Buffer.concat([this.#plan.header, this.#sync.subarray(-MARKER_SIZE)]);
  }

  encode(block: Uint8Array): Uint8Array | Promise<Uint8Array> {
    const records = Buffer.from(block.buffer, block.byteOffset, block.length);
    if (this.#plan.compression === 'none') return this.#placeRecords(records);
    const result = this.#compressAndPlace(records, this.#placed);
    this.#placed = result.then(ignore, ignore);
    return result;
  }

  /** Resolves when every run so far has been placed, or has failed. */
  async settled(): Promise<void> {
    await this.#placed;
  }

  async #compressAndPlace(records: Buffer, earlier: Promise<unknown> | undefined): Promise<Uint8Array> {
    const compressed = await (this.#plan.compression === 'block'
      ? compressSections(records, this.#plan)
      : compressValues(records, this.#plan));
    await earlier;
    return Array.isArray(compressed) ? this.#placeBlock(records, compressed) : this.#placeRecords(compressed);
  }

  #placeBlock(records: Buffer, pieces: Uint8Array[]): Uint8Array {
    for (let at = 0; this.#observe && at < records.length; at += RECORD_PREFIX + records.readInt32BE(at)) {
      this.#report(records, at, this.#position);
    }
    const block = Buffer.concat([this.#sync, ...pieces]);
    this.#position += block.length;
    return block;
  }

  #placeRecords(records: Buffer): Uint8Array {
    const pieces: Uint8Array[] = [];
    let [position, pieceStart] = [this.#position, 0];
    for (let at = 0; at < records.length;) {
      if (this.#observe) this.#report(records, at, position);
      if (position >= this.#lastSync + SYNC_INTERVAL) {
        pieces.push(records.subarray(pieceStart, at), this.#sync);
        pieceStart = at;
        this.#lastSync = position += SYNC_SIZE;
      }
      const size = RECORD_PREFIX + records.readInt32BE(at);
      at += size;
      position += size;
    }
    this.#position = position;
    return pieces.length === 0 ? records : Buffer.concat([...pieces, records.subarray(pieceStart)]);
  }

  #report(records: Buffer, at: number, position: number): void {
    this.#observe!(records, at + RECORD_PREFIX, at + RECORD_PREFIX + records.readInt32BE(at + 4), position);
  }
}

function ignore(): void {}

import { resolveCodec, resolveLevel, type BlockEncoder } from '../../../codec/public.js';
import { encodeHeader } from '../header.js';
import { DEFAULT_BLOCK_SIZE, type SequenceSettings } from '../sequence-options.js';
import { WRITABLES } from '../writables/built-in.js';
import { DataWriter } from '../writables/data-writer.js';
import { SequenceEncoder, type SequencePlan } from '../write/sequence-encoder.js';

const POSITION_SIZE = 8;

/** What the MapFiles of one format share. */
export interface MapFilePlan {
  readonly data: SequenceSettings;
  readonly index: SequencePlan;
  /** The least number of records between two keys of the index. */
  readonly interval: number;
}

/** As in Hadoop, the index is always in deflated blocks. */
export function planMapFiles(data: SequenceSettings, interval: number): MapFilePlan {
  const codec = resolveCodec('deflate');
  const classes = { keyClass: data.key.className, valueClass: WRITABLES.long.className };
  const header = encodeHeader({ ...classes, compression: 'block', codecClass: codec.hadoopClass, metadata: {} });
  const index = {
    header,
    compression: 'block',
    codec,
    level: resolveLevel(codec),
    syncMarker: data.syncMarker,
  } as const;
  return { data, index, interval };
}

/** Encodes the data of one MapFile. It gathers the index meanwhile, since only then are the records' positions known. */
export class MapFileEncoder implements BlockEncoder {
  /** How many bytes the writer wrote to the data, once it is closed. */
  written: number | undefined;
  readonly #plan: MapFilePlan;
  readonly #data: SequenceEncoder;
  /** The index as plain records, with a block in each buffer. */
  readonly #entries: DataWriter[] = [];
  #encoded: number = 0;
  #placed: number = 0;
  #nextIndexed: number = 0;
  #lastPosition: number = -1;

  constructor(plan: MapFilePlan) {
    this.#plan = plan;
    this.#data = new SequenceEncoder(plan.data, (records, keyStart, keyEnd, position) => {
      if (this.#placed >= this.#nextIndexed && position > this.#lastPosition) {
        this.#addEntry(records, keyStart, keyEnd, position);
      }
      this.#placed++;
    });
  }

  header(): Uint8Array {
    return this.#data.header();
  }

  encode(block: Uint8Array): Uint8Array | Promise<Uint8Array> {
    this.#encoded += block.length;
    return this.#data.encode(block);
  }

  /** The whole index file. */
  async encodeIndex(): Promise<Uint8Array> {
    await this.#data.settled();
    if (this.#encoded !== this.written) throw new Error('the data of the MapFile is incomplete, so it gets no index');
    const index = new SequenceEncoder(this.#plan.index);
    const pieces = [index.header()];
    for (const entries of this.#entries.splice(0)) pieces.push(await index.encode(entries.contents()));
    return Buffer.concat(pieces);
  }

  #addEntry(records: Buffer, keyStart: number, keyEnd: number, position: number): void {
    if ((this.#entries.at(-1)?.length ?? Infinity) >= DEFAULT_BLOCK_SIZE) this.#entries.push(new DataWriter());
    const entries = this.#entries.at(-1)!;
    entries.writeInt(keyEnd - keyStart + POSITION_SIZE);
    entries.writeInt(keyEnd - keyStart);
    entries.append(records, keyStart, keyEnd);
    entries.writeLong(position);
    this.#nextIndexed = this.#placed + this.#plan.interval;
    this.#lastPosition = position;
  }
}

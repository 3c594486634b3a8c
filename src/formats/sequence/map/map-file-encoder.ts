import type { BlockEncoder } from '../../../codec/codec.js';
import { resolveCodec, resolveLevel } from '../../../codec/registry.js';
import { DataWriter } from '../writables/data-writer.js';
import { encodeHeader } from '../header.js';
import { SequenceEncoder, type SequencePlan } from '../write/sequence-encoder.js';
import { DEFAULT_BLOCK_SIZE, type SequenceSettings } from '../sequence-options.js';
import { WRITABLES } from '../writables/built-in.js';

/** A tag is the member's number in a byte, then the MapFile's number. */
const TAG_SIZE = 7;
const [DATA, INDEX] = [0, 1];
const POSITION_SIZE = 8;
const NOTHING: Uint8Array = new Uint8Array(0);

/** Encodes one MapFile. The index is made from the data as it is placed, since only then are positions known. */
export class MapFileEncoder {
  /** How many bytes the writer wrote to the data, once it is closed, and how many have been encoded. */
  written: number | undefined;
  encoded: number = 0;
  readonly number: number;
  readonly data: SequenceEncoder;
  readonly #interval: number;
  /** The index as plain records, a block in each buffer. */
  readonly #entries: DataWriter[] = [];
  #placed: number = 0;
  #nextIndexed: number = 0;
  #lastPosition: number = -1;

  constructor(number: number, plan: SequencePlan, interval: number) {
    this.number = number;
    this.#interval = interval;
    this.data = new SequenceEncoder(plan, (records, keyStart, keyEnd, position) => {
      if (this.#placed >= this.#nextIndexed && position > this.#lastPosition) {
        this.#addEntry(records, keyStart, keyEnd, position);
      }
      this.#placed++;
    });
  }

  /** What the writer puts first into a member, in place of which the encoder writes that member's header. */
  tagFor(member: 'data' | 'index'): Uint8Array {
    const tag = Buffer.alloc(TAG_SIZE, member === 'data' ? DATA : INDEX);
    tag.writeUIntBE(this.number, 1, TAG_SIZE - 1);
    return tag;
  }

  async encodeIndex(plan: SequencePlan): Promise<Uint8Array> {
    await this.data.settled();
    if (this.encoded !== this.written) throw new Error('the data of the MapFile is incomplete, so it gets no index');
    const index = new SequenceEncoder(plan);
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
    this.#nextIndexed = this.#placed + this.#interval;
    this.#lastPosition = position;
  }
}

/** The open MapFiles of one format. A codec is not told which file it encodes, so each member starts with a tag. */
export class MapFileEncoders {
  readonly #open: Map<number, MapFileEncoder> = new Map();
  readonly #dataPlan: SequencePlan;
  readonly #indexPlan: SequencePlan;
  readonly #interval: number;
  #opened: number = 0;

  constructor(settings: SequenceSettings, interval: number) {
    const codec = resolveCodec('deflate');
    const classes = { keyClass: settings.key.className, valueClass: WRITABLES.long.className };
    const header = encodeHeader({ ...classes, compression: 'block', codecClass: codec.hadoopClass, metadata: {} });
    this.#dataPlan = settings;
    this.#indexPlan = {
      header,
      compression: 'block',
      codec,
      level: resolveLevel(codec),
      syncMarker: settings.syncMarker,
    };
    this.#interval = interval;
  }

  open(): MapFileEncoder {
    const file = new MapFileEncoder(this.#opened++, this.#dataPlan, this.#interval);
    this.#open.set(file.number, file);
    return file;
  }

  forget(file: MapFileEncoder): void {
    this.#open.delete(file.number);
  }

  /** The encoder of either member. */
  createEncoder(): BlockEncoder {
    let file: MapFileEncoder | undefined;
    let isIndex = false;
    return {
      encode: async (block) => {
        if (file !== undefined) {
          file.encoded += block.length;
          return file.data.encode(block);
        }
        file = this.#open.get(Buffer.from(block.subarray(0, TAG_SIZE)).readUIntBE(1, TAG_SIZE - 1))!;
        isIndex = block[0] === INDEX;
        if (isIndex) return NOTHING;
        file.encoded += block.length;
        const records = block.length > TAG_SIZE ? await file.data.encode(block.subarray(TAG_SIZE)) : NOTHING;
        return Buffer.concat([file.data.header(), records]);
      },
      trailer: () => {
        if (!isIndex) return NOTHING;
        this.forget(file!);
        return file!.encodeIndex(this.#indexPlan);
      },
    };
  }
}

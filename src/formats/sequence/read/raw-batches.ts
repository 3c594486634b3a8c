import { ByteBuffer } from '../../../bytes/public.js';
import { decompress, decompressSync, type Codec } from '../../../codec/public.js';
import { hasCode, isSliceOver, nextSlice, PartfileError, withDetails } from '../../../base/public.js';
import { DataReader, damaged } from '../writables/data-reader.js';
import { MARKER_SIZE, RECORD_PREFIX, SYNC_ESCAPE, SYNC_SIZE } from '../header.js';
import type { ChunkWindow } from './chunk-window.js';

const MOST_RECORDS_IN_BATCH = 4096;
const INFLATED_BYTES_IN_BATCH = 1 << 20;
/** A block of the usual size ends with a record, so it may be this much larger than the largest record. */
const BLOCK_ALLOWANCE = 1 << 20;
const RAISE_LIMIT = 'If the file is sound, raise maxRecordSize.';

/** Serialized keys and values, decompressed. Nothing in a batch is changed or reused later. */
export class RawBatch {
  keys: Buffer;
  values: Buffer;
  readonly keyStarts: number[] = [];
  readonly keyEnds: number[] = [];
  readonly valueStarts: number[] = [];
  readonly valueEnds: number[] = [];

  constructor(keys: Buffer, values: Buffer) {
    this.keys = keys;
    this.values = values;
  }

  get length(): number {
    return this.keyStarts.length;
  }

  key(index: number): Buffer {
    return this.keys.subarray(this.keyStarts[index], this.keyEnds[index]);
  }

  value(index: number): Buffer {
    return this.values.subarray(this.valueStarts[index], this.valueEnds[index]);
  }

  add(keyStart: number, keyEnd: number, valueStart: number, valueEnd: number): void {
    this.keyStarts.push(keyStart);
    this.keyEnds.push(keyEnd);
    this.valueStarts.push(valueStart);
    this.valueEnds.push(valueEnd);
  }
}

/** What reading the records of one file takes. */
export interface Framing {
  readonly marker: Buffer;
  readonly codec: Codec;
  readonly limit: number;
}

/** The records of a file without blocks, with their values as they are stored. */
export async function* storedRecords(input: ChunkWindow, framing: Framing): AsyncGenerator<RawBatch> {
  while (await input.has(1)) {
    const batch = new RawBatch(input.bytes, input.bytes);
    const needed = takeRecords(input, framing, batch);
    if (batch.length > 0) yield batch;
    await input.need(needed);
  }
}

/** Takes the whole records that are at hand, and returns how many bytes the next step needs. */
function takeRecords(input: ChunkWindow, { marker, limit }: Framing, batch: RawBatch): number {
  const { bytes } = input;
  while (input.remaining > 0 && batch.length < MOST_RECORDS_IN_BATCH) {
    if (input.remaining < RECORD_PREFIX) return RECORD_PREFIX;
    const length = bytes.readInt32BE(input.at);
    if (length === SYNC_ESCAPE) {
      if (input.remaining < SYNC_SIZE) return SYNC_SIZE;
      passSync(input, marker);
      continue;
    }
    const keyLength = bytes.readInt32BE(input.at + 4);
    if (keyLength < 0 || keyLength > length) throw damaged(`the record at byte ${input.position} has a false length`);
    if (length > limit) throw tooLarge(`the record at byte ${input.position}`, length, limit);
    if (input.remaining < RECORD_PREFIX + length) return RECORD_PREFIX + length;
    const keyStart = input.skip(RECORD_PREFIX + length) + RECORD_PREFIX;
    batch.add(keyStart, keyStart + keyLength, keyStart + keyLength, input.at);
  }
  return 0;
}

/** The records of a file in which each value is compressed. */
export async function* inflatedRecords(input: ChunkWindow, framing: Framing): AsyncGenerator<RawBatch> {
  const { codec, limit } = framing;
  for await (const stored of storedRecords(input, framing)) {
    for (let i = 0; i < stored.length;) {
      const values = new ByteBuffer();
      const batch = new RawBatch(stored.keys, values.bytes);
      for (; i < stored.length && values.length < INFLATED_BYTES_IN_BATCH; i++) {
        while (isSliceOver()) await nextSlice();
        const [value, start] = [stored.value(i), values.length];
        values.append(decompressSync(codec, value, limit) ?? (await inflate(codec, value, limit)));
        batch.add(stored.keyStarts[i], stored.keyEnds[i], start, values.length);
      }
      batch.values = values.contents();
      yield batch;
    }
  }
}

/** The records of a file of compressed blocks. */
export async function* blockRecords(input: ChunkWindow, framing: Framing): AsyncGenerator<RawBatch> {
  while (await input.has(1)) {
    const block = `the block at byte ${input.position}`;
    await input.need(SYNC_SIZE);
    passSync(input, framing.marker);
    let left = await input.nextVInt();
    if (left < 0) throw damaged(`${block} claims ${left} records`);
    const sections: DataReader[] = [];
    while (sections.length < 4) sections.push(await readSection(input, framing, block));
    const [keyLengths, keys, valueLengths, values] = sections;
    do {
      const batch = new RawBatch(keys.bytes, values.bytes);
      for (; left > 0 && batch.length < MOST_RECORDS_IN_BATCH; left--) {
        batch.add(keys.skip(keyLengths.readVInt()), keys.at, values.skip(valueLengths.readVInt()), values.at);
      }
      if (left === 0 && sections.some((section) => section.remaining > 0)) {
        throw damaged(`${block} holds more than its records`);
      }
      if (batch.length > 0) yield batch;
    } while (left > 0);
  }
}

async function readSection(input: ChunkWindow, { codec, limit }: Framing, block: string): Promise<DataReader> {
  const size = await input.nextVInt();
  if (size < 0) throw damaged(`${block} has a false length`);
  if (size > limit + BLOCK_ALLOWANCE) throw tooLarge(block, size, limit);
  const stored = await input.nextBytes(size);
  while (isSliceOver()) await nextSlice();
  return new DataReader().reset(await inflate(codec, stored, limit + BLOCK_ALLOWANCE));
}

async function inflate(codec: Codec, bytes: Buffer, limit: number): Promise<Buffer> {
  // Some writers store no stream for an empty value. If it should have had bytes, decoding it fails.
  if (bytes.length === 0) return bytes;
  try {
    return await decompress(codec, bytes, limit);
  } catch (error) {
    const isOverLimit = hasCode(error, 'CORRUPT_DATA') && error.reason.includes(`more than ${limit} bytes`);
    throw isOverLimit ? withDetails(error, { remedy: RAISE_LIMIT }) : error;
  }
}

function passSync(input: ChunkWindow, marker: Buffer): void {
  const { position } = input;
  if (input.readInt() === SYNC_ESCAPE && marker.compare(input.bytes, input.skip(MARKER_SIZE), input.at) === 0) return;
  throw damaged(`the sync mark at byte ${position} is not the file's own`);
}

function tooLarge(what: string, size: number, limit: number): PartfileError {
  return new PartfileError('CORRUPT_DATA', `${what} claims ${size} bytes, and the limit for a record is ${limit}`, {
    remedy: RAISE_LIMIT,
  });
}

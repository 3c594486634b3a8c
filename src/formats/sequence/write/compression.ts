// Both functions take plain records: each is its length, its key's length, the key and the value.
import { ByteBuffer } from '../../../bytes/public.js';
import { compress, compressSync, type Codec } from '../../../codec/public.js';
import { RECORD_PREFIX } from '../header.js';
import { forEachLimited, isSliceOver, nextSlice } from '../../../base/public.js';
import { LONGEST_VINT, putVint } from '../writables/vint.js';

/** How many values are given to the thread pool at a time. */
const VALUES_IN_FLIGHT = 8;
/** The buffers for the four sections of a block are used again, up to this many sets and this size. */
const MOST_SPARE_SECTIONS = 4;
const LARGEST_SPARE_SECTION = 4 << 20;
const spareSections: ByteBuffer[][] = [];

/** A codec with its level. */
export interface Compressor {
  readonly codec: Codec;
  readonly level: number | undefined;
}

/** The same records with each value compressed. */
export async function compressValues(records: Buffer, { codec, level }: Compressor): Promise<Buffer> {
  const out = new ByteBuffer();
  for (let at = 0; at < records.length;) {
    while (isSliceOver()) await nextSlice();
    const atOnce = compressSync(codec, valueAt(records, at), level);
    if (atOnce !== undefined) {
      appendRecord(out, records, at, atOnce);
      at = endOfRecord(records, at);
      continue;
    }
    const starts: number[] = [];
    for (; at < records.length && starts.length < VALUES_IN_FLIGHT; at = endOfRecord(records, at)) starts.push(at);
    const values = await compressEach(
      starts.map((start) => valueAt(records, start)),
      { codec, level },
    );
    starts.forEach((start, index) => appendRecord(out, records, start, values[index]));
  }
  return out.contents();
}

function endOfRecord(records: Buffer, start: number): number {
  return start + RECORD_PREFIX + records.readInt32BE(start);
}

function valueAt(records: Buffer, start: number): Buffer {
  return records.subarray(start + RECORD_PREFIX + records.readInt32BE(start + 4), endOfRecord(records, start));
}

function appendRecord(out: ByteBuffer, records: Buffer, start: number, value: Buffer): void {
  const keyLength = records.readInt32BE(start + 4);
  const at = out.length;
  out.append(records, start, start + RECORD_PREFIX + keyLength);
  out.view.setInt32(at, keyLength + value.length);
  out.append(value);
}

/** Compresses the pieces side by side. It fails only once nothing reads them any more, since their memory is reused. */
async function compressEach(pieces: Buffer[], { codec, level }: Compressor): Promise<Buffer[]> {
  const compressed: Buffer[] = [];
  await forEachLimited(pieces, VALUES_IN_FLIGHT, async (piece, index) => {
    while (isSliceOver()) await nextSlice();
    compressed[index] = await compress(codec, piece, level);
  });
  return compressed;
}

/** The pieces of one block after its sync entry: the count, then key lengths, keys, value lengths and values. */
export async function compressSections(records: Buffer, { codec, level }: Compressor): Promise<Uint8Array[]> {
  while (isSliceOver()) await nextSlice();
  const sections = spareSections.pop() ?? Array.from({ length: 4 }, () => new ByteBuffer());
  try {
    const count = splitIntoSections(records, sections);
    const compressed = await compressEach(
      sections.map((section) => section.contents()),
      { codec, level },
    );
    // A codec that stores may return its input, which is about to be reused.
    const owned = compressed.map((bytes, i) =>
      bytes.buffer === sections[i].bytes.buffer ? Buffer.from(bytes) : bytes,
    );
    return [vintOf(count), ...owned.flatMap((bytes) => [vintOf(bytes.length), bytes])];
  } finally {
    for (const section of sections) section.length = 0;
    const isSmall = sections.every(({ bytes }) => bytes.length <= LARGEST_SPARE_SECTION);
    if (isSmall && spareSections.length < MOST_SPARE_SECTIONS) spareSections.push(sections);
  }
}

/** The values are moved together within a copy of all the records, as a move within one array is the cheapest. */
function splitIntoSections(records: Buffer, [keyLengths, keys, valueLengths, values]: ByteBuffer[]): number {
  values.append(records);
  const { bytes, view } = values;
  let [count, valuesEnd] = [0, 0];
  for (let at = 0; at < records.length; count++) {
    const keyStart = at + RECORD_PREFIX;
    const valueStart = keyStart + view.getInt32(at + 4);
    at = keyStart + view.getInt32(at);
    appendVint(keyLengths, valueStart - keyStart);
    appendVint(valueLengths, at - valueStart);
    keys.append(records, keyStart, valueStart);
    bytes.copyWithin(valuesEnd, valueStart, at);
    valuesEnd += at - valueStart;
  }
  values.length = valuesEnd;
  return count;
}

function appendVint(out: ByteBuffer, value: number): void {
  out.reserve(LONGEST_VINT);
  out.length = putVint(out.bytes, out.length, value);
}

function vintOf(value: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(LONGEST_VINT);
  return bytes.subarray(0, putVint(bytes, 0, value));
}

// Both functions take plain records: each is its length, its key's length, the key and the value.
import { ByteBuffer } from '../../../bytes/byte-buffer.js';
import { BufferPool } from '../../../bytes/pool.js';
import { compress, compressSync } from '../../../codec/buffers.js';
import type { Codec } from '../../../codec/codec.js';
import { RECORD_PREFIX } from '../header.js';
import { isSliceOver, nextSlice } from '../../../base/pace.js';
import { LONGEST_VINT, putVint } from '../writables/vint.js';

/** How many values are given to the thread pool at a time. */
const VALUES_IN_FLIGHT = 8;
const sectionPool: BufferPool = new BufferPool(8 << 20);

/** A codec with its level. */
export interface Compressor {
  readonly codec: Codec;
  readonly level: number | undefined;
}

/** The same records with each value compressed. */
export async function compressValues(records: Buffer, { codec, level }: Compressor): Promise<Buffer> {
  const out = new ByteBuffer();
  let pending: Promise<[start: number, value: Buffer]>[] = [];
  for (let at = 0; at < records.length;) {
    while (pending.length === 0 && isSliceOver()) await nextSlice();
    const start = at;
    at += RECORD_PREFIX + records.readInt32BE(start);
    const value = records.subarray(start + RECORD_PREFIX + records.readInt32BE(start + 4), at);
    const atOnce = pending.length === 0 ? compressSync(codec, value, level) : undefined;
    if (atOnce !== undefined) appendRecord(out, records, start, atOnce);
    else pending.push(compress(codec, value, level).then((compressed) => [start, compressed]));
    if (pending.length === 0 || (pending.length < VALUES_IN_FLIGHT && at < records.length && !isSliceOver())) continue;
    for (const [from, compressed] of await allInTurn(pending)) appendRecord(out, records, from, compressed);
    pending = [];
  }
  return out.contents();
}

function appendRecord(out: ByteBuffer, records: Buffer, start: number, value: Buffer): void {
  const keyLength = records.readInt32BE(start + 4);
  const at = out.length;
  out.append(records, start, start + RECORD_PREFIX + keyLength);
  out.view.setInt32(at, keyLength + value.length);
  out.append(value);
}

/** Like `Promise.all`, but it fails only once nothing reads the input any more, since that memory is reused. */
async function allInTurn<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** The pieces of one block after its sync entry: the count, then key lengths, keys, value lengths and values. */
export async function compressBlock(records: Buffer, { codec, level }: Compressor): Promise<Uint8Array[]> {
  while (isSliceOver()) await nextSlice();
  const sections = Array.from({ length: 4 }, () => new ByteBuffer(sectionPool));
  try {
    const count = splitIntoSections(records, sections);
    const compressed = await allInTurn(sections.map((section) => compress(codec, section.contents(), level)));
    // A codec that stores may return its input, which is about to be reused.
    const owned = compressed.map((bytes, i) =>
      bytes.buffer === sections[i].bytes.buffer ? Buffer.from(bytes) : bytes,
    );
    return [vintOf(count), ...owned.flatMap((bytes) => [vintOf(bytes.length), bytes])];
  } finally {
    for (const section of sections) section.release();
  }
}

/** The values start as a copy of all the records and close ranks in it, as a move within one array is the cheapest. */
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

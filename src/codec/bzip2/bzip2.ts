import { asBuffer } from '../../bytes/as-buffer.js';
import type { BlockEncoder, Codec } from '../codec.js';
import { Lazy } from '../dependencies.js';
import { parseAtOnce, parseStream } from '../parser.js';
import { addBlockCrc, BLOCK_MAGIC, BYTES_PER_LEVEL, END_MAGIC, levelOf } from './format.js';

const DEFAULT_LEVEL = 9;
const SMALLEST_OFF_THREAD = 8 * 1024;
/** A block's checksum stands here, after its magic number. */
const CRC_OFFSET = 6;

const encoding = new Lazy(() => import('./encode.js'));
const decoding = new Lazy(() => import('./decode.js'));

/** Says how much of `bytes` fits in one block. A run of exactly four bytes grows by one before the sort. */
function fittingLength(bytes: Uint8Array, level: number): number {
  let room = level * BYTES_PER_LEVEL - 20;
  if (bytes.length * 1.25 <= room) return bytes.length;
  let at = 0;
  for (let same = 0; at < bytes.length && room > 1; at++) {
    same = at > 0 && bytes[at] === bytes[at - 1] ? same + 1 : 1;
    room -= same === 4 ? 2 : 1;
  }
  return at;
}

/**
 * Writes one stream, as some readers stop after the first. Blocks end at any bit, so they are
 * compressed apart and then shifted into place in order.
 */
class Bzip2Encoder implements BlockEncoder {
  #crc: number = 0;
  /** The top of this byte holds the bits that do not yet fill one. */
  #spare: number = 0;
  #spareCount: number = 0;
  #previous: Promise<unknown> | undefined;

  constructor(readonly level: number = DEFAULT_LEVEL) {}

  header(): Uint8Array {
    return Buffer.from(`BZh${this.level}`);
  }

  encode(block: Uint8Array): Promise<Uint8Array> {
    const result = Promise.all([this.#compress(block), this.#previous]).then(([blocks]) =>
      Buffer.concat(blocks.map((encoded) => this.place(encoded))),
    );
    this.#previous = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }

  trailer(): Uint8Array {
    const trailer = Buffer.alloc(12);
    trailer.writeUInt32BE(this.#crc, trailer.writeUIntBE(END_MAGIC, 0, 6));
    return Buffer.concat([this.place(trailer), Buffer.alloc(this.#spareCount > 0 ? 1 : 0, this.#spare)]);
  }

  /** Shifts a result of `encodeBlock` behind the bits so far, and returns the bytes that this completes. */
  place(encoded: Uint8Array): Uint8Array {
    this.#crc = addBlockCrc(this.#crc, asBuffer(encoded).readUInt32BE(CRC_OFFSET));
    const shift = this.#spareCount;
    const last = encoded.length - 1;
    const bitCount = shift + 8 * (last - 1) + encoded[last];
    let carry = this.#spare;
    for (let i = 0; i < last; i++) {
      const byte = encoded[i];
      encoded[i] = carry | (byte >> shift);
      carry = (byte << (8 - shift)) & 0xff;
    }
    encoded[last] = carry;
    this.#spare = encoded[bitCount >> 3];
    this.#spareCount = bitCount & 7;
    return encoded.subarray(0, bitCount >> 3);
  }

  async #compress(block: Uint8Array): Promise<Uint8Array[]> {
    const { encodeBlock, encodeAside } = encoding.loaded ?? (await encoding.load());
    if (block.length < SMALLEST_OFF_THREAD) return [encodeBlock(block)];
    const results: Promise<Uint8Array>[] = [];
    for (let rest = block; rest.length > 0;) {
      const length = fittingLength(rest, this.level);
      results.push(encodeAside(rest.subarray(0, length)));
      rest = rest.subarray(length);
    }
    return Promise.all(results);
  }
}

/** The first ten bytes of a stream can be plain text, `BZh91AY&SY`, but the byte after the checksum cannot. */
function isBzip2Stream(head: Buffer): boolean {
  if (head.length < 14 || levelOf(head) === undefined) return false;
  const magic = head.readUIntBE(4, 6);
  return magic === END_MAGIC || (magic === BLOCK_MAGIC && head.length > 14 && (head[14] & 0x7f) <= 6);
}

export const bzip2: Codec = {
  name: 'bzip2',
  extension: '.bz2',
  hadoopClass: 'org.apache.hadoop.io.compress.BZip2Codec',
  blockSize: 860_000, // This fits in one block at level 9, even with a last record and with runs that grow.
  levels: { min: 1, max: 9, default: DEFAULT_LEVEL },
  appendable: true,
  createEncoder: (level) => new Bzip2Encoder(level),
  async *decode(chunks) {
    yield* parseStream('bzip2', (await decoding.load()).parseBzip2, chunks);
  },
  matches: (head) => isBzip2Stream(asBuffer(head)),
  compressSync(bytes, level) {
    if (bytes.length >= SMALLEST_OFF_THREAD || !encoding.loaded) return undefined;
    const encoder = new Bzip2Encoder(level);
    const blocks = bytes.length > 0 ? [encoder.place(encoding.loaded.encodeBlock(bytes))] : [];
    return Buffer.concat([encoder.header(), ...blocks, encoder.trailer()]);
  },
  decompressSync: (bytes, limit) => decoding.loaded && parseAtOnce(decoding.loaded.parseBzip2, bytes, limit),
};

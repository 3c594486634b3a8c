import type { BlockEncoder, Codec } from '../codec.js';
import { zlib } from '../dependencies.js';
import { startsWith } from '../parser.js';
import type { Compressed } from '../pieces.js';
import { decodeThrough } from '../stream-decoder.js';
import {
  DEFLATE_BLOCK_SIZE,
  DEFLATE_LEVELS,
  Deflater,
  FINAL_BLOCK,
  inflateOptions,
  LARGEST_AT_ONCE,
} from './encode.js';
import { deflateOptions } from './flushed.js';
import { inflateAtOnce } from './inflate-sync.js';

const MAGIC = Uint8Array.of(0x1f, 0x8b, 8);
const OS_FIELD = 9;
const UNKNOWN_OS = 255;

/** Writes one member, as several readers stop after the first and report success. */
class GzipEncoder extends Deflater implements BlockEncoder {
  #size: number = 0;

  header(): Uint8Array {
    // The header has no flags, name or time, so that the same records give the same file.
    return Buffer.from([...MAGIC, 0, 0, 0, 0, 0, 0, UNKNOWN_OS]);
  }

  override encode(block: Uint8Array): Compressed {
    this.#size = (this.#size + block.length) % 2 ** 32;
    return super.encode(block);
  }

  trailer(): Uint8Array {
    const trailer = Buffer.alloc(FINAL_BLOCK.length + 8);
    trailer.set(FINAL_BLOCK);
    trailer.writeUInt32LE(this.#size, trailer.writeUInt32LE(this.sum, FINAL_BLOCK.length));
    return trailer;
  }
}

export const gzip: Codec = {
  name: 'gzip',
  extension: '.gz',
  hadoopClass: 'org.apache.hadoop.io.compress.GzipCodec',
  blockSize: DEFLATE_BLOCK_SIZE,
  levels: DEFLATE_LEVELS,
  appendable: true,
  createEncoder: (level) => new GzipEncoder(level, 'crc32'),
  decode: (chunks) => decodeThrough(gzip, (size) => zlib().createGunzip(inflateOptions(size)), chunks),
  matches: (head) => startsWith(head, MAGIC),
  compressSync(bytes, level) {
    if (bytes.length > LARGEST_AT_ONCE) return undefined;
    const stream = zlib().gzipSync(bytes, deflateOptions(bytes.length, level));
    stream[OS_FIELD] = UNKNOWN_OS;
    return stream;
  },
  decompressSync: (bytes, limit) => inflateAtOnce('gzip', bytes, limit),
};

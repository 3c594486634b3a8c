import type { BlockEncoder, Codec } from '../codec.js';
import { beyondLimit } from '../corrupt.js';
import { zlib } from '../dependencies.js';
import { MOST_AT_ONCE } from '../parser.js';
import { decodeThrough } from '../stream-decoder.js';
import {
  DEFLATE_BLOCK_SIZE,
  DEFLATE_LEVELS,
  Deflater,
  FINAL_BLOCK,
  inflateOptions,
  LARGEST_AT_ONCE,
  OUTPUT_CHUNK,
} from './encode.js';
import { deflateOptions } from './flushed.js';
import { inflateAtOnce } from './inflate-sync.js';

/** zlib writes one of these as the second byte of the header, by level. */
const HEADER_FLAGS = [0x01, 0x01, 0x5e, 0x5e, 0x5e, 0x5e, 0x9c, 0xda, 0xda, 0xda];
const SAMPLE_SIZE = 16 * 1024;
const SHORTEST_PARTIAL_SAMPLE = 256;

class DeflateEncoder extends Deflater implements BlockEncoder {
  header(): Uint8Array {
    return Uint8Array.of(0x78, HEADER_FLAGS[this.level]);
  }

  trailer(): Uint8Array {
    const trailer = Buffer.alloc(FINAL_BLOCK.length + 4);
    trailer.set(FINAL_BLOCK);
    trailer.writeUInt32BE(this.sum, FINAL_BLOCK.length);
    return trailer;
  }
}

/** Text can start with a valid header, such as `x^`, and can even inflate for a while. */
function isZlibStream(head: Uint8Array): boolean {
  if ((head[0] & 0x8f) !== 8 || (head[0] * 256 + head[1]) % 31 !== 0) return false;
  const sample = head.subarray(0, SAMPLE_SIZE);
  try {
    zlib().inflateSync(sample, { maxOutputLength: MOST_AT_ONCE });
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const isSoundSoFar = code === 'Z_BUF_ERROR' || code === 'ERR_BUFFER_TOO_LARGE';
    return isSoundSoFar && sample.length >= SHORTEST_PARTIAL_SAMPLE && sample.some((byte) => byte < 9);
  }
}

/** Bytes after the last block are allowed, because Avro's Python writers leave part of a zlib trailer there. */
function inflateRaw(bytes: Uint8Array, limit: number): Promise<Uint8Array> {
  const chunkSize = Math.min(6 * bytes.length + 64, OUTPUT_CHUNK);
  return new Promise((resolve, reject) => {
    zlib().inflateRaw(bytes, { chunkSize, maxOutputLength: Math.max(1, limit) }, (error, result) => {
      const code = (error as { code?: string } | null)?.code;
      if (error && code !== 'ERR_BUFFER_TOO_LARGE') reject(error);
      else if (error || result.length > limit) reject(beyondLimit('deflate', limit));
      else resolve(result);
    });
  });
}

/** This is Hadoop's default codec. Despite its name, its files are zlib streams and not raw deflate. */
export const deflate: Codec = {
  name: 'deflate',
  extension: '.deflate',
  hadoopClass: 'org.apache.hadoop.io.compress.DefaultCodec',
  blockSize: DEFLATE_BLOCK_SIZE,
  levels: DEFLATE_LEVELS,
  appendable: true,
  rawBlocks: {
    compress: async (bytes, level) =>
      Buffer.concat([await new Deflater(level).encode(bytes), Buffer.from(FINAL_BLOCK)]),
    decompress: inflateRaw,
  },
  createEncoder: (level) => new DeflateEncoder(level, 'adler32'),
  decode: (chunks) => decodeThrough(deflate, (size) => zlib().createInflate(inflateOptions(size)), chunks),
  matches: isZlibStream,
  compressSync: (bytes, level) =>
    bytes.length > LARGEST_AT_ONCE ? undefined : zlib().deflateSync(bytes, deflateOptions(bytes.length, level)),
  decompressSync: (bytes, limit) => inflateAtOnce('deflate', bytes, limit),
};

import { adler32 } from './adler32.js';
import type { BlockEncoder, Codec } from '../codec.js';
import { inflateAtOnce } from './inflate-sync.js';
import { MOST_AT_ONCE } from '../parser.js';
import type { Compressed } from '../pieces.js';
import { inflateAll, zlib } from '../stream-decoder.js';
import {
  DEFLATE_BLOCK_SIZE,
  DEFLATE_LEVELS,
  deflateBlock,
  deflateOptions,
  FINAL_BLOCK,
  LARGEST_AT_ONCE,
} from './encode.js';

/** The header's second byte by level, as zlib writes it. */
const HEADER_FLAGS = [0x01, 0x01, 0x5e, 0x5e, 0x5e, 0x5e, 0x9c, 0xda, 0xda, 0xda];
const SAMPLE_SIZE = 16 * 1024;
const SHORTEST_PARTIAL_SAMPLE = 256;

class DeflateEncoder implements BlockEncoder {
  #adler: number = 1;

  constructor(readonly level: number = DEFLATE_LEVELS.default) {}

  header(): Uint8Array {
    return Uint8Array.of(0x78, HEADER_FLAGS[this.level]);
  }

  encode(block: Uint8Array): Compressed {
    const result = deflateBlock(block, this.level);
    this.#adler = adler32(block, this.#adler);
    return result;
  }

  trailer(): Uint8Array {
    const trailer = Buffer.alloc(FINAL_BLOCK.length + 4);
    trailer.set(FINAL_BLOCK);
    trailer.writeUInt32BE(this.#adler, FINAL_BLOCK.length);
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

/** Hadoop's default codec. Despite the name it is a zlib stream, not raw deflate. */
export const deflate: Codec = {
  name: 'deflate',
  extension: '.deflate',
  hadoopClass: 'org.apache.hadoop.io.compress.DefaultCodec',
  blockSize: DEFLATE_BLOCK_SIZE,
  levels: DEFLATE_LEVELS,
  appendable: true,
  createEncoder: (level) => new DeflateEncoder(level),
  decode: (chunks) => inflateAll('deflate', chunks),
  matches: isZlibStream,
  compressSync: (bytes, level) =>
    bytes.length > LARGEST_AT_ONCE ? undefined : zlib().deflateSync(bytes, deflateOptions(bytes.length, level)),
  decompressSync: (bytes, limit) => inflateAtOnce('deflate', bytes, limit),
};

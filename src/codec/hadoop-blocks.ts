// This is Hadoop's framing for Snappy and LZ4. A block is its decoded size and then chunks, each of which is its own
// size and its bytes. Sizes are big-endian int32. There is no magic number and no checksum, and Hadoop stops reading at
// a block of size 0.
import { asBuffer } from '../bytes/as-buffer.js';
import type { BlockEncoder, Codec } from './codec.js';
import { Input, MOST_AT_ONCE, parseAtOnce, parseStream, type Parsing } from './parser.js';
import { compressFramed, encodeInPieces, rawBlocksOf, type BlockFormat, type Compressed } from './pieces.js';

/** Hadoop's `io.compression.codec.*.buffersize` is this by default. A chunk must fit in it, compressed or not. */
export const HADOOP_BUFFER: number = 256 * 1024;
/** Chunks are read up to this size, because a cluster may be set to a larger buffer. */
const LARGEST_CHUNK = 16 * 1024 * 1024;
/** Joined empty files give a few empty blocks in a row. A disk sector of them is a hole in the file. */
const MOST_EMPTY_BLOCKS = 127;
/** This leaves room for the record that fills a block, so that the block is still one chunk. */
const RECORD_ALLOWANCE = 8 * 1024;

function frame(piece: Uint8Array, compressed: Uint8Array): Uint8Array {
  const block = Buffer.allocUnsafe(8 + compressed.length);
  block.set(compressed, block.writeInt32BE(compressed.length, block.writeInt32BE(piece.length)));
  return block;
}

class HadoopEncoder implements BlockEncoder {
  #isEmpty: boolean = true;

  constructor(readonly encodeBlock: (block: Uint8Array) => Compressed) {}

  encode(block: Uint8Array): Compressed {
    if (block.length === 0) return block;
    this.#isEmpty = false;
    return this.encodeBlock(block);
  }

  trailer(): Uint8Array {
    return new Uint8Array(this.#isEmpty ? 4 : 0);
  }
}

function decodeChunk(format: BlockFormat, chunk: Buffer, remaining: number): Uint8Array {
  try {
    return format.decompress(chunk, Math.min(remaining, HADOOP_BUFFER));
  } catch (error) {
    if (remaining <= HADOOP_BUFFER) throw error;
    return format.decompress(chunk, Math.min(remaining, LARGEST_CHUNK));
  }
}

/** Reads on after an empty block, where Hadoop drops the rest of the file in silence. */
function* parseBlocks(format: BlockFormat, input: Input, onEmptyBlock?: () => void): Parsing {
  for (let emptyBlocks = 0; yield* input.has(1);) {
    let remaining = (yield* input.take(4)).readInt32BE();
    if (remaining < 0) throw input.fault('a block states a negative size');
    if (remaining === 0) onEmptyBlock?.();
    emptyBlocks = remaining === 0 ? emptyBlocks + 1 : 0;
    if (emptyBlocks > MOST_EMPTY_BLOCKS) throw input.fault('it holds a run of zeros');
    while (remaining > 0) {
      const size = (yield* input.take(4)).readUInt32BE();
      if (size === 0 || size > LARGEST_CHUNK) throw input.fault(`a chunk states a size of ${size} bytes`);
      const decoded = decodeChunk(format, yield* input.take(size), remaining);
      if (decoded.length === 0) throw input.fault('a chunk is empty');
      remaining -= decoded.length;
      yield decoded;
    }
  }
}

/** With no magic number to go by, the start of the file has to decode. */
function startsWithBlocks(format: () => BlockFormat, head: Buffer): boolean {
  if (head.length < 9 || head[4] !== 0) return false;
  let decoded = 0;
  try {
    for (const step of parseBlocks(format(), new Input('', head, false))) {
      if (typeof step === 'number' || (decoded += step.length) > MOST_AT_ONCE) break;
    }
  } catch {
    return false;
  }
  return decoded > 0;
}

const formats = new WeakMap<Codec, () => BlockFormat>();

/** `largestInput` is the most that is sure to fit in Hadoop's buffer once compressed. */
export function hadoopBlockCodec(
  identity: Pick<Codec, 'name' | 'extension' | 'hadoopClass'>,
  largestInput: number,
  format: () => BlockFormat,
): Codec {
  const parse = (input: Input): Parsing => parseBlocks(format(), input);
  const encodePiece = (piece: Uint8Array): Compressed => compressFramed(format(), piece, frame);
  const encodeBlock = (block: Uint8Array): Compressed => encodeInPieces(block, largestInput, encodePiece);
  const codec: Codec = {
    ...identity,
    blockSize: largestInput - RECORD_ALLOWANCE,
    appendable: true,
    rawBlocks: rawBlocksOf(identity.name, format),
    createEncoder: () => new HadoopEncoder(encodeBlock),
    decode: (chunks) => parseStream(identity.name, parse, chunks),
    matches: (head) => startsWithBlocks(format, asBuffer(head)),
    compressSync(bytes) {
      if (bytes.length === 0) return new Uint8Array(4);
      return bytes.length > largestInput ? undefined : frame(bytes, format().compressSync(bytes));
    },
    decompressSync: (bytes, limit) => parseAtOnce(parse, bytes, limit),
  };
  formats.set(codec, format);
  return codec;
}

/**
 * Says whether Hadoop would stop at the end of this file and miss whatever is appended to it. That is so for `snappy`
 * and `lz4` files that end in an empty block: any without records, and Hadoop's own after a last record above 200 KB.
 *
 * @param tail This holds at least the last four bytes of the file.
 * @param read This gives the whole file. It is called only if the tail is zeros, which may also be data.
 */
export async function endsWithTerminator(
  codec: Codec,
  tail: Uint8Array,
  read: () => AsyncIterable<Uint8Array>,
): Promise<boolean> {
  const format = formats.get(codec);
  if (format === undefined || tail.length < 4 || tail.subarray(-4).some((byte) => byte !== 0)) return false;
  let found = false;
  const parse = (input: Input): Parsing => parseBlocks(format(), input, () => (found = true));
  const chunks = parseStream(codec.name, parse, read());
  while (!(await chunks.next()).done);
  return found;
}

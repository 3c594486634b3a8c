// This is Snappy's own framing format. A chunk is a type byte, a little-endian size of three bytes, and its body.
import type * as Crc from '@node-rs/crc32';
import { loadAddOn } from '../../base/load.js';
import type { BlockEncoder, Codec } from '../codec.js';
import { loadDependency } from '../dependencies.js';
import { parseAtOnce, parseStream, startsWith, type Input, type Parsing } from '../parser.js';
import { compressFramed, encodeInPieces, rawBlocksOf, type BlockFormat } from '../pieces.js';
import { snappyBlocks } from './blocks.js';

const IDENTIFIER = Buffer.from('\xff\x06\x00\x00sNaPpY', 'latin1');
const ChunkType = { COMPRESSED: 0x00, STORED: 0x01, FIRST_SKIPPABLE: 0x80, IDENTIFIER: 0xff };
const LARGEST_CHUNK = 64 * 1024;
const LARGEST_BODY = 4 + 32 + LARGEST_CHUNK + Math.floor(LARGEST_CHUNK / 6);

type Crc32c = (bytes: Uint8Array) => number;

/** Gives CRC-32C through the add-on, or in JavaScript if there is none. */
function loadCrc32c(): Crc32c {
  return loadAddOn<typeof Crc>('@node-rs/crc32')?.crc32c ?? loadDependency<{ buf: Crc32c }>('crc-32/crc32c.js').buf;
}

let crc32c: Crc32c | undefined;

function maskedCrc(bytes: Uint8Array): number {
  const crc = (crc32c ??= loadCrc32c())(bytes);
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

function frame(piece: Uint8Array, compressed: Uint8Array): Uint8Array {
  const body = compressed.length < piece.length ? compressed : piece;
  const chunk = Buffer.allocUnsafe(8 + body.length);
  chunk[0] = body === piece ? ChunkType.STORED : ChunkType.COMPRESSED;
  chunk.writeUIntLE(4 + body.length, 1, 3);
  chunk.set(body, chunk.writeUInt32LE(maskedCrc(piece), 4));
  return chunk;
}

function* parseChunks(blocks: BlockFormat, input: Input): Parsing {
  let isFirst = true;
  do {
    yield* input.has(1);
    if (isFirst || input.bytes[input.at] === ChunkType.IDENTIFIER) {
      if (!IDENTIFIER.equals(yield* input.take(IDENTIFIER.length))) throw input.fault('a stream has no identifier');
      isFirst = false;
      continue;
    }
    const header = yield* input.take(4);
    const [type, size] = [header[0], header.readUIntLE(1, 3)];
    if (type >= ChunkType.FIRST_SKIPPABLE) {
      yield* input.skip(size);
      continue;
    }
    if (type > ChunkType.STORED) throw input.fault(`a chunk is of the unknown type ${type}`);
    if (size < 4 || size > LARGEST_BODY) throw input.fault(`a chunk states a size of ${size} bytes`);
    const body = yield* input.take(size);
    const data = body.subarray(4);
    const decoded = type === ChunkType.STORED ? data : blocks.decompress(data, LARGEST_CHUNK);
    if (maskedCrc(decoded) !== body.readUInt32LE()) throw input.fault('the checksum of a chunk is wrong');
    yield decoded;
  } while (yield* input.has(1));
}

export function createSnappyFramed(blocks: () => BlockFormat): Codec {
  const parse = (input: Input): Parsing => parseChunks(blocks(), input);
  const encoder: BlockEncoder = {
    header: () => Buffer.from(IDENTIFIER),
    encode: (block) => encodeInPieces(block, LARGEST_CHUNK, (piece) => compressFramed(blocks(), piece, frame)),
  };
  return {
    name: 'snappy-framed',
    extension: '.sz',
    blockSize: 4 * LARGEST_CHUNK - 8 * 1024, // The record that fills a block should not make a fifth chunk.
    appendable: true,
    rawBlocks: rawBlocksOf('snappy-framed', blocks),
    createEncoder: () => encoder,
    decode: (chunks) => parseStream('snappy-framed', parse, chunks),
    matches: (head) => startsWith(head, IDENTIFIER),
    decompressSync: (bytes, limit) => parseAtOnce(parse, bytes, limit),
  };
}

export const snappyFramed: Codec = createSnappyFramed(snappyBlocks);

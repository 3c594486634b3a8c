// The LZ4 frame format, as the lz4 command writes it. Numbers are little-endian.
import type { BlockEncoder, Codec } from '../codec.js';
import { xxhash } from '../dependencies.js';
import { lz4Blocks, type Lz4Blocks } from './blocks.js';
import { parseAtOnce, parseStream, type Input, type Parsing } from '../parser.js';
import { compressFramed, encodeInPieces } from '../pieces.js';
import { firstMagic, isSkippable } from '../skippable-frames.js';

const MAGIC = 0x184d2204;
const LEGACY_MAGIC = 0x184c2102;
const Flag = { VERSION: 0x40, INDEPENDENT: 0x20, BLOCK_SUM: 0x10, SIZE: 0x08, CONTENT_SUM: 0x04, DICTIONARY: 0x01 };
/** Set in the size of a block that is not compressed. */
const STORED = 0x80000000;
const HISTORY = 64 * 1024;
const BLOCK_SIZE_CODE = 5;
const LARGEST_BLOCK = blockSizeOf(BLOCK_SIZE_CODE);

function blockSizeOf(code: number): number {
  return 1 << (8 + 2 * code);
}

function descriptorSum(descriptor: Uint8Array): number {
  return (xxhash().xxh32(descriptor) >>> 8) & 0xff;
}

function frame(piece: Uint8Array, compressed: Uint8Array): Uint8Array {
  const body = compressed.length < piece.length ? compressed : piece;
  const block = Buffer.allocUnsafe(4 + body.length);
  block.set(body, block.writeUInt32LE(body.length + (body === piece ? STORED : 0)));
  return block;
}

function createEncoder(blocks: Lz4Blocks): BlockEncoder {
  const content = new (xxhash().Xxh32)();
  return {
    header() {
      const header = Buffer.alloc(7);
      header.writeUInt32LE(MAGIC);
      header[4] = Flag.VERSION | Flag.INDEPENDENT | Flag.CONTENT_SUM;
      header[5] = BLOCK_SIZE_CODE << 4;
      header[6] = descriptorSum(header.subarray(4, 6));
      return header;
    },
    encode(block) {
      content.update(block);
      return encodeInPieces(block, LARGEST_BLOCK, (piece) => compressFramed(blocks, piece, frame));
    },
    trailer() {
      const trailer = Buffer.alloc(8); // A block of size 0 ends the frame.
      trailer.writeUInt32LE(content.digest(), 4);
      return trailer;
    },
  };
}

function* uint32(input: Input): Parsing<number> {
  return (yield* input.take(4)).readUInt32LE();
}

function* parseDescriptor(input: Input): Parsing<{ flags: number; largest: number; contentSize?: number }> {
  yield* input.has(1);
  const flags = input.bytes[input.at];
  const descriptor = yield* input.take(2 + (flags & Flag.SIZE ? 8 : 0) + (flags & Flag.DICTIONARY ? 4 : 0));
  const [sum] = yield* input.take(1);
  const isKnown = (flags & 0xc2) === Flag.VERSION && (descriptor[1] & 0xcf) === 0x40;
  if (!isKnown || sum !== descriptorSum(descriptor)) throw input.fault('a frame has an invalid header');
  if (flags & Flag.DICTIONARY) throw input.fault('a frame needs a dictionary');
  const contentSize = flags & Flag.SIZE ? Number(descriptor.readBigUInt64LE(2)) : undefined;
  return { flags, largest: blockSizeOf(descriptor[1] >> 4), contentSize };
}

function* parseFrame(blocks: Lz4Blocks, input: Input): Parsing {
  const { flags, largest, contentSize } = yield* parseDescriptor(input);
  const content = flags & Flag.CONTENT_SUM ? new (xxhash().Xxh32)() : undefined;
  let history: Uint8Array | undefined;
  let total = 0;
  for (let word; (word = yield* uint32(input)) !== 0;) {
    if (word % STORED > largest) throw input.fault(`a block states a size of ${word % STORED} bytes`);
    const body = yield* input.take(word % STORED);
    if (flags & Flag.BLOCK_SUM && (yield* uint32(input)) !== xxhash().xxh32(body)) {
      throw input.fault('the checksum of a block is wrong');
    }
    const decoded = word >= STORED ? body : blocks.decompress(body, largest, history);
    if (!(flags & Flag.INDEPENDENT))
      history = (history ? Buffer.concat([history, decoded]) : decoded).subarray(-HISTORY);
    content?.update(decoded);
    total += decoded.length;
    yield decoded;
  }
  if (content && (yield* uint32(input)) !== content.digest()) throw input.fault('the checksum of a frame is wrong');
  if (total !== (contentSize ?? total)) throw input.fault('a frame states a false size');
}

function* parseFrames(blocks: Lz4Blocks, input: Input): Parsing {
  do {
    const magic = yield* uint32(input);
    if (magic === MAGIC) yield* parseFrame(blocks, input);
    else if (isSkippable(magic)) yield* input.skip(yield* uint32(input));
    else
      throw input.fault(
        magic === LEGACY_MAGIC ? 'it is in the legacy format of lz4 -l' : 'it holds bytes that are no frame',
      );
  } while (yield* input.has(1));
}

export function createLz4Frame(blocks: () => Lz4Blocks): Codec {
  const parse = (input: Input): Parsing => parseFrames(blocks(), input);
  return {
    name: 'lz4-frame',
    extension: '.lz4',
    blockSize: LARGEST_BLOCK - 8 * 1024, // The record that fills a block should still fit in it.
    appendable: true,
    createEncoder: () => createEncoder(blocks()),
    decode: (chunks) => parseStream('lz4-frame', parse, chunks),
    matches: (head) => firstMagic(head) === MAGIC || firstMagic(head) === LEGACY_MAGIC,
    decompressSync: (bytes, limit) => parseAtOnce(parse, bytes, limit),
  };
}

export const lz4Frame: Codec = createLz4Frame(lz4Blocks);

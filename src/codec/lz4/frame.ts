// This is the LZ4 frame format, as the lz4 command writes it. Numbers are little-endian.
import type { XXHash } from 'xxhash-wasm';
import type { BlockEncoder, Codec } from '../codec.js';
import { xxhash } from '../dependencies.js';
import { parseAtOnce, parseStream, type Input, type Parsing } from '../parser.js';
import { compressFramed, encodeInPieces, rawBlocksOf, type BlockFormat } from '../pieces.js';
import { firstMagic, parseFrames, uint32 } from '../skippable-frames.js';
import { lz4Blocks } from './blocks.js';

const MAGIC = 0x184d2204;
const LEGACY_MAGIC = 0x184c2102;
const Flag = { VERSION: 0x40, INDEPENDENT: 0x20, BLOCK_SUM: 0x10, SIZE: 0x08, CONTENT_SUM: 0x04, DICTIONARY: 0x01 };
/** This bit is set in the size of a block that is not compressed. */
const STORED = 0x80000000;
const HISTORY = 64 * 1024;
/** Each frame that is written here has independent blocks of up to 256 KiB, and a checksum of its content. */
const HEADER = '04224d18645008';
const LARGEST_BLOCK = 256 * 1024;

function frame(piece: Uint8Array, compressed: Uint8Array): Uint8Array {
  const body = compressed.length < piece.length ? compressed : piece;
  const block = Buffer.allocUnsafe(4 + body.length);
  block.set(body, block.writeUInt32LE(body.length + (body === piece ? STORED : 0)));
  return block;
}

function createEncoder(blocks: BlockFormat): BlockEncoder {
  let checksum: Promise<XXHash<number>> | undefined;
  // Every piece waits on this one promise, so the pieces are summed in the order in which they came.
  const content = (): Promise<XXHash<number>> => (checksum ??= xxhash.load().then((hashes) => hashes.create32()));
  async function encodePiece(piece: Uint8Array): Promise<Uint8Array> {
    const compressing = compressFramed(blocks, piece, frame);
    return (await Promise.all([compressing, content().then((sum) => sum.update(piece))]))[0];
  }
  return {
    header: () => Buffer.from(HEADER, 'hex'),
    encode: (block) => encodeInPieces(block, LARGEST_BLOCK, encodePiece),
    async trailer() {
      const trailer = Buffer.alloc(8); // A block of size 0 ends the frame.
      trailer.writeUInt32LE((await content()).digest(), 4);
      return trailer;
    },
  };
}

function* parseDescriptor(input: Input): Parsing<{ flags: number; largest: number; contentSize?: number }> {
  yield* input.has(1);
  const flags = input.bytes[input.at];
  const descriptor = yield* input.take(2 + (flags & Flag.SIZE ? 8 : 0) + (flags & Flag.DICTIONARY ? 4 : 0));
  const [sum] = yield* input.take(1);
  const isKnown = (flags & 0xc2) === Flag.VERSION && (descriptor[1] & 0xcf) === 0x40;
  const isWhole = sum === ((xxhash.loaded!.h32Raw(descriptor) >>> 8) & 0xff);
  if (!isKnown || !isWhole) throw input.fault('a frame has an invalid header');
  if (flags & Flag.DICTIONARY) throw input.fault('a frame needs a dictionary');
  const contentSize = flags & Flag.SIZE ? Number(descriptor.readBigUInt64LE(2)) : undefined;
  return { flags, largest: 1 << (8 + 2 * (descriptor[1] >> 4)), contentSize };
}

function* parseFrame(blocks: BlockFormat, input: Input): Parsing {
  const { flags, largest, contentSize } = yield* parseDescriptor(input);
  const content = flags & Flag.CONTENT_SUM ? xxhash.loaded!.create32() : undefined;
  let history: Uint8Array | undefined;
  let total = 0;
  for (let word; (word = yield* uint32(input)) !== 0;) {
    if (word % STORED > largest) throw input.fault(`a block states a size of ${word % STORED} bytes`);
    const body = yield* input.take(word % STORED);
    if (flags & Flag.BLOCK_SUM && (yield* uint32(input)) !== xxhash.loaded!.h32Raw(body)) {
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

export function createLz4Frame(blocks: () => BlockFormat): Codec {
  const parse = (input: Input): Parsing =>
    parseFrames(input, (magic) => {
      if (magic === LEGACY_MAGIC) throw input.fault('it is in the legacy format of lz4 -l');
      return magic === MAGIC ? parseFrame(blocks(), input) : undefined;
    });
  return {
    name: 'lz4-frame',
    extension: '.lz4',
    blockSize: LARGEST_BLOCK - 8 * 1024, // The record that fills a block should still fit in it.
    appendable: true,
    rawBlocks: rawBlocksOf('lz4-frame', blocks),
    createEncoder: () => createEncoder(blocks()),
    async *decode(chunks) {
      await xxhash.load();
      yield* parseStream('lz4-frame', parse, chunks);
    },
    matches: (head) => firstMagic(head) === MAGIC || firstMagic(head) === LEGACY_MAGIC,
    decompressSync: (bytes, limit) => xxhash.loaded && parseAtOnce(parse, bytes, limit),
  };
}

export const lz4Frame: Codec = createLz4Frame(lz4Blocks);

// This file reads the frames of Zstandard (RFC 8878). Numbers are little-endian.
import { xxhash } from '../dependencies.js';
import { NO_BYTES, type Input, type Parser, type Parsing } from '../parser.js';
import { parseFrames } from '../skippable-frames.js';
import { BlockDecoder, LARGEST_BLOCK, OVERHANG } from './decode-block.js';

const Flag = { SINGLE_SEGMENT: 0x20, RESERVED: 0x08, CHECKSUM: 0x04 };
const BlockType = { STORED: 0, REPEATED_BYTE: 1, COMPRESSED: 2 };
const LARGEST_WINDOW = 128 * 1024 * 1024;
const SMALLEST_GROWTH = 1024 * 1024;

function* unsigned(input: Input, size: number): Parsing<number> {
  return (yield* input.take(size)).reduceRight((value, byte) => value * 256 + byte, 0);
}

/** A frame that does not state the size of its content gets `Infinity` for it. */
function* parseHeader(input: Input): Parsing<{ window: number; contentSize: number; hasChecksum: boolean }> {
  const flags = yield* unsigned(input, 1);
  if (flags & Flag.RESERVED) throw input.fault('a frame has an invalid header');
  const isSingle = (flags & Flag.SINGLE_SEGMENT) !== 0;
  const windowCode = yield* unsigned(input, isSingle ? 0 : 1);
  if ((yield* unsigned(input, [0, 1, 2, 4][flags & 3])) !== 0) throw input.fault('a frame needs a dictionary');
  const width = [isSingle ? 1 : 0, 2, 4, 8][flags >> 6];
  const contentSize = width === 0 ? Infinity : (yield* unsigned(input, width)) + (width === 2 ? 256 : 0);
  const window = isSingle ? contentSize : 2 ** (7 + (windowCode >> 3)) * (8 + (windowCode & 7));
  if (window > LARGEST_WINDOW) throw input.fault('a frame needs a window of more than 128 MiB');
  return { window, contentSize, hasChecksum: (flags & Flag.CHECKSUM) !== 0 };
}

/** Moves `history` to the start of a buffer with room behind it. Memory grows with the data, whatever a header says. */
function makeRoom(buffer: Buffer, history: Buffer, remaining: number): Buffer {
  const size = history.length + Math.min(remaining, Math.max(history.length >> 1, SMALLEST_GROWTH)) + OVERHANG;
  const target = size <= buffer.length ? buffer : Buffer.allocUnsafe(size);
  history.copy(target);
  return target;
}

function* parseFrame(input: Input): Parsing {
  const { window, contentSize, hasChecksum } = yield* parseHeader(input);
  const checksum = hasChecksum ? xxhash.loaded!.create64() : undefined;
  const blocks = new BlockDecoder();
  let [buffer, end, remaining] = [NO_BYTES, 0, contentSize];
  for (let header = 0; (header & 1) === 0;) {
    header = yield* unsigned(input, 3);
    const [type, size, room] = [(header >> 1) & 3, header >> 3, Math.min(remaining, LARGEST_BLOCK)];
    if (type > BlockType.COMPRESSED || size > (type === BlockType.COMPRESSED ? LARGEST_BLOCK : room)) {
      throw input.fault('a block has an invalid header');
    }
    const body = yield* input.take(type === BlockType.REPEATED_BYTE ? 1 : size);
    if (end + room + OVERHANG > buffer.length) {
      buffer = makeRoom(buffer, buffer.subarray(Math.max(0, end - window), end), remaining);
      end = Math.min(end, window);
    }
    const start = end;
    if (type === BlockType.COMPRESSED) end = blocks.decode(body, buffer, start, start + room);
    else if (type === BlockType.STORED) end += body.copy(buffer, start);
    else buffer.fill(body[0], start, (end += size));
    const decoded = Buffer.from(buffer.subarray(start, end));
    remaining -= decoded.length;
    checksum?.update(decoded);
    yield decoded;
  }
  if (remaining !== 0 && remaining !== Infinity) throw input.fault('a frame states a false size');
  if (checksum && (yield* unsigned(input, 4)) !== Number(checksum.digest() & 0xffffffffn)) {
    throw input.fault('the checksum of a frame is wrong');
  }
}

export async function loadParser(magic: number): Promise<Parser> {
  await xxhash.load();
  return (input) => parseFrames(input, (found) => (found === magic ? parseFrame(input) : undefined));
}

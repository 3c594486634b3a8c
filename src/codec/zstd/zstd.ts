import type { BlockEncoder, Codec } from '../codec.js';
import { Lazy } from '../dependencies.js';
import { parseAtOnce, parseStream } from '../parser.js';
import { encodeInPieces } from '../pieces.js';
import { firstMagic } from '../skippable-frames.js';
import type { FrameMaker } from './encode.js';

const MAGIC = 0xfd2fb528;
const EMPTY_FRAME = '28b52ffd240001000099e9d851';
const DEFAULT_LEVEL = 3;
const LARGEST_FRAME = 8 * 1024 * 1024;

const parser = new Lazy(async () => (await import('./decode.js')).loadParser(MAGIC));

/** Says whether compressing takes a few milliseconds at most. */
function isQuick(bytes: Uint8Array, level: number): boolean {
  return bytes.length <= (level < 10 ? 32 * 1024 : 2 * 1024);
}

/** Writes a frame for each block, because within a frame a block depends on the state that the one before it left. */
class ZstdEncoder implements BlockEncoder {
  #isEmpty: boolean = true;

  constructor(
    readonly maker: Lazy<FrameMaker>,
    readonly level: number = DEFAULT_LEVEL,
  ) {}

  async encode(block: Uint8Array): Promise<Uint8Array> {
    this.#isEmpty = false;
    const [maker, level] = [this.maker.loaded ?? (await this.maker.load()), this.level];
    if (isQuick(block, level)) return maker.small(block, level);
    return encodeInPieces(block, LARGEST_FRAME, (piece) => maker.large(piece, level));
  }

  trailer(): Uint8Array {
    return Buffer.from(this.#isEmpty ? EMPTY_FRAME : '', 'hex');
  }
}

export function createZstd(loadMaker: () => Promise<FrameMaker>): Codec {
  const maker = new Lazy(loadMaker);
  return {
    name: 'zstd',
    extension: '.zst',
    hadoopClass: 'org.apache.hadoop.io.compress.ZStandardCodec',
    blockSize: 1024 * 1024,
    levels: { min: 1, max: 22, default: DEFAULT_LEVEL },
    appendable: true,
    createEncoder: (level) => new ZstdEncoder(maker, level),
    async *decode(chunks) {
      yield* parseStream('zstd', await parser.load(), chunks);
    },
    matches: (head) => firstMagic(head) === MAGIC,
    compressSync: (bytes, level = DEFAULT_LEVEL) =>
      bytes.length > 0 && isQuick(bytes, level) ? maker.loaded?.small(bytes, level) : undefined,
    decompressSync: (bytes, limit) => parser.loaded && parseAtOnce(parser.loaded, bytes, limit),
  };
}

export const zstd: Codec = createZstd(async () => (await import('./encode.js')).loadFrameMaker());

export { compress, compressSync, decompress, decompressSync } from './buffers.js';
export type { BlockEncoder, Codec } from './codec.js';
export { compressBlock, decompressBlock } from './raw-blocks.js';
export { codecNames, resolveCodec, resolveLevel } from './registry.js';
export { streamCodec, type StreamCodecOptions } from './stream-codec.js';

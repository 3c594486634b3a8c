export { compress, decompress } from './buffers.js';
export type { BlockEncoder, Codec } from './codec.js';
export { compressBlock, decompressBlock } from './raw-blocks.js';
export { resolveCodec } from './registry.js';

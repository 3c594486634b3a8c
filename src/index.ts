/**
 * Writes records to partitioned, charset-encoded, compressed files, all or nothing. Start with {@link save}.
 *
 * @module partfile
 */
export { PartfileError, type ErrorCode, type ErrorDetails } from './base/errors.js';
export type { WarningOptions } from './base/warnings.js';
export * from './charset/public.js';
export { compress, decompress, resolveCodec, type BlockEncoder, type Codec } from './codec/public.js';
export { streamCodec, type StreamCodecOptions } from './codec/public.js';
export * from './commit/public.js';
export * from './kit/public.js';
export * from './fs/public.js';
export * from './job/public.js';
export * from './path/public.js';
export * from './writer/public.js';
export * from './formats/sequence/public.js';
export * from './tools/public.js';

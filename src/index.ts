/**
 * Writes records to partitioned, charset-encoded, compressed files, all or nothing. Start with {@link save}.
 *
 * @module partfile
 */
export { PartfileError, type ErrorCode, type ErrorDetails } from './errors.js';
export type { WarningOptions } from './warnings.js';
export * from './charset/public.js';
export * from './codec/public.js';
export * from './commit/public.js';
export * from './format/public.js';
export * from './fs/public.js';
export * from './job/public.js';
export * from './path/public.js';
export * from './writer/public.js';
export * from './format/sequence/public.js';
export * from './read/public.js';

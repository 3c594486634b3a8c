/**
 * The lower-level parts that authors of formats need. The built-in formats use nothing else.
 *
 * @module partfile/kit
 */
export { compressBlock, decompressBlock } from '../codec/public.js';

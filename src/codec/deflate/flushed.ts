import type * as Zlib from 'node:zlib';
import { zlib } from '../dependencies.js';

/** These options leave room for all the output, so that zlib is called once and nothing has to be joined. */
export function deflateOptions(size: number, level: number | undefined): Zlib.ZlibOptions {
  return { level, chunkSize: size + (size >> 6) + 64 };
}

/** Deflates a block on this thread, and ends it with a flush, so that another block can follow. */
export function deflateFlushed(block: Uint8Array, level: number): Uint8Array {
  const finishFlush = zlib().constants.Z_SYNC_FLUSH;
  return zlib().deflateRawSync(block, { ...deflateOptions(block.length, level), finishFlush });
}

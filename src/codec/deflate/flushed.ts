import type * as Zlib from 'node:zlib';

/** These options leave room for all the output, so that zlib is called once and nothing has to be joined. */
export function deflateOptions(size: number, level: number | undefined): Zlib.ZlibOptions {
  return { level, chunkSize: size + (size >> 6) + 64 };
}

/** Deflates a block on this thread, and ends it with a flush, so that another block can follow. */
export function deflateFlushed(engine: typeof Zlib, block: Uint8Array, level: number): Uint8Array {
  const finishFlush = engine.constants.Z_SYNC_FLUSH;
  return engine.deflateRawSync(block, { ...deflateOptions(block.length, level), finishFlush });
}

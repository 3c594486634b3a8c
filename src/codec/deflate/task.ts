import type { Outcome } from '../../base/threads/messages.js';
import { deflateByKernel } from '../../kernels/deflate.js';
import { CHECKSUMS } from './checksums.js';
import { deflateFlushed } from './flushed.js';

export interface DeflateSetup {
  readonly level: number;
  readonly checksum?: keyof typeof CHECKSUMS;
}

/** Deflates a block and gives its checksum. At level 9 zlib sometimes finds more, so the smaller result is taken. */
export function perform(block: Uint8Array, { level, checksum }: DeflateSetup): Outcome<number> {
  let bytes = level === 0 ? undefined : deflateByKernel(block, level);
  if (bytes === undefined || level === 9) {
    const byZlib = deflateFlushed(block, level);
    if (bytes === undefined || byZlib.length < bytes.length) bytes = byZlib;
  }
  return { bytes, note: checksum ? CHECKSUMS[checksum].of(block) : 0 };
}

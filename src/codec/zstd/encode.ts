import type * as Zlib from 'node:zlib';
import type * as Libzstd from '@bokuweb/zstd-wasm';
import { loadAddOn, locateAddOn } from '../../base/load.js';
import { isSliceOver, nextSlice } from '../../base/pace.js';
import type { Outcome } from '../../base/threads/messages.js';
import { runAndKeep } from '../../base/threads/thread-pool.js';
import { loadDependency, xxhash, zlib } from '../dependencies.js';
import { splitEvenly } from '../pieces.js';
import type { ZstdSetup } from './task.js';
import program from './task.js?program';

/** Turns bytes into whole frames that state their size and end in a checksum. */
export interface FrameMaker {
  /** Works on this thread, and so is meant for small values. */
  small(bytes: Uint8Array, level: number): Uint8Array;
  /** Lets the event loop turn while it works. */
  large(bytes: Uint8Array, level: number): Promise<Uint8Array>;
}

/** node:zlib has these from Node 22.15. */
interface NodeZstd {
  constants: { ZSTD_c_compressionLevel: number; ZSTD_c_checksumFlag: number };
  zstdCompressSync(bytes: Uint8Array, options: object): Buffer;
  zstdCompress(bytes: Uint8Array, options: object, callback: Zlib.CompressCallback): void;
}

interface EmbeddedZstd {
  Zstd: { load(): Promise<Pick<typeof Libzstd, 'compress'>> };
}

const WASM_PACKAGE = '@bokuweb/zstd-wasm';
const FRAME_DESCRIPTOR = 4;
const HAS_CHECKSUM = 0x04;
const LARGEST_PORTABLE_FRAME = 256 * 1024;

function nodeFrameMaker(engine: NodeZstd): FrameMaker {
  const options = (size: number, level: number): object => ({
    params: { [engine.constants.ZSTD_c_compressionLevel]: level, [engine.constants.ZSTD_c_checksumFlag]: 1 },
    pledgedSrcSize: size,
    chunkSize: size + (size >> 7) + 128,
  });
  return {
    small: (bytes, level) => engine.zstdCompressSync(bytes, options(bytes.length, level)),
    large: (bytes, level) =>
      new Promise((resolve, reject) => {
        engine.zstdCompress(bytes, options(bytes.length, level), (error, frame) =>
          error ? reject(error) : resolve(frame),
        );
      }),
  };
}

/** The WebAssembly builds have no switch for the checksum, without which damage can pass unseen. */
function addChecksum(frame: Uint8Array, content: Uint8Array): Uint8Array {
  const summed = Buffer.allocUnsafe(frame.length + 4);
  summed.set(frame);
  summed[FRAME_DESCRIPTOR] |= HAS_CHECKSUM;
  summed.writeUInt32LE(Number(xxhash.loaded!.h64Raw(content) & 0xffffffffn), frame.length);
  return summed;
}

/** This package reads a file of WebAssembly that lies beside it, so it works only where it is installed. */
async function installedFrameMaker(libzstd: typeof Libzstd): Promise<FrameMaker> {
  const path = locateAddOn(WASM_PACKAGE);
  const perform = (bytes: Uint8Array, { level }: ZstdSetup): Outcome<undefined> => ({
    bytes: libzstd.compress(bytes, level),
    note: undefined,
  });
  const task = { perform, program };
  await Promise.all([libzstd.init(), xxhash.load()]);
  return {
    small: (bytes, level) => addChecksum(libzstd.compress(bytes, level), bytes),
    large: async (bytes, level) => addChecksum((await runAndKeep(task, bytes, { path, level }, false)).bytes, bytes),
  };
}

/** This package holds its WebAssembly as text, so it also works in a bundle. It is slower, and uses only this thread. */
export async function portableFrameMaker(): Promise<FrameMaker> {
  const [libzstd] = await Promise.all([loadDependency<EmbeddedZstd>('@hpcc-js/wasm-zstd').Zstd.load(), xxhash.load()]);
  const small: FrameMaker['small'] = (bytes, level) => addChecksum(libzstd.compress(bytes, level), bytes);
  return {
    small,
    async large(bytes, level) {
      const frames: Uint8Array[] = [];
      for (const piece of splitEvenly(bytes, LARGEST_PORTABLE_FRAME)) {
        while (isSliceOver()) await nextSlice();
        frames.push(small(piece, level));
      }
      return Buffer.concat(frames);
    },
  };
}

/** Gives the fastest maker that works here. */
export async function loadFrameMaker(): Promise<FrameMaker> {
  if ('zstdCompress' in zlib()) return nodeFrameMaker(zlib() as unknown as NodeZstd);
  const installed = loadAddOn<typeof Libzstd>(WASM_PACKAGE);
  return installed ? installedFrameMaker(installed) : portableFrameMaker();
}

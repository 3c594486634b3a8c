import type * as Zlib from 'node:zlib';
import { loadDependency, locateDependency, xxhash } from '../dependencies.js';
import { coreCount, WorkerPool } from '../worker-pool.js';
import { zlib } from '../stream-decoder.js';

/** Makes one frame, with its size and checksum, from each call's bytes. */
export interface FrameMaker {
  /** Undefined until {@link small} has loaded what it needs. */
  atOnce(bytes: Uint8Array, level: number): Uint8Array | undefined;
  small(bytes: Uint8Array, level: number): Promise<Uint8Array>;
  /** Off the main thread. */
  large(bytes: Uint8Array, level: number): Promise<Uint8Array>;
}

/** What node:zlib has from Node 22.15. */
interface NodeZstd {
  constants: { ZSTD_c_compressionLevel: number; ZSTD_c_checksumFlag: number };
  zstdCompressSync(bytes: Uint8Array, options: object): Buffer;
  zstdCompress(bytes: Uint8Array, options: object, callback: Zlib.CompressCallback): void;
}

interface WasmZstd {
  init(): Promise<void>;
  compress(bytes: Uint8Array, level: number): Uint8Array;
}

const WASM_PACKAGE = '@bokuweb/zstd-wasm';
const FRAME_DESCRIPTOR = 4;
const HAS_CHECKSUM = 0x04;

function nodeFrameMaker(engine: NodeZstd): FrameMaker {
  const options = (size: number, level: number): object => ({
    params: { [engine.constants.ZSTD_c_compressionLevel]: level, [engine.constants.ZSTD_c_checksumFlag]: 1 },
    pledgedSrcSize: size,
    chunkSize: size + (size >> 7) + 128,
  });
  const atOnce = (bytes: Uint8Array, level: number): Uint8Array =>
    engine.zstdCompressSync(bytes, options(bytes.length, level));
  return {
    atOnce,
    small: async (bytes, level) => atOnce(bytes, level),
    large: (bytes, level) =>
      new Promise((resolve, reject) => {
        engine.zstdCompress(bytes, options(bytes.length, level), (error, frame) =>
          error ? reject(error) : resolve(frame),
        );
      }),
  };
}

/** The WebAssembly build has no switch for the checksum, without which damage can pass unseen. */
function addChecksum(frame: Uint8Array, content: Uint8Array): Uint8Array {
  const summed = Buffer.allocUnsafe(frame.length + 4);
  summed.set(frame);
  summed[FRAME_DESCRIPTOR] |= HAS_CHECKSUM;
  summed.writeUInt32LE(Number(xxhash().xxh64(content) & 0xffffffffn), frame.length);
  return summed;
}

function wasmFrameMaker(): FrameMaker {
  const task = `(() => {
    const zstd = require(${JSON.stringify(locateDependency(WASM_PACKAGE))});
    const ready = zstd.init();
    return (bytes, level) => ready.then(() => zstd.compress(bytes, level));
  })()`;
  const workers = new WorkerPool(task, coreCount());
  let loading: Promise<WasmZstd> | undefined;
  let loaded: WasmZstd | undefined;
  async function load(): Promise<WasmZstd> {
    const engine = loadDependency<WasmZstd>(WASM_PACKAGE);
    await engine.init();
    return (loaded = engine);
  }
  return {
    atOnce: (bytes, level) => loaded && addChecksum(loaded.compress(bytes, level), bytes),
    small: async (bytes, level) => addChecksum((await (loading ??= load())).compress(bytes, level), bytes),
    large: async (bytes, level) => addChecksum(await workers.run(bytes, level), bytes),
  };
}

let maker: FrameMaker | undefined;

export function frameMaker(): FrameMaker {
  return (maker ??= 'zstdCompress' in zlib() ? nodeFrameMaker(zlib() as unknown as NodeZstd) : wasmFrameMaker());
}

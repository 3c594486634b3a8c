import { zlib } from '../dependencies.js';
import { encodeInPieces, type Compressed } from '../pieces.js';
import { coreCount, WorkerPool } from '../worker-pool.js';
import { deflateFlushed, deflateOptions } from './flushed.js';
import program from './worker.js?program';

/** Blocks share no history. At this size that costs under 1% against pigz, on logs and on prose. */
export const DEFLATE_BLOCK_SIZE: number = 512 * 1024;
export const DEFLATE_LEVELS = { min: 0, max: 9, default: 6 } as const;
/** This empty block is marked as the last, and so ends a run of flushed blocks. */
export const FINAL_BLOCK: readonly number[] = [0x03, 0x00];
/** `compressSync` declines a value that is larger than this. */
export const LARGEST_AT_ONCE: number = 16 * 1024;

/** Inflating streams put out chunks of this size. */
export const OUTPUT_CHUNK: number = 256 * 1024;

const SMALLEST_OFF_THREAD = 4 * 1024;
const LARGEST_PIECE = 2 * DEFLATE_BLOCK_SIZE;
const Z_SYNC_FLUSH = 2;

/** One write that flushes takes one trip to libuv's pool; `zlib.deflateRaw` takes a second to end the stream. */
function deflateInLibuv(block: Uint8Array, level: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const engine = zlib().createDeflateRaw({ ...deflateOptions(block.length, level), flush: Z_SYNC_FLUSH });
    const parts: Buffer[] = [];
    engine.on('data', (part: Buffer) => parts.push(part)).on('error', reject);
    engine.write(block, (error) => {
      while (engine.read() !== null); // Reading emits what is still buffered as 'data'.
      engine.destroy();
      if (error) reject(error);
      else resolve(parts.length === 1 ? parts[0] : Buffer.concat(parts));
    });
  });
}

/**
 * Spreads blocks over libuv's threads and, where there are more cores than those, over worker threads. No block waits
 * in libuv's queue, where it would hold up reads and writes.
 */
export class DeflateScheduler {
  readonly workers: WorkerPool;
  readonly #libuvThreads: number;
  readonly #waiting: (() => void)[] = [];
  #libuvLoad: number = 0;
  #workersFailed: boolean = false;

  constructor(cores: number, libuvThreads: number) {
    this.workers = new WorkerPool(program, Math.max(0, cores - libuvThreads));
    this.#libuvThreads = libuvThreads;
  }

  async deflate(block: Uint8Array, level: number): Promise<Uint8Array> {
    if (this.#prefersWorkers()) {
      try {
        return await this.workers.run(block, level);
      } catch {
        this.#workersFailed = true; // Threads may be forbidden, and libuv gives the same bytes.
      }
    }
    if (++this.#libuvLoad > this.#libuvThreads) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await deflateInLibuv(block, level);
    } finally {
      this.#libuvLoad--;
      this.#waiting.shift()?.();
    }
  }

  #prefersWorkers(): boolean {
    if (this.#workersFailed || this.#libuvLoad < this.#libuvThreads) return false;
    return this.workers.load * this.#libuvThreads < this.#libuvLoad * this.workers.size;
  }
}

/** One of libuv's threads is left for reading and writing files. */
function spareLibuvThreads(): number {
  return Math.max(1, (parseInt(process.env.UV_THREADPOOL_SIZE ?? '4') || 1) - 1);
}

let scheduler: DeflateScheduler | undefined;

/** Gives raw deflate that ends on a byte boundary and is not marked as the last, so that any other can follow it. */
export function deflateBlock(block: Uint8Array, level: number = DEFLATE_LEVELS.default): Compressed {
  if (block.length < SMALLEST_OFF_THREAD) return deflateFlushed(zlib(), block, level);
  scheduler ??= new DeflateScheduler(coreCount(), spareLibuvThreads());
  return encodeInPieces(block, LARGEST_PIECE, (piece) => scheduler!.deflate(piece, level));
}

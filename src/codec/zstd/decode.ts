import { readFileSync } from 'node:fs';
import { CUT_SHORT } from '../corrupt.js';
import { locateDependency } from '../dependencies.js';
import type { Input, Parsing } from '../parser.js';

// The types of Node leave WebAssembly out.
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Libzstd };
};

interface Libzstd {
  memory: { buffer: ArrayBuffer };
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  /** Negative for an error, 0 at the end of a frame. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const BUFFER_SIZE = 128 * 1024;
/** libzstd describes a buffer by three 32-bit words: address, size and position. */
const DESCRIPTOR_SIZE = 12;
const LARGEST_SPARE = 32 * 1024 * 1024;
const FAULTS: Readonly<Record<number, string>> = {
  10: 'it holds bytes that are no frame',
  16: 'a frame needs a window of more than 128 MiB',
  22: 'the checksum of a frame is wrong',
  32: 'a frame needs a dictionary',
};

let compiled: object | undefined;

/**
 * Takes libzstd's decoder out of `zstddec`, whose version is pinned for that reason. The package's own wrapper ignores
 * errors, so it loops for ever on damaged data, and it cannot free a decoder that is given up.
 */
function compileLibzstd(): object {
  const source = readFileSync(locateDependency('zstddec/stream'), 'latin1');
  return new WebAssembly.Module(Buffer.from(/AGFzbQ[\w+/=]+/.exec(source)![0], 'base64'));
}

/** A decoder with a memory of its own, which is collected with it. */
class Decoder {
  readonly #lib: Libzstd;
  readonly #context: number;
  readonly #address: number;
  #heap: Buffer;

  constructor() {
    const env = { emscripten_notify_memory_growth: () => (this.#heap = Buffer.from(this.#lib.memory.buffer)) };
    this.#lib = new WebAssembly.Instance((compiled ??= compileLibzstd()), { env }).exports;
    this.#heap = Buffer.from(this.#lib.memory.buffer);
    this.#context = this.#lib.ZSTD_createDCtx();
    this.#address = this.#lib.malloc(2 * (DESCRIPTOR_SIZE + BUFFER_SIZE));
  }

  get memorySize(): number {
    return this.#heap.length;
  }

  /** Decodes some of the input that has arrived, and returns whether that ended a frame. */
  *decode(input: Input): Parsing<boolean> {
    const [from, to] = [this.#address, this.#address + DESCRIPTOR_SIZE + BUFFER_SIZE];
    const piece = yield* input.take(Math.min(input.available, BUFFER_SIZE));
    this.#heap.set(piece, from + DESCRIPTOR_SIZE);
    this.#describe(from, piece.length);
    for (;;) {
      this.#describe(to, BUFFER_SIZE);
      const status = this.#lib.ZSTD_decompressStream(this.#context, to, from);
      if (status < 0) throw input.fault(FAULTS[-status] ?? `a frame cannot be decoded (error ${-status})`);
      const [used, made] = [this.#heap.readUInt32LE(from + 8), this.#heap.readUInt32LE(to + 8)];
      yield Buffer.from(this.#heap.subarray(to + DESCRIPTOR_SIZE, to + DESCRIPTOR_SIZE + made));
      if (used === piece.length && (status === 0 || made < BUFFER_SIZE)) return status === 0;
    }
  }

  #describe(descriptor: number, size: number): void {
    this.#heap.writeUInt32LE(descriptor + DESCRIPTOR_SIZE, descriptor);
    this.#heap.writeUInt32LE(size, descriptor + 4);
    this.#heap.writeUInt32LE(0, descriptor + 8);
  }
}

/** One that stands between two frames, kept for the next small value. */
let spare: Decoder | undefined;

export function* parseZstd(input: Input): Parsing {
  const decoder = spare ?? new Decoder();
  spare = undefined;
  let isBetweenFrames = false;
  while (yield* input.has(1)) isBetweenFrames = yield* decoder.decode(input);
  if (!isBetweenFrames) throw input.fault(CUT_SHORT);
  if (decoder.memorySize <= LARGEST_SPARE) spare = decoder;
}

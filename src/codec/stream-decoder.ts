import type * as Zlib from 'node:zlib';
import { loadModule } from '../base/load.js';
import { corrupt, corruptBecause, CUT_SHORT } from './corrupt.js';

type Engine = Zlib.Gunzip | Zlib.Inflate;

const OUTPUT_CHUNK = 256 * 1024;
/** Some releases of Node inflate all of one write whether or not anyone reads, and deflate expands 1,000-fold. */
const LARGEST_WRITE = 64 * 1024;

let zlibModule: typeof Zlib | undefined;

export function zlib(): typeof Zlib {
  return (zlibModule ??= loadModule<typeof Zlib>('node:zlib'));
}

/** Inflates one stream, and tells where in its input that stream ended. */
class Inflater {
  readonly #engine: Engine;
  readonly #format: string;
  #error: NodeJS.ErrnoException | undefined;
  #wake: (() => void) | undefined;

  constructor(format: 'gzip' | 'deflate') {
    this.#format = format;
    this.#engine = zlib()[format === 'gzip' ? 'createGunzip' : 'createInflate']({ chunkSize: OUTPUT_CHUNK });
    this.#engine.on('readable', () => this.#wake?.());
    this.#engine.on('error', (error) => {
      this.#error = error;
      this.#wake?.();
    });
  }

  /** Returns how many bytes belonged to the stream. */
  async *write(bytes: Uint8Array): AsyncGenerator<Uint8Array, number> {
    const before = this.#engine.bytesWritten;
    yield* this.#outputUntil((done) => this.#engine.write(bytes, done));
    return this.#engine.bytesWritten - before;
  }

  end(): AsyncGenerator<Uint8Array> {
    return this.#outputUntil((done) => this.#engine.once('close', done).end());
  }

  destroy(): void {
    this.#engine.destroy();
  }

  async *#outputUntil(start: (done: () => void) => void): AsyncGenerator<Uint8Array> {
    let isDone = false;
    start(() => {
      isDone = true;
      this.#wake?.();
    });
    for (;;) {
      if (this.#error?.code === 'Z_BUF_ERROR') throw corrupt(this.#format, CUT_SHORT, this.#error);
      if (this.#error) throw corruptBecause(this.#format, this.#error);
      const output = this.#engine.read() as Buffer | null;
      if (output !== null) yield output;
      else if (isDone) return;
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }
}

/** Inflates every stream of a file. node:zlib alone stops in silence at bytes that follow the first. */
export async function* inflateAll(
  format: 'gzip' | 'deflate',
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  let inflater = new Inflater(format);
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length;) {
        const piece = chunk.subarray(at, at + LARGEST_WRITE);
        const used = yield* inflater.write(piece);
        at += used;
        if (used === piece.length) continue;
        inflater.destroy();
        inflater = new Inflater(format);
      }
    }
    yield* inflater.end();
  } finally {
    inflater.destroy();
  }
}

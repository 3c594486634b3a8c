import type * as Stream from 'node:stream';
import { loadModule } from '../base/load.js';
import { corrupt, corruptBecause, CUT_SHORT } from './corrupt.js';
import { zlib } from './dependencies.js';

/** Some releases of Node inflate all of one write whether or not anyone reads, and deflate expands 1,000-fold. */
const LARGEST_WRITE = 128 * 1024;

/** Calls `done` once both sides of a stream have ended, or with the error if it has failed or was closed early. */
export function whenFinished(stream: Stream.Duplex, done: (error?: Error | null) => void): void {
  loadModule<typeof Stream>('node:stream').finished(stream, done);
}

function isOfZlib(stream: Stream.Duplex): stream is Stream.Duplex & { bytesWritten: number } {
  const classes = zlib() as unknown as Record<string, (new () => object) | undefined>;
  const names = ['Gunzip', 'Inflate', 'InflateRaw', 'Unzip', 'BrotliDecompress', 'ZstdDecompress'];
  return names.some((name) => classes[name] !== undefined && stream instanceof classes[name]);
}

/** Drives a decompressing stream, and tells where in its input the compressed data ended. */
class StreamDecoder {
  readonly #format: string;
  readonly #stream: Stream.Duplex;
  #error: NodeJS.ErrnoException | null | undefined;
  #isFinished: boolean = false;
  #wake: (() => void) | undefined;

  constructor(format: string, stream: Stream.Duplex) {
    this.#format = format;
    this.#stream = stream.on('readable', () => this.#wake?.());
    whenFinished(stream, (error) => {
      [this.#error, this.#isFinished] = [error, true];
      this.#wake?.();
    });
  }

  /** Returns how many bytes the stream took. Those of node:zlib drop what follows their end, but they count. */
  async *write(bytes: Uint8Array): AsyncGenerator<Uint8Array, number> {
    const counter = isOfZlib(this.#stream) ? this.#stream : undefined;
    const before = counter?.bytesWritten ?? 0;
    if (this.#isFinished && !this.#error) return 0;
    let isWritten = false;
    this.#stream.write(bytes, (error) => {
      [this.#error, isWritten] = [this.#error ?? error, true];
      this.#wake?.();
    });
    yield* this.#outputUntil(() => isWritten);
    return counter ? counter.bytesWritten - before : bytes.length;
  }

  end(): AsyncGenerator<Uint8Array> {
    this.#stream.end();
    return this.#outputUntil(() => false);
  }

  destroy(): void {
    this.#stream.destroy();
  }

  async *#outputUntil(isDone: () => boolean): AsyncGenerator<Uint8Array> {
    for (;;) {
      if (this.#error?.code === 'Z_BUF_ERROR') throw corrupt(this.#format, CUT_SHORT, this.#error);
      if (this.#error) throw corruptBecause(this.#format, this.#error);
      const output = this.#stream.read() as Buffer | null;
      if (output !== null) yield output;
      else if (this.#isFinished || isDone()) return;
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }
}

/**
 * Decodes a file through streams that `create` makes. Bytes that follow the end of the compressed data go to a new
 * stream if the format is appendable, and are an error if it is not. `create` is told how many bytes are at hand.
 */
export async function* decodeThrough(
  { name, appendable }: { readonly name: string; readonly appendable?: boolean },
  create: (size: number) => Stream.Duplex,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  let decoder: StreamDecoder | undefined;
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length;) {
        const piece = chunk.subarray(at, at + LARGEST_WRITE);
        decoder ??= new StreamDecoder(name, create(piece.length));
        const used = yield* decoder.write(piece);
        at += used;
        if (used === piece.length) continue;
        if (!appendable) throw corrupt(name, 'it holds bytes after the end of its stream');
        decoder.destroy();
        decoder = undefined;
      }
    }
    yield* (decoder ??= new StreamDecoder(name, create(0))).end();
  } finally {
    decoder?.destroy();
  }
}

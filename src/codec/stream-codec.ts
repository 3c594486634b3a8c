import type { Duplex } from 'node:stream';
import { PartfileError } from '../base/errors.js';
import { checkOptionNames } from '../base/options.js';
import type { BlockEncoder, Codec } from './codec.js';
import { NO_BYTES } from './parser.js';
import { resolveCodec } from './registry.js';
import { decodeThrough, whenFinished } from './stream-decoder.js';

/** {@link streamCodec} makes a codec from these. The members that it shares with {@link Codec} mean the same here. */
export interface StreamCodecOptions extends Pick<
  Codec,
  'name' | 'extension' | 'hadoopClass' | 'blockSize' | 'levels' | 'appendable' | 'rawBlocks'
> {
  /** Makes a stream that compresses. It is given `{ level }` if there are `levels`, and nothing otherwise. */
  readonly compress: (() => Duplex) | ((options: { level: number }) => Duplex);
  /** Makes a stream that decompresses. That stream must fail if its input is cut short. */
  readonly decompress: () => Duplex;
  /** Says whether a file that starts with `head` is in this format. Without this, the extension decides. */
  readonly matches?: (head: Uint8Array) => boolean;
}

const SHARED = ['name', 'extension', 'hadoopClass', 'blockSize', 'levels', 'appendable', 'matches', 'rawBlocks'];

/** Feeds the blocks of a file to one stream, in order, and gives back whatever that has put out by then. */
class StreamEncoder implements BlockEncoder {
  readonly #stream: Duplex;
  readonly #output: Uint8Array[] = [];
  #previous: Promise<unknown> = Promise.resolve();
  #error: Error | undefined;
  #settle: ((error?: Error | null) => void) | undefined;

  constructor(stream: Duplex) {
    this.#stream = stream.on('data', (chunk: Uint8Array) => this.#output.push(chunk));
    whenFinished(stream, (error) => {
      this.#error = error ?? (stream.writableEnded ? undefined : new Error('its stream ended before the file did'));
      this.#settle?.(this.#error);
    });
  }

  encode(block: Uint8Array): Promise<Uint8Array> {
    // The stream gets a copy, because it may keep a chunk for longer than the block stays unchanged.
    return this.#inTurn((done) => this.#stream.write(Buffer.from(block), done));
  }

  trailer(): Promise<Uint8Array> {
    return this.#inTurn(() => this.#stream.end());
  }

  abort(): void {
    this.#stream.destroy();
  }

  /** Takes a step after all earlier ones. It is over when it calls `done` or when the stream has finished. */
  #inTurn(step: (done: (error?: Error | null) => void) => void): Promise<Uint8Array> {
    const result = this.#previous.then(async () => {
      if (this.#error) throw this.#error;
      await new Promise<void>((resolve, reject) =>
        step((this.#settle = (error) => (error ? reject(error) : resolve()))),
      );
      return Buffer.concat(this.#output.splice(0));
    });
    // The chain keeps no result, which a file at rest would otherwise hold on to.
    this.#previous = result.then(
      () => undefined,
      (error: Error) => (this.#error ??= error),
    );
    return result;
  }
}

/** Makes a whole stream of each block, so that blocks compress side by side and a file at rest holds no compressor. */
function streamForEachBlock(create: () => Duplex): BlockEncoder {
  let isEmpty = true;
  return {
    async encode(block) {
      isEmpty = false;
      const encoder = new StreamEncoder(create());
      return Buffer.concat(await Promise.all([encoder.encode(block), encoder.trailer()]));
    },
    trailer: () => (isEmpty ? new StreamEncoder(create()).trailer() : NO_BYTES),
  };
}

/**
 * Makes a codec from two functions that make Node streams. A file is one compressed stream, so it holds a compressor
 * from its first block until it is closed. If the format is declared `appendable`, each block is a stream instead.
 *
 * @example
 * ```ts
 * const brotli = streamCodec({
 *   name: 'brotli',
 *   extension: '.br',
 *   compress: createBrotliCompress,
 *   decompress: createBrotliDecompress,
 * });
 * ```
 */
export function streamCodec(options: StreamCodecOptions): Codec {
  if (typeof options?.compress !== 'function' || typeof options.decompress !== 'function') {
    throw new PartfileError('INVALID_OPTION', 'a stream codec needs two functions that make streams', {
      remedy: 'Give the functions themselves, such as createBrotliCompress and createBrotliDecompress.',
    });
  }
  checkOptionNames(options, [...SHARED, 'compress', 'decompress']);
  const { compress, decompress, ...declared } = options;
  return resolveCodec({
    ...declared,
    createEncoder(level) {
      const create = (): Duplex => (level === undefined ? (compress as () => Duplex)() : compress({ level }));
      return declared.appendable ? streamForEachBlock(create) : new StreamEncoder(create());
    },
    decode: (chunks) => decodeThrough(declared, () => decompress(), chunks),
  });
}

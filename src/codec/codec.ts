/**
 * A codec compresses and decompresses one format. Pass one wherever a codec's name is taken.
 *
 * @example
 * ```ts
 * const inverted: Codec = {
 *   name: 'inverted',
 *   extension: '.inv',
 *   createEncoder: () => ({ encode: (block) => Uint8Array.from(block, (byte) => ~byte) }),
 *   async *decode(chunks) {
 *     for await (const chunk of chunks) yield Uint8Array.from(chunk, (byte) => ~byte);
 *   },
 * };
 * ```
 */
export interface Codec {
  /** A job records this name, and messages use it. */
  readonly name: string;
  /** This is appended to a file's name. It starts with a dot, or is empty. */
  readonly extension: string;
  /** This class reads the format in Hadoop. A SequenceFile needs it. */
  readonly hadoopClass?: string;
  /** So many bytes are gathered before each call of `encode`. The default is 256 KiB. */
  readonly blockSize?: number;
  /** The codec takes these levels, and takes none if this is left out. */
  readonly levels?: { readonly min: number; readonly max: number; readonly default: number };
  /** This is true if a second stream, appended to a first, is read as its continuation. */
  readonly appendable?: boolean;
  /**
   * A container that records sizes itself, such as Parquet or Avro, compresses through these functions. If they are
   * left out, each of its blocks is a whole stream.
   */
  readonly rawBlocks?: {
    /** Compresses one block, which may be empty, with no frame around it. */
    compress(bytes: Uint8Array, level: number | undefined): Uint8Array | Promise<Uint8Array>;
    /** Decompresses one block. It throws if that is damaged, and before it makes more than `limit` bytes. */
    decompress(bytes: Uint8Array, limit: number): Uint8Array | Promise<Uint8Array>;
  };
  /** Makes the encoder of one file. `level` lies within `levels`, and is undefined only if there are none. */
  createEncoder(level: number | undefined): BlockEncoder;
  /** Decompresses one file, and throws if that is damaged or cut short. A chunk that it yields never changes later. */
  decode(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array>;
  /** Says whether a file that starts with `head` is in this format. `head` is the first 512 KiB, or the whole file. */
  matches?(head: Uint8Array): boolean;
  /** Makes one whole stream at once, as a shortcut for the small values of a SequenceFile. Undefined declines. */
  compressSync?(bytes: Uint8Array, level: number | undefined): Uint8Array | undefined;
  /** Reads a small value at once. It declines whatever is damaged, slow to decode or larger than `limit` when decoded. */
  decompressSync?(bytes: Uint8Array, limit: number): Uint8Array | undefined;
}

/**
 * Compresses one file as a header, then blocks, then a trailer. A job may hold very many encoders at once, so one
 * should keep only a few bytes between calls.
 */
export interface BlockEncoder {
  /** Gives the bytes before the first block. It is called once, first, also for a file without blocks. */
  header?(): Uint8Array;
  /**
   * Compresses the next block. Calls come in order, without waiting for earlier results, and the results are written
   * in that order. A block is not empty, ends with a record, and may be of any size. It stays unchanged until its
   * result has been written, so the result may be the block itself; after that, its memory is reused.
   */
  encode(block: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** Gives the bytes after the last block. It is called once, when every result of `encode` is in. */
  trailer?(): Uint8Array | Promise<Uint8Array>;
  /** Releases what the encoder holds when the file is given up. */
  abort?(): void;
}

import type { BlockEncoder, Codec } from '../codec/codec.js';

/**
 * The contents of one file, as a format sees them. No call waits, and a format neither flushes nor closes it: the
 * layer around the format's writer does that, and takes back the bytes of a record whose `write` threw. Writing
 * to it once the writer is closed is an error.
 */
export interface RecordOutput {
  /** The name of the charset that text is encoded in. */
  readonly charset: string;
  /** How many bytes have been written, before compression. */
  readonly position: number;
  /** Whether these bytes continue a file that has contents. */
  readonly appending: boolean;
  /** An object that all the files of a job or a stream share in this process. It serves as a key in a `WeakMap`. */
  readonly job: object;
  /**
   * Writes the file's header, with its line ending, so that `cat`, `merge` and `compact` keep only one.
   * When appending, it checks instead that the file starts with this header.
   */
  writeHeader(text: string): void;
  /** Writes text in the file's charset. Within a record, a surrogate pair may be cut between two calls. */
  writeText(text: string): void;
  /** Writes text that is given as valid UTF-8, in the file's charset. */
  writeUtf8(bytes: Uint8Array, start?: number, end?: number): void;
  /** Writes bytes as they are. */
  writeBytes(bytes: Uint8Array, start?: number, end?: number): void;
  /** Starts the file with a byte-order mark, if its charset is a form of Unicode and does not write one anyway. */
  writeByteOrderMark(): void;
  /** How many bytes `writeText` would write for `text`. */
  byteLength(text: string): number;
  /** The output for another of the format's `members`. */
  member(name: string): RecordOutput;
  /** The files that readers take together with this one. Absent where a file stands alone, as in a stream. */
  readonly table?: Table;
  /** Adds settings to what the manifest records as this file's layout. */
  describe?(settings: Readonly<Record<string, string | number | boolean>>): void;
  /** Tells the job's `onWarning` of something that is written, but may not be read as it was meant. */
  warn?(message: string): void;
}

/** What `createRecordWriter` gets: a {@link RecordOutput} with the calls that a block format needs. */
export interface FormatOutput extends RecordOutput {
  /** The codec of the file. A format that declares `codecInside` applies it itself. */
  readonly codec: Codec;
  /** The codec's level. */
  readonly level: number | undefined;
  /**
   * Writes a block of records that were accepted earlier. Neither the block nor what stands before it is taken back
   * with a refused record.
   */
  writeBlock(block: Uint8Array): void;
  /**
   * The same for a block that is still being compressed, which keeps its place in the file. It needs `codecInside`.
   * The block counts as `size` bytes in `position`, and in the memory budget until it is stored. The result tells where
   * it lies, for a footer. It need not be awaited and never rejects: a block that fails ends the job.
   */
  writeBlock(block: PromiseLike<Uint8Array>, size: number): Promise<StoredBlock>;
  /**
   * Has `encoder` turn the written bytes into the file, in runs of whole records of about `blockSize` bytes. Until
   * then they are held, or spilled, within the memory budget. Call it before the first write; it needs `codecInside`.
   */
  encodeWith(encoder: BlockEncoder, blockSize?: number): void;
  /** The output for another of the format's `members`. */
  member(name: string): FormatOutput;
  /** Adds settings to what the manifest records as this file's layout. */
  describe(settings: Readonly<Record<string, string | number | boolean>>): void;
  /** Tells the job's `onWarning` of something that is written, but may not be read as it was meant. */
  warn(message: string): void;
}

/** Where a block lies in its file. */
export interface StoredBlock {
  /** The number of bytes before it. */
  readonly position: number;
  /** Its size as stored. */
  readonly length: number;
}

/**
 * Files that readers take by the position of their columns: the partitions, tasks and rolled files of one series.
 * A format with columns uses this to keep them alike.
 */
export interface Table {
  /** The columns of all the table's files in this job. The first writer sets them, and the manifest records them. */
  columns: readonly string[] | undefined;
  /**
   * The columns to write for fields of these names, given what earlier jobs left in the output. The names are put
   * in its order, and if it has them all, its other columns are added.
   */
  columnsFor(names: readonly string[]): readonly string[];
}

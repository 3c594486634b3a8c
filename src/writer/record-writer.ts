/**
 * Takes records one at a time. Every layer, from a format to a whole task, has this shape.
 *
 * @example
 * ```ts
 * for (const [key, value] of pairs) await writer.write(key, value);
 * await writer.close();
 * ```
 */
export interface RecordWriter<K, V> {
  /**
   * Encodes a record at once, so the caller may reuse its buffers, and returns a promise only when the caller must
   * wait. A refused record throws, leaves no byte behind, and the writer stays usable. After an I/O failure every
   * call fails with that first error.
   */
  write(key: K, value: V): void | Promise<void>;
  /** Writes what is pending and completes the output. */
  close(): void | Promise<void>;
  /** Gives the output up and releases what the writer holds. */
  abort(): void | Promise<void>;
}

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
  /** The same for all the files of a job, or of a stream's batches, in this process: a `WeakMap` key for what they must agree on. */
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

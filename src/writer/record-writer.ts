import type { Row } from '../record/row.js';
import type { RowShape, RowSpelling } from './row-spelling.js';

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

/** What a format's writer may declare beyond {@link RecordWriter}. */
export interface FormatWriter<K, V> extends RecordWriter<K, V> {
  /**
   * True if writing a record changes nothing in the writer, unless it is the file's first. A record that takes the
   * file past `maxBytes` is then taken back and written to the next file.
   */
  readonly isStateless?: boolean;
  /** The memory that the writer holds for records that it has not written yet. It counts only together with `flush`. */
  readonly bufferedBytes?: number;
  /** Writes the buffered records, because memory is short or a stream is flushed. It takes them before any `await`. */
  flush?(): void | Promise<void>;
  /** Writes a record that is still in the bytes it was read as. It is called if the format's definition has `rows`. */
  writeRow?(key: Row | null, value: Row): void | Promise<void>;
  /** Declares how `writeRow` spells such rows from now on. It is asked once the file has a record, and may decline. */
  spellingOf?(key: RowShape | null, value: RowShape): RowSpelling | undefined;
  /** Takes `count` rows that are spelt as it has declared, and already in the file's charset. It needs `spellingOf`. */
  writeRun?(bytes: Uint8Array, start: number, end: number, count: number): void;
}

/** What a writer may tell a {@link RollingWriter} about its file. */
export interface MeasuredWriter<K, V> extends RecordWriter<K, V> {
  /** How many records the file has. Without this, the records that the writer accepts are counted. */
  readonly records?: number;
  /** The bytes of the file so far, before compression. The limit `maxBytes` needs it. */
  readonly size?: number;
  /** As `write`, but it may leave out a record that would take `size` past `maxBytes`, and then returns false. */
  writeWithin?(key: K, value: V, maxBytes: number): void | Promise<void> | false;
}

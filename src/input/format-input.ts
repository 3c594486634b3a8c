import type { FileLayout } from '../record/file-facts.js';
import type { ByteStream } from './byte-stream.js';
import type { HiveValue } from './input-file.js';
import type { ReaderOptions } from './reader-options.js';

/**
 * One file, as a format's reader sees it: decompressed, and decoded where text is asked for. A reader takes its
 * contents in one of four ways: `lines`, `text`, `bytes` or `readAt`. It does not close the file.
 */
export interface FormatInput {
  /** What messages call the file. */
  readonly name: string;
  /** The extension of its name before any codec's, in lower case and with its dot; or the empty string. */
  readonly extension: string;
  /** Whether the options name this format. Otherwise it was found by the manifest, the content or the name. */
  readonly isFormatGiven: boolean;
  /** Whether a job of partfile recorded the file, in any format. */
  readonly isRecorded: boolean;
  /** What that job recorded, if it wrote the file in this format. Then nothing needs to be guessed. */
  readonly layout: FileLayout | undefined;
  /** The values of the `name=value` directories above the file. They are added to what a format's `read` yields. */
  readonly partition: readonly HiveValue[];
  /** The options that every reader is given. */
  readonly options: ReaderOptions & { readonly maxRecordSize: number };
  /** Whether the file starts with a header, by the options, the manifest or the format's `dialect`. */
  readonly hasHeader: boolean;
  /** What separates its fields, if one of those three says so. */
  readonly delimiter: string | undefined;
  /** The decompressed bytes. */
  readonly bytes: ByteStream;
  /** How many lines have been dropped from the start of the text. */
  readonly skippedLines: number;
  /** The lines, without their endings, which may be LF, CRLF or CR. */
  lines(): AsyncIterable<string>;
  /**
   * The text as valid UTF-8 in whole characters, without a byte-order mark and after the options `skipLines` and
   * `skipFooter`. If the dialect heeds `invalidBytes`, it may hold bytes that only a `TextReader` understands.
   */
  text(): Promise<ByteStream>;
  /** The first 64 KiB or more of the text that is left, without taking them. Of live input, one line is enough. */
  sample(): Promise<Buffer>;
  /** Drops further lines from the start of the text. */
  skipLines(count: number): Promise<void>;
  /** How many decompressed bytes there are. */
  size(): Promise<number>;
  /** The bytes at any place. It refuses a range outside the file. A stream or a compressed file is first put on disk. */
  readAt(position: number, length: number): Promise<Buffer>;
}

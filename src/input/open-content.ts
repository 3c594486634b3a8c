import { quote } from '../base/describe.js';
import { PartfileError } from '../base/errors.js';
import { SpillFile } from '../bytes/spill-file.js';
import type { Codec } from '../codec/codec.js';
import { withoutCodecExtension } from '../codec/registry.js';
import type { FileLayout } from '../record/file-facts.js';
import { ByteStream } from './byte-stream.js';
import type { Content } from './content.js';
import { decodeText, hasLine, type Text } from './text/decode.js';
import type { FormatInput } from './format-input.js';
import { inFile, type HiveValue, type InputFile } from './input-file.js';
import { LineParser } from './line-parser.js';
import { isPartOfTable } from './partition-values.js';
import { DEFAULT_MAX_RECORD_SIZE, type HEEDED_OPTIONS, type ReaderSettings } from './reader-options.js';
import { CR, LF } from './row-parser.js';
import { withoutFooter } from './text/footer.js';

const SAMPLE_SIZE = 64 << 10;
const TEXT_SETTINGS: readonly string[] = ['delimiter', 'separator', 'lineEnding', 'nullValue', 'escape'];

/** How a format's files are written unless the options or the manifest say otherwise. */
export interface Dialect {
  /** Whether they start with a header. If this is present, the options `header` and `columns` apply. */
  readonly header?: boolean;
  /** What separates their fields, or undefined if the reader finds that out. If present, `delimiter` applies. */
  readonly delimiter?: string;
  /** How a quote is escaped. If this is present, the option `escape` applies. */
  readonly escape?: string;
  /** The further options that its reader follows. A `TextReader` sees to `comment` and `invalidBytes` by itself. */
  readonly heeds?: readonly (typeof HEEDED_OPTIONS)[number][];
}

/** A setting that is no text would be ignored, and the file misread. */
function checkTextLayout(layout: FileLayout): void {
  const wrong = TEXT_SETTINGS.find((name) => layout[name] !== undefined && typeof layout[name] !== 'string');
  if (wrong === undefined) return;
  throw new PartfileError('CORRUPT_DATA', `its manifest is damaged: the ${wrong} that it records is no text`, {
    remedy: 'Restore .partfile from a copy, or read a copy of the file in another place.',
  });
}

/** The extension that tells a file's format, such as `.csv` for `a.CSV.gz`. */
export function typeExtensionOf(name: string): string {
  return /\.\w+$/.exec(withoutCodecExtension(name))?.[0].toLowerCase() ?? '';
}

/** An open file whose format is known. */
export class OpenContent implements FormatInput {
  readonly name: string;
  readonly extension: string;
  readonly isFormatGiven: boolean;
  readonly isRecorded: boolean;
  readonly layout: FileLayout | undefined;
  readonly partition: readonly HiveValue[];
  readonly options: ReaderSettings & { maxRecordSize: number };
  readonly hasHeader: boolean;
  readonly delimiter: string | undefined;
  readonly bytes: ByteStream;
  /** The codec that compressed the file as a whole. */
  readonly codec: Codec;
  readonly dialect: Dialect;
  skippedLines: number = 0;
  /** The number of the line that `lines` gave last, and its text. */
  line: { number: number; text: string } | undefined;
  readonly #file: InputFile;
  readonly #isSeekable: boolean;
  #decoding: Promise<Text> | undefined;
  #trimming: Promise<ByteStream> | undefined;
  #copy: SpillFile | undefined;
  #copying: Promise<void> | undefined;

  constructor(
    file: InputFile,
    { codec, bytes }: Content,
    format: { name: string; dialect?(extension: string): Dialect },
    options: ReaderSettings & { format?: object },
  ) {
    this.#file = file;
    this.#isSeekable = file.readRange !== undefined && file.size > 0 && codec.name === 'none';
    this.name = file.name;
    this.bytes = bytes;
    this.codec = codec;
    this.extension = typeExtensionOf(file.typeName ?? file.name);
    this.isFormatGiven = options.format === format;
    this.isRecorded = file.recorded !== undefined;
    this.partition = options.partitions === false ? [] : file.partition;
    const { maxRecordSize = DEFAULT_MAX_RECORD_SIZE, keepBlankRows = isPartOfTable(file) } = options;
    this.options = { ...options, maxRecordSize, keepBlankRows };
    const layout = (this.layout = file.recorded?.layout.format === format.name ? file.recorded.layout : undefined);
    const dialect = (this.dialect = format.dialect?.(this.extension) ?? {});
    if (layout && format.dialect) checkTextLayout(layout);
    const { header, columns, skipLines, delimiter } = options;
    const usuallyHasHeader = layout
      ? layout.headerBytes !== undefined && !(columns && skipLines)
      : dialect.header && !columns;
    this.hasHeader = ('header' in dialect ? header : undefined) ?? usuallyHasHeader ?? false;
    this.delimiter = delimiter ?? ((layout?.delimiter || layout?.separator || dialect.delimiter) as string | undefined);
  }

  /** The text with what is known about it, before any line is skipped. */
  decoded(): Promise<Text> {
    const marksInvalid =
      this.options.invalidBytes === 'record' && this.dialect.heeds?.includes('invalidBytes') === true;
    return (this.#decoding ??= decodeText(this.bytes, this.#file, this.options, marksInvalid).catch(
      (error: unknown) => {
        throw inFile(error, this);
      },
    ));
  }

  text(): Promise<ByteStream> {
    return (this.#trimming ??= this.#trimmed());
  }

  async sample(): Promise<Buffer> {
    return (await this.text()).peek(SAMPLE_SIZE, this.options.live ? hasLine : undefined);
  }

  async skipLines(count: number): Promise<void> {
    await this.#dropLines(await this.text(), count);
  }

  async *lines(): AsyncGenerator<string> {
    const line = { number: 0, text: '' };
    for await (const batch of this.lineBatches()) {
      line.number ||= this.skippedLines;
      this.line = line;
      for (line.text of batch) {
        line.number++;
        yield line.text;
      }
    }
  }

  /** The lines, many at a time. */
  async *lineBatches(): AsyncGenerator<string[], void> {
    const parser = new LineParser(this.options.maxRecordSize, '\t');
    parser.fieldLimit = 0;
    const parsed = (): string[] => {
      const lines: string[] = [];
      while (parser.next()) lines.push(parser.text);
      return lines;
    };
    try {
      const text = await this.text();
      parser.startAfter(this.skippedLines);
      for await (const chunk of text) if (parser.feed(chunk)) yield parsed();
      parser.finish();
      yield parsed();
    } catch (error) {
      throw inFile(error, this, { line: parser.lastLine });
    }
  }

  async size(): Promise<number> {
    if (this.#isSeekable) return this.#file.size;
    await (this.#copying ??= this.#copyToDisk());
    return this.#copy!.size;
  }

  async readAt(position: number, length: number): Promise<Buffer> {
    const size = await this.size();
    const isInside = [position, length, size - position - length].every((it) => Number.isSafeInteger(it) && it >= 0);
    if (!isInside) throw this.#lacks(position, length, size);
    const bytes = Buffer.allocUnsafe(length);
    this.#copy?.read(position, length, bytes, 0);
    if (this.#copy) return bytes;
    let filled = 0;
    for await (const chunk of this.#file.readRange!(position, position + length)) {
      bytes.set(chunk, filled);
      filled += chunk.length;
    }
    if (filled < length) throw this.#lacks(position, length, position + filled);
    return bytes;
  }

  async close(): Promise<void> {
    await this.bytes.close();
    await this.#copy?.close();
  }

  async #trimmed(): Promise<ByteStream> {
    const { utf8 } = await this.decoded();
    const { skipLines = 0, skipFooter: lines = 0, maxRecordSize: maxSize, onNotice } = this.options;
    await this.#dropLines(utf8, skipLines);
    const onDoubt = (line: string): void =>
      onNotice?.(`${this.name}: the blank lines at the end are not counted, so the footer starts with ${quote(line)}.`);
    return lines === 0 ? utf8 : new ByteStream(withoutFooter(utf8, { lines, maxSize, onDoubt }));
  }

  async #dropLines(utf8: ByteStream, count: number): Promise<void> {
    for (const last = this.skippedLines + count; this.skippedLines < last;) {
      const head = await utf8.peek(1);
      if (head.length === 0) break;
      const end = head.findIndex((byte) => byte === LF || byte === CR);
      utf8.skip(end < 0 ? head.length : end + 1);
      if (end >= 0) this.skippedLines++;
      if (head[end] === CR && (await utf8.peek(1))[0] === LF) utf8.skip(1);
    }
  }

  async #copyToDisk(): Promise<void> {
    if (!this.bytes.isAtStart) {
      throw new PartfileError('USER_CODE_FAILED', 'the reader has taken bytes from the start, and cannot go back', {
        remedy: 'Take all of the file with readAt, or only peek at its start.',
      });
    }
    const copy = (this.#copy = new SpillFile());
    for await (const chunk of this.bytes) {
      copy.append(chunk, chunk.length);
      await copy.drained();
    }
  }

  #lacks(position: number, length: number, size: number): PartfileError {
    return new PartfileError(
      'CORRUPT_DATA',
      `${length} bytes at ${position} are called for, but the file has ${size}`,
      {
        path: this.name,
        remedy: 'Check that it was written to its end and copied whole.',
      },
    );
  }
}

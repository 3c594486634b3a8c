import { ByteBuffer } from '../bytes/byte-buffer.js';
import type { ByteSink } from '../bytes/sink.js';
import { endsInHalfPair } from '../charset/code-points.js';
import { isUnicode } from '../charset/registry.js';
import { PartfileError, toPartfileError } from '../base/errors.js';
import { checkCount } from '../base/options.js';
import { isThenable } from '../base/thenable.js';
import type { BlockEncoder, Codec } from '../codec/codec.js';
import type { FileName } from '../record/file-facts.js';
import { FileBuffer } from './file-buffer.js';
import type { FileSettings } from './file-settings.js';
import type { FormatOutput, StoredBlock, Table } from './record-output.js';
import type { TextEncoding } from './text-encoding.js';
import { advisedFor } from './unmappable.js';

type FileLayoutSettings = Readonly<Record<string, string | number | boolean>>;

const measured: ByteBuffer = new ByteBuffer();

/** Encodes what a format writes straight into its file's buffer. */
export class EncodedOutput implements FormatOutput {
  readonly buffer: FileBuffer;
  /** The outputs of a format that writes several files for each path, this one included. */
  members: ReadonlyMap<string, EncodedOutput> | undefined;
  /** Where the header ends, if one was written. */
  headerBytes: number | undefined;
  /** What the format has added to the layout of this file. */
  described: FileLayoutSettings | undefined;
  isClosed: boolean = false;
  readonly #settings: FileSettings;
  readonly #encoding: TextEncoding;
  readonly #preamble: Uint8Array | undefined;
  readonly #name: FileName | undefined;
  #table: Table | undefined;
  #hasOwnEncoder: boolean = false;
  /** The first half of a surrogate pair, with which the last text ended. */
  #heldBack: string | undefined;

  constructor(sink: ByteSink, settings: FileSettings, name?: FileName) {
    this.buffer = new FileBuffer(sink, settings);
    this.#settings = settings;
    this.#encoding = settings.encoding;
    this.#preamble = settings.existing ? settings.existing.missingEnding : settings.encoding.encoder.charset.preamble;
    this.#name = name;
  }

  get appending(): boolean {
    return this.#settings.existing !== undefined;
  }

  get job(): object {
    return this.#settings.job;
  }

  get table(): Table | undefined {
    return (this.#table ??= this.#name && this.#settings.tableOf?.(this.#name));
  }

  /** The table's columns, if the format has asked for the table. */
  get columns(): readonly string[] | undefined {
    return this.#table?.columns;
  }

  get charset(): string {
    return this.#encoding.charset;
  }

  get codec(): Codec {
    return this.#settings.codec;
  }

  get level(): number | undefined {
    return this.#settings.level;
  }

  get position(): number {
    return this.buffer.passedOn + this.buffer.length;
  }

  writeText(text: string): void {
    if (typeof text !== 'string') throw wrongType('writeText', 'a string', text);
    this.#encodeText(this.#heldBack === undefined && !endsInHalfPair(text) ? text : this.#wholeCharactersOf(text));
  }

  /** Ends a run of text, so that half a surrogate pair at its end counts as unmappable. */
  endText(): void {
    const half = this.#heldBack;
    if (half === undefined) return;
    this.#heldBack = undefined;
    this.#encodeText(half);
  }

  /** Takes back what was written since the buffer last accepted bytes. */
  retract(): void {
    this.#heldBack = undefined;
    this.buffer.retract();
  }

  writeHeader(text: string): void {
    const existing = this.#settings.existing?.text;
    if (existing === undefined) {
      this.writeText(text);
      this.endText();
      this.headerBytes = this.position;
    } else if (!existing.startsWith(text)) {
      const [theirs, ours] = [/.*\r?\n?/.exec(existing)![0], text].map((line) => JSON.stringify(line.slice(0, 200)));
      const reason = `the file that is added to starts with ${theirs}, not with the header ${ours}`;
      throw new PartfileError('INVALID_OPTION', reason, {
        remedy: 'Write the same columns in the same order, with the same delimiter and line ending.',
      });
    }
  }

  writeUtf8(bytes: Uint8Array, start: number = 0, end: number = bytes.length): void {
    checkRange('writeUtf8', bytes, start, end);
    this.endText();
    const { encoder, substitute } = this.#encoding;
    const target = this.#target();
    const length = target.length;
    try {
      encoder.encodeUtf8(bytes, start, end, target, substitute);
    } catch (error) {
      throw this.#advised(error, length, bytes.subarray(start, end));
    }
  }

  writeBytes(bytes: Uint8Array, start: number = 0, end: number = bytes.length): void {
    checkRange('writeBytes', bytes, start, end);
    this.endText();
    this.#target().append(bytes, start, end);
  }

  writeBlock(block: Uint8Array): void;
  writeBlock(block: PromiseLike<Uint8Array>, size: number): Promise<StoredBlock>;
  writeBlock(block: Uint8Array | PromiseLike<Uint8Array>, size: number = 0): void | Promise<StoredBlock> {
    if (!isThenable(block)) {
      this.writeBytes(block);
      return void this.buffer.accept();
    }
    const bytes = Promise.resolve(block).then(checkBlock, (error: unknown) => {
      throw toPartfileError(error, 'USER_CODE_FAILED', 'a block that the format promised failed');
    });
    // If this call throws, nothing else would hear of the block's own failure.
    bytes.catch(() => {});
    checkCount('size', size, 0);
    this.#checkStoredAsIs('a promised block');
    this.endText();
    return this.#target().appendLater(bytes, size);
  }

  encodeWith(encoder: BlockEncoder, blockSize?: number): void {
    checkCount('blockSize', blockSize);
    this.#checkStoredAsIs('encodeWith');
    if (this.position > 0) throw misuse('encodeWith comes after bytes were written', 'Call it first.');
    this.#hasOwnEncoder = true;
    this.buffer.encodeWith(encoder, blockSize);
  }

  writeByteOrderMark(): void {
    if (this.appending || this.position > 0) return;
    const { charset } = this.#encoding.encoder;
    if (isUnicode(charset)) this.writeText(charset.preamble === undefined ? '\ufeff' : '');
  }

  byteLength(text: string): number {
    const encoding = this.#encoding;
    const { replacing, watched } = encoding;
    measured.length = 0;
    try {
      encoding.encoder.encodeText(text, measured, encoding.substitute);
    } finally {
      encoding.replacing = replacing;
      encoding.watched = watched;
    }
    return measured.length;
  }

  member(name: string): FormatOutput {
    const member = this.members?.get(name);
    if (member !== undefined) return member;
    throw new PartfileError('UNSUPPORTED', `there is no member file "${name}" here`, {
      remedy: "List it in the format's members, and write to a directory rather than to one stream or file.",
    });
  }

  describe(settings: FileLayoutSettings): void {
    this.described = { ...this.described, ...settings };
  }

  warn(message: string): void {
    this.#settings.warn(message);
  }

  #checkStoredAsIs(what: string): void {
    if (this.#hasOwnEncoder)
      throw misuse(`${what} cannot follow encodeWith`, 'Use one of the two, and encodeWith once.');
    if (!this.#settings.isCodecInside)
      throw misuse(`${what} would pass the codec by`, 'Declare codecInside in the format.');
  }

  /** Puts the half of a pair that was held back before the text, and holds back a half at its end. */
  #wholeCharactersOf(piece: string): string {
    const text = (this.#heldBack ?? '') + piece;
    this.#heldBack = endsInHalfPair(text) ? text.slice(-1) : undefined;
    return this.#heldBack === undefined ? text : text.slice(0, -1);
  }

  #encodeText(text: string): void {
    const { encoder, substitute } = this.#encoding;
    const target = this.#target();
    const length = target.length;
    try {
      encoder.encodeText(text, target, substitute);
    } catch (error) {
      throw this.#advised(error, length, text);
    }
  }

  /** Makes the advice in an error fit the piece that failed, and what its record had written up to `length`. */
  #advised(error: unknown, length: number, piece: string | Uint8Array): unknown {
    return advisedFor(error, () => {
      const text = typeof piece === 'string' ? piece : Buffer.from(piece).toString();
      try {
        const earlier = this.buffer.bytes.subarray(this.buffer.accepted, length);
        return this.#encoding.encoder.charset.createDecoder().write(earlier) + text;
      } catch {
        // The record holds bytes that are no text.
        return text;
      }
    });
  }

  /** The job fails too, since whoever writes this late may never see the error. */
  #refuseLateWrite(): PartfileError {
    const error = new PartfileError('CLOSED', 'the format wrote to its output after its writer was closed', {
      path: this.#name?.path,
      remedy: 'Return a promise from write or close that settles when all is written.',
    });
    if (!this.buffer.isAborted) this.#settings.latch.trip(error);
    return error;
  }

  #target(): FileBuffer {
    if (this.isClosed) throw this.#refuseLateWrite();
    if (this.#preamble !== undefined && this.position === 0) this.buffer.append(this.#preamble);
    return this.buffer;
  }
}

function misuse(reason: string, remedy: string): PartfileError {
  return new PartfileError('USER_CODE_FAILED', reason, { remedy });
}

function checkBlock(block: Uint8Array): Uint8Array {
  if (block instanceof Uint8Array) return block;
  throw misuse(`a promised block is ${typeof block}, not bytes`, 'Resolve the promise with a Uint8Array.');
}

/** Buffers are reused, so a wrong range would put stale bytes into the file. */
function checkRange(method: string, bytes: Uint8Array, start: number, end: number): void {
  if (!(bytes instanceof Uint8Array)) throw wrongType(method, 'a Uint8Array', bytes);
  if (start >= 0 && start <= end && end <= bytes.length) return;
  throw new PartfileError('INVALID_RECORD', `${method} got the range ${start} to ${end} of ${bytes.length} bytes`, {
    remedy: 'Give a start and an end that lie within the array.',
  });
}

function wrongType(method: string, wanted: string, given: unknown): PartfileError {
  return new PartfileError(
    'INVALID_RECORD',
    `${method} takes ${wanted}, not ${given === null ? 'null' : typeof given}`,
    {
      remedy: 'Convert the value in the format.',
    },
  );
}

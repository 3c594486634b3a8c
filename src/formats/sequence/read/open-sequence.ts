import { resolveCodec, type Codec } from '../../../codec/public.js';
import {
  checkCount,
  isSliceOver,
  nextSlice,
  PartfileError,
  toPartfileError,
  withDetails,
  type ErrorCode,
} from '../../../base/public.js';
import { DataReader, damaged } from '../writables/data-reader.js';
import type { SequenceHeader } from '../header.js';
import type { Writable } from '../writables/writable.js';
import { builtInWritable, rawWritable, resolveWritable } from '../writables/built-in.js';
import { ChunkWindow } from './chunk-window.js';
import { blockRecords, inflatedRecords, storedRecords, type RawBatch } from './raw-batches.js';
import { readHeader } from './read-header.js';

export { rawWritable, writableText } from '../writables/built-in.js';
export type { RawBatch } from './raw-batches.js';

const DEFAULT_MAX_RECORD_SIZE = 64 << 20;

/** How the records of a SequenceFile are decoded. */
export interface SequenceDecoding {
  /** Writables for classes of one's own. They come before the built-in ones. */
  writables?: readonly Writable<unknown>[];
  /** Codecs of one's own, each with its `hadoopClass`. */
  codecs?: readonly Codec[];
  /** Gives each key and value as its serialized bytes, whatever its class. */
  raw?: boolean;
  /** The most bytes in a record; a compressed block may hold 1 MiB more. 64 MiB by default. */
  maxRecordSize?: number;
}

/** Reads the header. The caller then takes `batches()` or `pairs()` once, or calls `close()`. Each of them closes the chunks. */
export async function openSequence(
  chunks: AsyncIterable<Uint8Array>,
  options: SequenceDecoding & { name: string },
): Promise<OpenSequence> {
  checkCount('maxRecordSize', options.maxRecordSize);
  for (const name of ['writables', 'codecs'] as const) {
    if (Array.isArray(options[name] ?? [])) continue;
    throw new PartfileError('INVALID_OPTION', `${name} is not an array`, { remedy: 'Give an array, or leave it out.' });
  }
  for (const writable of options.writables ?? []) resolveWritable(writable, 'an entry of writables');
  const input = new ChunkWindow(chunks);
  try {
    const { header, marker } = await readHeader(input, options.maxRecordSize ?? DEFAULT_MAX_RECORD_SIZE);
    return new OpenSequence(input, header, marker, options);
  } catch (error) {
    await input.close();
    throw located(error, 'IO_FAILED', options.name);
  }
}

/** A SequenceFile whose header has been read. */
export class OpenSequence {
  readonly header: SequenceHeader;
  readonly headerSize: number;
  readonly #input: ChunkWindow;
  readonly #marker: Buffer;
  readonly #options: SequenceDecoding & { name: string };
  readonly #reader: DataReader = new DataReader();

  constructor(
    input: ChunkWindow,
    header: SequenceHeader,
    marker: Buffer,
    options: SequenceDecoding & { name: string },
  ) {
    this.header = header;
    this.headerSize = input.position;
    this.#input = input;
    this.#marker = marker;
    this.#options = options;
  }

  /** The codec inside the file, or `none`. Like the two types, it throws if the class is unknown. */
  get codec(): Codec {
    const { codecClass = 'none' } = this.header;
    const own = this.#options.codecs?.find((codec) => codec.hadoopClass === codecClass);
    if (own !== undefined) return resolveCodec(own);
    try {
      return resolveCodec(codecClass);
    } catch {
      throw new PartfileError('UNSUPPORTED', `there is no codec for the class ${JSON.stringify(codecClass)}`, {
        path: this.#options.name,
        remedy: 'Give one with that hadoopClass in the option codecs.',
      });
    }
  }

  get keyType(): Writable<unknown> {
    return this.#writableFor(this.header.keyClass);
  }

  get valueType(): Writable<unknown> {
    return this.#writableFor(this.header.valueClass);
  }

  /** The serialized records. To write them again, give a format the `rawWritable` of each class. */
  batches(): AsyncGenerator<RawBatch> {
    return this.#batchesOf(this.#input);
  }

  /** Like `batches`, for the same file's bytes from `position`, where a record or a block starts. */
  batchesAt(position: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<RawBatch> {
    return this.#batchesOf(new ChunkWindow(chunks, position));
  }

  /** The decoded records, many at a time. */
  async *pairs(): AsyncGenerator<[key: unknown, value: unknown][]> {
    try {
      const { keyType, valueType } = this;
      let record = 1;
      for await (const { length, keys, keyStarts, keyEnds, values, valueStarts, valueEnds } of this.batches()) {
        const pairs: [unknown, unknown][] = [];
        for (let i = 0; i < length; i++, record++) {
          const key = this.decode(keyType, keys, keyStarts[i], keyEnds[i], record);
          pairs.push([key, this.decode(valueType, values, valueStarts[i], valueEnds[i], record)]);
        }
        yield pairs;
      }
    } finally {
      await this.close();
    }
  }

  /** Decodes one key or value of a batch. */
  decode(type: Writable<unknown>, bytes: Buffer, start: number, end: number, record?: number): unknown {
    const reader = this.#reader.reset(bytes, start, end);
    try {
      const datum = type.read(reader);
      if (reader.remaining === 0) return datum;
      throw damaged(`${reader.remaining} bytes are left after a ${type.className}`);
    } catch (error) {
      throw withDetails(located(error, 'USER_CODE_FAILED', this.#options.name), { record });
    }
  }

  close(): Promise<void> {
    return this.#input.close();
  }

  async *#batchesOf(input: ChunkWindow): AsyncGenerator<RawBatch> {
    const { name, maxRecordSize: limit = DEFAULT_MAX_RECORD_SIZE } = this.#options;
    const read = { none: storedRecords, record: inflatedRecords, block: blockRecords }[this.header.compression];
    try {
      for await (const batch of read(input, { marker: this.#marker, codec: this.codec, limit })) {
        yield batch;
        if (isSliceOver()) await nextSlice();
      }
    } catch (error) {
      throw located(error, 'IO_FAILED', name);
    } finally {
      await input.close();
    }
  }

  #writableFor(className: string): Writable<unknown> {
    const { raw, writables, name } = this.#options;
    if (raw) return rawWritable(className);
    const found = writables?.find((writable) => writable.className === className) ?? builtInWritable(className);
    if (found !== undefined) return found;
    throw new PartfileError('UNSUPPORTED', `there is no Writable for the class ${JSON.stringify(className)}`, {
      path: name,
      remedy: 'Give one with that className in the option writables, or set raw to get the serialized bytes.',
    });
  }
}

function located(error: unknown, code: ErrorCode, path: string): PartfileError {
  const known = toPartfileError(error, code, 'reading the SequenceFile failed');
  return known.path === undefined ? withDetails(known, { path }) : known;
}

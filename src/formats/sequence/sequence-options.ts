import { codecNames, resolveCodec, resolveLevel, type Codec } from '../../codec/public.js';
import { TextEncoding } from '../../file/public.js';
import { checkChoice, checkCount, PartfileError } from '../../base/public.js';
import type { FileLayout } from '../../record/public.js';
import { FileOutputFormat, type FormatOptions } from '../../kit/public.js';
import { encodeHeader, MARKER_SIZE, type SequenceCompression } from './header.js';
import type { SequencePlan } from './write/sequence-encoder.js';
import type { Writable, WritableType, WritableValue } from './writables/writable.js';
import { resolveWritable } from './writables/built-in.js';

export const DEFAULT_BLOCK_SIZE = 1_000_000;
/** Compressing value by value is slow, so the values are taken in short runs, and no writer waits long for one. */
const RECORD_COMPRESSION_RUN = 64 << 10;

/** The options of {@link SequenceFileOutputFormat}. `codec` and `level` apply inside the file. */
export interface SequenceFileOptions<
  KeyType extends WritableType = 'text',
  ValueType extends WritableType = 'text',
> extends FormatOptions<WritableValue<KeyType>, WritableValue<ValueType>> {
  /** The type of the keys. `text` by default. */
  keyType?: KeyType;
  /** The type of the values. `text` by default. */
  valueType?: ValueType;
  /** What is compressed: by default `block` if there is a codec, or else `none`. Given alone, it uses `deflate`. */
  compression?: SequenceCompression;
  /** Notes for the header of each file. */
  metadata?: Readonly<Record<string, string>>;
  /** With block compression, how many bytes of records make a block. 1,000,000 by default. */
  blockSize?: number;
  /** The 16 bytes that mark where a file can be split, for reproducible output. Random for each file by default. */
  syncMarker?: Uint8Array;
}

export const SEQUENCE_OPTION_NAMES: readonly string[] = [
  ...FileOutputFormat.optionNames,
  ...['keyType', 'valueType', 'compression', 'metadata', 'blockSize', 'syncMarker'],
];

/** The options, checked and resolved. */
export interface SequenceSettings extends SequencePlan {
  readonly key: Writable<unknown>;
  readonly value: Writable<unknown>;
  readonly blockSize: number | undefined;
  readonly layout: FileLayout;
}

export function resolveSequenceOptions<KeyType extends WritableType, ValueType extends WritableType>(
  options: SequenceFileOptions<KeyType, ValueType>,
): SequenceSettings {
  const { metadata = {}, syncMarker, blockSize = DEFAULT_BLOCK_SIZE } = options;
  checkChoice('compression', options.compression, ['none', 'record', 'block']);
  checkCount('blockSize', blockSize);
  checkMetadata(metadata);
  const { charset } = new TextEncoding(options.charset ?? 'UTF-8');
  if (charset !== 'UTF-8') {
    const remedy = 'Leave the charset out. To store text in another, encode it and use the type "bytes".';
    throw invalid(`the text in a SequenceFile is always UTF-8, not ${charset}`, remedy);
  }
  if (syncMarker !== undefined && !(syncMarker instanceof Uint8Array && syncMarker.length === MARKER_SIZE)) {
    throw invalid(`syncMarker is not ${MARKER_SIZE} bytes`, 'Give a Uint8Array of that length, or leave it out.');
  }
  const codec = resolveCodec(options.codec ?? ((options.compression ?? 'none') === 'none' ? 'none' : 'deflate'));
  const compression = options.compression ?? (codec.name === 'none' ? 'none' : 'block');
  checkCodec(codec, compression);
  const key = resolveWritable(options.keyType ?? 'text', 'keyType');
  const value = resolveWritable(options.valueType ?? 'text', 'valueType');
  const classes = { keyClass: key.className, valueClass: value.className };
  return {
    key,
    value,
    codec,
    compression,
    level: resolveLevel(codec, options.level),
    blockSize: { none: undefined, record: RECORD_COMPRESSION_RUN, block: blockSize }[compression],
    header: encodeHeader({ ...classes, compression, codecClass: codec.hadoopClass, metadata }),
    syncMarker: syncMarker && Uint8Array.from(syncMarker),
    layout: { format: 'sequence', ...classes, compression },
  };
}

/** The options for the base class, which records the codec that a compression alone has chosen. */
export function baseOptionsOf<Options extends Pick<FormatOptions, 'codec'>>(
  options: Options,
  { codec }: SequenceSettings,
): Options {
  return { ...options, codec: options.codec ?? codec };
}

function checkCodec(codec: Codec, compression: SequenceCompression): void {
  if ((codec.name === 'none') !== (compression === 'none')) {
    throw invalid(`the compression "${compression}" contradicts the codec ${codec.name}`, 'Leave one of them out.');
  }
  if (compression === 'none' || codec.hadoopClass) return;
  const usable = codecNames.filter((name) => resolveCodec(name).hadoopClass);
  throw invalid(
    `a SequenceFile names its codec by a Hadoop class, and ${codec.name} has none`,
    `Use one of: ${usable.join(', ')}; or a codec with a hadoopClass.`,
  );
}

function checkMetadata(metadata: object): void {
  const isText = (text: unknown): boolean => typeof text === 'string' && text.isWellFormed();
  const isPlain = Object.prototype.toString.call(metadata) === '[object Object]';
  if (isPlain && Object.entries(metadata).every((entry) => entry.every(isText))) return;
  throw invalid('metadata is not an object of well-formed strings', 'Give one such as { source: "orders" }.');
}

function invalid(reason: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_OPTION', reason, { remedy });
}

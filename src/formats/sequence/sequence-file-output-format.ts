import type { FormatOutput, RecordOutput } from '../../file/public.js';
import { FileOutputFormat } from '../../kit/public.js';
import type { FileLayout } from '../../record/public.js';
import type { RecordWriter } from '../../writer/public.js';
import { baseOptionsOf, resolveSequenceOptions, SEQUENCE_OPTION_NAMES } from './sequence-options.js';
import type { SequenceFileOptions, SequenceSettings } from './sequence-options.js';
import type { WritableType, WritableValue } from './writables/writable.js';
import { RecordSerializer } from './write/record-serializer.js';
import { SequenceEncoder } from './write/sequence-encoder.js';

/**
 * Hadoop's binary files of typed keys and values, which it can split however they are compressed.
 *
 * @example
 * ```ts
 * await save([['北京', 1]], 'out', new SequenceFileOutputFormat({ valueType: 'int', codec: 'snappy' }));
 * ```
 */
export class SequenceFileOutputFormat<
  KeyType extends WritableType = 'text',
  ValueType extends WritableType = 'text',
> extends FileOutputFormat<WritableValue<KeyType>, WritableValue<ValueType>> {
  static override readonly optionNames: readonly string[] = SEQUENCE_OPTION_NAMES;

  override readonly usualExtension: string = '.seq';
  override readonly binary: boolean = true;
  override readonly codecInside: boolean = true;
  readonly #settings: SequenceSettings;
  readonly #serializer: RecordSerializer;

  constructor(options: SequenceFileOptions<KeyType, ValueType> = {}) {
    const settings = resolveSequenceOptions(options);
    super(baseOptionsOf(options, settings));
    this.#settings = settings;
    this.#serializer = new RecordSerializer(settings.key, settings.value, options.unmappable);
  }

  override get layout(): FileLayout {
    return this.#settings.layout;
  }

  /** A subclass may wrap this writer, but must itself write nothing to `out`. */
  createRecordWriter(out: RecordOutput): RecordWriter<WritableValue<KeyType>, WritableValue<ValueType>> {
    (out as FormatOutput).encodeWith(new SequenceEncoder(this.#settings), this.#settings.blockSize);
    return new SequenceRecordWriter(out, this.#serializer);
  }
}

class SequenceRecordWriter implements RecordWriter<unknown, unknown> {
  readonly #out: RecordOutput;
  readonly #serializer: RecordSerializer;

  constructor(out: RecordOutput, serializer: RecordSerializer) {
    this.#out = out;
    this.#serializer = serializer;
  }

  write(key: unknown, value: unknown): void {
    this.#serializer.serialize(key, value);
    this.#serializer.copyTo(this.#out);
  }

  close(): void {}

  abort(): void {}
}

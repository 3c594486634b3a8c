import type { FileLayout } from '../../record/file-facts.js';
import { checkOptionNames } from '../../base/options.js';
import type { RecordOutput, RecordWriter } from '../../writer/record-writer.js';
import { FileOutputFormat } from '../../kit/file-output-format.js';
import { RecordSerializer, refuseAppending } from './write/record-serializer.js';
import { SequenceEncoder } from './write/sequence-encoder.js';
import {
  containerCodec,
  resolveSequenceOptions,
  SEQUENCE_OPTION_NAMES,
  type SequenceFileOptions,
} from './sequence-options.js';
import type { WritableType, WritableValue } from './writables/writable.js';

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
  override readonly usualExtension: string = '.seq';
  readonly #layout: FileLayout;
  readonly #serializer: RecordSerializer;

  constructor(options: SequenceFileOptions<KeyType, ValueType> = {}) {
    // A user's subclass may pass options of its own along.
    if (new.target === SequenceFileOutputFormat) checkOptionNames(options, SEQUENCE_OPTION_NAMES);
    const settings = resolveSequenceOptions(options);
    super({ ...options, codec: containerCodec(settings, () => new SequenceEncoder(settings)), level: undefined });
    this.#layout = settings.layout;
    this.#serializer = new RecordSerializer(settings.key, settings.value, options.unmappable);
  }

  override get layout(): FileLayout {
    return this.#layout;
  }

  /** A subclass may wrap this writer, but must itself write nothing to `out`. */
  createRecordWriter(out: RecordOutput): RecordWriter<WritableValue<KeyType>, WritableValue<ValueType>> {
    refuseAppending(out);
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

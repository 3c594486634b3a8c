import { checkCount, PartfileError } from '../../../base/public.js';
import { ByteBuffer } from '../../../bytes/public.js';
import type { FormatOutput, RecordOutput } from '../../../file/public.js';
import { FileOutputFormat } from '../../../kit/public.js';
import type { FileLayout } from '../../../record/public.js';
import type { RecordWriter } from '../../../writer/public.js';
import { MAP_FILE_MEMBERS, RECORD_PREFIX } from '../header.js';
import {
  baseOptionsOf,
  resolveSequenceOptions,
  SEQUENCE_OPTION_NAMES,
  type SequenceFileOptions,
} from '../sequence-options.js';
import { writableText } from '../writables/built-in.js';
import { DataReader } from '../writables/data-reader.js';
import type { Writable, WritableType, WritableValue } from '../writables/writable.js';
import { RecordSerializer } from '../write/record-serializer.js';
import { MapFileEncoder, planMapFiles, type MapFilePlan } from './map-file-encoder.js';

const DEFAULT_INDEX_INTERVAL = 128;
const [earlier, later] = [new DataReader(), new DataReader()];

/** The options of {@link MapFileOutputFormat}. */
export interface MapFileOptions<
  KeyType extends WritableType = 'text',
  ValueType extends WritableType = 'text',
> extends SequenceFileOptions<KeyType, ValueType> {
  /** The least number of records between two keys of the index. 128 by default. */
  indexInterval?: number;
}

/**
 * Hadoop's sorted files with an index: at each path, a directory of the SequenceFiles `data` and `index`. A key that
 * is less than the one before it in the same file is refused.
 *
 * @example
 * ```ts
 * await save([[1, 'one'], [2, 'two']], 'out', new MapFileOutputFormat({ keyType: 'int' }));
 * ```
 */
export class MapFileOutputFormat<
  KeyType extends WritableType = 'text',
  ValueType extends WritableType = 'text',
> extends FileOutputFormat<WritableValue<KeyType>, WritableValue<ValueType>> {
  static override readonly optionNames: readonly string[] = [...SEQUENCE_OPTION_NAMES, 'indexInterval'];

  override readonly usualExtension: string = '.map';
  override readonly binary: boolean = true;
  override readonly codecInside: boolean = true;
  readonly #layout: FileLayout;
  readonly #shared: Shared;

  constructor(options: MapFileOptions<KeyType, ValueType> = {}) {
    checkCount('indexInterval', options.indexInterval);
    const settings = resolveSequenceOptions(options);
    checkOrdered(settings.key);
    super(baseOptionsOf(options, settings));
    const plan = planMapFiles(settings, options.indexInterval ?? DEFAULT_INDEX_INTERVAL);
    this.#layout = { ...settings.layout, mapFile: true };
    const serializer = new RecordSerializer(settings.key, settings.value, options.unmappable);
    this.#shared = { key: settings.key, serializer, plan };
  }

  override get layout(): FileLayout {
    return this.#layout;
  }

  override get members(): readonly string[] {
    return MAP_FILE_MEMBERS;
  }

  /** A subclass may wrap this writer, but must itself write nothing to `out`. */
  createRecordWriter(out: RecordOutput): RecordWriter<WritableValue<KeyType>, WritableValue<ValueType>> {
    return new MapRecordWriter(out as FormatOutput, this.#shared);
  }
}

export function checkOrdered(key: Writable<unknown>): void {
  if (typeof key.compare === 'function') return;
  throw new PartfileError('INVALID_OPTION', `the keys of a MapFile need an order, and ${key.className} has none`, {
    remedy: 'Give its Writable a method compare.',
  });
}

interface Shared {
  readonly key: Writable<unknown>;
  readonly serializer: RecordSerializer;
  readonly plan: MapFilePlan;
}

class MapRecordWriter implements RecordWriter<unknown, unknown> {
  readonly #out: RecordOutput;
  readonly #shared: Shared;
  readonly #file: MapFileEncoder;
  readonly #lastKey: ByteBuffer = new ByteBuffer();
  #hasKey: boolean = false;

  constructor(out: FormatOutput, shared: Shared) {
    this.#out = out;
    this.#shared = shared;
    this.#file = new MapFileEncoder(shared.plan);
    out.encodeWith(this.#file, shared.plan.data.blockSize);
    out.member('index').encodeWith({ encode: (block) => block, trailer: () => this.#file.encodeIndex() });
  }

  write(key: unknown, value: unknown): void {
    const { serializer } = this.#shared;
    serializer.serialize(key, value);
    const { bytes } = serializer.record;
    if (this.#hasKey) this.#checkOrder(bytes, serializer.keyEnd);
    serializer.copyTo(this.#out);
    this.#lastKey.length = 0;
    this.#lastKey.append(bytes, RECORD_PREFIX, serializer.keyEnd);
    this.#hasKey = true;
  }

  close(): void {
    this.#file.written = this.#out.position;
  }

  abort(): void {}

  #checkOrder(record: Buffer, keyEnd: number): void {
    const { key } = this.#shared;
    const { bytes, length } = this.#lastKey;
    if (key.compare!(earlier.reset(bytes, 0, length), later.reset(record, RECORD_PREFIX, keyEnd)) <= 0) return;
    const [last, next] = [earlier.reset(bytes, 0, length), later.reset(record, RECORD_PREFIX, keyEnd)].map((input) =>
      JSON.stringify(writableText(key.read(input), key).slice(0, 60)),
    );
    throw new PartfileError('INVALID_RECORD', `the key ${next} is less than the key before it, ${last}`, {
      remedy: "Sort a MapFile's records by key as Hadoop does: text goes by its UTF-8 bytes.",
    });
  }
}

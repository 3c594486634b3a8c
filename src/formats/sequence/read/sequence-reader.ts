import type { FormatInput, RecordReader } from '../../../input/public.js';
import { FieldKind, RowBuilder, type Row } from '../../../record/public.js';
import { writableText } from '../writables/built-in.js';
import type { Writable } from '../writables/writable.js';
import type { OpenSequence } from './open-sequence.js';
import type { RawBatch } from './raw-batches.js';

const NULL_CLASS = 'org.apache.hadoop.io.NullWritable';

/** The records of a SequenceFile. A row has `key` and `value`, less one that is a NullWritable, and then any Hive values. */
export class SequenceReader implements RecordReader {
  readonly isKeyed: boolean = true;
  readonly kind: string;
  readonly sequence: OpenSequence;
  readonly names: readonly string[];
  row: Row;
  readonly #partition: FormatInput['partition'];
  readonly #builder: RowBuilder = new RowBuilder();
  readonly #batches: AsyncGenerator<RawBatch>;
  #types: readonly [key: Writable<unknown>, value: Writable<unknown>] | undefined;
  #batch: RawBatch | undefined;
  #index: number = 0;
  #record: number = 0;
  #makesRows: boolean = true;

  constructor(sequence: OpenSequence, partition: FormatInput['partition']) {
    const { keyClass, valueClass } = sequence.header;
    this.kind = `a SequenceFile of ${keyClass} and ${valueClass}`;
    this.sequence = sequence;
    this.#partition = partition;
    this.#batches = sequence.batches();
    const own = [keyClass !== NULL_CLASS && 'key', valueClass !== NULL_CLASS && 'value'].filter((it) => it !== false);
    this.names = [...own, ...partition.map(([name]) => name)];
    this.row = this.#builder.start('csv', '\t').finish(this.names);
  }

  get header(): string {
    return JSON.stringify(this.sequence.header);
  }

  get place(): { record: number } {
    return { record: this.#record };
  }

  get key(): unknown {
    const { keys, keyStarts, keyEnds } = this.#batch!;
    return this.sequence.decode(this.#typeOf(0), keys, keyStarts[this.#index], keyEnds[this.#index], this.#record);
  }

  get value(): unknown {
    const { values, valueStarts, valueEnds } = this.#batch!;
    const index = this.#index;
    return this.sequence.decode(this.#typeOf(1), values, valueStarts[index], valueEnds[index], this.#record);
  }

  /** The key as it is serialized. */
  get rawKey(): Buffer {
    const { keys, keyStarts, keyEnds } = this.#batch!;
    return keys.subarray(keyStarts[this.#index], keyEnds[this.#index]);
  }

  get rawValue(): Buffer {
    const { values, valueStarts, valueEnds } = this.#batch!;
    return values.subarray(valueStarts[this.#index], valueEnds[this.#index]);
  }

  /** As `hadoop fs -text` prints it. */
  get text(): string {
    return `${writableText(this.key, this.#typeOf(0))}\t${writableText(this.value, this.#typeOf(1))}`;
  }

  /** If no field is needed, no row is made, so that records of any class can be copied. */
  needFields(count: number): void {
    this.#makesRows = count > 0;
  }

  async fill(): Promise<boolean> {
    this.#batch = (await this.#batches.next()).value as RawBatch | undefined;
    this.#index = -1;
    return this.#batch !== undefined;
  }

  next(): boolean {
    if (this.#index + 1 >= this.#batch!.length) return false;
    this.#index++;
    this.#record++;
    if (!this.#makesRows) return true;
    // Like fields of CSV, these may hold any character.
    const builder = this.#builder.start('csv', '\t');
    this.#addField(this.key, this.#typeOf(0));
    this.#addField(this.value, this.#typeOf(1));
    for (const [, value] of this.#partition) builder.add(value);
    this.row = builder.finish(this.names);
    return true;
  }

  async close(): Promise<void> {
    await this.#batches.return(undefined);
    await this.sequence.close();
  }

  #typeOf(side: 0 | 1): Writable<unknown> {
    return (this.#types ??= [this.sequence.keyType, this.sequence.valueType])[side];
  }

  #addField(datum: unknown, type: Writable<unknown>): void {
    if (type.className === NULL_CLASS) return;
    const text = writableText(datum, type);
    const isNumeric = typeof datum === 'bigint' || typeof datum === 'boolean' || Number.isFinite(datum);
    const isLiteral = isNumeric && /^(true|false|-?(0|[1-9]\d*)(\.\d+)?(E-?\d+)?)$/.test(text);
    this.#builder.add(text, isLiteral ? FieldKind.JsonLiteral : FieldKind.Text);
  }
}

import { PartfileError } from '../../../base/public.js';
import type { RecordOutput, UnmappablePolicy } from '../../../file/public.js';
import { DataWriter } from '../writables/data-writer.js';
import { RECORD_PREFIX } from '../header.js';
import type { Writable } from '../writables/writable.js';

const LARGEST_RECORD = 2 ** 31 - 1;
const LARGEST_KEPT_BUFFER = 4 << 20;
const LONGEST_KEPT_VIEW = 1024;

/** Makes one plain record at a time, whose lengths come before it. All the files of a format share one. */
export class RecordSerializer {
  readonly record: DataWriter;
  /** Where the key of the record ends. It starts at `RECORD_PREFIX`. */
  keyEnd: number = 0;
  readonly #key: Writable<unknown>;
  readonly #value: Writable<unknown>;
  /** These are views of the start of `#viewed`, by their length. */
  readonly #views: (Uint8Array | undefined)[] = new Array<undefined>(LONGEST_KEPT_VIEW + 1);
  #viewed: Buffer | undefined;

  constructor(key: Writable<unknown>, value: Writable<unknown>, unmappable: UnmappablePolicy | undefined) {
    this.record = new DataWriter(unmappable);
    this.#key = key;
    this.#value = value;
  }

  serialize(key: unknown, value: unknown): void {
    const { record } = this;
    record.length = 0;
    if (record.mended.length > 0) record.mended.length = 0;
    record.skip(RECORD_PREFIX);
    record.role = 'key';
    this.#key.write(key, record);
    this.keyEnd = record.length;
    record.role = 'value';
    this.#value.write(value, record);
    if (record.length > LARGEST_RECORD) {
      throw new PartfileError('INVALID_RECORD', 'the record has 2 GiB or more', { remedy: 'Split it into several.' });
    }
    record.view.setInt32(0, record.length - RECORD_PREFIX);
    record.view.setInt32(4, this.keyEnd - RECORD_PREFIX);
  }

  /** Writes the record that was serialized last. */
  copyTo(out: RecordOutput): void {
    const { record } = this;
    if (record.mended.length === 0) out.writeBytes(this.#contents());
    else this.#copyMended(out);
    if (record.bytes.length > LARGEST_KEPT_BUFFER) record.release();
  }

  /** A whole array is copied far faster than a part of one. Making a view for it costs more than that saves, so views are kept. */
  #contents(): Uint8Array {
    const { bytes, length } = this.record;
    if (length > LONGEST_KEPT_VIEW) return bytes.subarray(0, length);
    if (bytes !== this.#viewed) this.#views.fill(undefined);
    this.#viewed = bytes;
    return (this.#views[length] ??= bytes.subarray(0, length));
  }

  /** Text with replacements goes through `writeText`, so that the job counts them. */
  #copyMended(out: RecordOutput): void {
    const { bytes, length, mended } = this.record;
    const origin = out.position;
    let at = 0;
    for (const { text, start, end } of mended) {
      out.writeBytes(bytes, at, start);
      out.writeText(text);
      // No bytes follow, but this ends the text, whose last character may be half of a pair.
      out.writeBytes(bytes, end, end);
      at = end;
      if (out.position - origin === end) continue;
      throw new PartfileError('INVALID_RECORD', 'the function unmappable gave two answers for one character', {
        remedy: 'Make its result depend on the character alone.',
      });
    }
    out.writeBytes(bytes, at, length);
  }
}

import type { FileLayout } from '../record/file-facts.js';
import type { RecordWriter } from '../writer/record-writer.js';
import { FileOutputFormat } from './file-output-format.js';
import type { FormatOptions } from './format-options.js';

/**
 * Counts records and discards them. `save` touches no directory with it; in `openJob` it is the main format of a job
 * that writes only named outputs.
 *
 * @example
 * ```ts
 * const { records } = await save(pairs, 'unused', new NullOutputFormat());
 * ```
 */
export class NullOutputFormat<K = unknown, V = unknown> extends FileOutputFormat<K, V> {
  override readonly discards: boolean = true;

  constructor({ wrap }: Pick<FormatOptions<K, V>, 'wrap'> = {}) {
    super({ lazy: true, wrap });
  }

  override get layout(): FileLayout {
    return { format: 'null' };
  }

  createRecordWriter(): RecordWriter<K, V> {
    return { write(): void {}, close(): void {}, abort(): void {} };
  }
}

import { toPartfileError, type PartfileError } from '../base/errors.js';
import { FieldSelector } from '../record/field-selector.js';
import type { FileOutputFormat } from './file-output-format.js';
import type { PathHooks } from './format-options.js';

export function hookFailed(hook: keyof PathHooks<unknown, unknown>, error: unknown): PartfileError {
  return toPartfileError(error, 'USER_CODE_FAILED', `the hook ${hook} failed`);
}

/** The key and the value that are written for a record: what the hooks make of it, without the partition fields. */
export class ActualRecords<K, V> {
  readonly #format: FileOutputFormat<K, V>;
  readonly #partitionFields: FieldSelector | undefined;
  readonly #namedPartitionFields: FieldSelector;

  constructor(format: FileOutputFormat<K, V>) {
    const { options, partitionBy, takesRows } = format.formatSettings;
    const names = partitionBy.filter((field) => typeof field === 'string');
    this.#format = format;
    this.#partitionFields = partitionBy.length > 0 && !takesRows ? new FieldSelector(partitionBy, options) : undefined;
    this.#namedPartitionFields = new FieldSelector(names, {});
  }

  keyOf(key: K, value: V): K {
    try {
      return this.#format.generateActualKey(key, value) as K;
    } catch (error) {
      throw hookFailed('generateActualKey', error);
    }
  }

  valueOf(key: K, value: V): V {
    let actual: unknown;
    try {
      actual = this.#format.generateActualValue(key, value);
    } catch (error) {
      throw hookFailed('generateActualValue', error);
    }
    if (this.#partitionFields === undefined) return actual as V;
    // Positions refer to the original value, so only names can be trusted in one that a hook has made.
    return (actual === value ? this.#partitionFields : this.#namedPartitionFields).omit(actual) as V;
  }
}

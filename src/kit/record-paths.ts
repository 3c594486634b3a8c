import { Row } from '../record/row.js';
import { hivePartition } from '../path/escape.js';
import { pathValueOf, type PathTemplate } from '../path/template.js';
import { TimeReader } from '../time/time-reader.js';
import { FieldPicker, findField } from '../record/field-selector.js';
import type { FormatSettings, TaskContext } from './format-options.js';
import { withoutCodecExtension } from '../path/input-names.js';
import { RowPathCache } from '../path/row-path-cache.js';

/** The path that the options `partitionBy` and `path` give each record of one task. */
export class RecordPaths<K, V> {
  readonly #settings: FormatSettings<K, V>;
  readonly #task: TaskContext;
  readonly #leaf: string;
  /** The partition fields, then those of the template. */
  readonly #picker: FieldPicker;
  /** Where `{key}` stands among the picker's fields, or -1. */
  readonly #keyIndex: number;
  readonly #times: TimeReader;
  readonly #rowPaths: RowPathCache = new RowPathCache();
  readonly #templateValues: unknown[] = [];
  #boundInput: string | undefined;
  #render: ReturnType<PathTemplate['bind']> | undefined;
  #renderTime: ReturnType<PathTemplate['bindTimeBytes']>;

  constructor(settings: FormatSettings<K, V>, task: TaskContext, leaf: string) {
    const { partitionBy, template, options } = settings;
    this.#settings = settings;
    this.#task = task;
    this.#leaf = leaf;
    this.#picker = new FieldPicker([...partitionBy, ...(template?.fields ?? [])], options);
    this.#keyIndex = this.#picker.fields.indexOf('key', partitionBy.length);
    this.#times = new TimeReader({ timezone: options.timezone });
    this.#bindTemplate();
  }

  pathOf(key: K, value: V): string {
    if (this.#boundInput !== this.#task.inputFile) this.#bindTemplate();
    const usesKey = this.#keyIndex >= 0 && key !== null && key !== undefined;
    return value instanceof Row && !usesKey ? this.#pathOfRow(key, value) : this.#compose(key, value);
  }

  #bindTemplate(): void {
    const { template, partitionBy } = this.#settings;
    const { task, startedAt: now, inputFile } = this.#task;
    this.#boundInput = inputFile;
    if (template === undefined || (this.#render !== undefined && !template.usesInput)) return;
    const context = { part: this.#leaf, task, now, input: inputFile && withoutCodecExtension(inputFile) };
    this.#render = template.bind(context);
    this.#renderTime = partitionBy.length === 0 ? template.bindTimeBytes(context) : undefined;
    this.#rowPaths.clear();
  }

  #pathOfRow(key: K, row: Row): string {
    const indexes = this.#picker.indexesIn(row);
    for (const index of indexes) if (index < 0 || index >= row.length) return this.#compose(key, row);
    let path = this.#renderTime?.(row.bytes, row.starts[indexes[0]], row.ends[indexes[0]]);
    path ??= this.#rowPaths.get(row, indexes);
    if (path === undefined) this.#rowPaths.set((path = this.#compose(key, row)));
    return path;
  }

  #compose(key: K, value: unknown): string {
    const picker = this.#picker;
    const partitions = this.#settings.partitionBy.length;
    let directories = '';
    for (let i = 0; i < partitions; i++) {
      const field = picker.fields[i];
      const datum = pathValueOf(picker.pick(value, i), this.#times);
      const name = typeof field === 'string' ? field : picker.namesOf(value)?.[field - 1] || `field${field}`;
      directories += `${hivePartition(name, datum)}/`;
    }
    if (this.#render === undefined) return directories + this.#leaf;
    for (let i = partitions; i < picker.fields.length; i++) {
      this.#templateValues[i - partitions] =
        i === this.#keyIndex ? this.#keyOrField(key, value) : picker.pick(value, i);
    }
    return directories + this.#render(this.#templateValues);
  }

  /** `{key}` is the record's key; for a record without one, its field of that name if it has one. */
  #keyOrField(key: K, value: unknown): unknown {
    if (key instanceof Row) return Array.from({ length: key.length }, (_, index) => key.get(index)).join('\t');
    if (key !== null && key !== undefined) return key;
    return findField(this.#picker.namesOf(value) ?? [], 'key') < 0 ? null : this.#picker.pick(value, this.#keyIndex);
  }
}

import { hivePartition } from '../path/escape.js';
import { RowPathCache } from '../path/row-path-cache.js';
import { parseTemplate, pathValueOf, type PathTemplate } from '../path/template.js';
import { FieldSelector, findField, type FieldRules, type Names } from '../record/field-selector.js';
import type { Row } from '../record/row.js';
import { TimeReader, type TimeOptions } from '../time/time-reader.js';
import type { FormatSettings, TaskContext } from './format-options.js';

type PathSettings = Pick<FormatSettings, 'template' | 'partitionBy' | 'takesRows'> & {
  readonly options: FieldRules & TimeOptions;
};

type PathContext = Pick<TaskContext, 'task' | 'startedAt' | 'inputFile'>;

/** All that the paths of a task's rows depend on, as plain data that can go to another thread. */
export interface PathRecipe extends Pick<FormatSettings, 'partitionBy'>, PathContext {
  readonly path: string | undefined;
  readonly options: PathSettings['options'];
  readonly leaf: string;
}

/** The path that the options `partitionBy` and `path` give each record of one task. */
export class RecordPaths<K, V> {
  readonly #settings: PathSettings;
  readonly #task: PathContext;
  readonly #nameInPath: (inputFile: string) => string;
  readonly #leaf: string;
  /** The partition fields, then those of the template. */
  readonly #selector: FieldSelector;
  /** Where `{key}` stands among the selector's fields, or -1. */
  readonly #keyIndex: number;
  readonly #times: TimeReader;
  readonly #rowPaths: RowPathCache = new RowPathCache();
  readonly #templateValues: unknown[] = [];
  #boundInput: string | undefined;
  #render: ReturnType<PathTemplate['bind']> | undefined;
  #renderTime: ReturnType<PathTemplate['bindTimeBytes']>;

  /** `nameInPath` gives what `{input}` takes of an input's name. */
  constructor(settings: PathSettings, task: PathContext, leaf: string, nameInPath: (inputFile: string) => string) {
    const { partitionBy, template, options } = settings;
    this.#settings = settings;
    this.#task = task;
    this.#leaf = leaf;
    this.#nameInPath = nameInPath;
    this.#selector = new FieldSelector([...partitionBy, ...(template?.fields ?? [])], options);
    this.#keyIndex = this.#selector.fields.indexOf('key', partitionBy.length);
    this.#times = new TimeReader({ timezone: options.timezone });
    this.#bindTemplate();
  }

  static of({ path, options, partitionBy, leaf, ...task }: PathRecipe): RecordPaths<Row | null, Row> {
    const template = path === undefined ? undefined : parseTemplate(path, options);
    return new RecordPaths({ template, partitionBy, options, takesRows: true }, task, leaf, String);
  }

  pathOf(key: K, value: V): string {
    if (this.#boundInput !== this.#task.inputFile) this.#bindTemplate();
    const usesKey = this.#keyIndex >= 0 && key !== null && key !== undefined;
    return this.#settings.takesRows && !usesKey ? this.#pathOfRow(key, value as Row) : this.#compose(key, value);
  }

  #bindTemplate(): void {
    const { template, partitionBy } = this.#settings;
    const { task, startedAt: now, inputFile } = this.#task;
    this.#boundInput = inputFile;
    if (template === undefined || (this.#render !== undefined && !template.usesInput)) return;
    const context = { part: this.#leaf, task, now, input: inputFile && this.#nameInPath(inputFile) };
    this.#render = template.bind(context);
    this.#renderTime = partitionBy.length === 0 ? template.bindTimeBytes(context) : undefined;
    this.#rowPaths.clear();
  }

  #pathOfRow(key: K, row: Row): string {
    const indexes = this.#selector.placesIn(row.names);
    for (const index of indexes) if (index < 0 || index >= row.length) return this.#compose(key, row);
    let path = this.#renderTime?.(row.bytes, row.starts[indexes[0]], row.ends[indexes[0]]);
    path ??= this.#rowPaths.get(row, indexes);
    if (path === undefined) this.#rowPaths.set((path = this.#compose(key, row)));
    return path;
  }

  #compose(key: K, value: unknown): string {
    const selector = this.#selector;
    const partitions = this.#settings.partitionBy.length;
    let directories = '';
    for (let i = 0; i < partitions; i++) {
      const field = selector.fields[i];
      const datum = pathValueOf(this.#pick(value, i), this.#times);
      const name = typeof field === 'string' ? field : this.#namesOf(value)?.[field - 1] || `field${field}`;
      directories += `${hivePartition(name, datum)}/`;
    }
    if (this.#render === undefined) return directories + this.#leaf;
    for (let i = partitions; i < selector.fields.length; i++) {
      this.#templateValues[i - partitions] = i === this.#keyIndex ? this.#keyOrField(key, value) : this.#pick(value, i);
    }
    return directories + this.#render(this.#templateValues);
  }

  /** `{key}` is the record's key. For a record without one, it is the field of that name if there is such a field. */
  #keyOrField(key: K, value: unknown): unknown {
    if (key !== null && key !== undefined)
      return this.#settings.takesRows ? (key as unknown as Row).fields().join('\t') : key;
    return findField(this.#namesOf(value), 'key') < 0 ? null : this.#pick(value, this.#keyIndex);
  }

  #pick(value: unknown, which: number): unknown {
    return this.#settings.takesRows
      ? this.#selector.pickFromRow(value as Row, which)
      : this.#selector.pick(value, which);
  }

  #namesOf(value: unknown): Names {
    const { takesRows, options } = this.#settings;
    return takesRows ? ((value as Row).names ?? options.fieldNames) : this.#selector.namesOf(value);
  }
}

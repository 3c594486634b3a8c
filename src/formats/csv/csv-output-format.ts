import type { RecordOutput } from '../../file/public.js';
import { FileOutputFormat } from '../../kit/public.js';
import type { FileLayout } from '../../record/public.js';
import type { FormatWriter } from '../../writer/public.js';
import { CsvFields } from './csv-fields.js';
import { resolveCsvOptions, type CsvFormatOptions, type CsvSettings } from './csv-options.js';
import { CsvRecordWriter } from './csv-writer.js';

/**
 * CSV or TSV by RFC 4180, from arrays, objects or maps, with a header in every file. A key's fields come first.
 *
 * @example
 * ```ts
 * await save([[null, { city: '北京', sales: 12 }]], 'out', new CsvOutputFormat({ partitionBy: 'city' }));
 * ```
 */
export class CsvOutputFormat<K = unknown, V = unknown> extends FileOutputFormat<K, V> {
  static override readonly optionNames: readonly string[] = [
    ...FileOutputFormat.optionNames,
    ...['delimiter', 'lineEnding', 'columns', 'header', 'quoting', 'escape', 'nullValue', 'excel', 'byteOrderMark'],
    'serializer',
  ];

  override readonly usualExtension: string;
  readonly #settings: CsvSettings;
  readonly #fields: CsvFields;
  /** Readers take the files of one job by position, so those files agree on the order of their columns. */
  readonly #columnsByJob: WeakMap<object, (readonly string[])[]> = new WeakMap();

  constructor(options: CsvFormatOptions<K, V> = {}) {
    const settings = resolveCsvOptions(options);
    super({ ...options, fieldNames: options.fieldNames ?? options.columns });
    this.usualExtension = settings.delimiter === '\t' ? '.tsv' : '.csv';
    this.#settings = settings;
    this.#fields = new CsvFields(settings);
  }

  override get layout(): FileLayout {
    if (this.createRecordWriter !== CsvOutputFormat.prototype.createRecordWriter) return super.layout;
    const { delimiter, lineEnding, quoting, escape, nullValue, excel } = this.#settings;
    return {
      format: 'csv',
      delimiter,
      lineEnding,
      ...(quoting !== 'minimal' && { quoting }),
      ...(escape !== 'doubled' && { escape }),
      ...(nullValue !== '' && { nullValue }),
      ...(excel && { excel }),
    };
  }

  override get structuralCharacters(): string {
    return this.#settings.delimiter[0] + (this.#settings.escape === 'backslash' ? '\\' : '');
  }

  createRecordWriter(out: RecordOutput): FormatWriter<K, V> {
    if (!this.#columnsByJob.has(out.job)) this.#columnsByJob.set(out.job, []);
    return new CsvRecordWriter(out, this.#settings, this.#fields, this.#columnsByJob.get(out.job)!);
  }
}

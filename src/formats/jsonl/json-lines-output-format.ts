import { Row } from '../../record/row.js';
import { PartfileError } from '../../base/errors.js';
import type { FileLayout } from '../../record/file-facts.js';
import { checkOptionNames } from '../../base/options.js';
import { markStateless } from '../../writer/file-writer.js';
import type { RecordOutput, RecordWriter } from '../../writer/record-writer.js';
import { FileOutputFormat } from '../../kit/file-output-format.js';
import { FORMAT_OPTION_NAMES, type FormatOptions } from '../../kit/format-options.js';
import { JsonRows } from '../../record/json-rows.js';
import { jsonText } from '../../record/json-text.js';

/** The options of {@link JsonLinesOutputFormat}. */
export interface JsonLinesFormatOptions<K = unknown, V = unknown> extends FormatOptions<K, V> {
  /** What ends each line. `\n` by default. */
  lineEnding?: '\n' | '\r\n';
}

/**
 * One JSON value on each line: the value, or the key if the value is null, or `{"key":...,"value":...}` for both.
 * Bigints keep their digits, bytes become base 64, and NaN is refused rather than turned into null.
 *
 * @example
 * ```ts
 * await save([[null, { id: 15793596808644609n }]], 'out', new JsonLinesOutputFormat({ codec: 'zstd' }));
 * ```
 */
export class JsonLinesOutputFormat<K = unknown, V = unknown> extends FileOutputFormat<K, V> {
  override readonly usualExtension: string = '.jsonl';
  readonly #lineEnding: string;
  readonly #rows: JsonRows = new JsonRows();

  constructor(options: JsonLinesFormatOptions<K, V> = {}) {
    // A user's subclass may pass options of its own along.
    if (new.target === JsonLinesOutputFormat) checkOptionNames(options, [...FORMAT_OPTION_NAMES, 'lineEnding']);
    const { lineEnding = '\n' } = options;
    if (lineEnding !== '\n' && lineEnding !== '\r\n') {
      throw new PartfileError('INVALID_OPTION', 'JSON Lines has no such line ending', {
        remedy: 'Give "\\n" or "\\r\\n".',
      });
    }
    super(options);
    this.#lineEnding = lineEnding;
  }

  override get layout(): FileLayout {
    if (this.createRecordWriter !== JsonLinesOutputFormat.prototype.createRecordWriter) return super.layout;
    return { format: 'jsonl', lineEnding: this.#lineEnding };
  }

  createRecordWriter(out: RecordOutput): RecordWriter<K, V> {
    return new JsonLinesRecordWriter(out, this.#lineEnding, this.#rows);
  }
}

class JsonLinesRecordWriter implements RecordWriter<unknown, unknown> {
  readonly #out: RecordOutput;
  readonly #lineEnding: string;
  readonly #rows: JsonRows;

  constructor(out: RecordOutput, lineEnding: string, rows: JsonRows) {
    this.#out = out;
    this.#lineEnding = lineEnding;
    this.#rows = rows;
  }

  write(key: unknown, value: unknown): void {
    const hasBoth = key !== null && key !== undefined && value !== null && value !== undefined;
    const datum = hasBoth ? { key, value } : (value ?? key);
    if (datum instanceof Row) {
      this.#rows.write(datum, this.#out);
      this.#out.writeText(this.#lineEnding);
    } else {
      this.#out.writeText(jsonText(datum) + this.#lineEnding);
    }
  }

  close(): void {}

  abort(): void {}
}
markStateless(JsonLinesRecordWriter);

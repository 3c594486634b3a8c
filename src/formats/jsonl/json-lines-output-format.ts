import { PartfileError } from '../../base/public.js';
import type { RecordOutput } from '../../file/public.js';
import { FileOutputFormat, type FormatOptions } from '../../kit/public.js';
import { JsonRows, jsonText, type FileLayout, type Row } from '../../record/public.js';
import type { FormatWriter, RowShape, RowSpelling } from '../../writer/public.js';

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
  static override readonly optionNames: readonly string[] = [...FileOutputFormat.optionNames, 'lineEnding'];

  override readonly usualExtension: string = '.jsonl';
  readonly #lineEnding: string;
  readonly #rows: JsonRows = new JsonRows();

  constructor(options: JsonLinesFormatOptions<K, V> = {}) {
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

  override get structuralCharacters(): string {
    return '\\';
  }

  createRecordWriter(out: RecordOutput): FormatWriter<K, V> {
    return new JsonLinesRecordWriter(out, this.#lineEnding, this.#rows);
  }
}

class JsonLinesRecordWriter implements FormatWriter<unknown, unknown> {
  readonly #out: RecordOutput;
  readonly #lineEnding: string;
  readonly #rows: JsonRows;

  constructor(out: RecordOutput, lineEnding: string, rows: JsonRows) {
    this.#out = out;
    this.#lineEnding = lineEnding;
    this.#rows = rows;
  }

  get isStateless(): boolean {
    return this.write === JsonLinesRecordWriter.prototype.write;
  }

  write(key: unknown, value: unknown): void {
    const hasBoth = key !== null && key !== undefined && value !== null && value !== undefined;
    this.#out.writeText(jsonText(hasBoth ? { key, value } : (value ?? key)) + this.#lineEnding);
  }

  writeRow(_key: Row | null, row: Row): void {
    this.#rows.write(row, this.#out);
    this.#out.writeText(this.#lineEnding);
  }

  spellingOf(_key: RowShape | null, row: RowShape): RowSpelling | undefined {
    const [out, { names, length }] = [this.#out, row];
    const hasNamesakes = names !== undefined && new Set(names).size < length;
    if (hasNamesakes || this.writeRow !== JsonLinesRecordWriter.prototype.writeRow) return undefined;
    if (row.syntax === 'jsonl' && (row.hasText || row.keepsMembers)) {
      return { out, pieces: [{ whole: true }, this.#lineEnding] };
    }
    const labelOf = (index: number): string =>
      (index > 0 ? ',' : '') + (names ? `${JSON.stringify(names[index])}:` : '');
    const values = Array.from({ length }, (_, index) => [labelOf(index), index]).flat();
    const [opening, closing] = names ? '{}' : '[]';
    return { out, pieces: [opening, ...values, closing, this.#lineEnding], fields: 'json', nullValue: 'null' };
  }

  writeRun(bytes: Uint8Array, start: number, end: number): void {
    this.#out.writeBytes(bytes, start, end);
  }

  close(): void {}

  abort(): void {}
}

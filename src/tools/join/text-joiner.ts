import type { Row } from '../../record/row.js';
import type { ByteSink } from '../../bytes/sink.js';
import { hasCode, PartfileError, toPartfileError, withDetails } from '../../base/errors.js';
import { CsvOutputFormat } from '../../formats/csv/csv-output-format.js';
import type { CsvFormatOptions } from '../../formats/csv/csv-options.js';
import { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { JsonLinesOutputFormat } from '../../formats/jsonl/json-lines-output-format.js';
import { SingleFileWriter } from '../../kit/stream-writer.js';
import { TextOutputFormat } from '../../formats/text/text-output-format.js';
import type { Warn } from '../../base/warnings.js';
import type { RecordOutput, RecordWriter } from '../../writer/record-writer.js';
import { inFile } from '../../input/content.js';
import type { InputFile } from '../find/find-inputs.js';
import { rowsOf, type OpenInput } from '../open-input.js';
import type { ReadSettings } from '../../input/input-options.js';
import { placeIn } from '../read-records.js';
import type { SequenceRows } from '../../formats/sequence/read/sequence-reader.js';
import type { TextFile } from '../../input/text-reader.js';
import { textLayoutOf } from '../text-layout.js';
import type { Text } from '../../input/decode.js';

/** One all-or-nothing piece of the output. */
export type Step = (out: RecordOutput) => void;

/** Its records are steps, so that pieces of several formats can go into one file. */
export class StepFormat extends FileOutputFormat<null, Step> {
  createRecordWriter(out: RecordOutput): RecordWriter<null, Step> {
    return { write: (_key, step) => step(out), close(): void {}, abort(): void {} };
  }
}

export interface JoinSettings extends ReadSettings {
  /** The result must be one table. Otherwise a file with other columns starts a new one. */
  isOneTable: boolean;
  /** There is a single input, whose header need not be compared with any. */
  isAlone: boolean;
  warn: Warn;
}

/** Files with the same columns, which are written as one. */
interface Table {
  readonly first: TextFile;
  readonly writer: RecordWriter<null, Row>;
}

/**
 * Writes files one after the other as one text. It copies text as it is, and takes it apart into records only to drop
 * a repeated header or to add Hive values.
 */
export class TextJoiner {
  readonly writer: SingleFileWriter<null, Step>;
  readonly #settings: JoinSettings;
  #table: Table | undefined;
  /** The line ending that the last copied text lacked. */
  #missingEnding: string = '';

  constructor(sink: ByteSink, encoding: FormatOptions<null, Step>, settings: JoinSettings) {
    this.writer = new SingleFileWriter(sink, new StepFormat(encoding), settings.warn);
    this.#settings = { keepBlankRows: true, ...settings };
  }

  /** Adds an open file, and closes it. */
  async add(input: InputFile, open: OpenInput): Promise<void> {
    const settings = this.#settings;
    const { hasHeader, recorded } = textLayoutOf(input, settings);
    const hasPartition = settings.partitions !== false && input.partition.length > 0;
    const isReshaped = settings.escape === 'backslash' || settings.skipLines || settings.columns;
    try {
      if (open.sequence) await this.#printPairs(open.sequence, hasPartition ? input.partition : []);
      else if (hasPartition || isReshaped || (hasHeader && !settings.isAlone)) await this.#addRows(input, open);
      else await this.#copy(input, open.text, (recorded?.lineEnding as string | undefined) ?? '\n');
    } finally {
      await open.bytes.close();
    }
  }

  async close(): Promise<void> {
    await this.#endTable();
    await this.writer.close();
  }

  async #startPiece(): Promise<void> {
    const ending = this.#missingEnding;
    this.#missingEnding = '';
    if (ending !== '') await this.writer.write(null, (out) => out.writeText(ending));
  }

  async #endTable(): Promise<void> {
    const table = this.#table;
    this.#table = undefined;
    if (table) await this.writer.write(null, () => void table.writer.close());
  }

  async #copy(input: InputFile, { utf8 }: Text, ending: string): Promise<void> {
    let line = 1;
    let tail = '';
    try {
      for await (const chunk of utf8) {
        if (tail === '') await this.#startPiece();
        try {
          await this.writer.write(null, (out) => out.writeUtf8(chunk));
        } catch (error) {
          if (!hasCode(error, 'UNMAPPABLE_CHARACTER')) throw error;
          await this.#copyByLine(input, chunk, line);
        }
        for (let at = chunk.indexOf(0x0a); at >= 0; at = chunk.indexOf(0x0a, at + 1)) line++;
        tail = (tail + chunk.subarray(-4 * ending.length - 4).toString()).slice(-ending.length - 1);
      }
    } catch (error) {
      throw hasCode(error, 'INVALID_INPUT', 'AMBIGUOUS_INPUT', 'CORRUPT_DATA') ? inFile(error, input, { line }) : error;
    }
    const isEnded = tail.endsWith(ending) || (ending === '\n' && tail.endsWith('\r'));
    if (tail !== '' && !isEnded) this.#missingEnding = ending;
  }

  /** Finds the line of a character that the charset lacks. */
  async #copyByLine(input: InputFile, chunk: Buffer, firstLine: number): Promise<void> {
    for (const [index, text] of chunk
      .toString()
      .split(/(?<=\n)/)
      .entries()) {
      try {
        await this.writer.write(null, (out) => out.writeText(text));
      } catch (error) {
        throw withDetails(error as PartfileError, { path: input.name, line: firstLine + index, record: undefined });
      }
    }
  }

  async #printPairs(file: SequenceRows, partition: InputFile['partition']): Promise<void> {
    const ending = `${partition.map(([, value]) => `\t${value ?? ''}`).join('')}\n`;
    await this.#startPiece();
    file.needFields(0);
    try {
      await this.#writeAll(file, (out) => out.writeText(file.text + ending));
    } finally {
      await file.close();
    }
  }

  async #addRows(input: InputFile, open: OpenInput): Promise<void> {
    const file = (await rowsOf(open, input, this.#settings)) as TextFile;
    if (file.layout.hasHeader && file.names === undefined) return;
    file.needFields(0);
    await this.#startPiece();
    if (!this.#continuesTable(file)) {
      await this.#endTable();
      const format = formatLike(file);
      await this.writer.write(null, (out) => (this.#table = { first: file, writer: format.createRecordWriter(out) }));
    }
    const { writer } = this.#table!;
    await this.#writeAll(file, () => void writer.write(null, file.row));
  }

  #continuesTable(file: TextFile): boolean {
    const { isOneTable, header } = this.#settings;
    const first = this.#table?.first;
    if (first?.format !== file.format || !first.names !== !file.names) return false;
    try {
      if (first.names) file.alignTo(first.names, first.input.name);
      return true;
    } catch (error) {
      // If the first row was no header after all, a new table would give it names in place of its Hive values.
      const isDoubtful = header === undefined && !file.layout.recorded && file.input.partition.length > 0;
      if (isOneTable || isDoubtful) throw error;
      return false;
    }
  }

  async #writeAll(file: TextFile | SequenceRows, step: Step): Promise<void> {
    while (await file.fill()) {
      while (file.next()) {
        let waiting: void | Promise<void>;
        try {
          if (file.fault) throw file.fault;
          waiting = this.writer.write(null, step);
        } catch (error) {
          const known = toPartfileError(error, 'IO_FAILED', 'writing failed');
          const isAboutRecord = known === file.fault || known.record !== undefined;
          throw isAboutRecord ? withDetails(known, { record: undefined, ...placeIn(file) }) : known;
        }
        if (waiting) await waiting;
      }
    }
  }
}

/** The format that writes rows as they stand in `file`. */
function formatLike({ format, layout, delimiter, names }: TextFile): FileOutputFormat<null, Row> {
  const { lineEnding, quoting, escape, nullValue, excel } = (layout.recorded ?? {}) as CsvFormatOptions;
  if (format === 'jsonl') return new JsonLinesOutputFormat({ lineEnding });
  if (format === 'lines')
    return new TextOutputFormat({ separator: delimiter, lineEnding, nullValue, header: names?.join(delimiter) });
  return new CsvOutputFormat({
    delimiter,
    lineEnding,
    quoting,
    escape,
    nullValue,
    excel,
    byteOrderMark: false,
    columns: names,
  });
}

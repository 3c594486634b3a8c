import { hasCode, withDetails, type PartfileError } from '../../base/errors.js';
import type { Warn } from '../../base/warnings.js';
import type { ByteSink } from '../../bytes/sink.js';
import type { FormatOutput } from '../../file/record-output.js';
import type { Text } from '../../input/text/decode.js';
import { inFile, type InputFile } from '../../input/input-file.js';
import { givenOf, HEEDED_OPTIONS } from '../../input/reader-options.js';
import type { RecordReader } from '../../input/record-reader.js';
import { countLineFeeds } from '../../kernels/transcode.js';
import { FileOutputFormat } from '../../kit/file-output-format.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { ActualRecords } from '../../kit/hooks.js';
import { closeRecords, openReader, type OpenInput, type OpenRecords } from '../../kit/open-input.js';
import { SingleFileWriter } from '../../kit/stream-writer.js';
import type { FormatWriter, RecordWriter } from '../../writer/record-writer.js';
import { planJoin, type Plan } from '../convert/plan.js';
import { pumpFile } from '../convert/pump.js';

/** One all-or-nothing piece of the output. */
export type Step = (out: FormatOutput) => void | Promise<void>;

/** The records of this format are steps, so that pieces of several formats can go into one file. */
export class StepFormat extends FileOutputFormat<null, Step> {
  createRecordWriter(out: FormatOutput): RecordWriter<null, Step> {
    return { write: (_key, step) => step(out), close(): void {}, abort(): void {} };
  }
}

export interface JoinSettings {
  /** Whether the result must be one table. Otherwise a file with other columns starts a new one. */
  isOneTable: boolean;
  /** Whether there is a single input, whose header need not be compared with any. */
  isAlone: boolean;
  warn: Warn;
}

/** Files with the same columns, which are written as one. */
interface Table {
  readonly first: OpenRecords;
  readonly plan: Plan;
  readonly writer: FormatWriter<unknown, unknown>;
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
    this.writer = new SingleFileWriter(sink, new StepFormat(encoding), settings);
    this.#settings = settings;
  }

  /** Adds an open file, and closes it. */
  async add(open: OpenInput): Promise<void> {
    const { file, format, content } = open;
    try {
      if (await this.#mayCopy(open)) {
        return await this.#copy(
          file,
          await content.decoded(),
          (content.layout?.lineEnding as string | undefined) ?? '\n',
        );
      }
      const input = await openReader(open);
      const hasNoRoom = input.reader.isKeyed && input.reader.names && content.partition.length > 0;
      await (
        format.binary || (hasNoRoom && !this.#settings.isOneTable) ? this.#print(input) : this.#addRows(input)
      ).finally(() => closeRecords(input));
    } finally {
      await content.close();
    }
  }

  async close(): Promise<void> {
    await this.#endTable();
    await this.writer.close();
  }

  async #mayCopy({ format, content }: OpenInput): Promise<boolean> {
    if (format.binary || !format.writes) return !format.binary;
    const { options, partition, hasHeader, isRecorded } = content;
    const { escape, skipLines, skipFooter, columns, leftovers } = options;
    const isReshaped = partition.length > 0 || escape === 'backslash' || skipLines || skipFooter || columns;
    if (isReshaped || leftovers === 'skip' || givenOf(HEEDED_OPTIONS, options).length > 0) return false;
    if (this.#settings.isAlone) return true;
    if (format.join === 'records' || (format.join === 'bytes' && hasHeader)) return false;
    return isRecorded || !this.#settings.isOneTable || ((await format.joinsAsBytes?.(content)) ?? true);
  }

  async #startPiece(): Promise<void> {
    const ending = this.#missingEnding;
    this.#missingEnding = '';
    if (ending !== '') await this.writer.write(null, (out) => out.writeText(ending));
  }

  async #endTable(): Promise<void> {
    const table = this.#table;
    this.#table = undefined;
    if (table) await this.writer.write(null, () => table.writer.close());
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
        line += countLineFeeds(chunk);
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

  async #print(input: OpenRecords): Promise<void> {
    const ending = `${input.content.partition.map(([, value]) => `\t${value ?? ''}`).join('')}\n`;
    await this.#endTable();
    await this.#startPiece();
    const feed = { isCopying: true, keyOf: () => null, valueOf: ({ text }: RecordReader) => text + ending };
    const write = (_key: unknown, line: unknown): void | Promise<void> =>
      this.writer.write(null, (out) => out.writeText(line as string));
    await pumpFile(input, { feed, enter: (reader) => reader.needFields?.(0, 0) }, { write });
  }

  async #addRows(input: OpenRecords): Promise<void> {
    if (input.reader.isEmpty) return;
    await this.#startPiece();
    if (!this.#continuesTable(input)) {
      await this.#endTable();
      const plan = await planJoin(input, {});
      await this.writer.write(
        null,
        (out) => void (this.#table = { first: input, plan, writer: plan.format.createRecordWriter(out) }),
      );
    }
    const { plan, writer } = this.#table!;
    const actual = new ActualRecords(plan.format);
    const { deliver = (_writer, key, value): void | Promise<void> => writer.write(key, value) } =
      plan.format.formatSettings;
    await pumpFile(input, plan, {
      write: (key, value) =>
        this.writer.write(null, () => deliver(writer, actual.keyOf(key, value), actual.valueOf(key, value))),
    });
  }

  #continuesTable({ format, content, reader }: OpenRecords): boolean {
    const first = this.#table?.first;
    if (first?.format !== format || !first.reader.names !== !reader.names) return false;
    const { names } = first.reader;
    try {
      if (names) reader.alignTo?.(names, first.file.name);
      return names?.join() === reader.names?.join();
    } catch (error) {
      // If the first row was no header after all, a new table would give it names in place of its Hive values.
      const isDoubtful = content.options.header === undefined && !content.layout && content.partition.length > 0;
      if (this.#settings.isOneTable || isDoubtful) throw error;
      return false;
    }
  }
}

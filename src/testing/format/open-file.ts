import { MemoryBudget } from '../../bytes/budget.js';
import type { ByteSink } from '../../bytes/sink.js';
import { FailureLatch } from '../../file/failure-latch.js';
import type { FormatOutput } from '../../file/record-output.js';
import type { FileOutputFormat } from '../../kit/file-output-format.js';
import { FormatFiles } from '../../kit/format-files.js';
import type { FileWriter } from '../../writer/file-writer.js';
import type { FormatWriter } from '../../writer/record-writer.js';

export type Writer = FormatWriter<unknown, unknown>;

/** Has `make` stand between the core and each writer of this instance. */
export function intercept(
  format: FileOutputFormat,
  make: (create: () => Writer, out: FormatOutput) => Writer,
): FileOutputFormat {
  const create = format.createRecordWriter.bind(format);
  const value = (out: FormatOutput): Writer => make(() => create(out), out);
  return Object.defineProperty(format, 'createRecordWriter', { value, configurable: true });
}

/** One file in memory, with its writer in view, for the checks that need to act between two records. */
export class OpenFile {
  /** The core's layer around the writer. */
  readonly layer: FileWriter<unknown, unknown>;
  /** The format's own writer. */
  writer!: Writer;
  readonly #chunks: Buffer[] = [];
  readonly #budget: MemoryBudget = new MemoryBudget();

  constructor(format: FileOutputFormat) {
    const sinkInto = (chunks: Buffer[]): ByteSink => ({
      write: async (chunk) => void chunks.push(Buffer.from(chunk)),
      async close() {},
      async abort() {},
    });
    intercept(format, (create) => (this.writer = create()));
    const files = new FormatFiles(format, { budget: this.#budget, job: {}, latch: new FailureLatch(), warn() {} });
    this.layer = files.open([sinkInto(this.#chunks), ...format.members.slice(1).map(() => sinkInto([]))], true);
  }

  /** The file as `fill` leaves it, once it is closed. */
  static async written(format: FileOutputFormat, fill: (file: OpenFile) => Promise<void>): Promise<Buffer> {
    const file = new OpenFile(format);
    try {
      await fill(file);
      await file.layer.close();
      return Buffer.concat(file.#chunks);
    } finally {
      await file.layer.abort();
      await file.#budget.close();
    }
  }
}

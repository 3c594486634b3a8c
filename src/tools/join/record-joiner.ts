import type * as Zlib from 'node:zlib';
import { PartfileError } from '../../base/errors.js';
import { loadModule } from '../../base/load.js';
import type { Warn } from '../../base/warnings.js';
import type { ByteSink } from '../../bytes/sink.js';
import type { InputFile } from '../../input/input-file.js';
import { hasReader } from '../../kit/define-format.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { closeRecords, openInput, openReader, type OpenInput, type OpenRecords } from '../../kit/open-input.js';
import { SingleFileWriter } from '../../kit/stream-writer.js';
import { planJoin, type Plan } from '../convert/plan.js';
import { pumpFile } from '../convert/pump.js';
import { alignWith } from '../convert/source.js';
import type { ReadSettings } from '../input-options.js';

/** How the files of a format are joined. */
export function joinOf(format: FormatDefinition): NonNullable<FormatDefinition['join']> {
  return format.join ?? (hasReader(format) && format.writes ? 'records' : 'never');
}

/** The charset and the codec that a file has, as options to write it again. */
export async function encodingOf(
  { file, format, content }: OpenInput,
  { codecs }: ReadSettings,
): Promise<FormatOptions> {
  const recorded = file.recorded?.codec;
  const codec = format.codecInside ? (codecs?.find(({ name }) => name === recorded) ?? recorded) : content.codec;
  return format.binary ? { codec } : { codec, charset: (await content.decoded()).charset };
}

/** Joins files by reading their records and writing them again. Its writer is opened for the first file. */
export class RecordJoiner {
  writer: SingleFileWriter<unknown, unknown> | undefined;
  readonly #sink: ByteSink;
  readonly #encoding: FormatOptions;
  readonly #warn: Warn;
  #first: OpenRecords | undefined;
  #plan: Plan | undefined;

  constructor(sink: ByteSink, encoding: FormatOptions, warn: Warn) {
    this.#sink = sink;
    this.#encoding = encoding;
    this.#warn = warn;
  }

  /** Adds an open file, and closes it. */
  async add(open: OpenInput): Promise<void> {
    const input = await openReader(open);
    try {
      if (this.#first && !this.#first.reader.isEmpty && !input.reader.isEmpty) alignWith(this.#first, input);
      else if (!this.#first || !input.reader.isEmpty) this.#first = input;
      this.#plan ??= await planJoin(input, this.#encoding);
      const writer = (this.writer ??= new SingleFileWriter(this.#sink, this.#plan.format, { warn: this.#warn }));
      await pumpFile(input, this.#plan, { write: (key, value) => writer.write(key, value) });
    } finally {
      await closeRecords(input);
    }
  }

  close(): Promise<void> {
    return this.writer!.close();
  }
}

/**
 * A reader that drops something which the writer wrote would have a join change records in silence. So unless the
 * format vouches for them by declaring its `join`, a recorded file must come out the same when it is written again.
 */
export async function checkRewritesExactly(
  file: InputFile,
  format: FormatDefinition,
  given: ReadSettings,
): Promise<void> {
  if (format.join !== undefined || file.recorded?.layout.format !== format.name) return;
  const { crc32 } = loadModule<typeof Zlib>('node:zlib');
  const settings = { ...given, partitions: false, skipLines: undefined };
  let [stored, rewritten] = [0, 0];
  const { content } = await openInput(file, settings);
  for await (const chunk of content.bytes) stored = crc32(chunk, stored);

  const sink: ByteSink = {
    write: async (chunk) => void (rewritten = crc32(chunk, rewritten)),
    async close() {},
    async abort() {},
  };
  const open = await openInput(file, settings);
  let joiner: RecordJoiner | undefined;
  try {
    const { charset, codec } = await encodingOf(open, settings);
    joiner = new RecordJoiner(sink, { charset, codec: format.codecInside ? codec : undefined }, () => {});
    await joiner.add(open);
    await joiner.close();
  } finally {
    await open.content.close();
    await joiner?.writer?.abort();
  }
  if (stored === rewritten) return;
  throw new PartfileError(
    'UNSUPPORTED',
    `the format ${format.name} does not give this file back when it reads and writes it, so joining might change records`,
    {
      path: file.name,
      remedy:
        'Mend its reader. If its files can be put end to end, declare join as "bytes"; if only their framing differs, as "records".',
    },
  );
}

import type { ByteSink } from '../../bytes/sink.js';
import { markOf } from '../../charset/evidence.js';
import type { AttemptCommitter } from '../../commit/committer.js';
import { abortedBy } from '../../base/errors.js';
import { joinNullRows } from '../../formats/csv/null-rows.js';
import { SingleFileWriter } from '../../kit/stream-writer.js';
import { inFile, openContent } from '../../input/content.js';
import type { InputFile } from '../find/find-inputs.js';
import { openInput } from '../open-input.js';
import type { Peekable } from '../../input/byte-stream.js';
import type { InputOptions } from '../../input/input-options.js';
import type { SequenceRows } from '../../formats/sequence/read/sequence-reader.js';
import { copySequence, formatLikeSequence } from '../sequence-copy.js';
import { StepFormat, type Step } from './text-joiner.js';

type JoinOptions = Pick<InputOptions, 'codecs' | 'maxRecordSize'> & { signal?: AbortSignal };

/** Bytes are only copied, so there is nothing to warn of. */
const ignore = (): void => {};

/** Opens its writer for the first file that it is given. */
interface Joiner {
  readonly writer: { close(): Promise<void>; abort(): Promise<void> } | undefined;
  add(input: InputFile): Promise<void>;
}

/** What stands before a recorded file's first record, in a form to compare. */
export async function headerOf(input: InputFile, options: JoinOptions): Promise<string> {
  if (input.recorded!.layout.format === 'sequence') {
    const file = await openSequenceRows(input, options);
    await file.close();
    return JSON.stringify(file.sequence.header);
  }
  const { bytes } = await openContent(input, options);
  try {
    return (await peekHeader(input, bytes)).toString('latin1');
  } finally {
    await bytes.close();
  }
}

/** The joined file takes the name of the first, so the order of reading and the pattern of the names stay. */
export async function joinFiles(
  run: readonly InputFile[],
  attempt: AttemptCommitter,
  options: JoinOptions,
): Promise<void> {
  const first = run[0].recorded!;
  const nullRows = joinNullRows(run.map(({ recorded }) => recorded!));
  const layout = nullRows === undefined ? first.layout : { ...first.layout, nullRows };
  const records = run.reduce((sum, { recorded }) => sum + recorded!.records, 0);
  const sink = attempt.createFile(first.path, () => ({ ...first, records, layout }));
  const joiner: Joiner = new (layout.format === 'sequence' ? SequenceJoiner : ByteJoiner)(sink, options);
  try {
    for (const input of run) {
      if (options.signal?.aborted) throw abortedBy(options.signal);
      await joiner.add(input);
    }
    await joiner.writer!.close();
  } catch (error) {
    await (joiner.writer ?? sink).abort();
    throw error;
  }
}

async function openSequenceRows(input: InputFile, { codecs, maxRecordSize }: JoinOptions): Promise<SequenceRows> {
  return (await openInput(input, { codecs, maxRecordSize, format: 'sequence' })).sequence!;
}

/** The header as recorded, or else a byte-order mark. */
async function peekHeader({ recorded }: InputFile, bytes: Peekable): Promise<Buffer> {
  const mayHaveMark = /utf|18030|cesu/i.test(recorded!.charset);
  const mark = mayHaveMark ? markOf(await bytes.peek(4))?.[0] : undefined;
  const size = Number(recorded!.layout.headerBytes ?? mark?.length ?? 0);
  return (await bytes.peek(size)).subarray(0, size);
}

class SequenceJoiner implements Joiner {
  writer: SingleFileWriter<Uint8Array, Uint8Array> | undefined;
  readonly #sink: ByteSink;
  readonly #options: JoinOptions;

  constructor(sink: ByteSink, options: JoinOptions) {
    this.#sink = sink;
    this.#options = options;
  }

  async add(input: InputFile): Promise<void> {
    const file = await openSequenceRows(input, this.#options);
    try {
      await copySequence(
        file,
        (this.writer ??= new SingleFileWriter(this.#sink, formatLikeSequence(file, {}), ignore)),
      );
    } finally {
      await file.close();
    }
  }
}

/** Text is never decoded, as a record may hold bytes that are in no charset. */
class ByteJoiner implements Joiner {
  writer: SingleFileWriter<null, Step> | undefined;
  readonly #sink: ByteSink;
  readonly #options: JoinOptions;

  constructor(sink: ByteSink, options: JoinOptions) {
    this.#sink = sink;
    this.#options = options;
  }

  async add(input: InputFile): Promise<void> {
    const { codec, bytes } = await openContent(input, this.#options);
    const next = (): Promise<Buffer | undefined> =>
      bytes.next().catch((error: unknown) => Promise.reject(inFile(error, input)));
    try {
      if (this.writer !== undefined) bytes.skip((await peekHeader(input, bytes)).length);
      this.writer ??= new SingleFileWriter(this.#sink, new StepFormat({ codec }), ignore);
      for (let chunk = await next(); chunk; chunk = await next()) {
        await this.writer.write(null, (out) => out.writeBytes(chunk));
      }
    } finally {
      await bytes.close();
    }
  }
}

import { abortedBy, PartfileError } from '../../base/errors.js';
import type { ByteSink } from '../../bytes/sink.js';
import { markOf } from '../../charset/evidence.js';
import type { AttemptCommitter } from '../../commit/committer.js';
import { inFile } from '../../input/input-file.js';
import { closeRecords, openInput, openReader, recordedFormatOf, type OpenInput } from '../../kit/open-input.js';
import { SingleFileWriter } from '../../kit/stream-writer.js';
import type { FileFacts } from '../../record/file-facts.js';
import type { FoundInput } from '../find/find-inputs.js';
import type { ReadSettings } from '../input-options.js';
import { checkRewritesExactly, encodingOf, joinOf, RecordJoiner } from './record-joiner.js';
import { StepFormat, type Step } from './text-joiner.js';

/** Records are only copied, so there is nothing to warn of. */
const ignore = (): void => {};

/** What stands before a recorded file's first record, in a form to compare. */
export async function headerOf(file: FoundInput, settings: ReadSettings): Promise<string> {
  const open = await openInput(file, settings);
  try {
    const bytes = (await peekHeader(open)).toString('latin1');
    if (joinOf(open.format) === 'bytes') return bytes;
    const input = await openReader(open);
    await closeRecords(input);
    return bytes + (input.reader.header ?? '');
  } finally {
    await open.content.close();
  }
}

/** The joined file takes the name of the first, so the order of reading and the pattern of the names stay. */
export async function joinFiles(
  run: readonly FoundInput[],
  attempt: AttemptCommitter,
  settings: ReadSettings,
  signal: AbortSignal | undefined,
): Promise<void> {
  const files = run.map(({ recorded }) => recorded!);
  const format = recordedFormatOf(run[0], settings.formats)!;
  const records = files.reduce((sum, file) => sum + file.records, 0);
  const described = Object.entries(format.describeJoined?.(files) ?? {}).filter(([, value]) => value !== undefined);
  const describe = (): FileFacts => {
    const { described: own, headerBytes = files[0].layout.headerBytes } = joiner!.writer!.file.out;
    return {
      ...files[0],
      records,
      layout: { ...files[0].layout, ...Object.fromEntries(described), ...own, headerBytes },
    };
  };
  const sink = attempt.createFile(files[0].path, describe);
  let joiner: RecordJoiner | ByteJoiner | undefined;
  try {
    for (const file of run) {
      if (signal?.aborted) throw abortedBy(signal);
      await checkRewritesExactly(file, format, settings);
      const open = await openInput(file, settings);
      try {
        joiner ??=
          joinOf(format) === 'bytes'
            ? new ByteJoiner(sink)
            : new RecordJoiner(sink, await encodingOf(open, settings), ignore);
        await joiner.add(open);
      } finally {
        await open.content.close();
      }
    }
    await joiner!.writer!.close();
    if (joiner instanceof RecordJoiner && joiner.writer!.records !== records)
      throw miscounted(run[0], joiner.writer!.records, records);
  } catch (error) {
    await (joiner?.writer ?? sink).abort();
    throw error;
  }
}

function miscounted({ name }: FoundInput, read: number, recorded: number): PartfileError {
  return new PartfileError(
    'CORRUPT_DATA',
    `the format read ${read} records from this file and those after it, but their jobs wrote ${recorded}`,
    {
      path: name,
      remedy: 'Nothing was changed. Have its reader yield one record for each that its writer took.',
    },
  );
}

/** The header as it is recorded, or else a byte-order mark. */
async function peekHeader({ file, format, content: { bytes } }: OpenInput): Promise<Buffer> {
  const mayHaveMark = !format.binary && /utf|18030|cesu/i.test(file.recorded!.charset);
  const mark = mayHaveMark ? markOf(await bytes.peek(4))?.[0] : undefined;
  const size = Number(file.recorded!.layout.headerBytes ?? mark?.length ?? 0);
  return (await bytes.peek(size)).subarray(0, size);
}

/** Puts files end to end. Text is never decoded, as a record may hold bytes that are in no charset. */
class ByteJoiner {
  writer: SingleFileWriter<null, Step> | undefined;
  readonly #sink: ByteSink;

  constructor(sink: ByteSink) {
    this.#sink = sink;
  }

  async add(open: OpenInput): Promise<void> {
    const { codec, bytes } = open.content;
    const next = (): Promise<Buffer | undefined> =>
      bytes.next().catch((error: unknown) => Promise.reject(inFile(error, open.file)));
    if (this.writer !== undefined) bytes.skip((await peekHeader(open)).length);
    this.writer ??= new SingleFileWriter(this.#sink, new StepFormat({ codec }), { warn: ignore });
    for (let chunk = await next(); chunk; chunk = await next()) {
      await this.writer.write(null, (out) => out.writeBytes(chunk));
    }
  }
}

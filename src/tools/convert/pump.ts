import { isRefusedRecord, PartfileError, withDetails } from '../../base/errors.js';
import type { RecordReader } from '../../input/record-reader.js';
import { TextReader } from '../../input/text-reader.js';
import type { Task } from '../../job/task.js';
import { placeIn, type OpenRecords } from '../../kit/open-input.js';
import type { RunTarget } from '../../kit/run-target.js';
import type { BatchPump } from './batches/batch-pump.js';
import type { Conversion } from './conversion.js';
import type { Feed } from './feeds.js';
import type { ConvertOptions } from './options.js';
import type { Plan } from './plan.js';

/** Where the records go. */
export interface Destination {
  write(key: unknown, value: unknown, reader: RecordReader): void | Promise<void>;
  /** Takes many records at once. Without this, each goes to `write`. */
  readonly runs?: RunTarget;
  /** Takes a bad record. Without this, the first one ends the work. */
  reject?: Task<unknown, unknown>['reject'];
  /** What is added to the remedy for that record. */
  hint?: string;
  /** Is told the name of each input, which a stream lacks. */
  enter?(inputFile: string | undefined): void;
}

export function destinationOf(
  task: Pick<Task<unknown, unknown>, 'write' | 'reject' | 'inputFile' | 'runs'>,
  options: ConvertOptions,
): Destination {
  const diverts = options.badRecords === 'divert' || options.rejected !== undefined;
  return {
    write: (key, value) => task.write(key, value),
    runs: task.runs,
    reject: diverts ? (details) => task.reject(details) : undefined,
    hint: 'To set such records aside, give `badRecords: "divert"`.',
    enter: (inputFile) => void (task.inputFile = inputFile),
  };
}

/** Writes all the records of a conversion, by the batch where the input, the format and the destination allow it. */
export async function pump({ source, plan }: Conversion, destination: Destination): Promise<void> {
  const [{ cut }, { runs }] = [plan.feed, destination];
  let batches: BatchPump | undefined;
  for await (const input of source.files()) {
    await pumpFile(input, plan, destination, async (writeHeld) => {
      const { reader, file } = input;
      const bypass = cut && runs?.runSetting() && reader instanceof TextReader ? await reader.bypass() : undefined;
      if (bypass === undefined) return;
      batches ??= new (await import('./batches/batch-pump.js')).BatchPump(cut!, runs!);
      await batches.pump({ reader, bypass, writeHeld, size: file.size });
    });
  }
}

/** `first` may take any of the input before the rest is read. It is given what writes the records that the reader holds. */
export async function pumpFile(
  input: OpenRecords,
  plan: Pick<Plan, 'feed' | 'enter'>,
  destination: Destination,
  first?: (writeHeld: () => void | Promise<void>) => Promise<void>,
): Promise<void> {
  const writeOn = async (waiting: void | Promise<void>): Promise<void> => {
    for (; waiting; waiting = writeUntilWait(input, plan.feed, destination)) {
      try {
        await waiting;
      } catch (error) {
        // A format that writes asynchronously refuses a record this way, and the reader is still at that record.
        await divert(error, input, destination);
      }
    }
  };
  const writeHeld = (): void | Promise<void> => {
    const waiting = writeUntilWait(input, plan.feed, destination);
    return waiting && writeOn(waiting);
  };
  plan.enter(input.reader);
  destination.enter?.(input.file.location && input.file.name);
  await first?.(writeHeld);
  while (await input.reader.fill()) await writeHeld();
}

/** This is the hot loop. It stands apart so that it runs outside an async function. */
function writeUntilWait(input: OpenRecords, feed: Feed, destination: Destination): void | Promise<void> {
  const { reader } = input;
  while (reader.next()) {
    let waiting: void | Promise<void>;
    try {
      if (reader.fault !== undefined) throw reader.fault;
      waiting = destination.write(feed.keyOf(reader), feed.valueOf(reader), reader);
    } catch (error) {
      waiting = divert(error, input, destination);
    }
    if (waiting !== undefined) return waiting;
  }
}

function divert(error: unknown, input: OpenRecords, destination: Destination): void | Promise<void> {
  const { file, reader } = input;
  const isBad = isRefusedRecord(error) || (error instanceof PartfileError && error === reader.fault);
  if (isBad && destination.reject) {
    return destination.reject({ file: file.name, ...reader.place, reason: error.reason, text: reader.text });
  }
  const place = { record: undefined, ...placeIn(input) };
  if (isBad)
    throw withDetails(error, {
      ...place,
      remedy: [error.remedy, destination.hint].filter(Boolean).join(' ') || undefined,
    });
  const isAboutRecord =
    error instanceof PartfileError && (error.record !== undefined || error.code === 'AMBIGUOUS_INPUT');
  throw isAboutRecord ? withDetails(error, place) : error;
}

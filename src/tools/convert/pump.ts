import { isRefusedRecord, PartfileError, withDetails } from '../../base/errors.js';
import type { RecordReader } from '../../input/record-reader.js';
import type { Task } from '../../job/task.js';
import { placeIn, type OpenRecords } from '../../kit/open-input.js';
import type { Conversion } from './conversion.js';
import type { Feed } from './feeds.js';
import type { ConvertOptions } from './options.js';
import type { Plan } from './plan.js';

/** Where the records go. */
export interface Destination {
  write(key: unknown, value: unknown, reader: RecordReader): void | Promise<void>;
  /** Takes a bad record. Without this, the first one ends the work. */
  reject?: Task<unknown, unknown>['reject'];
  /** What is added to the remedy for that record. */
  hint?: string;
  /** Is told the name of each input, which a stream lacks. */
  enter?(inputFile: string | undefined): void;
}

export function destinationOf(
  task: Pick<Task<unknown, unknown>, 'write' | 'reject' | 'inputFile'>,
  options: ConvertOptions,
): Destination {
  const diverts = options.badRecords === 'divert' || options.rejected !== undefined;
  return {
    write: (key, value) => task.write(key, value),
    reject: diverts ? (details) => task.reject(details) : undefined,
    hint: 'To set such records aside, give `badRecords: "divert"`.',
    enter: (inputFile) => void (task.inputFile = inputFile),
  };
}

/** Writes all the records of a conversion. */
export async function pump({ source, plan }: Conversion, destination: Destination): Promise<void> {
  for await (const input of source.files()) await pumpFile(input, plan, destination);
}

export async function pumpFile(
  input: OpenRecords,
  plan: Pick<Plan, 'feed' | 'enter'>,
  destination: Destination,
): Promise<void> {
  plan.enter(input.reader);
  destination.enter?.(input.file.location && input.file.name);
  while (await input.reader.fill()) {
    for (let waiting; (waiting = writeUntilWait(input, plan.feed, destination));) {
      try {
        await waiting;
      } catch (error) {
        // A format that writes asynchronously refuses a record this way, and the reader is still at that record.
        await divert(error, input, destination);
      }
    }
  }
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

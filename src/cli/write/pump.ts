import { isRefusedRecord, PartfileError, withDetails } from '../../base/errors.js';
import type { Task } from '../../job/task.js';
import { placeIn } from '../../tools/read-records.js';
import type { Plan } from './choose-format.js';
import type { OpenFile, Source } from './source.js';

/** Where the records go. */
export interface Destination {
  write(key: unknown, value: unknown, file: OpenFile): void | Promise<void>;
  /** Without it, the first bad record ends the command. */
  reject?: Task<unknown, unknown>['reject'];
  /** Added to the message of that record. */
  hint?: string;
  /** Told the name of each input, which a stream lacks. */
  enter?(inputFile: string | undefined): void;
}

/** Writes all the records of the source. */
export async function pump(source: Source, plan: Plan, destination: Destination): Promise<void> {
  for await (const file of source.files()) {
    file.needFields(plan.fieldsNeeded, plan.fieldsSkipped);
    destination.enter?.(file.input.location && file.input.name);
    while (await file.fill()) {
      for (let waiting; (waiting = writeUntilWait(file, plan, destination));) {
        try {
          await waiting;
        } catch (error) {
          // A format that writes asynchronously refuses a record this way, and the file is still at that record.
          await divert(error, file, destination);
        }
      }
    }
  }
}

/** The hot loop, which is apart so that it runs outside an async function. */
function writeUntilWait(file: OpenFile, plan: Plan, destination: Destination): void | Promise<void> {
  while (file.next()) {
    let waiting: void | Promise<void>;
    try {
      if (file.fault !== undefined) throw file.fault;
      waiting = destination.write(plan.keyOf(file), plan.valueOf(file), file);
    } catch (error) {
      waiting = divert(error, file, destination);
    }
    if (waiting !== undefined) return waiting;
  }
}

function divert(error: unknown, file: OpenFile, destination: Destination): void | Promise<void> {
  const place = placeIn(file);
  if (isRefusedRecord(error) && destination.reject) {
    return destination.reject({ file: place.path, ...file.place, reason: error.reason, text: file.text });
  }
  if (isRefusedRecord(error)) {
    const remedy = [error.remedy, destination.hint].filter(Boolean).join(' ');
    throw withDetails(error, { record: undefined, ...place, remedy });
  }
  const isAboutRecord = error instanceof PartfileError && error.record !== undefined;
  throw isAboutRecord ? withDetails(error, { record: undefined, ...place }) : error;
}

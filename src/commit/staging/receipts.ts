// A receipt only names an attempt. The list of its files stays in the staging, or in memory if the job has one process.
import { PartfileError } from '../../base/errors.js';
import type { SealedFile } from './attempt-files.js';
import { isAttemptId } from '../ids.js';
import { ALL_METADATA, isDataPath, receiptsPath } from '../reserved-paths.js';
import { isOutputFile } from '../manifest/entries.js';
import type { Output } from '../output.js';
import type { TaskReceipt } from '../committer.js';
import { firstFound, isCount, readLines, writeLines, type Fields } from '../stored-json.js';

export const fileListPath = (job: string, attempt: string): string => `${receiptsPath(job)}/.${attempt}`;

interface FileList {
  readonly header: Fields;
  readonly files: SealedFile[];
}

export function invalidReceipt(output: Output, reason: string, cause?: unknown): PartfileError {
  return new PartfileError('INVALID_RECEIPT', reason, {
    path: output.display,
    remedy: "Hand in the receipts of this job's finished tasks, unchanged. Nothing was published.",
    cause,
  });
}

/** Picks the attempt of the first receipt for each task. Receipts come from other processes, so each is checked. */
export function chooseAttempts(output: Output, job: string, receipts: readonly TaskReceipt[]): string[] {
  if (!Array.isArray(receipts)) throw invalidReceipt(output, 'the receipts are not an array');
  const chosen = new Map<number, string>();
  for (const [index, receipt] of (receipts as unknown[]).entries()) {
    const { job: itsJob, task, attempt } = (receipt ?? {}) as Partial<TaskReceipt>;
    if (typeof itsJob !== 'string' || !isCount(task) || !isAttemptId(attempt) || !attempt.startsWith(`${task}-`)) {
      throw invalidReceipt(output, `receipt ${index + 1} is not one that a task gave`);
    }
    if (itsJob !== job) {
      throw invalidReceipt(output, `receipt ${index + 1} is of job ${JSON.stringify(itsJob.slice(0, 40))}, not ${job}`);
    }
    if (!chosen.has(task)) chosen.set(task, attempt);
  }
  return [...chosen.values()];
}

export async function writeFileList(
  output: Output,
  job: string,
  attempt: string,
  sealed: readonly SealedFile[],
): Promise<void> {
  function* lines(): Iterable<object> {
    for (const { file, ticket, from, mayBeRenamed } of sealed)
      yield { ...file, ticket, from, mayBeRenamed: mayBeRenamed || undefined };
  }
  await output.makeDirectory(receiptsPath(job));
  await writeLines(output, fileListPath(job, attempt), { job, attempt }, lines());
}

/** Reads the list of a finished attempt's files. Version 1 kept it under another name. */
export function readFileList(output: Output, job: string, attempt: string): Promise<FileList | undefined> {
  return firstFound([fileListPath(job, attempt), `${receiptsPath(job)}/${attempt}.jsonl`], (path) =>
    readList(output, path),
  );
}

/** Reads the list of files that a distributed job has published. */
export function readResult(output: Output, job: string): Promise<FileList | undefined> {
  return firstFound(
    ALL_METADATA.map((metadata) => metadata.result(job)),
    (path) => readList(output, path),
  );
}

async function readList(output: Output, path: string): Promise<FileList | undefined> {
  const files: SealedFile[] = [];
  const header = await readLines(output, path, ({ ticket, from, mayBeRenamed, ...file }) => {
    if (!isOutputFile(file) || (from !== undefined && !isDataPath(from))) return false;
    files.push({
      file,
      ticket: typeof ticket === 'string' ? ticket : undefined,
      from,
      mayBeRenamed: mayBeRenamed === true,
    });
    return true;
  });
  return header && { header, files };
}

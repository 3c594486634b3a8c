import { REJECTED } from '../commit/reserved-paths.js';
import type { OutputFile, TaskReceipt } from '../commit/committer.js';

/** What went to one named output. */
export interface OutputCounts {
  readonly records: number;
  readonly files: number;
  readonly bytes: number;
}

/** What a job has published. */
export interface JobReport {
  /** The id of the job. */
  readonly job: string;
  /** The output directory, as it was given. */
  readonly directory: string;
  /** Mode `ignore` found an output, so nothing was written. */
  readonly skipped: boolean;
  /** The records of all outputs, without rejected ones. */
  readonly records: number;
  /** The size of the files as stored. */
  readonly bytes: number;
  /** How many characters the option `unmappable` has replaced. */
  readonly replaced: number;
  /** How many bad records were diverted. */
  readonly rejected: number;
  /** Where they are, if the option `rejected` took them. Otherwise they are under `_rejected/`. */
  readonly rejectedTo?: string;
  /** The files, sorted by path, without those of rejected records. */
  readonly files: readonly OutputFile[];
  /** The counts of each named output that was opened. */
  readonly outputs: Readonly<Record<string, OutputCounts>>;
}

/** What a task adds to its receipt, since files do not tell: a null format has none. */
export interface TaskCounts {
  readonly replaced: number;
  /** The records of each output. The main one's name is empty. */
  readonly records: Readonly<Record<string, number>>;
  readonly rejectedTo?: string;
}

export type CountedReceipt = TaskReceipt & { readonly counts?: TaskCounts };

/** The first receipt of each task, which is the one that is published. */
export function firstOfEachTask<R extends TaskReceipt>(receipts: Iterable<R>): R[] {
  const first = new Map<number, R>();
  for (const receipt of receipts) if (!first.has(receipt.task)) first.set(receipt.task, receipt);
  return [...first.values()];
}

export function composeReport(
  job: Pick<JobReport, 'job' | 'directory' | 'skipped'>,
  allFiles: readonly OutputFile[],
  receipts: readonly CountedReceipt[],
): JobReport {
  const outputs = new Map<string, { records: number; files: number; bytes: number }>();
  const countsOf = (name: string): { records: number; files: number; bytes: number } =>
    outputs.get(name) ?? outputs.set(name, { records: 0, files: 0, bytes: 0 }).get(name)!;
  for (const file of allFiles) {
    const counts = countsOf(file.output ?? '');
    counts.records += file.records;
    counts.files++;
    counts.bytes += file.bytes;
  }
  let replaced = 0;
  let rejectedTo: string | undefined;
  for (const { counts } of job.skipped ? [] : firstOfEachTask(receipts)) {
    replaced += Number(counts?.replaced) || 0;
    rejectedTo ??= counts?.rejectedTo;
    for (const [name, records] of Object.entries(counts?.records ?? {})) {
      const isElsewhere = name === REJECTED && counts?.rejectedTo !== undefined;
      if (countsOf(name).files === 0 || isElsewhere) countsOf(name).records += Number(records) || 0;
    }
  }
  const rejected = outputs.get(REJECTED)?.records ?? 0;
  outputs.delete(REJECTED);
  const total = (what: 'records' | 'bytes'): number => [...outputs.values()].reduce((sum, it) => sum + it[what], 0);
  return {
    ...job,
    records: total('records'),
    bytes: total('bytes'),
    replaced,
    rejected,
    ...(rejectedTo !== undefined && { rejectedTo }),
    files: allFiles.filter((file) => file.output !== REJECTED),
    outputs: Object.fromEntries([...outputs].filter(([name]) => name !== '')),
  };
}

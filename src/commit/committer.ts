import type { ByteSink } from '../bytes/sink.js';
import type { FileFacts } from '../record/file-facts.js';
import type { Warn } from '../base/warnings.js';
import type { Survey, TableRecord } from './manifest/tables.js';

/** What to do when the output directory holds something already. */
export type SaveMode = 'error' | 'ignore' | 'append' | 'overwrite' | 'overwrite-partitions' | 'overwrite-files';

export const SAVE_MODES: readonly SaveMode[] = [
  'error',
  'ignore',
  'append',
  'overwrite',
  'overwrite-partitions',
  'overwrite-files',
];

/** Whether the mode replaces some of the old files, and keeps the others. */
export const replacesSome = (mode: SaveMode): boolean => mode === 'overwrite-partitions' || mode === 'overwrite-files';

export const keepsOldFiles = (mode: SaveMode): boolean => mode === 'append' || replacesSome(mode);

/** One file of an output, as the manifest records it. */
export interface OutputFile extends FileFacts {
  /** The path within the output directory. */
  readonly path: string;
  /** The size as stored. */
  readonly bytes: number;
  /** The CRC-32 of the stored bytes. */
  readonly crc32: number;
}

/** Proof that one attempt at a task has finished. It survives `JSON.stringify`; its other fields are private. */
export interface TaskReceipt {
  /** The id of the job. */
  readonly job: string;
  /** The number of the task. */
  readonly task: number;
  /** The id of the attempt. */
  readonly attempt: string;
}

export interface CommitterOptions {
  mode: SaveMode;
  /** Lets the overwriting modes replace what no job wrote. */
  force: boolean;
  /** Syncs files and directories before they are published. */
  sync: boolean;
  /** The most file handles that the job holds at once. */
  maxOpenFiles: number;
  /** Whether the job outlives this process. Other processes then join it by its id, and one of them commits it. */
  distributed: boolean;
  /** In mode `append`, gives a file whose name is taken a unique suffix, instead of failing. */
  renameOnConflict: boolean;
  /** The job's start, which every process that joins it sees alike. */
  startedAt: Date;
  /** How long to wait for another job's lock, in milliseconds. The default is two minutes. */
  lockTimeout?: number;
  /** Ends a wait for the lock. A commit that has begun to publish runs to its end. */
  signal?: AbortSignal;
}

/** What else a commit does, in the same atomic step. */
export interface CommitOptions {
  /** The name under which the position is stored, so that several writers can share an output. */
  stream?: string;
  /** The commit fails with `OUTPUT_LOCKED` unless this is the stream's stored position. Null means that none is. */
  expectedPosition?: string | null;
  /**
   * In mode `append`, these existing files are removed. The commit fails with `PATH_CONFLICT` if one is gone or has
   * changed. It folds the log of manifests into one, even if this list is empty.
   */
  replaces?: readonly { readonly path: string; readonly bytes: number; readonly crc32?: number }[];
  /** In mode `append`, this directory or file is removed, however its partitions are spelt. It may be gone already. */
  drops?: string;
  /** What the job found out about the output's tables when it started. */
  survey?: Survey;
  /**
   * Receives warnings about what readers may get wrong, before anything is published. If it throws, the commit fails.
   */
  warn?: Warn;
}

export interface CommitResult {
  /** The files that this job published, sorted by path. */
  readonly files: OutputFile[];
  /** The output's tables after the commit. */
  readonly tables?: readonly TableRecord[];
}

/** A job committer keeps the files of one job out of sight until it publishes all of them, or none. */
export interface JobCommitter {
  /** The job's id, which is unique, short, safe in a file name, and sorts by time. */
  readonly id: string;
  readonly mode: SaveMode;
  readonly startedAt: Date;
  /**
   * Whether mode `ignore` found an output. Nothing may then be written, and `commit` publishes nothing. It also turns
   * true during `commit` if another job got there first.
   */
  readonly skipped: boolean;
  /** Starts a new attempt at a task, without any I/O. */
  openAttempt(task: number): AttemptCommitter;
  /**
   * Publishes the attempts that the receipts name, the first one for each task. `position` is stored atomically with
   * them. Committing again is harmless and gives the same result.
   */
  commit(receipts: readonly TaskReceipt[], position?: string, options?: CommitOptions): Promise<CommitResult>;
  /** Removes the job's staging directory. It does nothing after a commit, and never rejects. */
  abort(): Promise<void>;
}

/** An attempt committer holds the files of one attempt at one task. */
export interface AttemptCommitter {
  /**
   * Adds a file at a checked path within the output. No I/O happens until it is written or closed, and closing it
   * without a write makes an empty file. `describe` is called when it is closed. An aborted file is no part of the
   * attempt. A file that `mayBeRenamed` gets the job's id added to its name if that name is taken.
   */
  createFile(path: string, describe: () => FileFacts, mayBeRenamed?: boolean): ByteSink;
  /** Seals the attempt, once every file is closed or aborted. */
  finish(): Promise<TaskReceipt>;
  /** Removes what the attempt wrote. It never rejects. */
  discard(): Promise<void>;
}

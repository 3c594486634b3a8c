import { SAVE_MODES, type SaveMode, type CommitterOptions } from '../commit/committer.js';
import type { FileSystem } from '../fs/file-system.js';
import { checkChoice, checkCount } from '../base/options.js';
import type { WarningOptions } from '../base/warnings.js';

/** How far a job has come. */
export interface Progress {
  readonly phase: 'writing' | 'committing';
  /** The records accepted so far. */
  readonly records: number;
  /** The files started so far. */
  readonly files: number;
  /** The bytes stored so far, after compression. */
  readonly bytes: number;
}

/** Where a path lies, when its URL does not say. */
export interface LocationOptions {
  /** The file system that the path is on. By default a URL names it, and a plain path is local. */
  fileSystem?: FileSystem;
}

/** How the output is committed. */
export interface CommitOptions extends LocationOptions {
  /** What to do when the directory holds something already. `error` by default. */
  mode?: SaveMode;
  /** Lets the overwriting modes replace a directory that is not a job's output. */
  force?: boolean;
  /** Syncs files and directories before they are published. True by default. */
  sync?: boolean;
}

/** What the writers of one process may use, and how they are watched. */
export interface ResourceOptions extends WarningOptions {
  /** The bytes for buffers. 128 MiB by default. What does not fit waits on local disk. */
  memoryBudget?: number;
  /** Where that is. The system's temporary directory by default. */
  spillDirectory?: string;
  /** The most blocks that are sorted or compressed at once, each on a thread of its own. One for each core by default. */
  threads?: number;
  /** The most output files that are open at once. 128 by default. */
  maxOpenFiles?: number;
  /** The most files, as a guard against a key chosen by mistake. 100,000 by default. */
  maxFiles?: number;
  /** A directory outside the output for the records given to `reject`. By default they go to `_rejected/` inside it. */
  rejected?: string | URL;
  /** Cancels the job, unless its commit has begun. */
  signal?: AbortSignal;
  /** Called about ten times a second while the job moves, and when the commit begins. */
  onProgress?: (progress: Progress) => void;
}

/** The options of {@link openJob}. */
export interface JobOptions extends CommitOptions, ResourceOptions {
  /** Routes, encodes and counts every record and makes every check, but writes nothing. */
  dryRun?: boolean;
}

export const DEFAULT_MAX_FILES: number = 100_000;
export const DEFAULT_MAX_OPEN_FILES: number = 128;
const LEAST_MEMORY_BUDGET = 64 << 10;

export const COMMIT_OPTION_NAMES: readonly string[] = ['fileSystem', 'mode', 'force', 'sync'];
export const RESOURCE_OPTION_NAMES: readonly string[] = [
  ...['memoryBudget', 'spillDirectory', 'maxOpenFiles', 'maxFiles', 'signal', 'onProgress', 'onWarning', 'rejected'],
  'threads',
];
export const JOB_OPTION_NAMES: readonly string[] = [...COMMIT_OPTION_NAMES, ...RESOURCE_OPTION_NAMES, 'dryRun'];

export function checkResourceOptions(options: ResourceOptions): void {
  checkCount('memoryBudget', options.memoryBudget, LEAST_MEMORY_BUDGET);
  checkCount('maxOpenFiles', options.maxOpenFiles);
  checkCount('threads', options.threads);
  checkCount('maxFiles', options.maxFiles);
}

export function committerOptionsFor(options: CommitOptions & ResourceOptions): CommitterOptions {
  checkChoice('mode', options.mode, SAVE_MODES);
  return {
    mode: options.mode ?? 'error',
    force: options.force === true,
    sync: options.sync !== false,
    maxOpenFiles: options.maxOpenFiles ?? DEFAULT_MAX_OPEN_FILES,
    distributed: false,
    renameOnConflict: false,
    startedAt: new Date(),
    signal: options.signal,
  };
}

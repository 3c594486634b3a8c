import { MemoryBudget } from '../bytes/budget.js';
import type { ByteSink } from '../bytes/sink.js';
import type { SaveMode } from '../commit/committer.js';
import { abortedBy, PartfileError, toPartfileError } from '../base/errors.js';
import { coreCount, Semaphore } from '../base/pool.js';
import { DEFAULT_MAX_FILES, type Progress, type ResourceOptions } from './job-options.js';
import type { JobSetting } from './job-setting.js';
import { JobTables } from './job-tables.js';

const PROGRESS_INTERVAL = 100;

/** What the tasks of one job share within a process: memory, tables, the limit on files, progress and cancellation. */
export class JobResources {
  readonly budget: MemoryBudget;
  /** Each block that is sorted or compressed holds a place here, if the job may not use every core. */
  readonly cores: Semaphore | undefined;
  records: number = 0;
  bytes: number = 0;
  #files: number = 0;
  #reportedWork: number = 0;
  readonly setting: JobSetting;
  readonly tables: JobTables;
  readonly #options: ResourceOptions;
  readonly #cancel: (reason: PartfileError) => void;
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #onAbort = (): void => this.#cancel(abortedBy(this.#options.signal!));

  /** `cancel` is called when the signal fires or the progress callback throws. */
  constructor(options: ResourceOptions, setting: JobSetting, mode: SaveMode, cancel: (reason: PartfileError) => void) {
    this.setting = setting;
    this.tables = new JobTables(setting.survey, mode);
    this.budget = new MemoryBudget(options.memoryBudget, options.spillDirectory);
    this.cores = options.threads && options.threads < coreCount() ? new Semaphore(options.threads) : undefined;
    this.#options = options;
    this.#cancel = cancel;
    options.signal?.addEventListener('abort', this.#onAbort);
    if (options.onProgress) this.#timer = setInterval(() => this.report('writing'), PROGRESS_INTERVAL).unref();
  }

  /** Counts a new file, and the bytes that will go through its sink. */
  admit(path: string, createSink: () => ByteSink): ByteSink {
    const { maxFiles = DEFAULT_MAX_FILES, onProgress } = this.#options;
    if (this.#files >= maxFiles) {
      throw new PartfileError(
        'TOO_MANY_FILES',
        `"${path}" would be file ${maxFiles + 1}, and the limit is ${maxFiles}`,
        {
          remedy: 'Route by a field with fewer distinct values, or raise `maxFiles`.',
        },
      );
    }
    const sink = createSink();
    this.#files++;
    return onProgress ? new CountingSink(sink, this) : sink;
  }

  /** Stops counting files that will not be published. */
  dismiss(files: number): void {
    this.#files -= files;
  }

  report(phase: Progress['phase']): void {
    const { records, bytes } = this;
    if (phase === 'writing' && records + bytes === this.#reportedWork) return;
    this.#reportedWork = records + bytes;
    try {
      this.#options.onProgress?.({ phase, records, files: this.#files, bytes });
    } catch (error) {
      this.#cancel(toPartfileError(error, 'USER_CODE_FAILED', 'onProgress failed'));
    }
  }

  /** Stops watching the signal and reporting progress. */
  stopWatching(): void {
    clearInterval(this.#timer);
    this.#options.signal?.removeEventListener('abort', this.#onAbort);
  }

  async release(): Promise<void> {
    this.stopWatching();
    await this.budget.close();
  }
}

class CountingSink implements ByteSink {
  readonly #sink: ByteSink;
  readonly #resources: JobResources;

  constructor(sink: ByteSink, resources: JobResources) {
    this.#sink = sink;
    this.#resources = resources;
  }

  write(chunk: Uint8Array): Promise<void> {
    this.#resources.bytes += chunk.length;
    return this.#sink.write(chunk);
  }

  close(): Promise<void> {
    return this.#sink.close();
  }

  abort(): Promise<void> {
    return this.#sink.abort();
  }
}

import type * as Zlib from 'node:zlib';
import type { ByteSink } from '../bytes/sink.js';
import type { Candidate } from '../commit/publish/conflicts.js';
import { outputFileFrom } from '../commit/staging/attempt-files.js';
import type { Preview } from '../commit/staging/preview.js';
import type {
  AttemptCommitter,
  CommitOptions,
  CommitResult,
  JobCommitter,
  SaveMode,
  TaskReceipt,
} from '../commit/committer.js';
import type { FileFacts } from '../record/file-facts.js';
import { loadModule } from '../base/load.js';
import { checkRoutedPath } from '../path/validate.js';
import { firstOfEachTask } from './report.js';

const DRY_RUN = 'dry-run';
/** This is as long as a real job's id, so that a name which would be too long with one is refused. */
const FULL_ID = 'xxxxxxxxx-xxxxxxxx';

/** A committer that measures files and keeps none. Without a preview of the directory, it reports none either. */
export class DryRunCommitter implements JobCommitter {
  readonly id: string;
  readonly mode: SaveMode;
  readonly startedAt: Date;
  readonly skipped: boolean;
  readonly #preview: Preview | undefined;
  readonly #attempts: Map<string, Candidate[]> = new Map();

  constructor(
    { mode, startedAt, id = DRY_RUN }: Pick<JobCommitter, 'mode' | 'startedAt'> & { id?: string },
    preview?: Preview,
  ) {
    this.id = id;
    this.mode = mode;
    this.startedAt = startedAt;
    this.skipped = preview?.skipped ?? false;
    this.#preview = preview;
  }

  openAttempt(task: number): AttemptCommitter {
    const attempt = `${task}-${this.#attempts.size}`;
    const files: Candidate[] = [];
    this.#attempts.set(attempt, files);
    return {
      createFile: (path, describe, mayBeRenamed) => {
        if (this.mode === 'append') checkRoutedPath(path.replace(/^_/, 'x').replaceAll(DRY_RUN, FULL_ID));
        return new MeasuringSink({ path, attempt, mayBeRenamed }, describe, files);
      },
      finish: async () => ({ job: this.id, task, attempt }),
      discard: async () => {},
    };
  }

  async commit(receipts: readonly TaskReceipt[], _position?: string, options?: CommitOptions): Promise<CommitResult> {
    const files = firstOfEachTask(receipts).flatMap(({ attempt }) => this.#attempts.get(attempt) ?? []);
    return (await this.#preview?.commit(this.id, files, options)) ?? { files: [] };
  }

  async abort(): Promise<void> {}
}

class MeasuringSink implements ByteSink {
  readonly #candidate: Omit<Candidate, 'file'>;
  readonly #describe: () => FileFacts;
  readonly #closed: Candidate[];
  #bytes: number = 0;
  #crc32: number = 0;

  constructor(candidate: Omit<Candidate, 'file'>, describe: () => FileFacts, closed: Candidate[]) {
    this.#candidate = candidate;
    this.#describe = describe;
    this.#closed = closed;
  }

  async write(chunk: Uint8Array): Promise<void> {
    this.#bytes += chunk.length;
    this.#crc32 = loadModule<typeof Zlib>('node:zlib').crc32(chunk, this.#crc32);
  }

  async close(): Promise<void> {
    const file = outputFileFrom(this.#candidate.path, this.#bytes, this.#crc32, this.#describe());
    this.#closed.push({ ...this.#candidate, file });
  }

  async abort(): Promise<void> {}
}

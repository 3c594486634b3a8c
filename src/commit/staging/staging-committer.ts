import { hasCode, PartfileError } from '../../base/errors.js';
import { Semaphore } from '../../base/pool.js';
import { copyPermissions } from '../../fs/permissions.js';
import { detectFold, type Candidate } from '../publish/conflicts.js';
import { describeCommit } from '../publish/describe-commit.js';
import { AttemptFiles, type SealedFile } from './attempt-files.js';
import { OpenHandles } from './open-handles.js';
import { startHeartbeat } from '../lock/heartbeat.js';
import { newAttemptId } from '../ids.js';
import { attemptPath, attemptsPath, commitPath, METADATA, receiptsPath, stagingPath } from '../reserved-paths.js';
import { withLock, type Lock } from '../lock/lock.js';
import { quietly, type Output } from '../output.js';
import { releaseClaim } from '../lock/owner.js';
import { forEachPaced, sortByPath } from '../../base/pace.js';
import { placementFor, type Placement } from './placement.js';
import { chooseAttempts, fileListPath, invalidReceipt, readFileList, readResult, writeFileList } from './receipts.js';
import { removeEmptyMetadata } from '../publish/recover.js';
import type {
  AttemptCommitter,
  CommitOptions,
  CommitResult,
  JobCommitter,
  SaveMode,
  TaskReceipt,
} from '../committer.js';
import {
  hasJobRecord,
  removeEmptyDirectories,
  removeStaging,
  retire,
  showLife,
  STAGING_BEAT_INTERVAL,
  type JobRecord,
} from './job-directory.js';
import { isCount, writeLines } from '../stored-json.js';
import { prepare, publish, resume } from '../publish/transaction.js';

export function jobIsOver(output: { display: string }, job: string): PartfileError {
  return new PartfileError('CLOSED', `job ${job} is over: it was committed or aborted, or its staging was removed`, {
    path: output.display,
    remedy: 'What this process wrote is not published. Start a new job if it is needed.',
  });
}

/** The committer of a job that writes its files to a staging directory under `_temporary`. */
export class StagingCommitter implements JobCommitter {
  readonly id: string;
  readonly mode: SaveMode;
  readonly startedAt: Date;
  skipped: boolean = false;
  readonly #output: Output;
  readonly #record: JobRecord;
  readonly #handles: OpenHandles;
  readonly #place: Placement | undefined;
  readonly #writing = new Set<AttemptFiles>();
  /** The finished attempts of a job that has one process. */
  readonly #sealed = new Map<string, SealedFile[]>();
  readonly #stopHeartbeat: (() => Promise<void>) | undefined;
  /** Commits, aborts and discards take turns. */
  readonly #turns: Semaphore = new Semaphore(1);
  #result: CommitResult | undefined;
  #interruption: Error | undefined;
  #hasPrepared: boolean = false;
  #isOver: boolean = false;

  constructor(output: Output, id: string, record: JobRecord) {
    this.id = id;
    this.mode = record.mode;
    this.startedAt = new Date(record.startedAt);
    this.#output = output;
    this.#record = record;
    this.#handles = new OpenHandles(output.settings.maxOpenFiles ?? output.width);
    this.#place = placementFor(output, id, record);
    if (record.distributed) return;
    this.#stopHeartbeat = startHeartbeat(STAGING_BEAT_INTERVAL, () => this.#handles.use(() => showLife(output, id)));
  }

  openAttempt(task: number): AttemptCommitter {
    const output = this.#output;
    if (this.#isOver) throw jobIsOver(output, this.id);
    if (!isCount(task)) throw new PartfileError('INVALID_OPTION', `${String(task)} is no number for a task`);
    const attempt = newAttemptId(task);
    const files = new AttemptFiles(output, {
      directory: attemptPath(this.id, attempt),
      handles: this.#handles,
      // These two modes have no output yet that anyone could read, and whole directories move into place faster.
      hidesNames: this.mode !== 'error' && this.mode !== 'ignore',
      place: this.#place,
    });
    this.#writing.add(files);
    let receipt: Promise<TaskReceipt> | undefined;
    return {
      createFile: (path, describe, mayBeRenamed) => files.add(path, describe, mayBeRenamed),
      finish: () => {
        if (receipt && files.isSealed()) return receipt;
        return (receipt = this.#finish(attempt, files).then(() => ({ job: this.id, task, attempt })));
      },
      discard: async () => {
        await quietly(receipt);
        await files.stop();
        this.#writing.delete(files);
        await quietly(this.#turns.use(() => this.#discard(attempt, files.isSealed())));
      },
    };
  }

  commit(receipts: readonly TaskReceipt[], position?: string, options?: CommitOptions): Promise<CommitResult> {
    return this.#turns.use(async () => {
      if (this.#result) return this.#result;
      const output = this.#output;
      if (this.#interruption && !this.#record.distributed) throw this.#interruption;
      if (this.#isOver) throw jobIsOver(output, this.id);
      if ((options?.replaces ?? options?.drops) && this.mode !== 'append') {
        throw new PartfileError('INVALID_OPTION', 'only a job in mode append can replace a list of files');
      }
      const attempts = chooseAttempts(output, this.id, receipts);
      try {
        this.#result = await withLock(output, (lock) => this.#commit(lock, attempts, position, options));
      } catch (error) {
        if (!this.#interruption) await removeEmptyDirectories(output);
        throw error;
      }
      await this.#end();
      await quietly(removeStaging(output, this.id));
      await removeEmptyDirectories(output);
      return this.#result;
    });
  }

  abort(): Promise<void> {
    return this.#turns.use(async () => {
      if (this.#isOver) return;
      await this.#end();
      const output = this.#output.with({ signal: undefined });
      const { distributed, created } = this.#record;
      // The staging must stay, because finishing or undoing an interrupted commit needs it.
      if (this.#interruption && !distributed) return;
      const retired = distributed
        ? withLock(output, async (lock) => {
            await resume(output, lock);
            await retire(output, this.id, true);
          })
        : retire(output, this.id, false);
      if (await quietly(retired)) await quietly(removeStaging(output, this.id));
      await removeEmptyDirectories(output, created);
    });
  }

  async #end(): Promise<void> {
    this.#isOver = true;
    this.#sealed.clear();
    for (const files of this.#writing) await files.stop();
    this.#writing.clear();
    await this.#stopHeartbeat?.();
    releaseClaim(this.id);
  }

  async #finish(attempt: string, files: AttemptFiles): Promise<void> {
    const output = this.#output;
    const { id } = this;
    const { distributed } = this.#record;
    const isLate = async (): Promise<boolean> => this.#isOver || (distributed && !(await hasJobRecord(output, id)));
    try {
      const sealed = await files.seal();
      this.#writing.delete(files);
      if (!distributed) this.#sealed.set(attempt, sealed);
      else {
        await this.#handles.use(async () => {
          await writeFileList(output, id, attempt, sealed);
          const attempts = sealed.length > 0 ? [attemptsPath(id)] : [];
          const directories = [receiptsPath(id), ...attempts, stagingPath(id)];
          await output.with({ maxOpenFiles: 1 }).syncDirectories(directories);
        });
      }
    } catch (error) {
      if (!(await isLate().catch(() => false))) throw error;
    }
    if (!(await isLate())) return;
    await quietly(this.#removeLateWork());
    throw jobIsOver(output, id);
  }

  /** Removes the staging directory again if an attempt that outlived its job has recreated it. */
  async #removeLateWork(): Promise<void> {
    if (await hasJobRecord(this.#output, this.id)) return;
    await removeStaging(this.#output, this.id);
    await removeEmptyDirectories(this.#output, this.#record.created);
  }

  async #discard(attempt: string, isSealed: boolean): Promise<void> {
    const output = this.#output.with({ signal: undefined });
    const { distributed } = this.#record;
    if (!distributed && (this.#isOver || this.#interruption)) return;
    this.#sealed.delete(attempt);
    if (distributed && isSealed) {
      // Another process may hold the receipt, and be committing it.
      await withLock(output, async (lock) => {
        await resume(output, lock);
        if (!(await output.has(fileListPath(this.id, attempt)))) return;
        await output.remove(fileListPath(this.id, attempt));
        await output.syncDirectories([receiptsPath(this.id)]);
      });
    }
    await output.fs.uploads?.abortAll(output.at(attemptPath(this.id, attempt)));
    await output.removeTree(attemptPath(this.id, attempt));
    if (distributed) await this.#removeLateWork();
  }

  async #commit(lock: Lock, attempts: string[], position?: string, options?: CommitOptions): Promise<CommitResult> {
    const output = this.#output;
    const { id: job } = this;
    const record = this.#record;
    await resume(output, lock);
    const earlier = record.distributed ? await readResult(output, job) : undefined;
    if (earlier) {
      this.skipped = earlier.header.skipped === true;
      await retire(output, job, true);
      return { files: earlier.files.map(({ file }) => file) };
    }
    if (!(await hasJobRecord(output, job))) throw jobIsOver(output, job);

    const candidates = await this.#gather(attempts);
    const fold = await detectFold(output, job);
    const described = await describeCommit(output, { ...options, job, record, candidates, position, fold });
    if (this.#hasPrepared || record.distributed) await output.removeTree(commitPath(job));
    if (!described) return this.#skip();
    this.#hasPrepared = true;
    let isPrepared = false;
    try {
      await output.each(described.successors, ({ path, attempt, from }) =>
        copyPermissions(output.fs, output.at(path), output.at(`${attemptPath(job, attempt)}/${from ?? path}`)),
      );
      await prepare(output, described.transaction);
      isPrepared = true;
      await publish(output, lock, described.transaction.journal);
    } catch (error) {
      if (hasCode(error, 'COMMIT_INTERRUPTED')) this.#interruption = error;
      else await quietly(removeEmptyMetadata(output));
      // Undoing the commit has used up the completed uploads, so the attempts cannot be committed again.
      if (isPrepared && output.fs.uploads) this.#sealed.clear();
      throw error;
    }
    return described.result;
  }

  async #skip(): Promise<CommitResult> {
    const output = this.#output;
    const { distributed } = this.#record;
    if (distributed) {
      const draft = `${commitPath(this.id)}/result`;
      await output.makeDirectory(commitPath(this.id));
      await writeLines(output, draft, { ...this.#record, skipped: true }, []);
      await output.makeDirectory(METADATA.directory);
      await output.rename(draft, METADATA.result(this.id));
    }
    await retire(output, this.id, distributed);
    this.skipped = true;
    return { files: [] };
  }

  async #gather(attempts: readonly string[]): Promise<Candidate[]> {
    const output = this.#output;
    const lists: SealedFile[][] = [];
    await output.each(attempts, async (attempt, index) => {
      const unusable = (cause?: unknown): PartfileError =>
        invalidReceipt(output, `attempt ${attempt} of job ${this.id} has not finished, or its files are gone`, cause);
      const sealed = this.#record.distributed
        ? await readFileList(output, this.id, attempt).then(
            (list) => list?.files,
            (error: unknown) => {
              throw hasCode(error, 'CORRUPT_DATA') ? unusable(error) : error;
            },
          )
        : this.#sealed.get(attempt);
      if (!sealed || (output.fs.uploads && sealed.some(({ ticket }) => ticket === undefined))) throw unusable();
      lists[index] = sealed;
    });
    const candidates: Candidate[] = [];
    for (const [index, files] of lists.entries()) {
      await forEachPaced(files, ({ file, ticket, from, mayBeRenamed }) =>
        candidates.push({ path: file.path, file, attempt: attempts[index], ticket, from, mayBeRenamed }),
      );
    }
    return sortByPath(candidates);
  }
}

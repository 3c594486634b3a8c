import { crc32 } from 'node:zlib';
import type { ByteSink } from '../../bytes/sink.js';
import { PartfileError } from '../../base/errors.js';
import type { WritableFile } from '../../fs/file-system.js';
import type { Location } from '../../fs/location.js';
import { joinPath, nameOf, parentOf } from '../../fs/paths.js';
import { addedBytesPath, appendChunks, notePath, readFrom, removeNote, resumeAppend } from './append-journal.js';
import { Catalog, parentLocation, pathFrom } from '../manifest/catalog.js';
import { foldCase } from '../publish/conflicts.js';
import { startHeartbeat } from '../lock/heartbeat.js';
import {
  attemptsPath,
  isDataPath,
  isHidden,
  mayHaveSidecar,
  sidecarOf,
  stagingPath,
  TEMPORARY,
} from '../reserved-paths.js';
import { Lock, withLock } from '../lock/lock.js';
import { findOutput, quietly, unlessMissing, type Output, type OutputSettings } from '../output.js';
import { releaseClaim } from '../lock/owner.js';
import {
  countMissing,
  removeEmptyDirectories,
  removeStaging,
  showLife,
  STAGING_BEAT_INTERVAL,
} from '../staging/job-directory.js';
import { startJob } from '../staging/start-job.js';
import { writeObject } from '../stored-json.js';

/** Rejects if an output above the file would no longer match its manifest. */
async function refuseManagedFile({ fs, root, display }: Output): Promise<void> {
  let path = root;
  if (fs.realPath) path = joinPath((await unlessMissing(fs.realPath(parentOf(root)))) ?? parentOf(root), nameOf(root));
  for await (const { output, entries } of new Catalog().around(parentLocation({ fs, path, display: path }))) {
    const within = pathFrom(output.root, path);
    const entry = entries.get(within);
    if (entry ? 'inherited' in entry : isHidden(within)) continue;
    throw new PartfileError(
      'UNSUPPORTED',
      `the file lies in the output ${output.root}, whose manifest would become untrue`,
      {
        path: display,
        remedy: 'Add files to that output in mode append, or choose a file outside it.',
      },
    );
  }
}

/** Collects bytes in the job's staging directory, and adds them to the file when it is closed. */
class AppendedFile implements ByteSink {
  readonly #output: Output;
  readonly #name: string;
  readonly #job: string;
  readonly #created: number;
  readonly #fileLock: Lock;
  readonly #stopHeartbeat: () => Promise<void>;
  /** Where the bytes go for now. On an object store it is an upload of the old bytes followed by the new. */
  #target: Pick<WritableFile, 'write'> & { seal(): Promise<string | void>; abort(): Promise<unknown> } = undefined!;
  #failure: Error | undefined;
  #closing: Promise<void> | undefined;
  #ending: Promise<void> | undefined;
  #isInterrupted: boolean = false;

  constructor(output: Output, name: string, job: string, created: number, fileLock: Lock) {
    this.#output = output;
    this.#name = name;
    this.#job = job;
    this.#created = created;
    this.#fileLock = fileLock;
    this.#stopHeartbeat = startHeartbeat(STAGING_BEAT_INTERVAL, () => showLife(output, job));
  }

  /** Prepares to take bytes, and resolves to the present size of the file. */
  async start(): Promise<number> {
    const output = this.#output;
    const { fs } = output;
    const size = (await output.stat(this.#name))?.size;
    if (fs.uploads) {
      this.#target = fs.uploads.begin(output.at(this.#name), output.at(attemptsPath(this.#job)));
      if (size) for await (const chunk of readFrom(output, this.#name, 0)) await this.#target.write(chunk);
    } else {
      const file = await fs.create(output.at(addedBytesPath(this.#job)));
      const seal = async (): Promise<void> => {
        if (output.sync) await file.sync();
        await file.close();
      };
      this.#target = { write: (chunk) => file.write(chunk), seal, abort: () => quietly(file.close()) };
    }
    return size ?? 0;
  }

  async write(chunk: Uint8Array): Promise<void> {
    this.#assertUsable();
    await Promise.resolve(this.#target.write(chunk)).catch((error: Error) => {
      throw (this.#failure ??= error);
    });
  }

  close(): Promise<void> {
    const commit = async (): Promise<void> => {
      this.#assertUsable();
      const ticket = await this.#target.seal();
      await withLock(this.#output, () => this.#publish(ticket));
    };
    return (this.#closing ??= commit().finally(() => this.#end()));
  }

  async abort(): Promise<void> {
    await quietly(this.#closing);
    await this.#end();
  }

  #assertUsable(): void {
    if (this.#failure) throw this.#failure;
    if (!this.#closing && !this.#ending) return;
    throw new PartfileError('CLOSED', 'the file is closed', { path: this.#output.show(this.#name) });
  }

  async #publish(ticket: string | void): Promise<void> {
    const output = this.#output;
    const name = this.#name;
    await this.#fileLock.confirm();
    if (mayHaveSidecar(name)) await output.remove(sidecarOf(name));
    const size = (await output.stat(name))?.size;
    if (output.fs.uploads) return this.#completeUpload(ticket!, size);
    return size === undefined ? this.#moveIntoPlace() : this.#extend(size);
  }

  /**
   * Completes the upload. A failed request may have taken effect, so the size is checked: a caller that was wrongly
   * told of a failure would add the bytes twice.
   */
  async #completeUpload(ticket: string, oldSize: number | undefined): Promise<void> {
    const output = this.#output;
    try {
      await output.fs.uploads!.complete(output.at(this.#name), ticket);
    } catch (failure) {
      await this.#target.abort();
      const status = await output.stat(this.#name).catch(() => {
        throw this.#unknownOutcome(failure);
      });
      if (status?.size === oldSize) throw failure;
    }
  }

  async #moveIntoPlace(): Promise<void> {
    const output = this.#output;
    const added = addedBytesPath(this.#job);
    try {
      await output.rename(added, this.#name);
      await output.syncDirectories(['']);
      await output.syncParents(this.#created);
    } catch (failure) {
      try {
        if (!(await output.has(added))) await output.remove(this.#name);
        await output.syncDirectories(['']);
      } catch {
        throw this.#unknownOutcome(failure);
      }
      throw failure;
    }
  }

  #unknownOutcome(cause: unknown): PartfileError {
    return new PartfileError('COMMIT_INTERRUPTED', 'the append failed, but may have taken effect', {
      path: this.#output.show(this.#name),
      remedy: 'The file has all of the new records or none. Look at its end before you add them again.',
      cause,
    });
  }

  async #extend(size: number): Promise<void> {
    const output = this.#output;
    const name = this.#name;
    const job = this.#job;
    let isWritten = false;
    try {
      await writeObject(output, notePath(job), { name, size });
      await output.syncDirectories([stagingPath(job), TEMPORARY, '']);
      await appendChunks(output, name, readFrom(output, addedBytesPath(job), 0));
      isWritten = true;
      await removeNote(output, job);
    } catch (failure) {
      try {
        if (isWritten) return await removeNote(output, job);
        if ((await resumeAppend(output, job))?.outcome === 'finished') return;
      } catch {
        this.#isInterrupted = true;
        throw new PartfileError('COMMIT_INTERRUPTED', 'the append failed, and could not be undone', {
          path: output.show(name),
          remedy: 'Mend the cause and run "partfile recover" on the file. Do not delete _temporary beside it.',
          cause: failure,
        });
      }
      throw failure;
    }
  }

  #end(): Promise<void> {
    const end = async (): Promise<void> => {
      await this.#stopHeartbeat();
      await this.#target?.abort();
      releaseClaim(this.#job);
      if (!this.#isInterrupted) await quietly(removeStaging(this.#output, this.#job));
      await this.#fileLock.release();
      await removeEmptyDirectories(this.#output, this.#created);
    };
    return (this.#ending ??= end());
  }
}

/**
 * Opens one file to add to it, or to create it. Nothing changes until the sink is closed. Other appenders to the file
 * wait until then, so `existingBytes` stays true.
 */
export async function openAppendedFile(
  location: Location,
  options: OutputSettings & { sync: boolean },
): Promise<{ sink: ByteSink; existingBytes: number }> {
  const { output: target, status } = await findOutput(location, options);
  const name = nameOf(target.root);
  if ((status && status.type !== 'file') || !isDataPath(name)) {
    throw new PartfileError('INVALID_PATH', 'this is a directory or a reserved name, not a file to append to', {
      path: location.display,
      remedy: 'Name a file, or add files to a directory in mode append.',
    });
  }
  await refuseManagedFile(target);
  const directory = { fs: location.fs, path: parentOf(target.root), display: parentOf(location.display) || '.' };
  const { output, status: directoryStatus } = await findOutput(directory, options);
  const created = directoryStatus ? 0 : await countMissing(output);

  let fileLock: Lock | undefined;
  let sink: AppendedFile | undefined;
  try {
    fileLock = await Lock.acquire(output, `append-${crc32(foldCase(name)).toString(36)}`);
    const flags = { force: false, sync: options.sync, distributed: false, renameOnConflict: false };
    const settings = { mode: 'append', ...flags, startedAt: Date.now(), created, appendsTo: name } as const;
    const job = await startJob(output, settings, async () => true);
    sink = new AppendedFile(output, name, job!.id, created, fileLock);
    return { sink, existingBytes: await sink.start() };
  } catch (error) {
    await sink?.abort();
    await fileLock?.release();
    await removeEmptyDirectories(output, created);
    throw error;
  }
}

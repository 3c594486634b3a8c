// A commit takes these steps, in this order and under the lock:
//
//   1. The journal appears. From here on, whoever takes the lock next ends the commit one way or the other.
//   2. `_SUCCESS` is removed.
//   3. The data files change places, and the job's manifest joins the others.
//   4. The state is replaced. This decides the commit.
//   5. `_SUCCESS` appears. Then any metadata of an older format is removed, and last the journal.
//
// Each step is durable before the next begins. After a crash the commit is finished, and after a failure before step 4
// it is undone. The exception is a first write that crashes before step 5. It is undone, because whoever sees no
// `_SUCCESS` will run the job again.
import { PartfileError } from '../../base/errors.js';
import { readJournal, writeJournal, type Journal } from './journal.js';
import {
  ALL_METADATA,
  attemptsPath,
  commitPath,
  directoriesUpFrom,
  METADATA,
  METADATA_1,
  stagingPath,
  SUCCESS,
  TEMPORARY,
} from '../reserved-paths.js';
import type { Lock } from '../lock/lock.js';
import { quietly, type Output } from '../output.js';
import { byRename } from './by-rename.js';
import { byUpload } from './by-upload.js';
import type { Publisher, Run } from './publisher.js';
import { hasJobRecord, retire } from '../staging/job-directory.js';
import { readState, type State } from '../manifest/state.js';
import { writeLines, writeMarker, writeObject } from '../stored-json.js';

// These are the names of the files in the job's commit directory.
const NEW_JOURNAL = 'journal';
const NEW_MANIFEST = 'manifest';
const NEW_RESULT = 'result';
const NEW_STATE = 'state';
const NEW_SUCCESS = 'success';
const OLD_SUCCESS = 'old-success';
/** Removing this marker turns the commit back. A removal is used because it works on a full disk. */
const FORWARD = 'forward';

export interface Transaction {
  readonly journal: Journal;
  readonly state: State;
  readonly manifest: Iterable<object>;
  /** What a distributed job stores of its result, so that committing it again gives the same answer. */
  readonly result: { header: object; files: Iterable<object> } | undefined;
  /** How many directories the job created, from the output upwards. */
  readonly created: number;
}

/** What became of an interrupted commit. */
interface Ended {
  readonly job: string;
  readonly outcome: 'finished' | 'undone';
}

const publisherFor = (output: Output): Publisher => (output.fs.uploads ? byUpload : byRename);
const inCommit = ({ job }: Journal, name: string): string => `${commitPath(job)}/${name}`;

async function namesInCommit(output: Output, { job }: Journal): Promise<Set<string>> {
  return new Set((await output.list(commitPath(job))).map(({ name }) => name));
}

/** Writes everything that needs space, so that a full disk fails the commit before anything visible changes. */
export async function prepare(output: Output, transaction: Transaction): Promise<void> {
  const { journal, state, manifest, result, created } = transaction;
  const { job } = journal;
  await output.makeDirectory(commitPath(job));
  await output.each(
    [
      () => writeJournal(output, inCommit(journal, NEW_JOURNAL), journal),
      () => writeLines(output, inCommit(journal, NEW_MANIFEST), { job }, manifest),
      () => writeObject(output, inCommit(journal, NEW_STATE), state),
      () => writeMarker(output, inCommit(journal, NEW_SUCCESS)),
      () => writeMarker(output, inCommit(journal, FORWARD)),
      async () => result && writeLines(output, inCommit(journal, NEW_RESULT), result.header, result.files),
      () => output.makeDirectory(METADATA.directory),
    ],
    (write) => write(),
  );
  const attempts = journal.additions.length > 0 ? [attemptsPath(job)] : [];
  const made = state.last === 1 || journal.migrates ? directoriesUpFrom(METADATA.directory).slice(1) : [];
  await output.syncDirectories([...made, commitPath(job), ...attempts, stagingPath(job), TEMPORARY, '']);
  if (created > 0 || state.last === 1) await output.syncParents(created);
}

/** Publishes a prepared commit. If it rejects, the old state is restored, unless the code is `COMMIT_INTERRUPTED`. */
export async function publish(output: Output, lock: Lock, journal: Journal): Promise<void> {
  const run: Run = { output, lock, journal, earlier: undefined };
  await lock.confirm();
  const failure = await settle(run, async () => {
    await output.rename(inCommit(journal, NEW_JOURNAL), METADATA.journal);
    await goForward(run);
  });
  if (failure) throw failure;
  // The commit has succeeded. If the tidying fails, the next job completes it.
  await quietly(closeJournal(run));
}

/** Ends the commit that a journal describes, if there is one. */
export async function resume(base: Output, lock: Lock): Promise<Ended | undefined> {
  let ended: Ended | undefined;
  for (const metadata of ALL_METADATA) {
    if (!(await base.hasOwnDirectory(metadata.root)) || !(await base.has(metadata.journal))) continue;
    const journal = await readJournal(base, metadata);
    if (journal) ended = await endCommit(base, lock, journal);
  }
  return ended;
}

async function endCommit(base: Output, lock: Lock, journal: Journal): Promise<Ended> {
  const { job, metadata } = journal;
  const output = base.with({ sync: journal.sync });
  const isWithdrawn = await isUnannouncedFirstWrite(output, journal);
  if (!isWithdrawn && (await isDecided(output, journal))) {
    const run: Run = { output, lock, journal, earlier: undefined };
    await markSuccess(run);
    await closeJournal(run);
    return { job, outcome: 'finished' };
  }
  const hasStaging = await output.hasOwnDirectory(stagingPath(job));
  if (!hasStaging || !(await hasJobRecord(output, job)) || !(await output.hasOwnDirectory(commitPath(job)))) {
    throw new PartfileError('CORRUPT_DATA', `the commit of job ${job} was interrupted, and its staging is gone`, {
      path: output.display,
      remedy: `Old and new files may be mixed. Check them, then delete ${metadata.journal} to accept them as they are.`,
    });
  }
  const run = { output, lock, journal, earlier: await namesInCommit(output, journal) };
  if (isWithdrawn) {
    await output.remove(metadata.state);
    await output.syncDirectories([metadata.directory]);
  }
  if (isWithdrawn || !run.earlier.has(FORWARD)) await goBack(run);
  else if (!(await settle(run, () => goForward(run)))) {
    await closeJournal(run);
    return { job, outcome: 'finished' };
  }
  return { job, outcome: 'undone' };
}

/**
 * Whether a first write crashed before `_SUCCESS` appeared. The marker is then still in the commit directory, which
 * tells this case from a finished write whose `_SUCCESS` someone has deleted.
 */
async function isUnannouncedFirstWrite(output: Output, journal: Journal): Promise<boolean> {
  if (!journal.isFirstWrite || (await output.has(SUCCESS))) return false;
  return (await output.has(inCommit(journal, NEW_SUCCESS))) && hasJobRecord(output, journal.job);
}

async function isDecided(output: Output, { job }: Journal): Promise<boolean> {
  return (await readState(output))?.job === job;
}

/** Brings the output to the new state, or else back to the old one. In that case it resolves to the failure. */
async function settle(run: Run, advance: () => Promise<void>): Promise<Error | undefined> {
  const { output, lock, journal } = run;
  try {
    await advance();
    return undefined;
  } catch (failure) {
    try {
      await lock.confirm();
      if (await isDecided(output, journal)) return void (await markSuccess(run));
      const later = { ...run, earlier: await namesInCommit(output, journal) };
      // Whoever broke the lock may have ended the commit.
      if (!(await hasJobRecord(output, journal.job))) throw failure;
      if (!publisherFor(output).canGoBack(later.earlier)) return void (await goForward(later));
      await goBack(later);
      return failure as Error;
    } catch {
      const reason = failure instanceof PartfileError ? failure.reason : String(failure);
      throw new PartfileError('COMMIT_INTERRUPTED', `the commit could be neither finished nor undone: ${reason}`, {
        path: output.display,
        remedy: 'Mend the cause and run "partfile recover" on the directory. Do not delete _temporary.',
        cause: failure,
      });
    }
  }
}

async function goForward(run: Run): Promise<void> {
  const { output, lock, journal, earlier } = run;
  const { metadata } = journal;
  const move = async (name: string, to: string): Promise<void> => {
    if (!earlier || earlier.has(name)) await output.rename(inCommit(journal, name), to);
  };
  await output.syncDirectories([metadata.directory]);
  if (journal.hadSuccess) {
    if (!earlier || (await output.has(SUCCESS))) await output.rename(SUCCESS, inCommit(journal, OLD_SUCCESS));
    await output.syncDirectories(['']);
  }
  await publisherFor(output).forward(run);
  await move(NEW_MANIFEST, metadata.manifest(journal.sequence));
  if (journal.distributed) await move(NEW_RESULT, metadata.result(journal.job));
  await output.syncDirectories([metadata.directory]);
  await lock.confirm();
  await output.rename(inCommit(journal, NEW_STATE), metadata.state);
  await output.syncDirectories([metadata.directory]);
  await output.rename(inCommit(journal, NEW_SUCCESS), SUCCESS);
  await output.syncDirectories(['']);
}

/** Does the last steps of `goForward` for a decided commit, whose staging may be gone. */
async function markSuccess({ output, journal }: Run): Promise<void> {
  await output.syncDirectories([journal.metadata.directory]);
  if (!(await output.has(SUCCESS))) {
    if (await output.has(inCommit(journal, NEW_SUCCESS))) await output.rename(inCommit(journal, NEW_SUCCESS), SUCCESS);
    else await writeMarker(output, SUCCESS);
  }
  await output.syncDirectories(['']);
}

async function closeJournal({ output, journal }: Run): Promise<void> {
  const { job, sequence, supersedes, distributed, metadata } = journal;
  if (supersedes !== 'nothing') {
    await output.each(await output.list(metadata.directory), async ({ name }) => {
      const path = `${metadata.directory}/${name}`;
      const { isManifest, job: itsJob = job } = metadata.parse(name);
      const isObsolete = isManifest
        ? path !== metadata.manifest(sequence)
        : supersedes === 'everything' && itsJob !== job;
      if (isObsolete) await output.remove(path);
    });
  }
  if (journal.migrates) await removeVersion1(output, supersedes !== 'everything');
  await retire(output, job, distributed);
  await output.remove(metadata.journal);
}

/**
 * Removes the metadata of version 1, whose manifests and positions the commit has taken over. The results of
 * distributed jobs are moved unchanged.
 */
async function removeVersion1(output: Output, keepsResults: boolean): Promise<void> {
  await output.each(keepsResults ? await output.list(METADATA_1.directory) : [], async ({ name }) => {
    const { job } = METADATA_1.parse(name);
    if (job !== undefined) await output.rename(`${METADATA_1.directory}/${name}`, METADATA.result(job));
  });
  await output.syncDirectories([METADATA.directory]);
  await output.removeTree(METADATA_1.root);
  await output.syncDirectories(['']);
}

async function goBack(run: Run & { readonly earlier: ReadonlySet<string> }): Promise<void> {
  const { output, journal, earlier } = run;
  const { metadata } = journal;
  await output.remove(inCommit(journal, FORWARD));
  await output.syncDirectories([commitPath(journal.job)]);
  await publisherFor(output).back(run);
  if (earlier.has(OLD_SUCCESS)) await output.rename(inCommit(journal, OLD_SUCCESS), SUCCESS);
  await output.remove(metadata.manifest(journal.sequence));
  await output.remove(metadata.result(journal.job));
  await output.syncDirectories(['', metadata.directory]);
  await output.remove(metadata.journal);
  await output.syncDirectories([metadata.directory]);
}

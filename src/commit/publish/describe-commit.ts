// This module works out everything that a commit will change and store. A real commit calls it under the lock.
import { PartfileError } from '../../base/errors.js';
import type { DirectoryEntry } from '../../fs/file-system.js';
import { checkColumns, checkConflicts, type Candidate, type Fold } from './conflicts.js';
import { isHidden, METADATA, METADATA_1, SUCCESS } from '../reserved-paths.js';
import { manifestLines, readEntries, type RecordedFile } from '../manifest/entries.js';
import { checkMode, isGuarded, listContents, refuseStrangers } from './modes.js';
import * as old from './old-files.js';
import type { Output } from '../output.js';
import { forEachPaced, sortByPath } from '../../base/pace.js';
import { planCommit, withReplacementsMarked, type Plan } from './plan.js';
import { keepsOldFiles, type CommitOptions, type CommitResult, type OutputFile } from '../committer.js';
import type { JobRecord } from '../staging/job-directory.js';
import { positionIn, readState, type State } from '../manifest/state.js';
import { differenceWarner } from '../manifest/table-warnings.js';
import { NO_SURVEY, survivingTables, tablesAfter } from '../manifest/tables.js';
import type { Transaction } from './transaction.js';

export interface CommitRequest extends CommitOptions {
  readonly job: string;
  readonly record: JobRecord;
  /** The files to publish, sorted by path. */
  readonly candidates: readonly Candidate[];
  readonly position: string | undefined;
  readonly fold: Fold;
}

export interface CommitDescription extends Pick<Plan, 'successors'> {
  readonly transaction: Transaction;
  readonly result: CommitResult;
}

/** Describes the commit without changing anything. Returns undefined if mode `ignore` finds an output. */
export async function describeCommit(output: Output, request: CommitRequest): Promise<CommitDescription | undefined> {
  const { job, record, candidates, position, stream = '', replaces, drops, survey, warn } = request;
  const { mode, sync, distributed, created } = record;
  const stored = await readState(output);
  // An append must cost the same however much is there, so it lists nothing.
  const contents = mode === 'append' && stored ? undefined : await listContents(output);
  if (contents && !(await checkMode(output, record, contents))) return undefined;
  checkPosition(output, stored, request);
  await checkConflicts(output, candidates, request.fold);
  if (distributed) await checkColumns(output, candidates);

  const keepsOld = keepsOldFiles(mode);
  const previous = keepsOld ? stored : undefined;
  const onlyAdds = mode === 'append' && replaces === undefined && drops === undefined;
  // The first commit after a migration from version 1 writes all the entries anew.
  const extendsLog = onlyAdds && previous?.metadata === METADATA;
  const guarded = keepsOld && (await isGuarded(output, previous, contents ?? []));
  let carried: old.Entries = new Map();
  if (previous && !extendsLog) carried = await readEntries(output, previous);
  else if (keepsOld && !previous && contents!.length > 0) {
    await forEachPaced(await output.walk(isHidden), (path) => carried.set(path, { path, inherited: true }));
  }
  const hadFiles = extendsLog || carried.size > 0;
  const plan = await planChanges(output, request, { contents, carried, guarded });
  const hadSuccess = await findSuccess(output);

  const published = candidates.map(({ file }) => file);
  const files = candidates.some(({ path, file }) => path !== file.path) ? await sortByPath(published) : published;
  const known = previous?.tables ?? (keepsOld && hadFiles ? survey?.tables : []);
  const kept = known && !extendsLog ? await survivingTables(known, carried.values()) : known;
  const { enclosing, neighbouring } = survey ?? NO_SURVEY;
  const compare = warn && differenceWarner([...(kept ?? []), ...enclosing, ...neighbouring], warn);
  const joined = await tablesAfter(kept ?? [], files, compare);
  if (warn && mode === 'overwrite-files') await old.warnOfLeftovers(carried, files, warn);
  const tables = kept && joined;

  const sequence = (stored?.last ?? 0) + 1;
  const committedAt = Math.max(Date.now(), (stored?.committedAt ?? 0) + 1);
  const positions = (previous?.positions ?? []).filter(([name]) => position === undefined || name !== stream);
  if (position !== undefined) positions.push([stream, position]);
  const { removals, directories, additions } = output.fs.uploads ? await withReplacementsMarked(plan) : plan;
  const transaction: Transaction = {
    journal: {
      ...{ job, sync, distributed, sequence, removals, directories, additions, metadata: METADATA },
      supersedes: extendsLog || !stored ? 'nothing' : keepsOld ? 'manifests' : 'everything',
      hadSuccess,
      isFirstWrite: !distributed && !stored && contents!.length === 0,
      migrates: previous?.metadata !== METADATA && (await output.has(METADATA_1.root)),
    },
    state: {
      job,
      committedAt,
      first: extendsLog ? previous.first : sequence,
      last: sequence,
      positions,
      guarded,
      tables,
    },
    manifest: manifestLines(
      carried.values(),
      await inPlaceOfOld(files, plan.predecessors),
      onlyAdds ? committedAt : undefined,
    ),
    result: distributed ? { header: record, files } : undefined,
    created,
  };
  return { transaction, successors: plan.successors, result: { files, tables } };
}

interface OldState {
  readonly contents: readonly DirectoryEntry[] | undefined;
  /** The old entries that stay. Planning removes those of files that go, and adds those of absorbed inner outputs. */
  readonly carried: old.Entries;
  readonly guarded: boolean;
}

/** Plans the steps of the commit, and finds the entries of the old files whose places new ones take. */
async function planChanges(
  output: Output,
  request: CommitRequest,
  { contents, carried, guarded }: OldState,
): Promise<Plan & { predecessors: old.Entries }> {
  const { job, record, candidates, fold, replaces = [], drops } = request;
  await old.checkUnchanged(output, replaces, carried);
  const partitions = record.mode === 'overwrite-partitions' ? await old.partitionsOf(candidates) : undefined;
  const replaced = [
    ...replaces.map(({ path }) => path),
    ...(partitions ? await old.twinsOf(output, partitions) : []),
    ...(drops === undefined ? [] : await old.removalsForDrop(output, drops)),
  ];
  const plan = await planCommit(output, { job, record, candidates, fold, contents, replaced });
  for (const directory of plan.nested) plan.removals.push(...(await old.absorb(output, directory, carried)));

  const predecessors: old.Entries = new Map();
  const refuseIfStranger = (path: string): void => {
    if (!guarded || record.force || !('inherited' in (carried.get(path) ?? { inherited: true }))) return;
    throw refuseStrangers('no job wrote this file, so it is neither replaced nor dropped', output.show(path));
  };
  await forEachPaced(plan.successors, ({ path }) => {
    refuseIfStranger(path);
    if (carried.has(path)) predecessors.set(path, carried.get(path)!);
  });
  if (drops !== undefined) {
    const isDropped = old.dropTest(drops);
    await forEachPaced(carried.keys(), (path) => {
      if (!isDropped(path)) return;
      refuseIfStranger(path);
      carried.delete(path);
    });
  }
  if (carried.size > 0) {
    await forEachPaced(plan.removals, (path) => carried.delete(path));
    await forEachPaced(candidates, ({ file }) => carried.delete(file.path));
    if (partitions) await old.forgetPartitions(carried, partitions);
  }
  return { ...plan, predecessors };
}

/** Gives a file that replaces another that file's place in the order of reading. */
async function inPlaceOfOld(files: readonly OutputFile[], predecessors: old.Entries): Promise<readonly RecordedFile[]> {
  if (predecessors.size === 0) return files;
  const placed: RecordedFile[] = [];
  await forEachPaced(files, (file) =>
    placed.push({ ...file, appendedAt: (predecessors.get(file.path) as RecordedFile | undefined)?.appendedAt }),
  );
  return placed;
}

async function findSuccess(output: Output): Promise<boolean> {
  const status = await output.stat(SUCCESS);
  if (status?.type !== 'directory') return status !== undefined;
  throw new PartfileError('PATH_CONFLICT', 'a directory stands where the job needs a file', {
    path: output.show(SUCCESS),
    remedy: 'Remove it.',
  });
}

function checkPosition(output: Output, state: State | undefined, request: CommitOptions): void {
  const { stream = '', expectedPosition } = request;
  const actual = positionIn(state, stream) ?? null;
  if (expectedPosition === undefined || expectedPosition === actual) return;
  const show = (position: string | null): string => (position === null ? 'none' : JSON.stringify(position));
  const reason = `another writer has moved the stored position from ${show(expectedPosition)} to ${show(actual)}`;
  throw new PartfileError('OUTPUT_LOCKED', reason, {
    path: output.display,
    remedy: 'Run one writer for each stream name, and restart this one from the stored position.',
  });
}

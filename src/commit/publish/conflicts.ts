import { PartfileError } from '../../base/errors.js';
import { mention } from '../../base/option-names.js';
import { strictTableOf } from '../../path/series.js';
import type { SealedFile } from '../staging/attempt-files.js';
import { directoryOf, stagingPath } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { forEachPaced } from '../../base/pace.js';
import { areSameColumns } from '../manifest/table-warnings.js';

/** A finished file of an attempt, which the commit is to publish at `path`. */
export interface Candidate extends SealedFile {
  readonly path: string;
  readonly attempt: string;
}

/** Maps a path to a key. Two paths have the same key if the file system takes them for the same file. */
export type Fold = (path: string) => string;

export const keepCase: Fold = (path) => path;
export const foldCase: Fold = (path) => path.normalize('NFC').toUpperCase().toLowerCase();

/** Finds out whether the output's file system folds case. It must ask, because one machine can have both kinds. */
export async function detectFold(output: Output, job: string): Promise<Fold> {
  return !output.fs.uploads && (await output.has(stagingPath(job).toUpperCase())) ? foldCase : keepCase;
}

export function caseConflict(output: Output, path: string, other: string): PartfileError {
  return new PartfileError('PATH_CONFLICT', `this file system cannot tell the name from ${JSON.stringify(other)}`, {
    path: output.show(path),
    remedy: 'Bring the keys to one case, or write to a file system that tells them apart.',
  });
}

/** Renames a file whose name is taken, by putting the job's id before its extensions. */
export function withSuffix(path: string, job: string): string {
  return path.replace(/(?<=[^/])(?:\.[a-z][a-z0-9-]{0,13}){0,2}$/i, (extensions) => `_${job}${extensions}`);
}

const taskOf = ({ attempt }: Candidate): string => attempt.slice(0, attempt.indexOf('-'));

/** Rejects if two files of one table have different columns. Tasks in separate processes cannot see to that. */
export async function checkColumns(output: Output, candidates: readonly Candidate[]): Promise<void> {
  const tables = new Map<string, Candidate>();
  await forEachPaced(candidates, (candidate) => {
    const { file } = candidate;
    // The header of a text file is a free line, which may differ from task to task.
    if (file.columns === undefined || file.layout.format === 'text') return;
    const key = strictTableOf(file, file.layout);
    const other = tables.get(key) ?? tables.set(key, candidate).get(key)!;
    if (areSameColumns(file.columns, other.file.columns!)) return;
    const wrote = (it: Candidate): string => `task ${taskOf(it)} wrote ${it.file.columns!.join(', ')}`;
    const all = [...new Set([...other.file.columns!, ...file.columns])];
    throw new PartfileError(
      'INVALID_RECEIPT',
      `the files of one table have other columns: ${wrote(other)}, and ${wrote(candidate)}`,
      {
        path: output.display,
        remedy: `Give every task the same columns, as with ${mention('columns', all)}. Nothing was published.`,
      },
    );
  });
}

/** Rejects unless all the files can exist side by side. */
export async function checkConflicts(output: Output, candidates: readonly Candidate[], fold: Fold): Promise<void> {
  const files = new Map<string, Candidate>();
  await forEachPaced(candidates, (candidate) => {
    const { path } = candidate;
    const other = files.get(fold(path));
    if (other === undefined) return void files.set(fold(path), candidate);
    if (other.path !== path) throw caseConflict(output, path, other.path);
    const [first, second] = [taskOf(other), taskOf(candidate)];
    const who = first === second ? `task ${first} wrote two files` : `tasks ${first} and ${second} both wrote a file`;
    throw new PartfileError('PATH_CONFLICT', `${who} with this path`, {
      path: output.show(path),
      remedy: 'Keep the leaf name or the task number in the path, or write with one task.',
    });
  });

  const directories = new Map<string, string>();
  await forEachPaced(candidates, ({ path }) => {
    for (let directory = directoryOf(path); directory !== ''; directory = directoryOf(directory)) {
      const key = fold(directory);
      const other = directories.get(key);
      if (other === directory) return;
      if (other !== undefined) throw caseConflict(output, directory, other);
      if (files.has(key)) {
        throw new PartfileError('PATH_CONFLICT', `the job wrote a file here, but needs a directory for ${path}`, {
          path: output.show(directory),
          remedy: 'Give the file and the directory different names.',
        });
      }
      directories.set(key, directory);
    }
  });
}

import { crc32 } from 'node:zlib';
import { PartfileError } from '../../base/errors.js';
import type { Location } from '../../fs/location.js';
import { joinPath, nameOf } from '../../fs/paths.js';
import { parseHivePartition } from '../../path/escape.js';
import { Catalog, pathFrom, type DirectoryView } from './catalog.js';
import { directoryOf, isHidden, isMetadata, SUCCESS } from '../reserved-paths.js';
import { findOutput, unlessMissing, type Output } from '../output.js';
import { forEachPaced, sortByPath } from '../../base/pace.js';
import type { OutputFile } from '../committer.js';

const TRIES = 3;

/** One way in which an output differs from its manifest. */
export interface VerifyProblem {
  /** The kind of difference. `unfinished` stands for a commit that is under way or was interrupted. */
  readonly kind: 'missing' | 'extra' | 'truncated' | 'altered' | 'unfinished';
  /** The path within the output directory. */
  readonly path: string;
  /** The difference, in words. */
  readonly detail: string;
}

/** How an output compares with its manifest. */
export interface VerifyResult {
  /** Whether there is no problem. */
  readonly ok: boolean;
  /** The number of files in the manifest. */
  readonly files: number;
  /** The number of records in those files. */
  readonly records: number;
  /** The size of those files, as stored. */
  readonly bytes: number;
  /** Files that were there before partfile first added to the directory. They have no checksum to compare. */
  readonly unchecked: string[];
  /** What differs, sorted by path. */
  readonly problems: VerifyProblem[];
}

const missing = (path: string): VerifyProblem => ({ kind: 'missing', path, detail: 'the file is gone' });

async function checkFile(output: Output, path: string, file: OutputFile): Promise<VerifyProblem | undefined> {
  const status = await output.stat(path);
  if (!status) return missing(path);
  if (status.type !== 'file') return { kind: 'altered', path, detail: `it is a ${status.type}, not a file` };
  if (status.size !== file.bytes) {
    const kind = status.size < file.bytes ? 'truncated' : 'altered';
    return { kind, path, detail: `it has ${status.size} bytes, not ${file.bytes}` };
  }
  const sum = async (): Promise<number> => {
    let value = 0;
    for await (const chunk of output.fs.read(output.at(path))) if (chunk.length > 0) value = crc32(chunk, value);
    return value;
  };
  const actual = await unlessMissing(sum());
  if (actual === undefined) return missing(path);
  return actual === file.crc32 ? undefined : { kind: 'altered', path, detail: 'its checksum differs' };
}

function noManifest({ display }: Output): PartfileError {
  return new PartfileError('NOT_AN_OUTPUT', 'there is no manifest to compare the files with', {
    path: display,
    remedy: 'Give a directory that partfile wrote, or one of its partitions.',
  });
}

/** The visible files below the directory, and what the outputs in and around it say about them. */
async function survey(output: Output, catalog: Catalog): Promise<{ listed: string[]; view: DirectoryView }> {
  const isPartitioned = async (): Promise<boolean> =>
    (await output.list('')).some(({ name }) => parseHivePartition(name));
  if (!(await catalog.innermost(output.location)) && !(await isPartitioned())) throw noManifest(output);
  const nested = new Set<string>();
  const listed = await output.walk((path) => {
    if (path.includes('/') && isMetadata(nameOf(path))) nested.add(directoryOf(path));
    return isHidden(path);
  });
  const view = await catalog.view(output.location, listed, [...nested]);
  if (view.outputs.length === 0) throw noManifest(output);
  return { listed, view };
}

async function compare(output: Output, catalog: Catalog): Promise<VerifyResult> {
  const { listed, view } = await survey(output, catalog);
  const present = new Set<string>();
  const problems: VerifyProblem[] = [];
  await forEachPaced(listed, (path) => {
    const known = view.entries.has(path) ? path : path.normalize();
    if (view.entries.has(known)) present.add(known);
    else problems.push({ kind: 'extra', path, detail: 'no commit added it' });
  });
  const totals = { files: 0, records: 0, bytes: 0 };
  const files: [string, OutputFile][] = [];
  const unchecked: string[] = [];
  await forEachPaced(view.entries, ([path, { recorded, isRequired }]) => {
    if (!isRequired && !present.has(path)) return;
    if (recorded === undefined) {
      unchecked.push(path);
      return void (present.has(path) || problems.push(missing(path)));
    }
    files.push([path, recorded]);
    totals.files++;
    totals.records += recorded.records;
    totals.bytes += recorded.bytes;
  });
  const result = async (found: VerifyProblem[]): Promise<VerifyResult> => {
    return { ok: found.length === 0, ...totals, unchecked: unchecked.sort(), problems: await sortByPath(found) };
  };

  const placeOf = ({ root }: Output, name: string): string =>
    root.length < output.root.length ? joinPath(root, name) : pathFrom(output.root, joinPath(root, name));
  const detail = 'a commit is under way or was interrupted; "partfile recover" ends it';
  const unfinished = view.outputs.flatMap(({ output: own, journal }) =>
    journal ? placeOf(own, journal.metadata.journal) : [],
  );
  if (unfinished.length > 0) return result(unfinished.map((path) => ({ kind: 'unfinished', path, detail })));
  await output.each(view.outputs, async ({ output: own }) => {
    if (own.root.length >= output.root.length && !(await own.has(SUCCESS)))
      problems.push(missing(placeOf(own, SUCCESS)));
  });
  await output.each(files, async ([path, file]) => {
    const problem = await checkFile(output, path, file);
    if (problem) problems.push(problem);
  });
  return result(problems);
}

/**
 * Reads every file of an output and compares it with the manifest, and with the manifests of outputs inside it. It
 * writes nothing and takes no lock.
 */
export async function verify(location: Location): Promise<VerifyResult> {
  const { output, status } = await findOutput(location);
  if (status?.type !== 'directory') {
    throw new PartfileError(status ? 'NOT_AN_OUTPUT' : 'NOT_FOUND', 'there is no such directory', {
      path: location.display,
      remedy: 'Give the directory that a job wrote.',
    });
  }
  for (let tries = 1; ; tries++) {
    const catalog = new Catalog();
    const result = await compare(output, catalog);
    // A commit that ran meanwhile can cause false differences, so the comparison is then repeated.
    if (result.ok || tries === TRIES || !(await catalog.hasChanged())) return result;
  }
}

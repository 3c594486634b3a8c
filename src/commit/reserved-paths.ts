// These are the names that partfile reserves in an output. docs/guarantees.md describes each of them. Existing outputs
// depend on them, so they must not change.

export const SUCCESS = '_SUCCESS';
export const TEMPORARY = '_temporary';
/** The name of the named output for bad records, and of the hidden directory that holds them. */
export const REJECTED = '_rejected';

/** Where one version of the format keeps what it records about an output. */
export interface Metadata {
  /** The name of its top directory within the output. */
  readonly root: string;
  /** The directory that holds its files. */
  readonly directory: string;
  readonly state: string;
  readonly journal: string;
  manifest(sequence: number): string;
  /** The path of the list of files that a distributed job published, which a repeated commit returns. */
  result(job: string): string;
  /** Tells whether a name in the directory is that of a manifest and, if it is that of a result, of which job. */
  parse(name: string): { isManifest: boolean; job: string | undefined };
}

function metadataAt(directory: string, prefix: string, hasExtensions: boolean): Metadata {
  const at = (name: string, extension: string): string =>
    `${directory}/${prefix}${name}${hasExtensions ? extension : ''}`;
  return {
    root: directory.split('/')[0],
    directory,
    state: at('state', '.json'),
    journal: at('journal', '.jsonl'),
    manifest: (sequence) => at(`manifest-${String(sequence).padStart(8, '0')}`, '.jsonl'),
    result: (job) => at(`job-${job}`, '.jsonl'),
    parse: (name) => ({ isManifest: name.startsWith(`${prefix}manifest-`), job: /^\.?job-([-\w]+)/.exec(name)?.[1] }),
  };
}

/**
 * No reader may take these files for records. Hadoop's globs skip a path only if its last name is hidden, so every name
 * here is hidden. DuckDB skips nothing, so the files have no extension and lie deeper than a glob for the data reaches.
 */
export const METADATA: Metadata = metadataAt('.partfile/.deeper/.than/.globs/.reach', '.', false);
export const METADATA_1: Metadata = metadataAt('_partfile', '', true);
/** A migration writes the new metadata before it removes the old, so a reader that looks in this order finds one. */
export const ALL_METADATA: readonly Metadata[] = [METADATA_1, METADATA];

export const stagingPath = (job: string): string => `${TEMPORARY}/${job}`;
export const jobRecordPath = (job: string): string => `${stagingPath(job)}/.job`;
export const heartbeatPath = (job: string): string => `${stagingPath(job)}/.alive`;
/** These two lists end with the names of version 1, because a job that it started may still be under way. */
export const jobRecordPaths = (job: string): string[] => [jobRecordPath(job), `${stagingPath(job)}/job.json`];
export const heartbeatPaths = (job: string): string[] => [heartbeatPath(job), `${stagingPath(job)}/alive`];
export const receiptsPath = (job: string): string => `${stagingPath(job)}/receipts`;
/** The directory of an attempt's files. On an object store it holds the store's notes on their uploads instead. */
export const attemptPath = (job: string, attempt: string): string => `${attemptsPath(job)}/${attempt}`;
export const attemptsPath = (job: string): string => `${stagingPath(job)}/attempts`;
/** The directory for the metadata that a commit will publish, and for the old files that it has moved aside. */
export const commitPath = (job: string): string => `${stagingPath(job)}/commit`;

/** The directory of a path within the output. The output itself is the empty string. */
export const directoryOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf('/'), 0));

/** Lists `directory` and those above it, with the innermost first and without the output itself. */
export function directoriesUpFrom(directory: string): string[] {
  return directory === '' ? [] : [directory, ...directoriesUpFrom(directoryOf(directory))];
}

/** The path of Hadoop's checksum file for `path`. A stale one makes Hadoop refuse the file. */
export function sidecarOf(path: string): string {
  const nameStart = path.lastIndexOf('/') + 1;
  return `${path.slice(0, nameStart)}.${path.slice(nameStart)}.crc`;
}

/** Whether the name of a file leaves room for that of its sidecar. File systems refuse names over 255 bytes. */
export const mayHaveSidecar = (name: string): boolean => Buffer.byteLength(sidecarOf(name)) <= 255;

/** Whether readers skip the path. Spark reads a directory such as `_id=1`, though Hadoop does not. */
export const isHidden = (path: string): boolean => /(?:^|\/)(?:\.|_[^/=]*(?:\/|$))/.test(path);

/** Whether a name shows that the directory which holds it is an output. */
export const isMetadata = (name: string): boolean => name === METADATA.root || name === METADATA_1.root;

/** Whether a name in the output directory itself belongs to the commit protocol. */
export const isReserved = (name: string): boolean => name === SUCCESS || name === TEMPORARY || isMetadata(name);

const UNSAFE_SEGMENT: RegExp = /(?:^|\/)\.{0,2}(?:\/|$)|\0/;

/** Whether `path` names something inside the output that the protocol does not use. */
export function isDataPath(path: unknown): path is string {
  if (typeof path !== 'string' || UNSAFE_SEGMENT.test(path)) return false;
  if (process.platform === 'win32' && path.includes('\\')) return false;
  return !(path.startsWith('_') || path.startsWith('.')) || !isReserved(path.split('/', 1)[0]);
}

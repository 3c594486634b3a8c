// The names of what is stored. docs/guarantees.md describes each; outputs in the field depend on them.

export const SUCCESS = '_SUCCESS';
export const TEMPORARY = '_temporary';
/** The name of the output, and of its hidden directory, to which bad records are diverted. */
export const REJECTED = '_rejected';

/** Where one version of the format keeps what it records about an output. */
export interface Metadata {
  /** Its name in the output directory. */
  readonly root: string;
  /** The directory that holds its files. */
  readonly directory: string;
  readonly state: string;
  readonly journal: string;
  manifest(sequence: number): string;
  /** What a distributed job published, kept so that committing it again gives the same result. */
  result(job: string): string;
  /** Whether a name in the directory is that of a manifest, and the job if it is that of a result. */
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
 * No reader may take these files for records. Hadoop's globs skip only a last name that is hidden, so every name is.
 * DuckDB skips nothing, so they have no extension and lie deeper than a glob for the data reaches.
 */
export const METADATA: Metadata = metadataAt('.partfile/.deeper/.than/.globs/.reach', '.', false);
export const METADATA_1: Metadata = metadataAt('_partfile', '', true);
/** A migration makes the new before it removes the old, so whoever looks in this order cannot miss both. */
export const ALL_METADATA: readonly Metadata[] = [METADATA_1, METADATA];

export const stagingPath = (job: string): string => `${TEMPORARY}/${job}`;
export const jobRecordPath = (job: string): string => `${stagingPath(job)}/.job`;
export const heartbeatPath = (job: string): string => `${stagingPath(job)}/.alive`;
/** These two give the names of version 1 last, as a job that it started may still be under way. */
export const jobRecordPaths = (job: string): string[] => [jobRecordPath(job), `${stagingPath(job)}/job.json`];
export const heartbeatPaths = (job: string): string[] => [heartbeatPath(job), `${stagingPath(job)}/alive`];
export const receiptsPath = (job: string): string => `${stagingPath(job)}/receipts`;
/** On an object store, this directory holds the store's notes on the attempt's uploads instead of the files. */
export const attemptPath = (job: string, attempt: string): string => `${attemptsPath(job)}/${attempt}`;
export const attemptsPath = (job: string): string => `${stagingPath(job)}/attempts`;
/** Holds the metadata that a commit will publish, and the old files that it has moved aside. */
export const commitPath = (job: string): string => `${stagingPath(job)}/commit`;

/** The directory of a path within the output; the empty string for the output itself. */
export const directoryOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf('/'), 0));

/** `directory` and those above it, the innermost first and without the output itself. */
export function directoriesUpFrom(directory: string): string[] {
  return directory === '' ? [] : [directory, ...directoriesUpFrom(directoryOf(directory))];
}

/** Hadoop's checksum file for `path`. A stale one makes Hadoop refuse the file. */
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

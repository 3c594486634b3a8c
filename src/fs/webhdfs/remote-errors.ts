// HDFS answers most failures with status 403, so the name of the Java exception decides and not the status.
import { PartfileError, type ErrorCode } from '../../base/errors.js';
import { alreadyExists, notADirectory, notAFile, notEmpty, notFound } from '../failures.js';
import { bareCause } from '../remote/network-errors.js';

type Explanation = (path: string, cause: Error) => PartfileError;

const LEASE_IS_HELD = /^(AlreadyBeingCreated|RecoveryInProgress)Exception\b/;
const GIVE_TOKEN = 'Give a valid delegation token, as the option token or in PARTFILE_WEBHDFS_TOKEN.';

const explained =
  (code: ErrorCode, summary: string, remedy?: string): Explanation =>
  (path, cause) =>
    new PartfileError(code, `${summary}: ${cause.message}`, { path, remedy, cause });

/**
 * The patterns are matched in order against `Name: message`. A DataNode passes on some of the NameNode's exceptions
 * inside others.
 */
const EXPLANATIONS: readonly (readonly [RegExp, Explanation])[] = [
  [/^ParentNotDirectoryException|\(is not a directory\)$|parent \S+ is a file/, notADirectory],
  [/^FileNotFoundException: (Path is not a file|.*already exists as a directory)/, notAFile],
  [/^FileNotFoundException|^IOException: (rename|Rename) (source|destination parent) .* not found/, notFound],
  [/^FileAlreadyExistsException: Path is not a directory/, notADirectory],
  [/^PathIsNotEmptyDirectoryException|^IOException: rename destination directory is not empty/, notEmpty],
  [/^FileAlreadyExistsException/, alreadyExists],
  [/^IOException: Source .* must both be directories/, explained('PATH_CONFLICT', 'a file and a directory collide')],
  [LEASE_IS_HELD, explained('UNAVAILABLE', 'another writer has the file open', 'Try again when it has finished.')],
  [
    /^StandbyException|^SecurityException: .*StandbyException/,
    explained('UNAVAILABLE', 'the NameNode is on standby', 'Give the address of the active one.'),
  ],
  [
    /^(SafeMode|Retriable)Exception/,
    explained('UNAVAILABLE', 'the NameNode is not ready', 'Try again when it has left safe mode.'),
  ],
  [/^InvalidToken|^SecurityException: .*[Tt]oken/, explained('ACCESS_DENIED', 'the token was refused', GIVE_TOKEN)],
  // The NameNode reads a token without checking its lengths, so a malformed one raises these exceptions.
  [
    /^NegativeArraySizeException|^SecurityException: Failed to obtain user group information: java\.io\.EOF/,
    explained('ACCESS_DENIED', 'the token cannot be read', GIVE_TOKEN),
  ],
  [
    /^(AccessControl|Authorization|Security)Exception/,
    explained(
      'ACCESS_DENIED',
      'HDFS denied access',
      'Check the permissions, or name another user in HADOOP_USER_NAME.',
    ),
  ],
  [
    /^\w*Quota\w*ExceededException/,
    explained('NO_SPACE', 'the quota is used up', 'Free some space, or have the quota raised.'),
  ],
  [
    /^MaxDirectoryItemsExceededException/,
    explained('TOO_MANY_FILES', 'the directory is full', 'Spread the keys over more levels.'),
  ],
  [
    /^(InvalidPath|PathComponentTooLong)Exception|^IllegalArgumentException: .*(valid DFS filename|URISyntax)/,
    explained('INVALID_PATH', 'HDFS refuses the name', 'Use a name of at most 255 bytes, with no colon.'),
  ],
  [
    /^\w+: Append on EC file/,
    explained('UNSUPPORTED', 'the directory is erasure-coded', 'Write to a replicated directory.'),
  ],
  [
    /^UnsupportedOperationException|^IllegalArgumentException: Invalid value for webhdfs parameter "op"|^QueryParamException/,
    explained('UNSUPPORTED', 'the server lacks the operation'),
  ],
  [
    /^(Connect|ConnectTimeout|SocketTimeout|EOF|NoRouteToHost|NotReplicatedYet)Exception|^IOException: (Failed to find datanode|All datanodes|Unable to close file|.* could only be written to)/,
    explained('UNAVAILABLE', 'the cluster cannot serve the request', 'Check that the DataNodes are up and have space.'),
  ],
];

/** The error for an answer with a failing status. `body` is already free of credentials. */
export function remoteError(status: number, body: string, server: string, path: string): PartfileError {
  const cause = remoteExceptionIn(body);
  if (cause) {
    const text = `${cause.name}: ${cause.message}`;
    const explain = EXPLANATIONS.find(([pattern]) => pattern.test(text))?.[1];
    return explain?.(path, cause) ?? new PartfileError('IO_FAILED', `HDFS reported ${text}`, { path, cause });
  }
  if (status === 401 || status === 403) {
    const remedy = `${GIVE_TOKEN} Kerberos tickets are not used.`;
    return new PartfileError('ACCESS_DENIED', `${server} refused the login (HTTP ${status})`, { path, remedy });
  }
  if (status >= 500 || status === 408 || status === 429) {
    return new PartfileError('UNAVAILABLE', `${server} answered HTTP ${status}`, { path, remedy: 'Try again later.' });
  }
  return notWebHdfs(status, server, path);
}

/** The error for an answer that is not from WebHDFS. Even a 404 may come from another service on that port. */
export function notWebHdfs(status: number, server: string, path: string): PartfileError {
  return new PartfileError('IO_FAILED', `${server} did not answer as WebHDFS does (HTTP ${status})`, {
    path,
    remedy: "Give the NameNode's HTTP port, usually 9870, or 9871 for swebhdfs.",
  });
}

/** Whether HDFS would not open the file because a writer has it, so that nothing was written. */
export function isLeaseConflict(error: unknown): boolean {
  return error instanceof PartfileError && error.cause instanceof Error && LEASE_IS_HELD.test(error.cause.name);
}

function remoteExceptionIn(body: string): Error | undefined {
  try {
    const { exception, message } = (JSON.parse(body) as { RemoteException: Record<string, string> }).RemoteException;
    // The lines after the first are a Java stack trace.
    return bareCause(exception, (message ?? '').split('\n')[0].trim().replace(/\.$/, ''));
  } catch {
    return undefined;
  }
}

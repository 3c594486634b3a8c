import { PartfileError, type ErrorCode } from '../../base/errors.js';
import { alreadyExists, notFound } from '../failures.js';
import { bareCause, networkError, redact } from '../remote/network-errors.js';
import { systemCodeOf } from '../system-errors.js';

/**
 * An error of the SDK. It is never kept, because its other fields hold the key id, the token and the signed request.
 */
interface SdkError extends Error {
  readonly $metadata?: { readonly httpStatusCode?: number; readonly clockSkewCorrected?: boolean };
}

const SET_CREDENTIALS = 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or the option credentials.';

/** The patterns are matched in order against the error's name and HTTP status, as in `SlowDown 503`. */
const EXPLANATIONS: readonly (readonly [pattern: RegExp, code: ErrorCode, summary: string, remedy?: string])[] = [
  [/^NoSuchBucket /, 'INVALID_OPTION', 'there is no such bucket', 'Check its name and the endpoint, or create it.'],
  [/^NoSuchUpload /, 'NOT_FOUND', 'the upload was aborted or has expired', 'Run the job again.'],
  [/^(ExpiredToken|TokenRefreshRequired)/, 'ACCESS_DENIED', 'the credentials have expired', 'Renew them.'],
  [/^(Credentials|Token)ProviderError /, 'ACCESS_DENIED', 'there are no credentials for S3', SET_CREDENTIALS],
  [
    /^(InvalidAccessKeyId|SignatureDoesNotMatch|InvalidToken) /,
    'ACCESS_DENIED',
    'S3 refused the credentials',
    SET_CREDENTIALS,
  ],
  [/^RequestTimeTooSkewed /, 'UNAVAILABLE', "this machine's clock is wrong", 'Set the clock.'],
  [/^(\w*QuotaExceeded\w*|XMinioStorageFull) | 507$/, 'NO_SPACE', 'the store is full', 'Free some space.'],
  [/ 40[13]$/, 'ACCESS_DENIED', 'S3 denied access', "Check the credentials, and the bucket's policy."],
  [/^KeyTooLong/, 'INVALID_PATH', 'the key is too long', 'Keep the whole path within 1,024 bytes.'],
  [/^AuthorizationHeaderMalformed | 301$/, 'INVALID_OPTION', 'the bucket is in another region', 'Set AWS_REGION.'],
  [/ 501$/, 'UNSUPPORTED', 'the server lacks a feature', 'It needs multipart uploads and conditional writes.'],
  [/^(SlowDown|Throttl\w+) | 429$/, 'UNAVAILABLE', 'S3 is throttling requests', 'Try again later, or raise retries.'],
  [
    /^(RequestTimeout|BadDigest|IncompleteBody|InternalError|OperationAborted|ConditionalRequestConflict) | (408|5\d\d)$/,
    'UNAVAILABLE',
    'S3 could not serve the request',
    'Try again later.',
  ],
];

/** Explains what the SDK threw, without any of `secrets`. */
export function s3Error(error: unknown, server: string, path: string, secrets: (string | undefined)[]): PartfileError {
  if (error instanceof PartfileError) return error;
  const { name, message, $metadata } = (error instanceof Error ? error : new Error(String(error))) as SdkError;
  const status = $metadata?.httpStatusCode ?? 0;
  const text = redact(message.split('\n')[0].replace(/\.$/, ''), secrets);
  const systemCode = systemCodeOf(error);
  if (systemCode !== '' && !systemCode.startsWith('ERR_INVALID') && status < 300) {
    return networkError(bareCause(name, text, systemCode), server, path);
  }

  const cause = bareCause(name, text);
  const label = `${$metadata?.clockSkewCorrected && status === 403 ? 'RequestTimeTooSkewed' : name} ${status}`;
  if (/^(NoSuchKey|NotFound) /.test(label)) return notFound(path, cause);
  if (status === 412) return alreadyExists(path, cause);
  // The answer to a HEAD has no body, and so neither name nor message.
  const detail = /^Unknown/.test(text) ? `HTTP ${status}` : `${name}: ${text}`;
  const [, code, summary, remedy] = EXPLANATIONS.find(([pattern]) => pattern.test(label)) ?? [];
  return new PartfileError(code ?? 'IO_FAILED', `${summary ?? 'the request to S3 failed'} (${detail})`, {
    path,
    remedy,
    cause,
  });
}

import { PartfileError } from '../../base/errors.js';
import { systemCodeOf } from '../system-errors.js';

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was cut',
  EPIPE: 'the connection was cut',
  ERR_STREAM_PREMATURE_CLOSE: 'the connection was cut',
  ETIMEDOUT: 'the request timed out',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
};

const UNTRUSTED_CERTIFICATE = /CERT|UNABLE_TO_VERIFY|INVALID_CA/;
const WRONG_PROTOCOL = /^(EPROTO|ERR_SSL_|HPE_)/;

/** The error that ends a request which has made no progress. */
export function timedOut(milliseconds: number): Error {
  return Object.assign(new Error(`no progress for ${milliseconds} ms`), { code: 'ETIMEDOUT' });
}

/** Hides the secrets in `text`, whether they are plain or percent-encoded. */
export function redact(text: string, secrets: readonly (string | undefined)[]): string {
  const forms = secrets.flatMap((secret) => (secret ? [encodeURIComponent(secret), secret] : []));
  return forms.reduce((clean, form) => clean.replaceAll(form, '***'), text);
}

/** Makes a cause with only a name, a message and a code. An HTTP client's own error would carry credentials. */
export function bareCause(name: string, message: string, code?: string): Error {
  return Object.assign(new Error(message), { name }, code ? { code } : {});
}

/** Explains a failure to talk to `server`. It is `UNAVAILABLE` unless trying again is of no use. */
export function networkError(error: unknown, server: string, path: string): PartfileError {
  if (error instanceof PartfileError) return error;
  const code = systemCodeOf(error);
  const message = (error instanceof Error && error.message.trim().split('\n')[0]) || code;
  const cause = bareCause('Error', message, code);
  if (UNTRUSTED_CERTIFICATE.test(code)) {
    return new PartfileError('ACCESS_DENIED', `the certificate of ${server} is not trusted: ${message}`, {
      path,
      cause,
      remedy: 'Check the host name, or name the file of its certificate authority in NODE_EXTRA_CA_CERTS.',
    });
  }
  if (WRONG_PROTOCOL.test(code)) {
    const remedy = 'Check the port, and whether the server uses TLS.';
    return new PartfileError('IO_FAILED', `${server} speaks another protocol`, { path, cause, remedy });
  }
  return new PartfileError('UNAVAILABLE', `no answer from ${server}: ${REASONS[code] ?? message}`, {
    path,
    cause,
    remedy: 'Check the address, and that the server is running and can be reached from here.',
  });
}

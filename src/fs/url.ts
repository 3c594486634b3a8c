// No error here quotes the URL, since a malformed one may hold a credential anywhere.
import { PartfileError } from '../base/errors.js';

/** The parts of the URL of a location. */
export interface LocationUrl {
  /** The scheme, in lower case and without the colon. */
  readonly scheme: string;
  /** What stands before an `@`, if anything does. */
  readonly userInfo: string | undefined;
  /** The host, with the port if one is given. */
  readonly host: string;
  /** The path as plain text, in which nothing is an escape. */
  readonly path: string;
  readonly parameters: ReadonlyMap<string, string>;
  /** The URL without the user and the parameters. */
  readonly display: string;
}

// A scheme needs two letters, as one letter is a drive. Hadoop prints `file:/tmp` and `hdfs:/tmp` with one slash.
const SCHEME = /^(?:([a-z][a-z\d+.-]+):\/\/([^/]*)|(file|s?webhdfs|hdfs|s3[an]?):(?=\/))/i;
// A query starts with `?name=`. Any other `?` is a character of the path, or a wildcard.
const QUERY = /\?(?=[\w.-]+=)/;
const HOST = /^(?:[\p{L}\p{N}_.-]*|\[[\da-f:.]+\])(?::\d{1,5})?$/iu;

/** Takes a URL apart, or returns undefined for a plain path. Only the path of a `URL` object is percent-decoded. */
export function parseLocationUrl(location: string | URL): LocationUrl | undefined {
  const isText = typeof location === 'string';
  const text = isText ? location : location.href.replace(/#.*/s, '');
  const queryAt = isText && /^file:/i.test(text) ? -1 : text.search(isText ? QUERY : /\?/);
  const address = queryAt < 0 ? text : text.slice(0, queryAt);
  const match = SCHEME.exec(address);
  if (!match) {
    if (isText) return undefined;
    throw invalidUrl(`a ${location.protocol} URL names no file`, 'Give a path, or a URL such as file:///data/out.');
  }
  const [start, longScheme, authority = '', shortScheme] = match;
  const at = authority.lastIndexOf('@');
  const host = authority.slice(at + 1);
  const rest = address.slice(start.length);
  // In `id:12/34@host`, a password with a slash in it passes for a port and a path.
  const hidesPassword = !/hdfs:/i.test(start) && /:\d+$/.test(host) && /^\/[^/]*@/.test(rest);
  if (!HOST.test(host) || hidesPassword) {
    throw invalidUrl('the URL has no valid host', 'Write it as scheme://host:port/path, with no password in it.');
  }
  return {
    scheme: (longScheme ?? shortScheme).toLowerCase(),
    userInfo: at < 0 ? undefined : decode(authority.slice(0, at)),
    host,
    path: isText ? rest : decode(rest),
    parameters: parseQuery(queryAt < 0 ? '' : text.slice(queryAt + 1)),
    display: (longScheme ? `${longScheme}://${host}` : start) + (isText ? rest : decode(rest)),
  };
}

/** Parses a query. Unlike `URLSearchParams`, it keeps a `+`, which a token in base 64 may hold. */
function parseQuery(query: string): Map<string, string> {
  const pairs = query.split('&').filter(Boolean);
  return new Map(pairs.map((pair) => [/^[^=]*(?==)/.exec(pair)?.[0] ?? '', decode(pair.slice(pair.indexOf('=') + 1))]));
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalidUrl('the URL holds a % that starts no valid escape', 'Write a percent sign as %25.');
  }
}

export function invalidUrl(reason: string, remedy: string, path?: string): PartfileError {
  return new PartfileError('INVALID_OPTION', reason, { remedy, path });
}

import type { IncomingMessage } from 'node:http';
import { elapsed } from '../../base/clock.js';
import { hasCode, PartfileError } from '../../base/errors.js';
import { normalizePath } from '../paths.js';
import { chunksOf } from '../remote/download.js';
import { networkError, redact } from '../remote/network-errors.js';
import { RetryPolicy } from '../remote/retry.js';
import { HttpClient, type Payload } from './http.js';
import { isLeaseConflict, notWebHdfs, remoteError } from './remote-errors.js';
import type { WebHdfsSettings } from './settings.js';

type Parameters = Readonly<Record<string, string | number | boolean>>;

/** The fields of WebHDFS's `FileStatus` that are used. */
export interface HdfsStatus {
  readonly pathSuffix: string;
  readonly type: 'FILE' | 'DIRECTORY' | 'SYMLINK';
  readonly length: number;
  readonly modificationTime: number;
  /** The permission bits, in octal digits. */
  readonly permission?: string;
  readonly owner?: string;
  readonly group?: string;
  /** The inode, which a file keeps through renames. */
  readonly fileId?: number;
}

/** Runs the operations of WebHDFS, and tries each only once. The caller decides whether one may be repeated. */
export class WebHdfsClient {
  readonly policy: RetryPolicy;
  readonly #settings: WebHdfsSettings;
  readonly #http: HttpClient;
  /** The NameNode that is thought to be active. */
  #active: number = 0;

  constructor(settings: WebHdfsSettings) {
    this.policy = new RetryPolicy(settings);
    this.#settings = settings;
    this.#http = new HttpClient(this.policy.timeout, settings.ca);
  }

  /** The name that messages use for `path`. */
  display(path: string): string {
    return this.#settings.name + normalizePath(path);
  }

  /** Runs an operation that the NameNode answers itself. An empty answer gives undefined. */
  async call<T>(method: string, op: string, path: string, parameters: Parameters = {}): Promise<T | undefined> {
    const [response, url] = await this.#askNameNode(method, op, path, parameters);
    const text = await this.#textOf(response, url, path);
    try {
      if (response.statusCode === 200) return text === '' ? undefined : (JSON.parse(text) as T);
    } catch {
      // An answer that is not JSON is reported below.
    }
    throw notWebHdfs(response.statusCode ?? 0, url.host, this.display(path));
  }

  /** Runs a query, and returns the field of its answer that holds the result. */
  async get<T>(op: string, field: string, path: string, parameters?: Parameters): Promise<T> {
    const result = (await this.call<Record<string, T>>('GET', op, path, parameters))?.[field];
    if (result === undefined) throw notWebHdfs(200, this.#settings.nameNodes[this.#active].host, this.display(path));
    return result;
  }

  async status(path: string): Promise<HdfsStatus | undefined> {
    try {
      return await this.get<HdfsStatus>('GETFILESTATUS', 'FileStatus', path);
    } catch (error) {
      if (hasCode(error, 'NOT_FOUND', 'PATH_CONFLICT')) return undefined;
      throw error;
    }
  }

  /** Writes in two steps: the NameNode names a DataNode, which then takes the bytes. */
  async upload(op: 'CREATE' | 'APPEND', path: string, parameters: Parameters, payload: Payload): Promise<void> {
    const method = op === 'CREATE' ? 'PUT' : 'POST';
    const target = await this.#dataNodeOf(...(await this.#askNameNode(method, op, path, parameters)), path);
    const response = await this.#send(method, target, path, payload);
    // The status alone tells the outcome, so a connection that is cut after it changes nothing.
    await this.#textOf(response, target, path).catch(() => {});
    const status = response.statusCode ?? 0;
    if (status >= 300) throw notWebHdfs(status, target.host, this.display(path));
  }

  /**
   * Reads from `offset` to the end of the file or, if `stopsAtEnd`, only up to `end`. Where the answer states no length,
   * `end` tells a cut connection from a whole answer.
   */
  async *download(path: string, offset: number, end: number, stopsAtEnd: boolean = false): AsyncGenerator<Buffer> {
    let [response, url] = await this.#askNameNode(
      'GET',
      'OPEN',
      path,
      stopsAtEnd ? { offset, length: end - offset } : { offset },
    );
    if (response.statusCode !== 200) {
      url = await this.#dataNodeOf(response, url, path);
      response = await this.#send('GET', url, path);
    }
    if (response.statusCode !== 200) {
      throw notWebHdfs(response.destroy().statusCode ?? 0, url.host, this.display(path));
    }
    for await (const chunk of chunksOf(response, this.policy.timeout, url.host, this.display(path))) {
      offset += chunk.length;
      yield chunk;
    }
    const isFramed = 'content-length' in response.headers || 'transfer-encoding' in response.headers;
    if (!isFramed && offset < end) throw networkError({ code: 'ECONNRESET' }, url.host, this.display(path));
  }

  /** Repeats `action` while another writer holds the file, for as long as the time-out. */
  async whenReleased<T>(action: () => Promise<T>): Promise<T> {
    const deadline = elapsed() + this.policy.timeout;
    for (let waits = 1; ; waits++) {
      try {
        return await action();
      } catch (error) {
        if (!isLeaseConflict(error)) throw error;
        const { reason, path, remedy, cause } = error as PartfileError;
        if (elapsed() > deadline) throw new PartfileError('IO_FAILED', reason, { path, remedy, cause });
        await this.policy.pause(Math.min(waits, 4));
      }
    }
  }

  /** Waits until nobody is writing the file, so that its length is final. An empty append succeeds only then. */
  waitUntilClosed(path: string): Promise<void> {
    return this.whenReleased(() => this.upload('APPEND', path, {}, { chunks: [], sent: false }));
  }

  async #askNameNode(
    method: string,
    op: string,
    path: string,
    parameters: Parameters,
  ): Promise<[IncomingMessage, URL]> {
    const { nameNodes, user, token } = this.#settings;
    if (!path.isWellFormed()) {
      throw new PartfileError('INVALID_PATH', 'the path holds a lone surrogate', { path: this.display(path) });
    }
    const query = Object.entries({ op, ...(token ? { delegation: token } : { 'user.name': user }), ...parameters })
      .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeURIComponent(value)}`))
      .join('&');
    // Some releases decode an escaped `=` wrongly, and it needs no escape in a path.
    const encodedPath = encodeURIComponent(normalizePath(path)).replaceAll('%2F', '/').replaceAll('%3D', '=');
    const asked = this.#active;
    const url = new URL(`/webhdfs/v1${encodedPath}?${query}`, nameNodes[asked]);
    try {
      return [await this.#send(method, url, path), url];
    } catch (error) {
      if (hasCode(error, 'UNAVAILABLE') && this.#active === asked) this.#active = (asked + 1) % nameNodes.length;
      throw error;
    }
  }

  async #dataNodeOf(response: IncomingMessage, url: URL, path: string): Promise<URL> {
    await this.#textOf(response, url, path);
    const { statusCode = 0, headers } = response;
    if (statusCode !== 307 || !headers.location || !URL.canParse(headers.location, url.href)) {
      throw notWebHdfs(statusCode, url.host, this.display(path));
    }
    const target = new URL(headers.location, url);
    if (target.protocol === 'https:' || target.protocol === url.protocol) return target;
    throw new PartfileError('ACCESS_DENIED', `${url.host} redirects to ${target.host} without TLS`, {
      path: this.display(path),
      remedy: 'Set dfs.http.policy to HTTPS_ONLY on the DataNodes.',
    });
  }

  async #send(method: string, url: URL, path: string, payload?: Payload): Promise<IncomingMessage> {
    const response = await this.#http.send(method, url, payload).catch((error: unknown) => {
      throw networkError(error, url.host, this.display(path));
    });
    const status = response.statusCode ?? 0;
    if (status < 400) return response;
    // A secure NameNode puts a token of its own into the address of the DataNode.
    const secrets = [this.#settings.token, url.searchParams.get('delegation') ?? undefined];
    const body = redact(await this.#textOf(response, url, path), secrets);
    throw remoteError(status, body, url.host, this.display(path));
  }

  async #textOf(response: IncomingMessage, url: URL, path: string): Promise<string> {
    const chunks: Buffer[] = [];
    for await (const chunk of chunksOf(response, this.policy.timeout, url.host, this.display(path))) chunks.push(chunk);
    return Buffer.concat(chunks).toString();
  }
}

import { Readable } from 'node:stream';
import type * as Sdk from '@aws-sdk/client-s3';
import { PartfileError } from '../../base/errors.js';
import { normalizePath } from '../paths.js';
import { timedOut } from '../remote/network-errors.js';
import { RetryPolicy } from '../remote/retry.js';
import { systemCodeOf } from '../system-errors.js';
import { endpointOf, type S3Credentials, type S3Options } from './options.js';
import { s3Error } from './s3-errors.js';
import type { SpooledBytes } from './spool.js';

/** The client and the arguments with which one request is made. */
export interface Call {
  readonly s3: Sdk.S3;
  /** The bucket and the key. */
  readonly object: { readonly Bucket: string; readonly Key: string };
  /** The last argument of the SDK's methods. */
  readonly control: { readonly abortSignal: AbortSignal };
  /** Gives the parameters that send `bytes`, which the server checks against `md5`. */
  readonly bodyOf: (bytes: SpooledBytes, md5: string) => { Body: Readable; ContentLength: number; ContentMD5: string };
}

export type ObjectSettings = Pick<Sdk.PutObjectRequest, keyof NonNullable<S3Options['objectSettings']>>;

/** How many small requests, such as deletions, one call makes at once. */
export const PARALLEL_REQUESTS = 16;

const ignore = (): void => {};

/** The key of a path. The key of the root is empty. */
export function keyOf(path: string): string {
  return normalizePath(path).slice(1);
}

/** Makes requests to one bucket through the AWS SDK, which it loads at the first request. */
export class S3Connection {
  readonly policy: RetryPolicy;
  readonly bucket: string;
  /** The name that messages use for the server. */
  readonly server: string;
  readonly objectSettings: ObjectSettings;
  readonly #options: S3Options;
  #client: Promise<Sdk.S3> | undefined;

  constructor(options: S3Options) {
    const endpoint = endpointOf(options);
    this.policy = new RetryPolicy(options);
    this.bucket = options.bucket;
    this.server = endpoint === undefined ? 'S3' : new URL(endpoint).host;
    this.objectSettings = { ...options.objectSettings } as ObjectSettings;
    this.#options = { ...options, endpoint };
  }

  display(key: string): string {
    return `s3://${this.bucket}/${key}`;
  }

  /** Insists on a field that every real answer has, because the SDK takes status 200 from any server for success. */
  required<T>(field: T | undefined, key: string): T {
    if (field !== undefined) return field;
    throw new PartfileError('IO_FAILED', `${this.server} did not answer as S3 does`, {
      path: this.display(key),
      remedy: "Check the endpoint: it must be the address of the store's API, not of its console.",
    });
  }

  /** Makes a request that is safe to repeat. */
  request<T>(key: string, action: (call: Call) => Promise<T>): Promise<T> {
    return this.policy.run(() => this.requestOnce(key, action));
  }

  async requestOnce<T>(key: string, action: (call: Call) => Promise<T>): Promise<T> {
    if (!key.isWellFormed()) {
      throw new PartfileError('INVALID_PATH', 'the path holds a lone surrogate', { path: this.display(key) });
    }
    const s3 = await (this.#client ??= connect(this.#options));
    const { timeout } = this.policy;
    const controller = new AbortController();
    const watchdog = setTimeout(() => controller.abort(timedOut(timeout)), timeout);
    let body: Readable | undefined;
    async function* watched(bytes: SpooledBytes): AsyncGenerator<Buffer> {
      for await (const piece of bytes.pieces()) {
        watchdog.refresh();
        yield piece;
      }
    }
    try {
      return await action({
        s3,
        object: { Bucket: this.bucket, Key: key },
        control: { abortSignal: controller.signal },
        bodyOf(bytes, md5) {
          body = Readable.from(watched(bytes), { objectMode: false }).on('error', (error) => controller.abort(error));
          return { Body: body, ContentLength: bytes.size, ContentMD5: md5 };
        },
      });
    } catch (error) {
      const failure: unknown = controller.signal.aborted ? controller.signal.reason : error;
      // A server may answer before it has the whole body, which leaves the request open.
      if (body) controller.abort();
      throw s3Error(failure, this.server, this.display(key), await secretsOf(s3, failure));
    } finally {
      clearTimeout(watchdog);
      body?.destroy();
    }
  }
}

async function secretsOf(s3: Sdk.S3, error: unknown): Promise<(string | undefined)[]> {
  // If no credentials were found there are none to hide, and a second search would be as slow as the first.
  if (error instanceof Error && error.name.endsWith('ProviderError')) return [];
  const keys: S3Credentials | void = await s3.config.credentials().catch(ignore);
  return [keys?.sessionToken, keys?.secretAccessKey, keys?.accessKeyId];
}

async function connect({ region, endpoint, forcePathStyle, credentials }: S3Options): Promise<Sdk.S3> {
  const { S3 } = await loadSdk();
  const sockets = { keepAlive: true, maxSockets: Infinity };
  const config = (): Sdk.S3ClientConfig => ({
    endpoint,
    // The credentials are copied, because the SDK writes into the object that it is given.
    credentials: typeof credentials === 'object' ? { ...credentials } : credentials,
    forcePathStyle: forcePathStyle ?? endpoint !== undefined,
    followRegionRedirects: true,
    // The SDK must not retry. It cannot repeat a streamed body, nor recognise its own earlier conditional write.
    maxAttempts: 1,
    // Bodies carry an MD5, which every compatible server knows; many do not know the newer checksums.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { httpAgent: sockets, httpsAgent: sockets },
    logger: { debug: ignore, info: ignore, warn: ignore, error: ignore },
  });
  const client = new S3({ ...config(), ...(region && { region }) });
  try {
    await client.config.region();
    return client;
  } catch (error) {
    if (/missing/i.test(String(error))) return new S3({ ...config(), region: 'us-east-1' });
    throw new PartfileError('INVALID_OPTION', 'the AWS region is not valid', { remedy: 'Give one such as eu-west-1.' });
  }
}

async function loadSdk(): Promise<typeof Sdk> {
  try {
    return await import('@aws-sdk/client-s3');
  } catch (cause) {
    const state = systemCodeOf(cause).endsWith('MODULE_NOT_FOUND') ? 'is not installed' : 'cannot be loaded';
    throw new PartfileError('MISSING_DEPENDENCY', `S3 needs the package @aws-sdk/client-s3, which ${state}`, {
      remedy: 'Run "npm install @aws-sdk/client-s3" where partfile is installed.',
      cause,
    });
  }
}

import { PartfileError } from '../../base/errors.js';
import { checkCount, checkOptionNames } from '../../base/options.js';
import { NETWORK_OPTIONS, type NetworkOptions } from '../remote/retry.js';

/** The keys of an AWS identity. */
export interface S3Credentials {
  /** The id of the key. */
  accessKeyId: string;
  /** The secret of the key. */
  secretAccessKey: string;
  /** The token that goes with a temporary key. */
  sessionToken?: string;
  /** When a temporary key ends, and so must be asked for again. */
  expiration?: Date;
}

/** Which bucket to use, and how. The AWS SDK looks in its usual places for whatever is left out. */
export interface S3Options extends NetworkOptions {
  /** The name of the bucket. */
  bucket: string;
  /** The region. The default is the SDK's, or else `us-east-1`. A redirect to the bucket's own region is followed. */
  region?: string;
  /** The URL of an S3-compatible server. The default is `AWS_ENDPOINT_URL_S3` or `AWS_ENDPOINT_URL`. */
  endpoint?: string;
  /** Puts the bucket in the path and not in the host name. This is the default wherever there is an endpoint. */
  forcePathStyle?: boolean;
  /** Keys, or a provider of them such as those of `@aws-sdk/credential-providers`. */
  credentials?: S3Credentials | (() => Promise<S3Credentials>);
  /** The bytes in a part of an upload, from 5 MiB to 5 GiB; 8 MiB by default. It doubles after every 1,000 parts. */
  partSize?: number;
  /** The directory in which bytes wait for their part to fill. The default is the system's temporary directory. */
  spillDirectory?: string;
  /** Parameters for every new object, by the SDK's names. */
  objectSettings?: {
    ACL?: string;
    BucketKeyEnabled?: boolean;
    ContentType?: string;
    ServerSideEncryption?: string;
    SSEKMSKeyId?: string;
    StorageClass?: string;
    Tagging?: string;
  };
}

// S3 sets these limits.
export const SMALLEST_PART = 5 * 2 ** 20;
export const LARGEST_PART = 5 * 2 ** 30;
export const MOST_PARTS = 10_000;

const OWN_OPTIONS = ['region', 'endpoint', 'forcePathStyle', 'credentials', 'partSize', 'spillDirectory'];
const ENCRYPTION = ['BucketKeyEnabled', 'ServerSideEncryption', 'SSEKMSKeyId'];

/** The size of part `number`, from 1. It grows so that 10,000 parts hold 5 TB, whatever the first size. */
export function sizeOfPart(number: number, firstSize: number = 8 * 2 ** 20): number {
  return Math.min(firstSize * 2 ** Math.floor((number - 1) / 1000), LARGEST_PART);
}

export function checkS3Options(options: S3Options): void {
  if (typeof options?.bucket !== 'string' || !/^[\w.-]+$/.test(options.bucket)) {
    throw new PartfileError('INVALID_OPTION', 'the location names no bucket', {
      remedy: "Write s3://bucket/path, or give the bucket's bare name as the option bucket.",
    });
  }
  checkOptionNames(options, ['bucket', ...OWN_OPTIONS, 'objectSettings', ...NETWORK_OPTIONS]);
  checkOptionNames(options.objectSettings ?? {}, ['ACL', 'ContentType', 'StorageClass', 'Tagging', ...ENCRYPTION]);
  checkCount('partSize', options.partSize, SMALLEST_PART);
  if ((options.partSize ?? 0) > LARGEST_PART) {
    throw new PartfileError('INVALID_OPTION', `partSize is ${options.partSize}`, { remedy: 'Give at most 5 GiB.' });
  }
  const endpoint = endpointOf(options);
  if (endpoint !== undefined && !(/^https?:\/\/[^@?]+$/i.test(endpoint) && URL.canParse(endpoint))) {
    throw new PartfileError('INVALID_OPTION', 'the S3 endpoint is not valid', {
      remedy: 'Write it as https://host:port, with no user, password or parameters.',
    });
  }
}

/** The endpoint, if the options or the environment name one. */
export function endpointOf({ endpoint }: S3Options): string | undefined {
  const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL, AWS_IGNORE_CONFIGURED_ENDPOINT_URLS } = process.env;
  if (endpoint !== undefined || AWS_IGNORE_CONFIGURED_ENDPOINT_URLS === 'true') return endpoint;
  return AWS_ENDPOINT_URL_S3 || AWS_ENDPOINT_URL || undefined;
}

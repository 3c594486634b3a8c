import type { Readable } from 'node:stream';
import type { HeadObjectOutput, S3ServiceException } from '@aws-sdk/client-s3';
import { hasCode, PartfileError } from '../../base/errors.js';
import { chunksOf, replacedWhileRead, resumingRead } from '../remote/download.js';
import type { S3Connection } from './connection.js';

/** One page of the keys that start with a prefix. */
export interface Page {
  readonly keys: string[];
  /** The directories, each ending in `/`. They are listed only if the request has a delimiter. */
  readonly prefixes: string[];
}

/** The prefix that all keys within a directory share. */
export function prefixOf(key: string): string {
  return key === '' ? '' : `${key}/`;
}

export async function* listPages(
  connection: S3Connection,
  prefix: string,
  parameters: { Delimiter?: '/'; MaxKeys?: number } = {},
): AsyncGenerator<Page> {
  for (let resume: { ContinuationToken?: string; StartAfter?: string } = {}, token: string | undefined; ;) {
    // The keys are asked for in URL encoding, because XML cannot carry every character of a key.
    const query = { Prefix: prefix, EncodingType: 'url' as const, ...resume, ...parameters };
    const page = await connection.request(prefix, ({ s3, object, control }) =>
      s3.listObjectsV2({ Bucket: object.Bucket, ...query }, control),
    );
    connection.required(page.IsTruncated ?? page.Name, prefix);
    const decode = (text: string = ''): string =>
      page.EncodingType === 'url' ? decodeURIComponent(text.replaceAll('+', ' ')) : text;
    const keys = (page.Contents ?? []).map(({ Key }) => Key);
    const prefixes = (page.CommonPrefixes ?? []).map(({ Prefix }) => Prefix);
    yield { keys: keys.map(decode), prefixes: prefixes.map(decode).filter((name) => name !== resume.StartAfter) };
    if (!page.IsTruncated) return;

    // A token that comes twice is refused, because it would bring the same page for ever.
    token = connection.required(page.NextContinuationToken === token ? undefined : page.NextContinuationToken, prefix);
    // S3Proxy gives the last name, encoded, as the token, and takes it back without decoding it.
    const isEncodedName = (token === keys.at(-1) || token === prefixes.at(-1)) && decode(token) !== token;
    resume = isEncodedName ? { StartAfter: decode(token) } : { ContinuationToken: token };
  }
}

/** The first `count` keys that start with `prefix`, or all if there are fewer. */
export async function firstKeys(connection: S3Connection, prefix: string, count: number): Promise<string[]> {
  const keys: string[] = [];
  // A page may be short, or even empty, and yet not the last.
  for await (const page of listPages(connection, prefix, { MaxKeys: count })) {
    if (keys.push(...page.keys) >= count) break;
  }
  return keys;
}

export async function headObject(connection: S3Connection, key: string): Promise<HeadObjectOutput | undefined> {
  if (key === '') return undefined;
  try {
    const head = await connection.request(key, ({ s3, object, control }) => s3.headObject(object, control));
    return { ...head, ETag: connection.required(head.ETag, key) };
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    // The answer to a HEAD gives no reason, such as an expired token, so a listing is tried for a better error.
    if (!hasCode(error, 'UNAVAILABLE')) await firstKeys(connection, key, 1);
    throw error;
  }
}

/** Deletes an object. Given its `etag`, a repeat after a lost answer spares a newer object, such as a lock. */
export function deleteObject(connection: S3Connection, key: string, etag?: string): Promise<void> {
  return connection.policy.run(async (isRepeat) => {
    try {
      await connection.requestOnce(key, async ({ s3, object, control }) => {
        if (isRepeat && etag !== undefined && (await s3.headObject(object, control)).ETag !== etag) return;
        await s3.deleteObject(object, control);
      });
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    }
  });
}

/** Reads an object, or a range of it. All the bytes come from one version of the object. */
export function readObject(
  connection: S3Connection,
  key: string,
  start: number = 0,
  end: number = Infinity,
): AsyncGenerator<Uint8Array> {
  const { policy, server } = connection;
  const path = connection.display(key);
  let version: string | undefined;
  let length: number | undefined;
  return resumingRead(policy, start, end, async function* (offset) {
    if (offset - start === length) return;
    const isResumed = offset > start;
    const parameters = {
      ...((offset > 0 || end < Infinity) && { Range: `bytes=${offset}-${end < Infinity ? end - 1 : ''}` }),
      ...(isResumed && { IfMatch: version }),
    };
    const answer = await connection
      .requestOnce(key, ({ s3, object, control }) =>
        s3.getObject({ ...object, ...parameters }, control).catch(unlessBeyondEnd),
      )
      .catch((error: unknown) => {
        throw isResumed && hasCode(error, 'ALREADY_EXISTS', 'NOT_FOUND') ? replacedWhileRead(path) : error;
      });
    if (answer === undefined && !isResumed) return;
    if (answer === undefined) throw replacedWhileRead(path);
    const body = answer.Body as Readable;
    if (!isResumed) [version, length] = [answer.ETag, answer.ContentLength];
    if (answer.ETag !== version || (offset > 0 && !answer.ContentRange?.startsWith(`bytes ${offset}-`))) {
      body.destroy();
      if (isResumed) throw replacedWhileRead(path);
      throw new PartfileError('UNSUPPORTED', `${server} did not send the range that was asked for`, { path });
    }
    yield* chunksOf(body, policy.timeout, server, path);
  });
}

/** S3 answers a range that starts at or beyond the end of the object with status 416. */
function unlessBeyondEnd(error: S3ServiceException): undefined {
  if (error.$metadata?.httpStatusCode !== 416) throw error;
}

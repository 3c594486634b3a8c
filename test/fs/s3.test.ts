// What needs no real store. The interop tests run the file system against an S3-compatible server.
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { forEachLimited, Semaphore } from '../../src/base/pool.js';
import { resolveLocation } from '../../src/fs/location.js';
import { PARALLEL_REQUESTS } from '../../src/fs/s3/connection.js';
import { S3FileSystem } from '../../src/fs/s3/index.js';
import { ObjectWriter } from '../../src/fs/s3/object-writer.js';
import { LARGEST_PART, MOST_PARTS, sizeOfPart, SMALLEST_PART } from '../../src/fs/s3/options.js';
import { Spool, SpooledBytes } from '../../src/fs/s3/spool.js';
import { temporaryDirectory } from '../support/temporary.js';
import { isolateAws } from './support/aws-environment.js';
import { everythingIn, failureOf, numberedBytes, serve, stoppedServer } from './support/servers.js';

beforeEach(async () => isolateAws(`http://${await stoppedServer()}`));
afterEach(() => vi.unstubAllEnvs());

const credentials = { accessKeyId: 'hunter2-id', secretAccessKey: 'hunter2-secret', sessionToken: 'hunter2-token+' };
const at = (host: string, options = {}) =>
  new S3FileSystem({ bucket: 'lake', endpoint: `http://${host}`, credentials, retryDelay: 1, ...options });

describe('errors', () => {
  test.each([
    [403, 'AccessDenied', 'ACCESS_DENIED', 'denied access', 1],
    [403, 'InvalidAccessKeyId', 'ACCESS_DENIED', 'refused the credentials', 1],
    [403, 'SignatureDoesNotMatch', 'ACCESS_DENIED', 'refused the credentials', 1],
    [400, 'ExpiredToken', 'ACCESS_DENIED', 'have expired', 1],
    [404, 'NoSuchBucket', 'INVALID_OPTION', 'no such bucket', 1],
    [400, 'AuthorizationHeaderMalformed', 'INVALID_OPTION', 'AWS_REGION', 1],
    [400, 'KeyTooLongError', 'INVALID_PATH', '1,024 bytes', 1],
    [507, 'XMinioStorageFull', 'NO_SPACE', 'is full', 1],
    [501, 'NotImplemented', 'UNSUPPORTED', 'conditional writes', 1],
    [400, 'Odd', 'IO_FAILED', 'Odd: ', 1],
    [503, 'SlowDown', 'UNAVAILABLE', 'throttling', 3],
    [500, 'InternalError', 'UNAVAILABLE', 'tried 3 times', 3],
    [400, 'RequestTimeout', 'UNAVAILABLE', 'could not serve', 3],
  ])('status %i with %s is %s, and hides the credentials', async (status, name, code, words, tries) => {
    let requests = 0;
    // S3 quotes the signed request in some of its refusals.
    const host = await serve(({ headers }, response) => {
      requests++;
      const quote = `${headers.authorization} ${headers['x-amz-security-token']}`;
      response.writeHead(status).end(`<Error><Code>${name}</Code><Message>${quote}</Message><X>${quote}</X></Error>`);
    });
    const fs = at(host, { retries: 2 });
    const error = await failureOf(fs.list('/a'));
    expect([error.code, error.message, requests]).toEqual([code, expect.stringContaining(words), tries]);
    expect(error.message).toContain('s3://lake/a');
    expect(everythingIn([error, fs])).not.toContain('hunter2');
  });

  test('a server that is down is named, after a bounded number of tries', async () => {
    const host = await stoppedServer();
    const error = await failureOf(at(host, { retries: 2 }).stat('/a'));
    expect(error.message).toContain(`s3://lake/a: no answer from ${host}: the connection was refused (tried 3`);
    expect(everythingIn(error)).not.toContain('hunter2');
  });

  test.each([
    ['says nothing', () => {}],
    ['stops within its answer', (_: unknown, response: { write(text: string): void }) => response.write('<')],
  ])('a server that %s times out', async (_, listener) => {
    await expect(at(await serve(listener), { timeout: 200, retries: 1 }).list('/a')).rejects.toThrow('timed out');
  });

  test.each([
    ['no token', ''],
    ['the same token again', '<NextContinuationToken>t</NextContinuationToken>'],
  ])('a listing that goes on with %s is an error', async (_, token) => {
    const page = `<R><IsTruncated>true</IsTruncated>${token}<Contents><Key>a</Key></Contents></R>`;
    await expect(at(await serve((_, response) => response.end(page))).list('/')).rejects.toThrow('as S3 does');
  });

  test('a server that is no S3 is not taken for an empty bucket', async () => {
    for (const body of ['', '<html><body>It works</body></html>', '{}']) {
      const fs = at(await serve((_, response) => response.end(body)));
      const errors = await Promise.all(
        [fs.list('/'), fs.stat('/a'), fs.uploads.begin('/a', '/j').seal()].map(failureOf),
      );
      expect(errors.map(({ code }) => code)).toEqual(['IO_FAILED', 'IO_FAILED', 'IO_FAILED']);
    }
  });

  test('an append is refused with what to do instead', async () => {
    await expect(new S3FileSystem({ bucket: 'lake' }).append('/a')).rejects.toThrow('Write a new file beside it');
  });

  test.each([
    ['{', 'CORRUPT_DATA'],
    ['{"version":1}', 'CORRUPT_DATA'],
    ['{"version":2,"parts":[]}', 'UNSUPPORTED'],
  ])('the ticket %s is %s', async (ticket, code) => {
    await expect(new S3FileSystem({ bucket: 'lake' }).uploads.complete('/a', ticket)).rejects.toMatchObject({ code });
  });
});

test('an opaque token goes back as it came', async () => {
  const host = await serve(({ url }, response) => {
    const token = new URL(url!, 'http://host').searchParams.get('continuation-token');
    const more = token ? '' : '<NextContinuationToken>1+/%=</NextContinuationToken>';
    const contents = `<Contents><Key>${token === '1+/%=' ? 'b+%2B' : 'a'}</Key></Contents>`;
    response.end(`<R><EncodingType>url</EncodingType><IsTruncated>${!token}</IsTruncated>${more}${contents}</R>`);
  });
  expect((await at(host).list('/')).map(({ name }) => name)).toEqual(['a', 'b +']);
});

test('a server that ignores ranges never gives the wrong bytes', async () => {
  const asked: unknown[] = [];
  const host = await serve((request, response) => {
    asked.push(request.headers.range);
    response.writeHead(200, { etag: '"1"', 'content-length': 6 }).end('abcdef');
  });
  expect(String(await buffer(at(host).readRange('/f', 0, 2)))).toBe('ab');
  await expect(buffer(at(host).readRange('/f', 2))).rejects.toThrow('did not send the range');
  expect(asked).toEqual(['bytes=0-1', 'bytes=2-']);
});

describe('options', () => {
  test.each([
    [undefined, 'names no bucket'],
    [{ bucket: 's3://lake' }, 'bare name'],
    [{ bucket: 'lake', regoin: 'x' }, 'Did you mean "region"?'],
    [{ bucket: 'lake', partSize: SMALLEST_PART - 1 }, 'partSize is 5242879'],
    [{ bucket: 'lake', partSize: LARGEST_PART + 1 }, 'at most 5 GiB'],
    [{ bucket: 'lake', endpoint: 'minio:9000' }, 'https://host:port'],
    [{ bucket: 'lake', endpoint: 'http://id:hunter2@minio' }, 'no user, password'],
    [{ bucket: 'lake', objectSettings: { Key: 'x' } }, '"Key"'],
  ])('%j is refused', (options, message) => {
    expect(() => new S3FileSystem(options as never)).toThrow(message);
    expect(() => new S3FileSystem(options as never)).not.toThrow('hunter2');
  });

  test.each(['s3://id:hunter2@lake/a', 's3a://id:12/hunter2@lake/a', 's3://lake/a?secret=hunter2'])(
    '%s is refused without being quoted',
    async (url) => {
      const error = await failureOf(resolveLocation(url));
      expect(error.code).toBe('INVALID_OPTION');
      expect(everythingIn(error)).not.toContain('hunter2');
    },
  );

  test('objectSettings reach the server with each new object', async () => {
    const seen: unknown[] = [];
    const host = await serve((request, response) => {
      if (request.method === 'HEAD') return response.writeHead(404).end();
      seen.push([request.method, request.headers['x-amz-server-side-encryption']]);
      request.resume().on('end', () => response.setHeader('etag', '"e"').end('<R><UploadId>u</UploadId></R>'));
    });
    const fs = at(host, { objectSettings: { ServerSideEncryption: 'AES256' } });
    await (await fs.create('/small')).close();
    await fs.uploads.begin('/data', '/journal').seal();
    // The small file, the upload, its note, and its one part.
    expect(seen).toEqual([
      ['PUT', 'AES256'],
      ['POST', 'AES256'],
      ['PUT', 'AES256'],
      ['PUT', undefined],
    ]);
  });
});

describe('parts', () => {
  test.each([SMALLEST_PART, undefined, LARGEST_PART])('from a size of %s stay in the limits of S3', (first) => {
    const sizes = Array.from({ length: MOST_PARTS }, (_, i) => sizeOfPart(i + 1, first));
    expect(Math.min(...sizes)).toBeGreaterThanOrEqual(5 * 2 ** 20);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(5 * 2 ** 30);
    expect(sizes.reduce((sum, size) => sum + size)).toBeGreaterThan(5e12);
  });

  /** With a first part of one byte, the 10,000 parts hold this much. */
  const CAPACITY = 1000 * (2 ** 10 - 1);

  function tinyPartWriter() {
    const parts: Buffer[] = [];
    const s3 = {
      createMultipartUpload: async () => ({ UploadId: 'u' }),
      abortMultipartUpload: vi.fn(),
      async uploadPart({ PartNumber, bytes, md5 }: { PartNumber: number; bytes: SpooledBytes; md5: string }) {
        const part = (parts[PartNumber - 1] = Buffer.alloc(bytes.size));
        let offset = 0;
        for await (const piece of bytes.pieces()) offset += piece.copy(part, offset);
        if (createHash('md5').update(part).digest('base64') !== md5) throw new Error('BadDigest');
        return { ETag: String(PartNumber) };
      },
    };
    const call = { s3, bodyOf: (bytes: SpooledBytes, md5: string) => ({ bytes, md5 }) };
    const connection: any = {
      request: async (_: string, action: any) => action(call),
      display: String,
      required: String,
    };
    const context = {
      connection,
      spool: new Spool(temporaryDirectory(), 1 << 20),
      slots: new Semaphore(4),
      partSize: 1,
    };
    return { writer: new ObjectWriter(context, 'key'), parts, s3 };
  }

  test('are cut in order, up to the last that S3 allows', async () => {
    const { writer, parts } = tinyPartWriter();
    const bytes = numberedBytes(CAPACITY);
    for (let start = 0; start < CAPACITY; start += 777) await writer.write(bytes.subarray(start, start + 777));
    expect((await writer.seal()).parts).toEqual(Array.from({ length: 10_000 }, (_, i) => String(i + 1)));
    expect(Buffer.concat(parts).equals(bytes)).toBe(true);
  });

  test('beyond the last are refused', async () => {
    const { writer, parts, s3 } = tinyPartWriter();
    await writer.write(Buffer.alloc(CAPACITY + 1));
    await expect(writer.seal()).rejects.toThrow('more parts than S3 allows');
    await writer.abort();
    expect(parts.length).toBeLessThanOrEqual(10_000);
    expect(s3.abortMultipartUpload).toHaveBeenCalledOnce();
  });

  test('of 2,000 uploads wait in bounded memory, and cost no request', async () => {
    const fs = at(await stoppedServer(), { spillDirectory: temporaryDirectory(), retries: 0 });
    const uploads = Array.from({ length: 2000 }, (_, i) => fs.uploads.begin(`/out/${i}`, '/journal'));
    const piece = Buffer.alloc(1 << 16);
    const before = process.memoryUsage().arrayBuffers;
    for (const upload of uploads) await upload.write(piece);
    const growth = process.memoryUsage().arrayBuffers - before;
    await Promise.all(uploads.map((upload) => upload.abort()));
    expect(growth).toBeLessThan(40 << 20);
  });
});

describe('the spool', () => {
  test('keeps runs apart while they grow and are released', async () => {
    const directory = temporaryDirectory();
    const source = numberedBytes(200_000);
    const step = fc.record({ run: fc.nat(2), size: fc.nat(150_000), release: fc.boolean() });
    const property = fc.asyncProperty(fc.nat(200_000), fc.array(step, { maxLength: 12 }), async (memory, steps) => {
      const spool = new Spool(directory, memory);
      const runs = [0, 1, 2].map(() => ({ bytes: new SpooledBytes(spool), expected: [] as Buffer[] }));
      async function checkAndRelease({ bytes, expected }: (typeof runs)[number]) {
        expect((await buffer(bytes.pieces())).equals(Buffer.concat(expected.splice(0)))).toBe(true);
        bytes.release();
      }
      for (const [i, { run, size, release }] of steps.entries()) {
        runs[run].expected.push(source.subarray(i, i + size));
        const reused = Buffer.from(source.subarray(i, i + size));
        await runs[run].bytes.append(reused);
        reused.fill(0);
        if (release) await checkAndRelease(runs[run]);
      }
      for (const run of runs) await checkAndRelease(run);
      expect([spool.reserveMemory(memory), spool.reserveMemory(1)]).toEqual([true, false]);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('names its directory when it cannot write there', async () => {
    const bytes = new SpooledBytes(new Spool(`${temporaryDirectory()}/absent`, 0));
    await expect(bytes.append(Buffer.alloc(1))).rejects.toThrow(/absent.*spillDirectory/s);
  });
});

test('parallel work starts nothing after a failure, and waits for what is under way', async () => {
  const [started, ended] = [new Set<number>(), new Set<number>()];
  const work = forEachLimited([...Array(100).keys()], PARALLEL_REQUESTS, async (item) => {
    started.add(item);
    if (item === 3) throw new Error('third');
    await new Promise(setImmediate);
    ended.add(item);
  });
  await expect(work).rejects.toThrow('third');
  expect([started.size, ended.size]).toEqual([16, 15]);
});

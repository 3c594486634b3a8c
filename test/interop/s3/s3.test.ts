import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { S3 } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { forEachLimited } from '../../../src/base/pool.js';
import { S3FileSystem, type S3Options } from '../../../src/fs/s3/index.js';
import { readWholeFile, writeWholeFile } from '../../../src/fs/whole-files.js';
import { save, TextOutputFormat } from '../../../src/index.js';
import { fileSystemChecks } from '../../../src/testing/file-system-checks.js';
import { DUMMY_KEYS, isolateAws } from '../../fs/support/aws-environment.js';
import { node, remoteJobTests } from '../../fs/support/remote-jobs.js';
import { everythingIn, failureOf, numberedBytes, startFaultProxy } from '../../fs/support/servers.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { startS3 } from './server.js';

const Bucket = 'lake';
const MIB = 1 << 20;
const refusal = (status: number, code: string) => ({
  status,
  body: `<Error><Code>${code}</Code><Message>Refused</Message></Error>`,
});
const SLOW_DOWN = refusal(503, 'SlowDown');

let server: Awaited<ReturnType<typeof startS3>>;
/** The plain SDK, to see what is really stored. */
let s3: S3;

beforeAll(async () => {
  server = await startS3();
  isolateAws(server.endpoint);
  s3 = new S3({
    region: 'us-east-1',
    endpoint: server.endpoint,
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  await s3.createBucket({ Bucket });
});
beforeEach(() => isolateAws(server.endpoint));
afterAll(async () => {
  vi.unstubAllEnvs();
  await server?.stop();
});

async function stored(path: string): Promise<Buffer> {
  const { Body } = await s3.getObject({ Bucket, Key: path.slice(1) });
  return Buffer.from(await Body!.transformToByteArray());
}

async function files(directory: string): Promise<Record<string, Buffer>> {
  const { Contents = [] } = await s3.listObjectsV2({ Bucket, Prefix: `${directory.slice(1)}/` });
  const read = async (key: string) => [key.slice(directory.length), await stored(`/${key}`)];
  return Object.fromEntries(await Promise.all(Contents.map(({ Key }) => read(Key!))));
}

async function openUploads(directory: string): Promise<string[]> {
  const { Uploads = [] } = await s3.listMultipartUploads({ Bucket });
  return Uploads.map(({ Key }) => `/${Key}`).filter((path) => path.startsWith(directory));
}

async function setUp(options: Partial<S3Options> = {}) {
  const proxy = await startFaultProxy(server.endpoint);
  onTestFinished(() => expect(proxy.pending()).toBe(0));
  const endpoint = `http://${proxy.host}`;
  const fs = new S3FileSystem({ bucket: Bucket, endpoint, retryDelay: 1, partSize: 5 * MIB, ...options });
  const directory = `/${randomUUID()}`;
  return { proxy, fs, directory, path: `${directory}/f`, journal: `${directory}/journal` };
}

describe('conformance', () => {
  async function open() {
    const { proxy, fs } = await setUp();
    // S3Proxy tests If-None-Match and then stores, where S3 does both in one step.
    proxy.oneAtATime = true;
    return { fs, directory: '/checks' };
  }
  for (const check of fileSystemChecks(open)) test(check.name, check.run);
});

remoteJobTests({
  serverUrl: () => server.endpoint,
  urlOf(path, host) {
    isolateAws(host ? `http://${host}` : server.endpoint);
    return `s3://${Bucket}${path}`;
  },
  files,
  leftovers: openUploads,
  publishing: /^POST .*uploadId/,
  denied: refusal(403, 'AccessDenied'),
  expired: refusal(400, 'ExpiredToken'),
  throttled: SLOW_DOWN,
});

describe('uploads', () => {
  test('survive throttling, cut parts and lost answers', async () => {
    const { proxy, fs, directory, path, journal } = await setUp();
    proxy.inject(/^POST .*\?uploads/, SLOW_DOWN, 'cut-before');
    proxy.inject(/partNumber=1/, 'cut-upload', SLOW_DOWN, 'lose-answer');
    proxy.inject(/partNumber=3/, 'cut-before');
    proxy.inject(/^POST .*uploadId/, { ...refusal(200, 'InternalError') }, 'lose-answer');
    const bytes = numberedBytes(11 * MIB);
    const upload = fs.uploads.begin(path, journal);
    await upload.write(bytes);
    await fs.uploads.complete(path, await upload.seal());
    expect((await stored(path)).equals(bytes)).toBe(true);
    expect(await openUploads(directory)).toEqual([]);
  });

  test('of exactly one part send no empty second', async () => {
    const { fs, path, journal } = await setUp();
    const upload = fs.uploads.begin(path, journal);
    await upload.write(Buffer.alloc(5 * MIB));
    expect(JSON.parse(await upload.seal()).parts).toHaveLength(1);
    await upload.abort();
    expect(await openUploads(path)).toEqual([]);
  });

  test('are aborted when their job fails', async () => {
    const { proxy, fs, directory } = await setUp();
    proxy.inject(/partNumber=2/, refusal(403, 'AccessDenied'));
    const pairs = Array.from({ length: 12_000 }, () => ['key', 'x'.repeat(1000)] as const);
    const saving = save(pairs, directory, new TextOutputFormat(), { fileSystem: fs });
    await expect(saving).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    expect([await openUploads(directory), await files(directory)]).toEqual([[], {}]);
  });

  test('are not completed after one part has failed', async () => {
    const { proxy, fs, directory, path } = await setUp();
    proxy.inject(/partNumber=1/, refusal(403, 'AccessDenied'));
    await expect(writeWholeFile(fs, path, Buffer.alloc(6 * MIB))).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    expect([await openUploads(directory), await files(directory)]).toEqual([[], {}]);
  });

  test('to many keys wait on disk, and come back intact', async () => {
    const spillDirectory = temporaryDirectory();
    const { fs, directory, journal } = await setUp({ spillDirectory });
    const bytes = numberedBytes(MIB + 60);
    const paths = Array.from({ length: 60 }, (_, i) => `${directory}/out/${i}`);
    const uploads = paths.map((path) => fs.uploads.begin(path, journal));
    for (let start = 0; start < MIB; start += MIB / 8) {
      await Promise.all(uploads.map((upload, i) => upload.write(bytes.subarray(start + i, start + i + MIB / 8))));
    }
    expect(readdirSync(spillDirectory)).toEqual([]);
    await Promise.all(uploads.map(async (upload, i) => fs.uploads.complete(paths[i], await upload.seal())));
    for (const [i, path] of paths.entries()) expect((await stored(path)).equals(bytes.subarray(i, i + MIB))).toBe(true);
    expect(Object.keys(await files(journal)).length).toBeLessThan(60);
  });

  test('are completed and aborted from tickets and notes of format version 1', async () => {
    const { fs, directory, journal } = await setUp();
    const start = async (Key: string) => {
      const { UploadId } = await s3.createMultipartUpload({ Bucket, Key, Metadata: { 'partfile-mark': 'm' } });
      return [UploadId, (await s3.uploadPart({ Bucket, Key, UploadId, PartNumber: 1, Body: 'text' })).ETag];
    };
    const prefix = directory.slice(1);
    const [[kept, etag], [dropped]] = [await start(`${prefix}/kept`), await start(`${prefix}/dropped`)];
    const ticket = `{"version":1,"id":"${kept}","parts":[${JSON.stringify(etag)}],"mark":"m"}`;
    const note = `{"version":1,"uploads":[{"key":"${prefix}/dropped","id":"${dropped}"}]}`;
    await writeWholeFile(fs, `${journal}/_uploads-00000000-0000-0000-0000-000000000000.json`, note);
    for (let i = 0; i < 2; i++) await fs.uploads.complete(`${directory}/kept`, ticket);
    await fs.uploads.abortAll(journal);
    expect([await openUploads(directory), await files(directory)]).toEqual([[], { kept: Buffer.from('text') }]);
  });
});

describe('an exclusive create', () => {
  test.each([1, 6 * MIB])('of %i bytes knows its own object after a lost answer', async (size) => {
    const { proxy, fs, path } = await setUp();
    proxy.inject(size === 1 ? /^PUT/ : /^POST .*uploadId/, 'lose-answer');
    await writeWholeFile(fs, path, numberedBytes(size));
    expect((await stored(path)).equals(numberedBytes(size))).toBe(true);
  });

  test('loses to an object that came while it was open', async () => {
    const { proxy, fs, path } = await setUp();
    const file = await fs.create(path);
    await s3.putObject({ Bucket, Key: path.slice(1), Body: 'rival' });
    proxy.inject(/^PUT/, 'lose-answer');
    await expect(file.close()).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    expect(String(await stored(path))).toBe('rival');
  });
});

describe('reading', () => {
  test('goes on where it was cut or stalled', async () => {
    const { proxy, fs, path } = await setUp({ timeout: 2000 });
    const bytes = numberedBytes(2 * MIB);
    await s3.putObject({ Bucket, Key: path.slice(1), Body: bytes });
    proxy.inject(/^GET/, 'cut-download', 'stall', 'cut-download', SLOW_DOWN);
    expect((await readWholeFile(fs, path)).equals(bytes)).toBe(true);
  });

  test('does not go on in an object that replaced the first', async () => {
    const { proxy, fs, path } = await setUp();
    const put = (Body: Buffer) => s3.putObject({ Bucket, Key: path.slice(1), Body });
    await put(numberedBytes(MIB));
    proxy.inject(/^GET/, 'cut-download', () => put(Buffer.alloc(MIB)));
    await expect(readWholeFile(fs, path)).rejects.toThrow('replaced while it was being read');
  });

  test('a range goes on where it was cut, but not in an object that replaced the first', async () => {
    const { proxy, fs, path } = await setUp();
    const put = (Body: Buffer) => s3.putObject({ Bucket, Key: path.slice(1), Body });
    const bytes = numberedBytes(2 * MIB);
    await put(bytes);
    proxy.inject(/^GET/, 'cut-download', SLOW_DOWN, 'cut-download');
    expect((await buffer(fs.readRange(path, 1001, MIB))).equals(bytes.subarray(1001, MIB))).toBe(true);
    proxy.inject(/^GET/, 'cut-download', () => put(Buffer.alloc(2 * MIB)));
    await expect(buffer(fs.readRange(path, 1001, MIB))).rejects.toThrow('replaced while it was being read');
  });

  test('lists more than one page', async () => {
    const { fs, directory } = await setUp();
    const names = Array.from({ length: 1005 }, (_, i) => `a+b ${i}`);
    const put = (name: string) => s3.putObject({ Bucket, Key: `${directory.slice(1)}/${name}`, Body: Buffer.alloc(0) });
    await forEachLimited(names, 16, put);
    expect((await fs.list(directory)).map(({ name }) => name).sort()).toEqual(names.sort());
    // Now the first page ends in a directory.
    await fs.remove(`${directory}/${names[999]}`);
    await forEachLimited([`${names[999]}/x`, `${names[999]}/y`], 16, put);
    expect((await fs.list(directory)).map(({ name }) => name).sort()).toEqual(names);
    await fs.remove(directory, { recursive: true });
    expect(await files(directory)).toEqual({});
  });

  test("takes another tool's directory marker for an empty directory", async () => {
    const { fs, directory } = await setUp();
    await s3.putObject({ Bucket, Key: `${directory.slice(1)}/`, Body: Buffer.alloc(0) });
    expect([(await fs.stat(directory))?.type, await fs.list(directory)]).toEqual(['directory', []]);
    await fs.remove(directory);
    expect(await fs.stat(directory)).toBeUndefined();
  });
});

test('a missing bucket and wrong keys are explained', async () => {
  await expect(new S3FileSystem({ bucket: 'absent' }).stat('/out')).rejects.toThrow('there is no such bucket');
  const fs = new S3FileSystem({ bucket: Bucket, credentials: { ...DUMMY_KEYS, secretAccessKey: 'dummy-wrong' } });
  const error = await failureOf(fs.stat('/out'));
  expect(error.message).toContain('s3://lake/out: S3 refused the credentials');
  expect(everythingIn([error, fs])).not.toContain('dummy');
});

test('an output holds no credential, and its job leaves nothing that keeps the process alive', async () => {
  const script = `
    import { save, TextOutputFormat } from 'partfile';
    const report = await save([['k', 'v']], 's3a://lake/quiet', new TextOutputFormat());
    await new Promise(setImmediate);
    const alive = process.getActiveResourcesInfo().filter((kind) => /TCP|Timeout/.test(kind));
    process.stdout.write(JSON.stringify({ report, alive }));`;
  const { stdout, stderr } = await node(['--input-type=module', '-e', script]);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout).alive).toEqual([]);
  expect(stdout + Object.values(await files('/quiet')).join()).not.toContain('dummy');
});

import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { dropPartition, save, TextOutputFormat, verify, type SaveMode } from '../../../src/index.js';
import { PARTFILE, PROJECT_ROOT } from '../../support/command.js';
import { failureOf, startFaultProxy, stoppedServer, type Fault } from './servers.js';

/** A remote store, as the tests of jobs need it. */
export interface Store {
  /** Where its server listens. */
  serverUrl(): string;
  /** Sends later requests through `host`, or else straight to the server, and returns the URL of `path`. */
  urlOf(path: string, host?: string): string;
  /** Every file below `directory`, read by a client other than partfile. */
  files(directory: string): Promise<Record<string, Buffer>>;
  /** What the store holds for unfinished writes below `directory`, besides files. */
  leftovers(directory: string): Promise<unknown[]>;
  /** Matches a request that makes a data file visible. */
  publishing: RegExp;
  /** The answers with which the server refuses a write. */
  denied: Fault;
  expired: Fault;
  throttled: Fault;
}

/** Runs Node without blocking this process, which may be serving a proxy. */
export function node(args: string[], input = '', env: NodeJS.ProcessEnv = {}) {
  return new Promise<{ status: number | string | null; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(
      process.execPath,
      args,
      { cwd: PROJECT_ROOT, env: { ...process.env, ...env } },
      (_, stdout, stderr) => resolve({ status: child.signalCode ?? child.exitCode, stdout, stderr }),
    );
    child.stdin!.on('error', () => {}).end(input);
  });
}

async function partfile(args: string[], input?: string): Promise<string> {
  const { status, stdout, stderr } = await node([PARTFILE, ...args], input);
  expect(status, stderr).toBe(0);
  return stdout;
}

const byKey = () =>
  new TextOutputFormat<string, string>({ generateFileNameForKeyValue: (key, _value, leaf) => `k=${key}/${leaf}` });

/** What every remote file system must do for `save` and for the command. */
export function remoteJobTests(store: Store): void {
  const newDirectory = () => `/jobs/${randomUUID()}/a b+%3A=北京`;
  const write = (url: string, mode: SaveMode, ...pairs: [string, string][]) => save(pairs, url, byKey(), { mode });

  /** The records that Hadoop would read, after checking that the output is complete and tidy. */
  async function recordsIn(directory: string): Promise<string[]> {
    const files = await store.files(directory);
    expect(files._SUCCESS).toHaveLength(0);
    expect(Object.keys(files).filter((path) => path.startsWith('_temporary'))).toEqual([]);
    expect(await store.leftovers(directory)).toEqual([]);
    expect(await verify(store.urlOf(directory))).toMatchObject({ ok: true });
    return Object.entries(files)
      .filter(([path]) => !/^[_.]/.test(path))
      .flatMap(([path, bytes]) =>
        String(bytes)
          .match(/.+/g)!
          .map((line) => `${path.split('/')[0]} ${line}`),
      )
      .sort();
  }

  describe('save', () => {
    test('in all the modes', async () => {
      const directory = newDirectory();
      const url = store.urlOf(directory);
      await write(url, 'error', ['10%3A02', '1'], ['a+b 北京', '2']);
      const first = ['k=10%3A02 10%3A02\t1', 'k=a+b 北京 a+b 北京\t2'];
      await expect(write(url, 'error', ['x', '0'])).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
      await write(url, 'ignore', ['x', '0']);
      expect(await recordsIn(directory)).toEqual(first);
      await write(url, 'append', ['c', '3']);
      expect(await recordsIn(directory)).toEqual([...first, 'k=c c\t3']);
      await write(url, 'overwrite-partitions', ['c', '4'], ['d', '5']);
      expect(await recordsIn(directory)).toEqual([...first, 'k=c c\t4', 'k=d d\t5']);
      await write(url, 'overwrite-files', ['c', '7']);
      await dropPartition(store.urlOf(`${directory}/k=d`));
      expect(await recordsIn(directory)).toEqual([...first, 'k=c c\t7']);
      await write(url, 'overwrite', ['d', '6']);
      expect(await recordsIn(directory)).toEqual(['k=d d\t6']);
    });

    test('by several appending jobs at once', async () => {
      const directory = newDirectory();
      await Promise.all(['a', 'b', 'c'].map((key) => write(store.urlOf(directory), 'append', [key, '1'])));
      expect(await recordsIn(directory)).toEqual(['k=a a\t1', 'k=b b\t1', 'k=c c\t1']);
    });

    test('while one request in five is throttled, cut or left without its answer', async () => {
      const directory = newDirectory();
      await write(store.urlOf(directory), 'error', ['a', 'old'], ['gone', 'old']);
      const proxy = await startFaultProxy(store.serverUrl());
      const faults = ['lose-answer', store.throttled, 'lose-answer', 'cut-before'] as const;
      const { requests } = proxy;
      // The gaps vary, since a retry is several requests and a fixed beat could hit the same one of them each time.
      const pattern = [2, 9, 1, 4, 0, 8, 3].flatMap((gap) => [...Array<boolean>(gap).fill(false), true]);
      let count = 0;
      proxy.decide = () => (pattern[requests.length % pattern.length] ? faults[count++ % faults.length] : undefined);
      await write(`${store.urlOf(directory, proxy.host)}?retryDelay=1&retries=60`, 'overwrite', ['a', '1'], ['b', '2']);
      expect(requests.length).toBeGreaterThan(40);
      expect(await recordsIn(directory)).toEqual(['k=a a\t1', 'k=b b\t2']);
    });

    test.each([
      ['the server goes down', 'cut-before', 'UNAVAILABLE', 'the connection was cut'],
      ['writing is denied', store.denied, 'ACCESS_DENIED', 'denied access'],
      ['the token expires', store.expired, 'ACCESS_DENIED', 'expired'],
    ] as const)('leaves the old output whole when %s', async (_, fault, code, words) => {
      const directory = newDirectory();
      await write(store.urlOf(directory), 'error', ['a', 'old']);
      const before = await store.files(directory);
      const proxy = await startFaultProxy(store.serverUrl());
      function* pairs(): Generator<[string, string]> {
        yield ['a', 'new'];
        proxy.decide = () => fault;
      }
      const url = `${store.urlOf(directory, proxy.host)}?retryDelay=1`;
      const error = await failureOf(save(pairs(), url, byKey(), { mode: 'overwrite' }));
      expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
      expect(await store.files(directory)).toMatchObject(before);
      await write(store.urlOf(directory), 'append', ['b', 'next']);
      expect(await recordsIn(directory)).toEqual(['k=a a\told', 'k=b b\tnext']);
    });

    test('clears away what a killed job had staged', async () => {
      const directory = newDirectory();
      const script = `
        import { openJob, TextOutputFormat } from 'partfile';
        const task = (await openJob(process.argv[1], new TextOutputFormat())).openTask(0);
        await task.write('lost', 'record');
        await task.commit();
        process.kill(process.pid, 'SIGKILL');`;
      const killed = await node(['--input-type=module', '-e', script, store.urlOf(directory)]);
      expect(killed.status, killed.stderr).toBe('SIGKILL');
      const staged = [...Object.keys(await store.files(directory)), ...(await store.leftovers(directory))];
      expect(staged).toContainEqual(expect.stringContaining('part-00000'));
      await write(store.urlOf(directory), 'error', ['a', '1']);
      expect(await recordsIn(directory)).toEqual(['k=a a\t1']);
    });
  });

  describe('the command', () => {
    test('writes, reads, merges and verifies by URL', async () => {
      const directory = newDirectory();
      const url = store.urlOf(directory);
      const flags = ['--path', '{1}/{part}', '--charset', 'GBK', '--codec', 'gzip'];
      await partfile(['write', '-o', `${url}/out`, ...flags], 'a\t北京\nb\t2\n');
      const stored = (await store.files(directory))['out/a/part-00000.gz'];
      expect(gunzipSync(stored).toString('hex')).toBe('6109b1b1bea90a');
      const proxy = await startFaultProxy(store.serverUrl());
      proxy.decide = (request) => (/^(GET|HEAD) /.test(request) ? undefined : store.denied);
      const readOnly = store.urlOf(`${directory}/out`, proxy.host);
      expect(await partfile(['cat', readOnly])).toBe('a\t北京\nb\t2\n');
      await partfile(['verify', readOnly]);
      expect(await partfile(['cat', store.urlOf(`${directory}/out/b*/*.gz`), '--input-charset', 'GBK'])).toBe('b\t2\n');
      await partfile(['merge', `${url}/out`, `${url}/all.gz`]);
      expect(gunzipSync((await store.files(directory))['all.gz']).toString('hex')).toBe('6109b1b1bea90a6209320a');
    });

    test('compacts', async () => {
      const directory = newDirectory();
      const url = store.urlOf(directory);
      for (const value of ['1', '2', '3']) await write(url, 'append', ['a', value], ['b', value]);
      const before = await recordsIn(directory);
      await partfile(['compact', url]);
      expect(await recordsIn(directory)).toEqual(before);
      expect(Object.keys(await store.files(directory)).filter((path) => path.startsWith('k='))).toHaveLength(2);
    });

    test('recovers a commit that lost its server', async () => {
      const directory = newDirectory();
      await write(store.urlOf(directory), 'error', ['a', 'old']);
      const proxy = await startFaultProxy(store.serverUrl());
      proxy.decide = (request) => {
        if (store.publishing.test(request) && request.includes('fresh')) proxy.decide = () => 'cut-before';
        return undefined;
      };
      // In a process of its own, since a live one keeps its lock until it reaches the server again.
      const flags = ['-o', `${store.urlOf(directory, proxy.host)}?retries=0`, '--mode', 'overwrite'];
      const cut = await node([PARTFILE, 'write', ...flags, '--path', 'k={1}/{part}'], 'fresh\tnew\n');
      expect([cut.status, cut.stderr]).toEqual([1, expect.stringContaining('partfile recover')]);
      const url = store.urlOf(directory);
      expect((await node([PARTFILE, 'verify', url])).status).toBe(1);
      await partfile(['recover', url]);
      expect(await recordsIn(directory)).toEqual(['k=fresh fresh\tnew']);
    });

    test('commits the attempts whose receipts it is given, and aborts a job', async () => {
      const directory = newDirectory();
      const output = ['-o', store.urlOf(directory)];
      const setUp = async () => ['--job', (await partfile(['job', 'setup', ...output, '--mode', 'overwrite'])).trim()];
      const attempt = (job: string[], task: string, line: string) =>
        partfile(['write', ...output, ...job, '--task', task, '--path', 'k={1}/{part}'], line);
      const job = await setUp();
      const [first, , second] = await Promise.all([
        attempt(job, '0', 'a\t1\n'),
        attempt(job, '0', 'a\tduplicate\n'),
        attempt(job, '1', 'a\t2\n'),
      ]);
      expect(Object.keys(await store.files(directory)).filter((path) => !/^[_.]/.test(path))).toEqual([]);
      for (let i = 0; i < 2; i++) await partfile(['job', 'commit', ...output, ...job, '--tasks', '2'], first + second);
      expect((await node([PARTFILE, 'write', ...output, ...job, '--task', '1'], 'late\n')).status).toBe(1);
      const doomed = await setUp();
      await attempt(doomed, '0', 'b\taborted\n');
      await partfile(['job', 'abort', ...output, ...doomed]);
      expect(await recordsIn(directory)).toEqual(['k=a a\t1', 'k=a a\t2']);
    });

    test('names a server that is down', async () => {
      const host = await stoppedServer();
      const { status, stderr } = await node([PARTFILE, 'write', '-o', `${store.urlOf('/out', host)}?retries=0`], 'a\n');
      expect([status, stderr]).toEqual([1, expect.stringContaining(`${host}: the connection was refused`)]);
    });
  });
}

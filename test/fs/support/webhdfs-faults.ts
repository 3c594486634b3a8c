import { randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebHdfsFileSystem, type WebHdfsOptions } from '../../../src/fs/webhdfs/index.js';
import { readWholeFile, writeWholeFile } from '../../../src/fs/whole-files.js';
import { remoteException } from './fake-webhdfs.js';
import { failureOf, numberedBytes, startFaultProxy, type Fault } from './servers.js';

const CREATE = /op=CREATE.*&via=/;
const APPEND = /op=APPEND.*&via=/;
const OPEN = /op=OPEN.*&via=/;

/** What must hold on a bad network. It runs against both the fake and real HDFS. */
export function webHdfsFaultTests(serverUrl: () => string | Promise<string>): void {
  async function setUp(options: Partial<WebHdfsOptions> = {}) {
    const url = await serverUrl();
    const proxy = await startFaultProxy(url);
    const direct = new WebHdfsFileSystem({ url });
    const directory = `/faults/${randomUUID()}`;
    await direct.makeDirectory(directory);
    onTestFinished(() => expect(proxy.pending()).toBe(0));
    const fs = new WebHdfsFileSystem({ url: `webhdfs://${proxy.host}`, retryDelay: 5, ...options });
    const text = async (path: string) => (await readWholeFile(direct, path)).toString();
    return { proxy, fs, direct, directory, path: `${directory}/f`, text };
  }

  describe('on a bad network', () => {
    test.each<[string, RegExp, (Fault | undefined)[]]>([
      ['the answer to a create is lost', CREATE, ['lose-answer', 'cut-before']],
      ['the answer to the rename of a new file is lost', /op=RENAME/, ['cut-before', 'lose-answer']],
      ['the answer to an append is lost', APPEND, ['lose-answer']],
      ['an append never arrives', APPEND, ['cut-before']],
      ['an append is cut twice', APPEND, ['cut-upload', undefined, 'cut-upload']],
      ['a gateway fails', APPEND, [{ status: 502 }, { status: 503 }]],
    ])('each byte is written once when %s', async (_, pattern, faults) => {
      const { proxy, fs, direct, directory, path } = await setUp();
      const bytes = numberedBytes(1_000_001);
      proxy.inject(pattern, ...faults);
      const file = await fs.create(path);
      await file.write(bytes.subarray(0, 900_000));
      await file.sync();
      await file.write(bytes.subarray(900_000));
      await file.close();
      expect((await readWholeFile(direct, path)).equals(bytes)).toBe(true);
      await direct.remove(path);
      await direct.remove(directory);
    });

    test("a lost answer does not make a rival's empty file its own", async () => {
      const { proxy, fs, direct, path } = await setUp();
      await writeWholeFile(direct, path, '');
      proxy.inject(/op=RENAME/, 'lose-answer');
      await expect(fs.create(path)).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    });

    test("another writer's bytes are not taken for its own", async () => {
      const { proxy, fs, direct, path, text } = await setUp();
      const [mine, theirs] = [await fs.create(path), await direct.append(path)];
      await theirs.write(Buffer.from('them'));
      await theirs.close();
      proxy.inject(APPEND, { status: 502 });
      await mine.write(Buffer.from('mine'));
      await expect(mine.close()).rejects.toThrow('nothing else writes to the file');
      expect(await text(path)).toBe('them');
    });

    test('bytes that a silent server may still store are not sent again', async () => {
      const { proxy, fs, path, text } = await setUp({ timeout: 1500 });
      const file = await fs.create(path);
      proxy.inject(APPEND, 'stall');
      await file.write(Buffer.from('once'));
      const error = await failureOf(file.sync());
      expect(error.message).toContain('timed out, and it may still store the bytes');
      await expect(file.write(Buffer.from('more'))).rejects.toBe(error);
      await file.close();
      expect(await text(path)).toBe('');
    });

    test('a repeated rename or removal spares a file that has come since', async () => {
      const { proxy, fs, direct, path, text } = await setUp();
      await writeWholeFile(direct, path, 'first');
      proxy.inject(/op=RENAME/, () => writeWholeFile(direct, path, 'second'));
      await fs.rename(path, `${path}2`);
      expect([await text(`${path}2`), await text(path)]).toEqual(['first', 'second']);
      proxy.inject(/op=DELETE/, () => writeWholeFile(direct, path, 'third'));
      await fs.remove(path);
      expect(await text(path)).toBe('third');
    });

    test('a read goes on where it was cut, for as long as it makes progress', async () => {
      const { proxy, fs, direct, path } = await setUp({ retries: 1 });
      const bytes = numberedBytes(2_000_000);
      await writeWholeFile(direct, path, bytes);
      proxy.inject(OPEN, 'cut-download', 'cut-download', 'cut-download');
      expect((await readWholeFile(fs, path)).equals(bytes)).toBe(true);
    });

    test('a range goes on where it was cut, and asks only for what it lacks', async () => {
      const { proxy, fs, direct, path } = await setUp({ retries: 1 });
      const bytes = numberedBytes(2_000_000);
      await writeWholeFile(direct, path, bytes);
      proxy.inject(OPEN, 'cut-download', 'cut-download');
      expect((await buffer(fs.readRange(path, 300_001, 1_100_001))).equals(bytes.subarray(300_001, 1_100_001))).toBe(
        true,
      );
      const asked = proxy.requests.filter((line) => OPEN.test(line)).map((line) => new URLSearchParams(line));
      expect(asked[0].get('offset')).toBe('300001');
      expect(asked.map((query) => Number(query.get('offset')) + Number(query.get('length')))).toEqual(
        Array(3).fill(1_100_001),
      );
    });

    test('a range ends in its place when the server ignores the length', async () => {
      const { proxy, fs, direct, path } = await setUp();
      await writeWholeFile(direct, path, 'abcdef');
      proxy.rewrite = (url) => url.replace(/&length=\d+/, '');
      expect(String(await buffer(fs.readRange(path, 1, 3)))).toBe('bc');
    });

    test.each([0, 1000])('a read from byte %i does not go on in a file that replaced the first', async (start) => {
      const { proxy, fs, direct, path } = await setUp();
      await writeWholeFile(direct, path, numberedBytes(500_000));
      await writeWholeFile(direct, `${path}2`, Buffer.alloc(500_000));
      proxy.inject(OPEN, 'cut-download');
      const reading = async () => {
        for await (const chunk of start === 0 ? fs.read(path) : fs.readRange(path, start, 400_000))
          if (chunk.length > 0 && (await direct.stat(`${path}2`))) await direct.rename(`${path}2`, path);
      };
      await expect(reading()).rejects.toThrow('replaced while it was being read');
    });

    test.each(['a', 'z'])('a listing is whole when the server misreads its place as "%s"', async (place) => {
      const { proxy, fs, direct, directory } = await setUp();
      const names = Array.from({ length: 12 }, (_, index) => `m${index}`).sort();
      for (const name of names) await direct.makeDirectory(`${directory}/${name}`);
      proxy.rewrite = (url) => url.replace(/(?<=startafter=)[^&]*/, place);
      expect((await fs.list(directory)).map(({ name }) => name)).toEqual(names);
    });

    test('a server without paged listings is asked for the whole', async () => {
      const { proxy, fs, direct, directory, path } = await setUp();
      await writeWholeFile(direct, path, '');
      const body = remoteException('IllegalArgumentException', 'Invalid value for webhdfs parameter "op": none');
      proxy.inject(/op=LISTSTATUS_BATCH/, { status: 400, body });
      expect(await fs.list(directory)).toEqual([{ name: 'f', type: 'file' }]);
    });
  });
}

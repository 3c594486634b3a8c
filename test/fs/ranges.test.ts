import { execFileSync } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { writeWholeFile } from '../../src/fs/whole-files.js';
import { LocalFileSystem, MemoryFileSystem } from '../../src/index.js';
import { fileSystemChecks, StrictFileSystem } from '../../src/testing/index.js';
import { temporaryDirectory } from '../support/temporary.js';

describe.each([LocalFileSystem, MemoryFileSystem, StrictFileSystem])('%o', (FileSystem) => {
  async function withFile() {
    const [fs, directory] = [new FileSystem(), temporaryDirectory()];
    await fs.makeDirectory(directory);
    await writeWholeFile(fs, `${directory}/f`, 'abcdef');
    return { fs, directory, path: `${directory}/f` };
  }

  test('gives nothing for an empty range', async () => {
    const { fs, path } = await withFile();
    for (const [start, end] of [
      [0, 0],
      [2, 2],
      [4, 2],
    ])
      expect(await text(fs.readRange(path, start, end))).toBe('');
  });

  test('refuses an offset that is negative or not whole, and a directory', async () => {
    const { fs, directory, path } = await withFile();
    for (const [start, end] of [[-1], [1.5], [NaN], [0, -1], [0, NaN]]) {
      await expect(buffer(fs.readRange(path, start, end))).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    }
    await expect(buffer(fs.readRange(directory, 1))).rejects.toMatchObject({ code: 'PATH_CONFLICT' });
  });
});

test('a local range lies beyond 4 GiB', async () => {
  const path = `${temporaryDirectory()}/sparse`;
  const fd = openSync(path, 'w');
  writeSync(fd, 'abcdef', 2 ** 32);
  closeSync(fd);
  expect(await text(new LocalFileSystem().readRange(path, 2 ** 32 + 1, 2 ** 32 + 4))).toBe('bcd');
});

test('a range of a named pipe drops the bytes before it', async () => {
  const path = `${temporaryDirectory()}/pipe`;
  execFileSync('mkfifo', [path]);
  const [read] = await Promise.all([text(new LocalFileSystem().readRange(path, 2, 5)), writeFile(path, 'abcdef')]);
  expect(read).toBe('cde');
});

test('the strict file system records a range as a read of that size', async () => {
  const fs = new StrictFileSystem();
  fs.writeFile('/f', 'abcdef');
  await buffer(fs.readRange('/f', 4, 9));
  expect(fs.calls).toEqual([{ number: 1, method: 'read', path: '/f', size: 2 }]);
  fs.assertClean();
});

describe('the check of ranges', () => {
  const check = (fs: MemoryFileSystem) =>
    fileSystemChecks(() => ({ fs, directory: '/' }))
      .find(({ name }) => name.startsWith('a range'))!
      .run();

  test('passes a file system without readRange', async () => {
    await expect(check(Object.assign(new MemoryFileSystem(), { readRange: undefined }))).resolves.toBeUndefined();
  });

  test('catches one that includes the end', async () => {
    class Inclusive extends MemoryFileSystem {
      override readRange(path: string, start: number, end = Infinity) {
        return super.readRange(path, start, end + 1);
      }
    }
    await expect(check(new Inclusive())).rejects.toThrow('the bytes from 0 to 1 differ');
  });
});

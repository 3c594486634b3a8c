import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { PartfileError, type ErrorCode } from '../base/errors.js';
import type { FileSystem, Uploads } from '../fs/file-system.js';
import { joinPath } from '../fs/paths.js';
import { readRange } from '../fs/ranges.js';
import { readWholeFile, writeWholeFile } from '../fs/whole-files.js';
import type { ConformanceCheck } from './check.js';

/** Where the checks of a file system may write. */
export interface FileSystemUnderTest {
  /** The file system to check. */
  readonly fs: FileSystem;
  /** A directory in which each check makes, and then removes, a directory of its own. */
  readonly directory: string;
}

const AWKWARD_NAMES = ['d=10%3A02', 'a+b', 'a b', '100%', '北京', '😀', 'a#b?c&d;e', `{'"},[*]`, '_x', '.x', 'a..b'];
/** Windows allows no `?`, `"` or `*` in a name. */
const NAMES = process.platform === 'win32' ? AWKWARD_NAMES.filter((name) => !/[?"*]/.test(name)) : AWKWARD_NAMES;
const DAY = 86_400_000;

/** The directory of one check. Its methods take names within it. */
class Sandbox {
  readonly fs: FileSystem;
  readonly root: string;

  constructor(fs: FileSystem, root: string) {
    this.fs = fs;
    this.root = root;
  }

  at(name: string): string {
    return joinPath(this.root, name);
  }

  async put(name: string, text: string = name): Promise<void> {
    if (name.includes('/')) await this.fs.makeDirectory(this.at(name.slice(0, name.lastIndexOf('/'))));
    await writeWholeFile(this.fs, this.at(name), text);
  }

  async holds(name: string, text: string): Promise<void> {
    assert.equal((await readWholeFile(this.fs, this.at(name))).toString(), text, `the contents of ${name} differ`);
  }

  async lacks(name: string): Promise<void> {
    assert.equal(await this.fs.stat(this.at(name)), undefined, `${name} should not exist`);
  }

  async lists(name: string, expected: readonly string[]): Promise<void> {
    const entries = await this.fs.list(this.at(name));
    const names = entries.map((entry) => entry.name + (entry.type === 'directory' ? '/' : ''));
    assert.deepEqual([...names].sort(), [...expected].sort());
  }

  /** Seals an upload, and returns its ticket as another process would get it. */
  async upload(uploads: Uploads, name: string, text: string, journal: string = 'journal'): Promise<string> {
    const upload = uploads.begin(this.at(name), this.at(journal));
    if (text !== '') await upload.write(Buffer.from(text));
    return JSON.parse(JSON.stringify(await upload.seal())) as string;
  }
}

function fails(work: Promise<unknown>, code?: ErrorCode): Promise<void> {
  return assert.rejects(work, (error) => {
    assert.ok(error instanceof PartfileError, `expected a PartfileError, but got: ${String(error)}`);
    if (code) assert.equal(error.code, code, `expected ${code}, but got ${error.code}: ${error.message}`);
    return true;
  });
}

/** Writes pieces of many sizes from one buffer that is spoilt after each write, and returns what was written. */
async function writePieces(file: { write(bytes: Uint8Array): Promise<void> }, sizes: number[]): Promise<Buffer> {
  const whole = Buffer.alloc(sizes.reduce((sum, size) => sum + size));
  for (let i = 0; i < whole.length; i++) whole[i] = Math.imul(i, 0x9e3779b1) >>> 24;
  const scratch = new Uint8Array(Math.max(...sizes) + 3);
  let offset = 0;
  for (const size of sizes) {
    scratch.set(whole.subarray(offset, (offset += size)), 3);
    await file.write(scratch.subarray(3, 3 + size));
    scratch.fill(0);
  }
  return whole;
}

const CHECKS: Record<string, (box: Sandbox, fs: FileSystem) => Promise<void>> = {
  async 'a file holds the bytes written, though the caller reuses its buffer'(box, fs) {
    const file = await fs.create(box.at('f'));
    const written = await writePieces(file, [1, 0, 70_000, 2_500_000, 13]);
    await file.sync();
    await file.close();
    await file.close();
    assert.ok((await readWholeFile(fs, box.at('f'))).equals(written), 'the bytes read differ from those written');
  },
  async 'stat tells files, directories and nothing apart'(box, fs) {
    await box.put('dir/file', '北京');
    await box.put('empty', '');
    const file = await fs.stat(box.at('dir/file'));
    assert.deepEqual([file?.type, file?.size], ['file', 6]);
    assert.ok(Math.abs((file?.modified ?? 0) - Date.now()) < DAY, 'modified is not in milliseconds since 1970');
    assert.equal((await fs.stat(box.at('dir')))?.type, 'directory');
    assert.equal((await fs.stat(box.at('empty')))?.size, 0);
    await box.holds('empty', '');
    for (const name of ['di', 'dir/fil', 'none/file']) await box.lacks(name);
  },
  async 'create leaves an existing file alone'(box) {
    await box.put('f', 'old');
    await fails(box.put('f', 'new'), 'ALREADY_EXISTS');
    await box.holds('f', 'old');
  },
  async 'of several callers that create one path, exactly one succeeds'(box) {
    const attempts = ['0', '1', '2', '3', '4', '5'].map((text) => box.put('lock', text));
    const outcomes = (await Promise.allSettled(attempts)).map(({ status }) => status);
    assert.equal(outcomes.filter((status) => status === 'fulfilled').length, 1, 'there must be one winner');
    const winner = outcomes.indexOf('fulfilled');
    for (const attempt of attempts.toSpliced(winner, 1)) await fails(attempt, 'ALREADY_EXISTS');
    await box.holds('lock', String(winner));
    await box.lists('', ['lock']);
  },
  async 'what is missing is NOT_FOUND'(box, fs) {
    await fails(readWholeFile(fs, box.at('none')), 'NOT_FOUND');
    await fails(fs.list(box.at('none')), 'NOT_FOUND');
    await fails(fs.rename(box.at('none'), box.at('other')), 'NOT_FOUND');
    if (fs.uploads) return;
    await fails(fs.append(box.at('none')), 'NOT_FOUND');
    await fails(writeWholeFile(fs, box.at('none/f'), 'x'), 'NOT_FOUND');
    await box.put('f');
    await fails(fs.rename(box.at('f'), box.at('none/f')), 'NOT_FOUND');
    await box.lists('', ['f']);
  },
  async 'append adds to the end, or is UNSUPPORTED on an object store'(box, fs) {
    await box.put('f', 'a');
    if (fs.uploads) return fails(fs.append(box.at('f')), 'UNSUPPORTED');
    for (const text of ['b', '', 'c']) {
      const file = await fs.append(box.at('f'));
      await file.write(Buffer.from(text));
      await file.sync();
      await file.close();
    }
    await box.holds('f', 'abc');
  },
  async 'list gives the entries of one directory'(box, fs) {
    const many = Array.from({ length: 12 }, (_, i) => `f${i}`);
    await Promise.all([...many, 'sub/a', 'sub/deep/b'].map((name) => box.put(`dir/${name}`)));
    await box.put('dir2/other');
    await fs.makeDirectory(box.at('dir'));
    await box.lists('dir', [...many, 'sub/']);
  },
  async 'names are text'(box, fs) {
    await Promise.all(NAMES.map((name) => box.put(`${name}/${name}`, name)));
    await box.lists(
      '',
      NAMES.map((name) => `${name}/`),
    );
    for (const name of NAMES) {
      await fs.rename(box.at(`${name}/${name}`), box.at(`${name}/${name}2`));
      await box.lists(name, [`${name}2`]);
      await box.holds(`${name}/${name}2`, name);
    }
  },
  async 'makeDirectory makes parents, and does not replace a file'(box, fs) {
    await Promise.all(['a/b/c', 'a/b/c', 'a/b/d'].map((name) => fs.makeDirectory(box.at(name))));
    if (fs.uploads) return;
    await box.lists('a/b', ['c/', 'd/']);
    await box.lists('a/b/c', []);
    await box.put('f');
    await fails(fs.makeDirectory(box.at('f')));
    await fails(fs.makeDirectory(box.at('f/below')));
    await fails(box.put('a'));
    await box.holds('f', 'f');
  },
  async 'rename replaces a file'(box, fs) {
    await box.put('from', 'new');
    await box.put('dir/to', 'older');
    await fs.rename(box.at('from'), box.at('dir/to'));
    await box.holds('dir/to', 'new');
    await box.lacks('from');
  },
  async 'rename moves a directory whole, and never into or over a full one'(box, fs) {
    if (fs.uploads) return;
    for (const name of ['from/sub/a', 'full/b', 'f']) await box.put(name);
    await fails(fs.rename(box.at('from'), box.at('full')), 'ALREADY_EXISTS');
    await fails(fs.rename(box.at('f'), box.at('full')));
    await fs.rename(box.at('from'), box.at('to'));
    await box.lists('', ['f', 'full/', 'to/']);
    await box.lists('full', ['b']);
    await box.holds('to/sub/a', 'from/sub/a');
  },
  async 'remove takes a tree only when told to, and nothing beside it'(box, fs) {
    for (const name of ['dir/sub/a', 'dir/b', 'dir2/c', 'dir.txt', 'f', 'g']) await box.put(name);
    await fails(fs.remove(box.at('dir')), 'ALREADY_EXISTS');
    await box.lists('dir', ['b', 'sub/']);
    await fs.makeDirectory(box.at('empty'));
    for (const name of ['f', 'empty', 'none', 'none/below']) await fs.remove(box.at(name));
    for (const name of ['g', 'dir', 'none']) await fs.remove(box.at(name), { recursive: true });
    await box.lists('', ['dir.txt', 'dir2/']);
  },
  async 'a read may be left early'(box, fs) {
    await box.put('f', 'x'.repeat(1_500_000));
    const chunks = fs.read(box.at('f'))[Symbol.asyncIterator]();
    assert.equal((await chunks.next()).done, false);
    await chunks.return?.();
    await fs.remove(box.at('f'));
    await box.lacks('f');
  },
  async 'a range holds exactly its bytes, and stops at the end of the file'(box, fs) {
    const file = await fs.create(box.at('f'));
    const written = await writePieces(file, [1, 70_000, 2_500_000, 13]);
    await file.close();
    await box.put('empty', '');
    const read = (name: string, start: number, end?: number): Promise<Buffer> =>
      buffer(readRange({ fs, path: box.at(name), display: name }, start, end));
    const size = written.length;
    const within = [[0, 1], [1, 2], [69_999, 70_003], [5, 2_200_000], [size - 8, size], [size - 1], [0]];
    const beyond = [[size - 8, size + 8], [0, 2 ** 40], [size], [size, size + 1], [size + 9], [size + 9, size + 20]];
    for (const [start, end] of [...within, ...beyond]) {
      const isSame = (await read('f', start, end)).equals(written.subarray(start, end));
      assert.ok(isSame, `the bytes from ${start} to ${end ?? 'the end'} differ from those written`);
    }
    for (const [start, end] of [[0], [0, 4], [2, 4]]) assert.equal((await read('empty', start, end)).length, 0);
    await fails(read('none', 1, 2), 'NOT_FOUND');
  },
  async 'syncDirectory, truncate and realPath work where they are present'(box, fs) {
    await box.put('f', 'abcdef');
    await fs.syncDirectory?.(box.root);
    if (fs.realPath) assert.equal((await readWholeFile(fs, await fs.realPath(box.at('f')))).toString(), 'abcdef');
    if (!fs.truncate) return;
    await fs.truncate(box.at('f'), 2);
    const file = await fs.append(box.at('f'));
    await file.write(Buffer.from('x'));
    await file.close();
    await box.holds('f', 'abx');
  },
  async 'uploads, where present, stay invisible until they are completed'(box, { uploads }) {
    if (!uploads) return;
    await box.put('old', 'before');
    const contents = { old: 'after', 'new/a+b 北京': 'text', empty: '' };
    const tickets = await Promise.all(Object.entries(contents).map(([name, text]) => box.upload(uploads, name, text)));
    await box.holds('old', 'before');
    for (const name of ['new', 'empty']) await box.lacks(name);
    for (const [i, [name, text]] of Object.entries(contents).entries()) {
      await uploads.complete(box.at(name), tickets[i]);
      await uploads.complete(box.at(name), tickets[i]);
      await box.holds(name, text);
    }
  },
  async 'uploads, where present, take a large file from a reused buffer'(box, fs) {
    if (!fs.uploads) return;
    const upload = fs.uploads.begin(box.at('f'), box.at('journal'));
    const written = await writePieces(upload, [1, 0, 6_000_000, 5_000_000, 13]);
    await fs.uploads.complete(box.at('f'), await upload.seal());
    assert.ok((await readWholeFile(fs, box.at('f'))).equals(written), 'the bytes read differ from those written');
  },
  async 'uploads, where present, are discarded by abort and by their own journal alone'(box, { uploads }) {
    if (!uploads) return;
    const aborted = uploads.begin(box.at('aborted'), box.at('job2'));
    await aborted.write(Buffer.from('x'));
    await aborted.abort();
    await uploads.complete(box.at('done'), await box.upload(uploads, 'done', 'done', 'job'));
    const loser = await box.upload(uploads, 'f', 'loser', 'job/attempt');
    const winner = await box.upload(uploads, 'f', 'winner', 'job2');
    for (const journal of ['job', 'job', 'none']) await uploads.abortAll(box.at(journal));
    await fails(uploads.complete(box.at('f'), loser));
    await uploads.complete(box.at('f'), winner);
    await fails(uploads.complete(box.at('f'), loser));
    await box.holds('f', 'winner');
    await box.holds('done', 'done');
    await box.lacks('aborted');
  },
};

/**
 * The checks that a `FileSystem` must pass for jobs to be safe on it. One that has `uploads` is held to the rules of an
 * object store. `open` is called once for each check.
 *
 * @example
 * ```ts
 * const checks = fileSystemChecks(() => ({ fs: new MyFileSystem(), directory: '/scratch' }));
 * for (const check of checks) test(check.name, check.run);
 * ```
 */
export function fileSystemChecks(open: () => FileSystemUnderTest | Promise<FileSystemUnderTest>): ConformanceCheck[] {
  return Object.entries(CHECKS).map(([name, check]) => ({
    name,
    async run() {
      const { fs, directory } = await open();
      const box = new Sandbox(fs, joinPath(directory, `check-${crypto.randomUUID()}`));
      const cleanUp = async (): Promise<void> => {
        await fs.uploads?.abortAll(box.root);
        await fs.remove(box.root, { recursive: true });
      };
      await fs.makeDirectory(box.root);
      try {
        await check(box, fs);
      } catch (error) {
        await cleanUp().catch(() => {});
        throw error;
      }
      await cleanUp();
    },
  }));
}

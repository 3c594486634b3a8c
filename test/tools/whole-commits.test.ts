// A reader takes no lock. Whatever a job does between any two of its calls, it gets the old state or the new.
import { describe, expect, it } from 'vitest';
import { compact, listFiles, type FileSystem } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/index.js';
import { saveFiles, stageFiles } from '../commit/support.js';
import { valuesIn } from './support.js';

const OLD = { 'a/*': 'old a', 'm/*': 'old m' };
const BATCH = { '0/*': 'new 0', 'a/*': 'new a', 'm/*': 'new m', 'z/*': 'new z' };

/** The same files, through a file system that awaits `before` ahead of each call. */
function interrupted(fs: any, before: () => unknown): FileSystem {
  return new Proxy(fs, {
    get(_, name) {
      if (typeof fs[name] !== 'function') return fs[name];
      if (name !== 'read') return async (...args: any[]) => (await before(), fs[name](...args));
      return async function* (path: string) {
        await before();
        yield* fs.read(path);
      };
    },
  });
}

describe.each([false, true])('on an object store: %s', (objectStore) => {
  describe.each(['/out', '/out/*', '/out/*/part-*'])('a reader of %s', (pattern) => {
    const STATES = [Object.values(OLD), [...Object.values(OLD), ...Object.values(BATCH)]].map(String);

    async function output() {
      const fs = new StrictFileSystem({ objectStore });
      await saveFiles('/out', OLD, { fileSystem: fs });
      return fs;
    }

    it('between any two calls of an append sees none of it or all', async () => {
      const fs = await output();
      const seen = new Set<string>();
      let turn: Promise<unknown> = Promise.resolve();
      const look = () => (turn = turn.then(async () => seen.add(String(await valuesIn(fs, pattern)))));
      await saveFiles('/out', BATCH, { fileSystem: interrupted(fs, look), mode: 'append' });
      expect([...seen]).toEqual(STATES);
    });

    it('with a whole append between any two of its own calls sees none of it or all', async () => {
      const seen = new Set<string>();
      for (let moment = 1, calls = Infinity; moment <= calls; moment++) {
        const fs = await output();
        const job = await stageFiles(fs, BATCH, { mode: 'append' });
        let committed: Promise<unknown> | undefined;
        calls = 0;
        const reader = interrupted(fs, () => (++calls === moment ? (committed = job.commit()) : committed));
        seen.add(String(await valuesIn(reader, pattern)));
        await (committed ?? job.abort());
      }
      expect([...seen].sort()).toEqual(STATES);
    });
  });

  it('a reader during a compaction gets every record once, or an error', async () => {
    const fs = new StrictFileSystem({ objectStore });
    for (const line of 'abc') await saveFiles('/out', { '*': line }, { fileSystem: fs, mode: 'append' });
    const seen = new Set<string>();
    let turn: Promise<unknown> = Promise.resolve();
    const read = () => valuesIn(fs, '/out').then(String, ({ code }) => code);
    const look = () => (turn = turn.then(async () => seen.add(await read())));
    await compact('/out', { fileSystem: interrupted(fs, look) });
    expect([...seen]).toEqual(['a,b,c', 'COMMIT_INTERRUPTED']);
    expect(await listFiles('/out', { fileSystem: fs })).toMatchObject([{ records: 3 }]);
  });
});

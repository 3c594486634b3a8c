import { describe, expect, it } from 'vitest';
import { openContinuous, save, TextOutputFormat, verify } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/index.js';
import { visibleTexts } from '../support/memory.js';

const withoutIds = (path: string) => path.replace(/\w{9}-\w{8}/, 'ID');

describe.each([false, true])('in an append (object store: %s)', (objectStore) => {
  function output(options: any) {
    const fileSystem = new StrictFileSystem({ objectStore });
    const format = new TextOutputFormat<null, string>(options);
    return {
      fileSystem,
      format,
      append: (line: string) => save([[null, line]], '/out', format, { fileSystem, mode: 'append' }),
      names: async () =>
        Object.keys(await visibleTexts(fileSystem))
          .map(withoutIds)
          .sort(),
      lines: async () => Object.values(await visibleTexts(fileSystem)).sort(),
    };
  }
  const byRecord = (name: (leaf: string) => string) => ({
    generateFileNameForKeyValue: (_key: any, _value: any, leaf: string) => name(leaf),
  });

  it.each([
    ['no hook', {}, 'part-00000-ID'],
    ['a template', { path: 'd/{part}.txt' }, 'd/part-00000-ID.txt'],
    ['a hook that keeps the leaf', byRecord((leaf) => `d/${leaf}.txt`), 'd/part-00000-ID.txt'],
    ['a hook that rewrites it', byRecord((leaf) => leaf.replace('part', 'log')), 'log-00000-ID'],
    ['a hook for the leaf', { generateLeafFileName: (leaf: string) => `x-${leaf}` }, 'x-part-00000-ID'],
  ])("the job's id is in the name: %s", async (_name, options, expected) => {
    const { append, names } = output(options);
    await append('a');
    await append('b');
    expect(await names()).toEqual([expected, expected]);
  });

  describe.each([
    ['by record', byRecord((leaf) => `d/${leaf.slice(-2)}.txt`)],
    ['for the leaf', { path: 'd/{part}.txt', generateLeafFileName: (leaf: string) => leaf.slice(-2) }],
  ])('a hook %s that takes the end of the leaf', (_name, options) => {
    it("gets the task's number, and a later job gives way", async () => {
      const { append, names, lines } = output(options);
      for (const line of 'abc') await append(line);
      expect(await names()).toEqual(['d/00.txt', 'd/00_ID.txt', 'd/00_ID.txt']);
      expect(await lines()).toEqual(['a\n', 'b\n', 'c\n']);
    });

    it('loses nothing to jobs at the same time', async () => {
      const { append, lines, fileSystem } = output(options);
      await Promise.all([...'abcd'].map(append));
      expect(await lines()).toEqual(['a\n', 'b\n', 'c\n', 'd\n']);
      expect(await verify('/out', { fileSystem })).toMatchObject({ problems: [], records: 4 });
    });

    it('gets it in continuous output too', async () => {
      const { format, fileSystem, names } = output(options);
      const writer = await openContinuous('/out', format, { fileSystem, task: 7, commitRecords: 1 });
      for (const line of 'ab') await writer.write(null, line);
      await writer.close();
      expect(await names()).toEqual(['d/07.txt', 'd/07_ID.txt']);
    });
  });

  it('a name that ignores the leaf is refused when it is taken', async () => {
    const { append, lines } = output(byRecord(() => 'orders_2020.txt'));
    await append('a');
    await expect(append('b')).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
    expect(await lines()).toEqual(['a\n']);
  });
});

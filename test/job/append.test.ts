import { describe, expect, it } from 'vitest';
import { codecNames } from '../../src/codec/registry.js';
import {
  appendToFile,
  CsvOutputFormat,
  decompress,
  FileOutputFormat,
  resolveCodec,
  SequenceFileOutputFormat,
  TextOutputFormat,
} from '../../src/index.js';
import { diskWith } from '../tools/support.js';

const line = (text: unknown) => [[null, text] as const];

it.each(codecNames)('adds to a %s file, with one mark and one header', async (codec) => {
  const [fileSystem, path] = [await diskWith(), `/logs/all${resolveCodec(codec).extension}`];
  const format = new CsvOutputFormat({ codec, charset: 'UTF-16' });
  for (const records of [[], line({ a: '北' }), [], line({ a: 2 })])
    await appendToFile(records, path, format, { fileSystem });
  expect(await decompress(codec, fileSystem.readFile(path))).toEqual(
    Buffer.from('\ufeffa\n北\n2\n', 'utf16le').swap16(),
  );
  expect(fileSystem.files('/logs')).toHaveLength(1);
  fileSystem.assertClean();
});

it('ends a last line that has no ending', async () => {
  const fileSystem = await diskWith({ '/log': 'a' });
  await appendToFile(line('b'), '/log', new TextOutputFormat(), { fileSystem });
  expect(String(fileSystem.readFile('/log'))).toBe('a\nb\n');
});

it('keeps the records of each caller together', async () => {
  const fileSystem = await diskWith();
  const append = (name: string) =>
    appendToFile([...line(name), ...line(name)], '/log', new TextOutputFormat(), { fileSystem });
  await Promise.all(['a', 'b', 'c'].map(append));
  expect(
    String(fileSystem.readFile('/log'))
      .match(/(\w)\n\1\n/g)
      ?.sort(),
  ).toEqual(['a\na\n', 'b\nb\n', 'c\nc\n']);
});

it.each([
  ['GBK', Buffer.from('北\n'), false],
  ['ISO-8859-1', Buffer.from('café\n'), false],
  // 小 in GBK, which is valid UTF-8 by chance.
  ['GBK', Buffer.from('d0a10a', 'hex'), true],
])('judges by a single character whether a file is in %s: %o', async (charset, content, fits) => {
  const fileSystem = await diskWith({ '/log': content });
  const outcome = await appendToFile(line('x'), '/log', new TextOutputFormat({ charset }), { fileSystem }).catch(
    String,
  );
  expect(outcome).toEqual(fits ? { records: 1, replaced: 0 } : expect.stringContaining('the file is in UTF-8'));
});

const unmarked = { ...resolveCodec('none'), name: 'mine', extension: '.mine', appendable: false };

it.each([
  ['a bad record', '/log', new TextOutputFormat(), [...line('b'), ...line({})], 'INVALID_RECORD'],
  ['another charset', '/log', new TextOutputFormat({ charset: 'GBK' }), line('b'), 'INVALID_OPTION'],
  ['another header', '/log', new TextOutputFormat({ header: 'city' }), line('b'), 'INVALID_OPTION'],
  ['a codec that the name lacks', '/log', new TextOutputFormat({ codec: 'gzip' }), line('b'), 'INVALID_OPTION'],
  ['a damaged stream', '/log.gz', new TextOutputFormat({ codec: 'gzip' }), line('b'), 'CORRUPT_DATA'],
  ['a codec that is not appendable', '/log.mine', new TextOutputFormat({ codec: unmarked }), line('b'), 'UNSUPPORTED'],
  ['a SequenceFile', '/log', new SequenceFileOutputFormat({ keyType: 'null' }), line('b'), 'UNSUPPORTED'],
])('leaves the file as it was after %s', async (_what, path, format: any, records, code) => {
  const fileSystem = await diskWith({ [path]: '北京市东城区\n' });
  await expect(appendToFile(records, path, format, { fileSystem })).rejects.toMatchObject({ code });
  expect([fileSystem.files('/').length, String(fileSystem.readFile(path))]).toEqual([1, '北京市东城区\n']);
  fileSystem.assertClean();
});

describe('a format that writes at close', () => {
  class WithTrailer extends FileOutputFormat<null, unknown> {
    createRecordWriter(out: any) {
      return {
        write: (_key: null, value: unknown) => out.writeText(`${value}\n`),
        close: () => out.writeText('end\n'),
        abort() {},
      };
    }
  }

  it('may create the file, and is then refused with the file untouched', async () => {
    const fileSystem = await diskWith();
    await appendToFile(line('a'), '/log', new WithTrailer(), { fileSystem });
    await expect(appendToFile(line('b'), '/log', new WithTrailer(), { fileSystem })).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining('appendable'),
    });
    expect([String(fileSystem.readFile('/log')), fileSystem.files()]).toEqual(['a\nend\n', ['log']]);
    fileSystem.assertClean();
  });

  it('may declare that it can be appended to', async () => {
    const fileSystem = await diskWith({ '/log': 'a\nend\n' });
    const format = Object.assign(new WithTrailer(), { appendable: true });
    await appendToFile(line('b'), '/log', format, { fileSystem });
    expect(String(fileSystem.readFile('/log'))).toBe('a\nend\nb\nend\n');
  });
});

it('refuses a format that declares that it cannot be appended to', async () => {
  const fileSystem = await diskWith({ '/log': 'a\n' });
  const format = Object.assign(new TextOutputFormat(), { appendable: false });
  await expect(appendToFile(line('b'), '/log', format, { fileSystem })).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  expect(String(fileSystem.readFile('/log'))).toBe('a\n');
});

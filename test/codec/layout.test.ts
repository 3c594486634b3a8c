import { inflateRawSync, inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { compress, decompress } from '../../src/codec/buffers.js';
import { endsWithTerminator } from '../../src/codec/hadoop-blocks.js';
import { resolveCodec } from '../../src/codec/registry.js';
import { TextOutputFormat } from '../../src/formats/text/text-output-format.js';
import { MemoryFileSystem } from '../../src/fs/memory.js';
import { save } from '../../src/job/save.js';
import { bytesOf, visibleContents } from '../support/memory.js';
import { chunked, COMPRESSING, decodeFile, encodeFile, IMPLEMENTATIONS, lines, noise } from './samples.js';

const HELLO: [null, string][] = [[null, 'hello']];

test.each([
  ['gzip', '1f8b08000000000000ff'],
  ['deflate', '789c'],
  ['snappy', '0000000600000008061468656c6c6f0a'],
  ['lz4', '00000006000000076068656c6c6f0a'],
  ['lz4-frame', '04224d18'],
  ['snappy-framed', 'ff060000734e61507059'],
  ['zstd', '28b52ffd'],
  ['bzip2', '425a6839314159265359'],
])('a line as %s starts with %s', async (codec, start) => {
  const file = await bytesOf(HELLO, new TextOutputFormat({ codec }));
  expect(file.toString('hex').slice(0, start.length)).toBe(start);
});

test.each(COMPRESSING)('a job without records leaves a valid empty %s stream', async (codec) => {
  const fileSystem = new MemoryFileSystem();
  await save([], '/out', new TextOutputFormat({ codec }), { fileSystem });
  const file = (await visibleContents(fileSystem))[`part-00000${resolveCodec(codec).extension}`];
  expect(file.length).toBeGreaterThan(0);
  expect(await decompress(codec, file)).toHaveLength(0);
});

test('a gzip file is one member, however often it was closed and opened again', async () => {
  const fileSystem = new MemoryFileSystem();
  const value = String(lines(12_000));
  const pairs = [...'ABABA'].map((key) => [key, value] as const);
  const format = new TextOutputFormat({ codec: 'gzip', generateFileNameForKeyValue: (key) => String(key) });
  await save(pairs, '/out', format, { fileSystem, maxOpenFiles: 1, memoryBudget: 64 << 10 });
  // Raw inflating stops at the end of the first member.
  const firstMember = inflateRawSync((await visibleContents(fileSystem))['A.gz'].subarray(10));
  expect(firstMember.equals(Buffer.from(`A\t${value}\n`.repeat(3)))).toBe(true);
});

test('a deflate file is one zlib stream, with the right checksum for the highest bytes', async () => {
  const blocks = [Buffer.alloc(1_200_000, 0xff), lines(10), noise(70_000)];
  expect(inflateSync(await encodeFile(resolveCodec('deflate'), blocks)).equals(Buffer.concat(blocks))).toBe(true);
});

describe.each(IMPLEMENTATIONS.filter(([, { name }]) => ['snappy', 'lz4'].includes(name)))('%s', (_label, codec) => {
  const largestInput = codec.name === 'snappy' ? 218_422 : 261_100;

  test.each([largestInput, largestInput + 1, 1 << 20])(
    "no chunk of a record of %i bytes that do not compress outgrows Hadoop's buffer",
    async (size) => {
      for (const file of [await encodeFile(codec, [noise(size)]), await compress(codec, noise(size))]) {
        let total = 0;
        for (let at = 0; at < file.length; at += 8 + file.readInt32BE(at + 4)) {
          expect(file.readInt32BE(at)).toBeGreaterThan(0);
          expect(file.readInt32BE(at)).toBeLessThanOrEqual(largestInput);
          expect(file.readInt32BE(at + 4)).toBeLessThanOrEqual(256 * 1024);
          total += file.readInt32BE(at);
        }
        expect(total).toBe(size);
      }
    },
  );

  test('a block of several chunks is read, and so is what follows an empty block', async () => {
    const [first, second] = [await compress(codec, lines(50)), await compress(codec, lines(70))];
    const block = Buffer.concat([first, second.subarray(4)]);
    block.writeInt32BE(lines(50).length + lines(70).length);
    const decoded = await decodeFile(codec, Buffer.concat([block, Buffer.alloc(4), first]), 7);
    expect(decoded).toEqual(Buffer.concat([lines(50), lines(70), lines(50)]));
  });

  test('a terminator is told from data that ends in zeros', async () => {
    const ends = (file: Buffer) => endsWithTerminator(codec, file, () => chunked(file));
    const file = await compress(codec, Buffer.from([1, 2, 3, 0, 0, 0, 0]));
    expect(file.subarray(-4)).toEqual(Buffer.alloc(4));
    expect([await ends(file), await ends(Buffer.concat([file, Buffer.alloc(4)]))]).toEqual([false, true]);
  });
});

test.each(['lz4-frame', 'zstd'])('%s passes over skippable frames', async (name) => {
  const skippable = Buffer.from('5a2a4d1803000000010203', 'hex');
  const file = Buffer.concat([skippable, await compress(name, lines(9)), skippable]);
  expect(resolveCodec(name).matches!(file)).toBe(true);
  expect(await decodeFile(resolveCodec(name), file, 1)).toEqual(lines(9));
});

test('snappy-framed passes over padding', async () => {
  const file = Buffer.concat([await compress('snappy-framed', lines(9)), Buffer.from('fe0200000000', 'hex')]);
  expect(await decompress('snappy-framed', file)).toEqual(lines(9));
});

test('bzip2 splits a block that outgrows its level, also by runs that grow', async () => {
  const block = Buffer.from('aaaab'.repeat(19_990));
  expect((await decompress('bzip2', await compress('bzip2', block, 1))).equals(block)).toBe(true);
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compress } from '../../../src/codec/buffers.js';
import { DataWriter } from '../../../src/formats/sequence/writables/data-writer.js';
import { isSequenceFile } from '../../../src/formats/sequence/read/read-header.js';
import { openSequence, rawWritable } from '../../../src/formats/sequence/read/open-sequence.js';
import { readSequenceFile } from '../../../src/formats/sequence/read/read-sequence-file.js';
import { flipped } from '../../codec/samples.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { collect, fileOf, KINDS, LAYOUTS, MARKER, numbered, pairsOf, POINT, syncPositions } from './support.js';
import type { Options, Pair } from './support.js';

const MiB = 1 << 20;
const SYNC = `ffffffff${MARKER.toString('hex')}`;
const corrupt = (message: RegExp) => ({
  code: 'CORRUPT_DATA',
  path: 'the-file',
  message: expect.stringMatching(message),
});

/** The pairs of a file, or undefined if it is refused. */
function outcome(file: Buffer): Promise<Pair[] | undefined> {
  return pairsOf(file, {}, 61).catch((error) => {
    expect(error).toMatchObject({ code: expect.stringMatching(/^(CORRUPT_DATA|UNSUPPORTED)$/), path: 'the-file' });
    return undefined;
  });
}

describe.each(LAYOUTS)('$compression compression with $codec', (layout) => {
  const [pairs, options] = [numbered(4), { ...layout, blockSize: 50 }];

  test('a file cut at any byte is refused, except between records or blocks', async () => {
    const file = await fileOf(pairs, options);
    const accepted: Pair[][] = [];
    for (let size = 0; size < file.length; size++) {
      const read = await outcome(file.subarray(0, size));
      if (read) accepted.push(read);
    }
    expect(accepted).toEqual((layout.compression === 'block' ? [0, 2] : [0, 1, 2, 3]).map((n) => pairs.slice(0, n)));
  });

  test('a flipped bit never loses a record, nor changes what a checksum covers', async () => {
    const file = await fileOf(pairs, options);
    const isChecked = !['none', 'snappy', 'lz4'].includes(layout.codec as string);
    const covered = (read: Pair[]) =>
      read.map(([key, value]) => isChecked && [layout.compression === 'block' && key, value]);
    const property = fc.asyncProperty(fc.noBias(fc.nat(file.length * 8 - 1)), async (bit) => {
      expect(covered((await outcome(flipped(file, bit))) ?? pairs)).toEqual(covered(pairs));
    });
    await fc.assert(property, { seed: 1, numRuns: 120 });
  });
});

test.each<[string, Options, string, RegExp]>([
  ['a record of 2 GiB', {}, '7fffffff00000001', /claims 2147483647 bytes.*67108864.*raise maxRecordSize/],
  ['a record just over 64 MiB', {}, '0400000100000001', /claims 67108865 bytes/],
  ['a negative record', {}, 'fffffffe00000000', /false length/],
  ['a key longer than its record', {}, '0000000100000002', /false length/],
  ['a Text longer than its record', {}, '0000000600000001008c7fffffff', /2147483647 bytes are called for/],
  ['a Text shorter than its record', {}, '0000000300000001000000', /record 1.*1 bytes are left/],
  ["another file's sync mark", {}, 'ffffffff', /sync mark at byte 78/],
  ['a block without a sync mark', { codec: 'lz4' }, '01', /sync mark/],
  ['a negative count', { codec: 'lz4' }, `${SYNC}ff`, /claims -1 records/],
  ['a count of 2 billion', { codec: 'lz4' }, `${SYNC}8c7fffffff`, /called for/],
  ['a section of 2 GiB', { codec: 'lz4' }, `${SYNC}018c7fffffff`, /claims 2147483647 bytes/],
  ['a section of 2^63 bytes', { codec: 'lz4' }, `${SYNC}01887fffffffffffffff`, /more than 32 bits/],
])('%s is refused without reading on', async (_fault, options, hex, message) => {
  let [given, isClosed] = [0, false];
  async function* source() {
    try {
      yield Buffer.concat([await fileOf([], options), Buffer.from(hex, 'hex')]);
      for (; given < 100; given++) yield Buffer.alloc(1024);
    } finally {
      isClosed = true;
    }
  }
  const file = await openSequence(source(), { name: 'the-file' });
  await expect(collect(file.pairs())).rejects.toMatchObject(corrupt(message));
  expect([given, isClosed]).toEqual([0, true]);
});

test.each([
  ['SEQ\x06\x8c\x7f\xff\xff\xff', 'CORRUPT_DATA', /string of 2147483647 bytes/],
  ['SEQ\x06\x01a\x01b\0\0\x7f\xff\xff\xff', 'CORRUPT_DATA', /2147483647 entries/],
  ['SEQ\x06\x01a\x01b\0\x01', 'CORRUPT_DATA', /no known kind of compression/],
  ['SEQ\x05', 'UNSUPPORTED', /version 5/],
  ['key\tvalue\n', 'CORRUPT_DATA', /not a SequenceFile/],
])('the header %j is refused', async (header, code, message) => {
  await expect(pairsOf(Buffer.from(header, 'latin1'))).rejects.toMatchObject({ ...corrupt(message), code });
});

test.each(['record', 'block'] as const)('a bomb in %s compression is refused at 64 MiB', async (compression) => {
  const member = await compress('gzip', Buffer.alloc(4 * MiB));
  const bomb = Buffer.alloc(member.length * 2500, member);
  const start = new DataWriter();
  if (compression === 'block') start.writeBytes(Buffer.from(`${SYNC}01`, 'hex'));
  if (compression === 'block') start.writeVInt(bomb.length);
  else for (const length of [bomb.length, 0]) start.writeInt(length);
  const file = Buffer.concat([await fileOf([], { compression, codec: 'gzip' }), start.contents(), bomb]);
  await expect(pairsOf(file)).rejects.toMatchObject(corrupt(/expands to more than 6\d{7} bytes.*raise maxRecordSize/));
});

test.each(KINDS)('maxRecordSize moves the limit of compression $compression', async (layout) => {
  const file = await fileOf([['k', 'x'.repeat(2 * MiB)]], layout);
  await expect(pairsOf(file, { maxRecordSize: MiB / 2 })).rejects.toMatchObject(corrupt(/maxRecordSize/));
  expect(await pairsOf(file, { maxRecordSize: 3 * MiB })).toHaveLength(1);
});

test('a block that holds more than its count says is refused', async () => {
  const file = await fileOf(numbered(3), { codec: 'gzip' });
  file[syncPositions(file)[0] + 20] = 2;
  await expect(pairsOf(file)).rejects.toMatchObject(corrupt(/holds more than its records/));
});

test('an empty value may be stored as no bytes at all', async () => {
  const withRecord = async (valueType: string) =>
    Buffer.concat([await fileOf([], { compression: 'record', valueType }), Buffer.from('000000010000000100', 'hex')]);
  expect(await pairsOf(await withRecord('null'))).toEqual([['', null]]);
  await expect(pairsOf(await withRecord('text'))).rejects.toMatchObject(corrupt(/called for/));
});

test('a Text that is not UTF-8 is refused, but can be read raw', async () => {
  const gbk = Buffer.from('02b1b1', 'hex');
  const file = await fileOf([['\ufffd', gbk]], { valueType: rawWritable('org.apache.hadoop.io.Text') });
  await expect(pairsOf(file)).rejects.toMatchObject({ ...corrupt(/not UTF-8.*raw/), record: 1 });
  expect(await pairsOf(file, { raw: true })).toEqual([[Buffer.from('\x03\ufffd'), gbk]]);
});

test('an unknown class is named, and a failing Writable is blamed', async () => {
  const file = await fileOf([['k', { x: 1, name: 'a' }]], { valueType: POINT });
  await expect(pairsOf(file)).rejects.toMatchObject({ code: 'UNSUPPORTED', reason: expect.stringContaining('Point') });
  const failing = { ...POINT, read: () => JSON.parse('{') };
  await expect(pairsOf(file, { writables: [failing] })).rejects.toMatchObject({ code: 'USER_CODE_FAILED', record: 1 });
});

test('text that starts with SEQ is no SequenceFile', async () => {
  const heads = [await fileOf([]), Buffer.from('SEQ\tname\n'), Buffer.from('SEQ')];
  expect(heads.map(isSequenceFile)).toEqual([true, false, false]);
});

test('readSequenceFile reads a path anew in each loop, and names what it cannot read', async () => {
  const directory = temporaryDirectory();
  writeFileSync(join(directory, 'file'), await fileOf(numbered(5000)));
  const records = readSequenceFile(join(directory, 'file'));
  for await (const pair of records) if (pair) break;
  expect(await collect(records)).toEqual(numbered(5000));
  mkdirSync(join(directory, 'empty'));
  for (const path of [join(directory, 'missing'), join(directory, 'empty')]) {
    await expect(collect(readSequenceFile(path))).rejects.toMatchObject({ code: 'NOT_FOUND', path });
  }
  expect(() => readSequenceFile('file', { maxRecordsize: 1 } as never)).toThrow(/maxRecordSize/);
});

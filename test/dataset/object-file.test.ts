import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { objectFile, parallelize } from '../../src/dataset/index.js';
import { SequenceFileOutputFormat } from '../../src/formats/sequence/public.js';
import { MemoryFileSystem, save } from '../../src/index.js';
import { temporaryDirectory, visibleFiles } from '../support/temporary.js';
import { range } from './support.js';

/** Written by the first release. It must never be written again. */
const VERSION_1 = join(import.meta.dirname, 'fixtures/objects-v1.seq');
const VERSION_1_VALUES = [
  ...[undefined, null, false, true, 0, -1, 300, 2 ** 31 - 1, -(2 ** 31), 2 ** 31, -0, 1.5, NaN, -(10n ** 30n)],
  ...['', 'ascii', '北京😀', 'lone \ud800', 'long '.repeat(40), new Date('2026-07-28T00:00:00Z'), Buffer.of(0, 255)],
  ...[Uint8Array, Int8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array].map((type) =>
    type.of(1, -2),
  ),
  ...[Float32Array.of(0.5), Float64Array.of(0.1), BigInt64Array.of(-1n), BigUint64Array.of(1n)],
  ...[[], ['a', [1, 2, 3]], { b: 1, a: { c: [] } }, Object.assign(Object.create(null), { bare: true })],
  ...[
    new Map<unknown, unknown>([
      [1, 'one'],
      [['k'], new Set(['v'])],
    ]),
  ],
];

it('opens version 1', async () => {
  expect(await objectFile(VERSION_1).collect()).toStrictEqual(VERSION_1_VALUES);
});

it('still writes version 1, byte for byte', async () => {
  const out = join(temporaryDirectory(), 'out');
  await parallelize(VERSION_1_VALUES).saveAsObjectFile(out, { syncMarker: Buffer.alloc(16, 7) });
  expect(readFileSync(join(out, 'part-00000'))).toEqual(readFileSync(VERSION_1));
});

it('compresses, and routes by the fields of the objects', async () => {
  const out = join(temporaryDirectory(), 'out');
  const sales = range(10_000).map((id) => ({ id, city: id < 9000 ? 'Bern' : 'Rome' }));
  await parallelize(sales).saveAsObjectFile(out, { codec: 'snappy', path: '{city}/{part}' });
  expect(visibleFiles(out)).toEqual(['Bern/part-00000', 'Rome/part-00000']);
  expect(await objectFile(out).collect()).toEqual(sales);
});

it('refuses what it could not read back', async () => {
  const saving = parallelize([1, { at: new URL('file:///') }], 2).saveAsObjectFile('/out', {
    fileSystem: new MemoryFileSystem(),
  });
  await expect(saving).rejects.toThrow('saveAsObjectFile failed in partition 1: an instance of URL cannot be stored');
});

it.each([
  ['no version', undefined, '01', 'UNSUPPORTED'],
  ['a later version', '2', '01', 'UNSUPPORTED'],
  ['an empty value', '1', '', 'CORRUPT_DATA'],
  ['an unknown tag', '1', '11', 'CORRUPT_DATA'],
  ['bytes after the value', '1', '0101', 'CORRUPT_DATA'],
  ['a count beyond the end', '1', '0cffffffff0f01', 'CORRUPT_DATA'],
  ['text that is not UTF-8', '1', '0701ff', 'CORRUPT_DATA'],
  ['half a UTF-16 unit', '1', '080141', 'CORRUPT_DATA'],
  ['endless nesting', '1', '0c01'.repeat(20_000), 'CORRUPT_DATA'],
])('refuses a file with %s', async (_, version, hex, code) => {
  const fileSystem = new MemoryFileSystem();
  const metadata: Record<string, string> = version ? { 'partfile.objects.version': version } : {};
  const format = new SequenceFileOutputFormat({ keyType: 'null', valueType: 'bytes', metadata });
  await save([[null, Buffer.from(hex, 'hex')]], '/out', format, { fileSystem });
  await expect(objectFile('/out', { fileSystem }).collect()).rejects.toMatchObject({ code, path: '/out/part-00000' });
});

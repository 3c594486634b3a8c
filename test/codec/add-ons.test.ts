// The optional add-ons are compiled at install. These tests pass without them; test/interop/codec insists on them.
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createSyncInflater, loadZlibSync } from '../../src/codec/deflate/inflate-sync.js';
import { resolveCodec } from '../../src/codec/registry.js';
import { codecChecks } from '../../src/testing/codec-checks.js';
import { PROJECT_ROOT, runOrFail } from '../support/command.js';
import { COMPRESSING, decodeFile, encodeFile, flipped, lines, LZ4_FALLBACKS, noise } from './samples.js';

describe.each(LZ4_FALLBACKS)('$name without the add-on', (fallback) => {
  for (const check of codecChecks(fallback)) test(check.name, check.run);

  test('reads what the installed one writes, and the reverse', async () => {
    const [installed, blocks] = [resolveCodec(fallback.name), [lines(5), noise(900), lines(500), lines(20_000)]];
    expect((await decodeFile(fallback, await encodeFile(installed, blocks))).equals(Buffer.concat(blocks))).toBe(true);
    expect((await decodeFile(installed, await encodeFile(fallback, blocks))).equals(Buffer.concat(blocks))).toBe(true);
  });
});

describe.each([
  ['as installed', loadZlibSync()],
  ['without zlib-sync', undefined],
])('inflating at once %s', (_label, addon) => {
  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
  ] as const)('gives a whole, sound %s stream within the limit, and declines all else', (format, pack) => {
    const unit = fc.uint8Array({ minLength: 1, maxLength: 200 });
    const property = fc.property(unit, fc.nat(30_000), fc.noBias(fc.nat()), (bytes, size, place) => {
      const [inflate, value] = [createSyncInflater(addon), Buffer.alloc(size, bytes)];
      const stream = pack(value);
      expect(value.equals(inflate(format, stream, size)!)).toBe(true);
      expect(inflate(format, stream, size - 1)).toBeUndefined();
      expect(inflate(format, stream.subarray(0, place % stream.length), size)).toBeUndefined();
      expect(inflate(format, Buffer.concat([stream, Buffer.of(0)]), size)).toBeUndefined();
      expect(inflate(format, Buffer.concat([stream, stream]), 2 * size)?.length ?? 2 * size).toBe(2 * size);
      expect(value.equals(inflate(format, flipped(stream, place % (8 * stream.length)), size) ?? value)).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

test('zlib-sync, which cannot free an inflater, is given only so many streams, each in one push', () => {
  let [made, pushed] = [0, 0];
  class Inflate {
    err = 1;
    result = Buffer.from('x');
    constructor() {
      made++;
    }
    push() {
      pushed++;
    }
  }
  const [inflate, stream] = [createSyncInflater({ Inflate }), deflateSync('x')];
  for (let i = 0; i < 300; i++) expect(String(inflate('deflate', stream, 1))).toBe('x');
  expect([made, pushed]).toEqual([128, 128]);
});

/** Runs `body` in a new process in which `hidden` packages cannot be loaded, and returns what it prints as JSON. */
function inNewProcess(hidden: string[], body: string) {
  const script = `
    import Module from 'node:module';
    const [asked, load] = [new Set(), Module._load];
    Module._load = function (name, ...rest) {
      asked.add(name);
      if (${JSON.stringify(hidden)}.includes(name.split('/')[0])) throw new Error('Cannot find module ' + name);
      return load.call(this, name, ...rest);
    };
    const { getBuiltinModule } = process;
    process.getBuiltinModule = (name) => (asked.add(name), getBuiltinModule(name));
    const { compress, decompress, resolveCodec } = await import('partfile');
    const text = Buffer.from('one line\\n'.repeat(9000));
    const roundTrip = async (name, bytes) => bytes.equals(await decompress(name, await compress(name, bytes)));
    console.log(JSON.stringify(await (async () => { ${body} })()));`;
  return JSON.parse(runOrFail(process.execPath, ['--input-type=module', '-e', script], { cwd: PROJECT_ROOT }).stdout);
}

test('every codec works with neither add-on, and no thread keeps the process alive', () => {
  const body = `const each = (name) => [roundTrip(name, text), roundTrip(name, text.subarray(0, 9))];
    return Promise.all(${JSON.stringify(COMPRESSING)}.flatMap(each));`;
  expect(inNewProcess(['lz4', 'zlib-sync'], body)).toEqual(COMPRESSING.flatMap(() => [true, true]));
});

test('a missing package is not reported as damaged data', () => {
  const body = `const file = Buffer.from('0000000600000008061468656c6c6f0a', 'hex');
    return Promise.all([compress('snappy', text), decompress('snappy', file)].map((work) => work.catch((e) => e.code)));`;
  expect(inNewProcess(['snappy'], body)).toEqual(['MISSING_DEPENDENCY', 'MISSING_DEPENDENCY']);
});

test('importing loads no package, and writing gzip none of another codec', () => {
  const body = `const packages = () => [...asked].filter((name) => !name.startsWith('node:') && !name.endsWith('.cjs'));
    await compress('gzip', text);
    const afterGzip = [packages(), asked.has('node:worker_threads')];
    await compress('snappy', text);
    return [afterGzip, packages().includes('snappy')];`;
  expect(inNewProcess([], body)).toEqual([[[], false], true]);
});

test('the code of bzip2 and zstd is imported at their first use', () => {
  const body = `const isLoaded = (name) => resolveCodec(name).compressSync(text.subarray(0, 9), 3) !== undefined;
    await roundTrip('gzip', text);
    const afterGzip = ['bzip2', 'zstd'].map(isLoaded);
    for (const name of ['bzip2', 'zstd']) await compress(name, text.subarray(0, 9));
    return [afterGzip, ['bzip2', 'zstd'].map(isLoaded)];`;
  expect(inNewProcess([], body)).toEqual([
    [false, false],
    [true, true],
  ]);
});

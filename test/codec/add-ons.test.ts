// These tests pass without the optional peers. The interop project runs them again with both, and insists on them.
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createSyncInflater, loadZlibSync } from '../../src/codec/deflate/inflate-sync.js';
import { resolveCodec } from '../../src/codec/registry.js';
import { codecChecks } from '../../src/testing/codec-checks.js';
import { PROJECT_ROOT, runOrFail } from '../support/command.js';
import { COMPRESSING, decodeFile, encodeFile, flipped, lines, LZ4_FALLBACKS, noise, PORTABLE } from './samples.js';

describe.each([
  ...LZ4_FALLBACKS.map((codec) => [`${codec.name} without the add-on`, codec] as const),
  ...PORTABLE.map((codec) => [`portable ${codec.name}`, codec] as const),
])('%s', (_label, fallback) => {
  for (const check of codecChecks(fallback)) test(check.name, check.run);

  test('reads what the installed one writes, and the reverse', async () => {
    const [installed, blocks] = [resolveCodec(fallback.name), [lines(5), noise(900), lines(500), lines(20_000)]];
    expect((await decodeFile(fallback, await encodeFile(installed, blocks))).equals(Buffer.concat(blocks))).toBe(true);
    expect((await decodeFile(installed, await encodeFile(fallback, blocks))).equals(Buffer.concat(blocks))).toBe(true);
  });

  test('agrees with the installed one on runs and repeats of every length', async () => {
    const installed = resolveCodec(fallback.name);
    const unit = fc.oneof(
      fc.uint8Array({ minLength: 1, maxLength: 20, max: 3 }),
      fc.nat(700).map((n) => noise(n + 1)),
    );
    const run = fc.tuple(fc.oneof(fc.nat(600), fc.nat(70_000)), unit).map(([size, it]) => Buffer.alloc(size + 1, it));
    const property = fc.asyncProperty(fc.array(run, { minLength: 1, maxLength: 8 }), async (runs) => {
      const bytes = Buffer.concat([...runs, runs[0]]);
      const [ours, theirs] = [await encodeFile(fallback, [bytes]), await encodeFile(installed, [bytes])];
      return bytes.equals(await decodeFile(installed, ours)) && bytes.equals(await decodeFile(fallback, theirs));
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('is about as small as the installed one', async () => {
    const [ours, theirs] = [fallback, resolveCodec(fallback.name)].map((codec) => encodeFile(codec, [lines(9000)]));
    expect((await ours).length / (await theirs).length).toBeLessThan(1.1);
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
      if (${JSON.stringify(hidden)}.some((it) => (name + '/').startsWith(it + '/'))) throw new Error('Cannot find module ' + name);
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

test.each([
  ['neither optional peer', ['lz4', 'zlib-sync']],
  ['no add-on at all', ['lz4', 'zlib-sync', 'lz4-napi', 'snappy', '@node-rs', '@bokuweb']],
])('every codec works with %s, and no thread keeps the process alive', (_label, hidden) => {
  const body = `const each = (name) => [roundTrip(name, text), roundTrip(name, text.subarray(0, 9))];
    return Promise.all(${JSON.stringify(COMPRESSING)}.flatMap(each));`;
  expect(inNewProcess(hidden, body)).toEqual(COMPRESSING.flatMap(() => [true, true]));
});

test('the portable checksum of snappy-framed is that of the add-on', () => {
  const body = `return (await compress('snappy-framed', text)).toString('hex');`;
  expect(inNewProcess(['@node-rs'], body)).toBe(inNewProcess([], body));
});

test('a missing package is not reported as damaged data', () => {
  const body = `const file = Buffer.from('04224d1864500800000000055dcc02', 'hex');
    return Promise.all([compress('lz4-frame', text), decompress('lz4-frame', file)].map((work) => work.catch((e) => e.code)));`;
  expect(inNewProcess(['xxhash-wasm'], body)).toEqual(['MISSING_DEPENDENCY', 'MISSING_DEPENDENCY']);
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

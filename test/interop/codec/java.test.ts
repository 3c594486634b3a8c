import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compress } from '../../../src/codec/buffers.js';
import { endsWithTerminator } from '../../../src/codec/hadoop-blocks.js';
import { loadZlibSync } from '../../../src/codec/deflate/inflate-sync.js';
import { loadLz4Addon } from '../../../src/codec/lz4/blocks.js';
import { detectCodec, resolveCodec } from '../../../src/codec/registry.js';
import {
  chunked,
  decodeFile,
  encodeFile,
  EVERY_LEVEL,
  lines,
  LZ4_FALLBACKS,
  noisyLine,
  PORTABLE,
  split,
} from '../../codec/samples.js';
import { runJava } from '../support/java.js';
import { HADOOP, mavenClasspath } from '../support/tools.mjs';

const HADOOP_CODECS = ['gzip', 'deflate', 'snappy', 'lz4', 'bzip2'];
/** Read and written by zstd-jni, lz4-java and snappy-java. Hadoop's zstd needs libhadoop, which its jars lack. */
const OTHER_CODECS = ['zstd', 'lz4-frame', 'snappy-framed'];
const FALLBACKS = [
  ...LZ4_FALLBACKS.map((codec) => ['fallback', codec] as const),
  ...PORTABLE.map((codec) => ['portable', codec] as const),
];
const HELLO = Buffer.from('hello\n');
const SAMPLES: Record<string, Uint8Array[]> = {
  empty: [],
  short: [HELLO],
  'multi-block': split(lines(50_000), 300_000),
  'oversized-record': [HELLO, noisyLine(1 << 20), HELLO],
  'oversized-last-record': [HELLO, noisyLine(300_000)],
  // Hadoop's bzip2 gives up sorting this, and randomises the block.
  repetitive: [Buffer.from('the same line again\n'.repeat(15_000))],
};
const APPENDS = Array.from({ length: 40 }, (_, index) => lines(1 + ((index * 37) % 300)));
/** The add-on, where there is one, compresses only the small blocks. */
const SMALL_AND_LARGE = [HELLO, lines(500), lines(9000)];
const DEFLATED = ['gzip', 'deflate'].flatMap((codec) => EVERY_LEVEL.map((level) => [codec, level] as const));
const VARIED = [HELLO, lines(9000), noisyLine(100_000), ...SAMPLES.repetitive];

const directory = mkdtempSync(join(tmpdir(), 'partfile-codec-'));
const digest = (bytes: Uint8Array) => `${bytes.length} ${createHash('sha1').update(bytes).digest('hex')}`;
const pathOf = (codec: string, name: string) => join(directory, `${codec}-${name}${resolveCodec(codec).extension}`);
const resultOf = (action: string, codec: string, name: string) => readFileSync(`${pathOf(codec, name)}.${action}`);

beforeAll(async () => {
  const commands: string[][] = [];
  function read(codec: string, name: string, file: Uint8Array): void {
    const path = pathOf(codec, name);
    writeFileSync(path, file);
    const actions = ['stream', ...(HADOOP_CODECS.includes(codec) ? ['lines'] : [])];
    if (codec === 'bzip2' && ['multi-block', 'often-appended'].includes(name)) actions.push('splits');
    for (const action of actions) commands.push([action, codec, path, `${path}.${action}`]);
  }
  for (const codec of [...HADOOP_CODECS, ...OTHER_CODECS]) {
    for (const [name, blocks] of Object.entries(SAMPLES)) {
      writeFileSync(join(directory, name), Buffer.concat(blocks));
      commands.push(['write', codec, join(directory, name), pathOf(codec, `java-${name}`)]);
      read(codec, name, await encodeFile(resolveCodec(codec), blocks));
    }
    const hello = await compress(codec, HELLO);
    read(codec, 'value', hello);
    read(codec, 'appended', Buffer.concat([hello, await compress(codec, lines(2000))]));
    read(codec, 'appended-to-empty', Buffer.concat([await compress(codec, Buffer.alloc(0)), hello]));
  }
  for (const [codec, level] of DEFLATED)
    read(codec, `level-${level}`, await encodeFile(resolveCodec(codec), VARIED, level));
  read('bzip2', 'often-appended', Buffer.concat(await Promise.all(APPENDS.map((it) => compress('bzip2', it)))));
  for (const [kind, codec] of FALLBACKS) read(codec.name, kind, await encodeFile(codec, SMALL_AND_LARGE));
  runJava(join(import.meta.dirname, 'CodecDriver.java'), [], {
    classpath: mavenClasspath([...HADOOP, 'com.github.luben:zstd-jni:1.5.7-4']),
    input: commands.map((words) => `${words.join('\t')}\n`).join(''),
  });
});
afterAll(() => rmSync(directory, { recursive: true }));

describe.each([...HADOOP_CODECS, ...OTHER_CODECS])('%s', (name) => {
  const codec = resolveCodec(name);
  const actions = HADOOP_CODECS.includes(name) ? ['stream', 'lines'] : ['stream'];
  const javaReads = (file: string, expected: Uint8Array) =>
    actions.every((action) => resultOf(action, name, file).equals(expected));

  test.each(Object.keys(SAMPLES))('Java reads our %s file', (sample) => {
    const expected = digest(Buffer.concat(SAMPLES[sample]));
    for (const action of actions) expect(digest(resultOf(action, name, sample)), action).toBe(expected);
  });

  test.each(Object.keys(SAMPLES))("we recognise and read Java's %s file", async (sample) => {
    const path = pathOf(name, `java-${sample}`);
    const file = readFileSync(path);
    expect(detectCodec(sample === 'empty' ? path : 'unnamed', file.subarray(0, 512 * 1024)).name).toBe(name);
    expect(digest(await decodeFile(codec, file))).toBe(digest(Buffer.concat(SAMPLES[sample])));
  });

  test('Java reads a value compressed in one call', () => expect(javaReads('value', HELLO)).toBe(true));

  test('is appendable, as Java reads a second stream', () => {
    expect([codec.appendable, javaReads('appended', Buffer.concat([HELLO, lines(2000)]))]).toEqual([true, true]);
  });

  test('Java misses what follows an empty file just if that ends in a terminator', async () => {
    const empty = await compress(codec, Buffer.alloc(0));
    expect(javaReads('appended-to-empty', HELLO)).toBe(!(await endsWithTerminator(codec, empty, () => chunked(empty))));
  });
});

test.each(DEFLATED)('Hadoop reads our %s at level %i', (codec, level) => {
  expect(resultOf('stream', codec, `level-${level}`).equals(Buffer.concat(VARIED))).toBe(true);
});

test('the optional add-ons are compiled, so that both they and their fallbacks are tested', () => {
  expect(loadLz4Addon()).toBeDefined();
  expect(loadZlibSync()).toBeDefined();
});

test.each(FALLBACKS)("Java reads the $0 form of $1.name, which also reads Java's", async (kind, fallback) => {
  expect(digest(resultOf('stream', fallback.name, kind))).toBe(digest(Buffer.concat(SMALL_AND_LARGE)));
  for (const [sample, blocks] of Object.entries(SAMPLES)) {
    const file = readFileSync(pathOf(fallback.name, `java-${sample}`));
    expect(digest(await decodeFile(fallback, file)), sample).toBe(digest(Buffer.concat(blocks)));
  }
});

test.each(['snappy', 'lz4'])("Hadoop's %s file ends in a terminator after an oversized record", async (name) => {
  const ends = (sample: string) => {
    const file = readFileSync(pathOf(name, `java-${sample}`));
    return endsWithTerminator(resolveCodec(name), file, () => chunked(file));
  };
  expect([await ends('oversized-last-record'), await ends('oversized-record')]).toEqual([true, false]);
});

test('Hadoop reads our bzip2 in splits, also after appends', () => {
  expect(digest(resultOf('splits', 'bzip2', 'often-appended'))).toBe(digest(Buffer.concat(APPENDS)));
  expect(digest(resultOf('splits', 'bzip2', 'multi-block'))).toBe(digest(Buffer.concat(SAMPLES['multi-block'])));
});

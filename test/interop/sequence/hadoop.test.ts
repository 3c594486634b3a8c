import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { resolveCodec } from '../../../src/codec/registry.js';
import { javaDoubleText, javaFloatText } from '../../../src/formats/sequence/writables/java-numbers.js';
import { MapFileOutputFormat } from '../../../src/formats/sequence/map/map-file-output-format.js';
import { resolveWritable, writableText } from '../../../src/formats/sequence/writables/built-in.js';
import { save } from '../../../src/job/save.js';
import { openMapFile } from '../../../src/formats/sequence/map/open-map-file.js';
import { openSequence } from '../../../src/formats/sequence/read/open-sequence.js';
import { readSequenceFile } from '../../../src/formats/sequence/read/read-sequence-file.js';
import { chunked, noise } from '../../codec/samples.js';
import { collect, fileOf, KINDS, LAYOUTS, POINT, type Options, type Pair } from '../../formats/sequence/support.js';
import { runJava } from '../support/java.js';
import { HADOOP, mavenClasspath } from '../support/tools.mjs';

const JARS = [...HADOOP, 'io.airlift:aircompressor:2.0.2', 'com.fasterxml.jackson.core:jackson-core:2.18.2'];
const BLOCK_SIZE = 40_000;
const METADATA = { 来源: '订单', b: '1', '\uff5e': 'before', '😀': 'after' };
const JAVA_POINT = { ...POINT, className: 'SequenceDriver$Point' };
const DECODING = {
  writables: [JAVA_POINT],
  codecs: [{ ...resolveCodec('zstd'), hadoopClass: 'io.airlift.compress.zstd.ZstdCodec' }],
};

interface Sample {
  keyType: any;
  valueType: any;
  pairs: Pair[];
}

const noiseText = (size: number, seed: number) => noise(size, seed).toString('base64');
const SORTED = Array.from({ length: 400 }, (_, i): Pair => [`键 ${1000 + 2 * i}`, noiseText(700, i)]);
/** Present and absent keys, from the last to the first, so that each needs the index. */
const SOUGHT = [1799, 1798, 1513, 1512, 1510, 1258, 1256, 1255, 1254, 1002, 1000, 0].map((n) => `键 ${n}`);
const SAMPLES: Record<string, Sample> = {
  empty: { keyType: 'text', valueType: 'text', pairs: [] },
  many: { keyType: 'text', valueType: 'text', pairs: SORTED },
  'null-valued': { keyType: 'int', valueType: 'null', pairs: [1, 2].map((key) => [key, null]) },
  oversized: { keyType: 'null', valueType: 'bytes', pairs: [0, 280_000, 9].map((size) => [null, noise(size)]) },
};

const edges = (bits: number) =>
  [
    0n,
    -112n,
    -113n,
    ...Array.from({ length: bits }, (_, i) => 1n << BigInt(i)).flatMap((n) => [n, n - 1n, -n, -n - 1n]),
  ].filter((n) => BigInt.asIntN(bits, n) === n);
const FRACTIONS = [0, -0, 1, -1.5, 0.1, 0.001, 0.0001, 9_999_999, 1e7, 1e-7, Math.PI, NaN, Infinity, -Infinity];
const VALUES: [type: any, values: unknown[]][] = [
  ['text', ['', 'a', '北京 😀', '\0', ...[127, 128, 255, 256, 70_000].map((size) => 'é'.padEnd(size - 1, 'x'))]],
  ['bytes', [0, 1, 300].map((size) => noise(size))],
  ['int', edges(32).map(Number)],
  ['long', edges(64)],
  ['vint', edges(32).map(Number)],
  ['vlong', edges(64)],
  ['short', edges(16).map(Number)],
  ['byte', edges(8).map(Number)],
  ['float', [...FRACTIONS, 2 ** -149, 3.4028234e38].map(Math.fround)],
  ['double', [...FRACTIONS, Number.MIN_VALUE, Number.MAX_VALUE]],
  ['boolean', [true, false]],
  ['null', [null]],
  [JAVA_POINT, [{ x: -1, name: '北京' }]],
];
const classOf = (type: any) => resolveWritable(type, 'type').className;
const TYPED: [name: string, sample: Sample][] = VALUES.map(([type, values]) => [
  classOf(type).replace(/.*[.$]/, ''),
  { keyType: type, valueType: type, pairs: values.map((value) => [value, value]) },
]);

/** Doubles at random, at each power of two and of ten, and short decimals. Their high halves serve as floats. */
const NUMBERS = [
  ...Array.from({ length: 5000 }, (_, i) => noise(8, i * 7919).toString('hex')),
  ...[
    ...Array.from({ length: 2098 }, (_, i) => 2 ** (i - 1074)),
    ...Array.from({ length: 630 }, (_, i) => Number(`${1 + (i % 9)}e${i - 323}`)),
    ...Array.from({ length: 2000 }, (_, i) => i / 100),
  ].flatMap((value) => {
    const bits = Buffer.alloc(16);
    bits.writeFloatBE(value, bits.writeDoubleBE(value));
    return [bits.toString('hex', 0, 8), bits.toString('hex', 8)];
  }),
];

const directory = mkdtempSync(join(tmpdir(), 'partfile-sequence-'));
const digest = (text: string) => `${text.slice(0, 400)}… ${createHash('sha1').update(text).digest('hex')}`;
const pathOf = (writer: string, { compression, codec }: Options, name: string) =>
  join(directory, `${writer}-${compression}-${codec as string}-${name}`);
const resultOf = (action: string, path: string) => readFileSync(`${path}.${action}`, 'utf8');
const linesOf = (pairs: Pair[], show = shown) => pairs.map((pair) => `${pair.map(show).join('\t')}\n`).join('');

/** A key or a value as the driver parses it. */
function shown(datum: any): string {
  if (Buffer.isBuffer(datum)) return datum.toString('hex');
  if (datum === null) return '(null)';
  return Object.is(datum, -0) ? '-0' : typeof datum === 'object' ? POINT.toText!(datum) : String(datum);
}

function ourFile(layout: Options, { pairs, ...types }: Sample, syncMarker?: Buffer): Promise<Buffer> {
  return fileOf(pairs, { ...layout, ...types, metadata: METADATA, blockSize: BLOCK_SIZE, syncMarker });
}

async function expectSameBytes(name: string, sample: Sample): Promise<void> {
  const theirs = readFileSync(pathOf('hadoop', KINDS[0], name));
  const headerSize = (await ourFile(KINDS[0], { ...sample, pairs: [] })).length;
  const ours = await ourFile(KINDS[0], sample, theirs.subarray(headerSize - 16, headerSize));
  expect(digest(ours.toString('hex'))).toBe(digest(theirs.toString('hex')));
}

beforeAll(async () => {
  const commands: string[][] = [];
  const codecOf = ({ compression, codec }: Options) => [compression!, resolveCodec(codec!).hadoopClass ?? '-'];
  async function writeBoth(layout: Options, name: string, sample: Sample, actions: string[]): Promise<void> {
    const [records, ours] = [join(directory, name), pathOf('ours', layout, name)];
    writeFileSync(records, linesOf(sample.pairs));
    writeFileSync(ours, await ourFile(layout, sample));
    const types = [classOf(sample.keyType), classOf(sample.valueType), ...Object.entries(METADATA).flat()];
    commands.push(['write', pathOf('hadoop', layout, name), records, ...codecOf(layout), ...types]);
    for (const action of actions) commands.push([action, ours]);
  }
  const sought = join(directory, 'sought');
  writeFileSync(sought, SOUGHT.join('\n'));
  for (const layout of LAYOUTS) {
    for (const [name, sample] of Object.entries(SAMPLES)) await writeBoth(layout, name, sample, ['read', 'header']);
    commands.push(['splits', pathOf('ours', layout, 'many')]);
    const map = pathOf('ours', layout, 'map');
    await save(SORTED, map, new MapFileOutputFormat({ ...layout, blockSize: BLOCK_SIZE }), { sync: false });
    commands.push(['get', join(map, 'part-00000'), sought]);
    commands.push(['write-map', pathOf('hadoop', layout, 'map'), join(directory, 'many'), ...codecOf(layout)]);
  }
  for (const [name, sample] of TYPED) await writeBoth(KINDS[0], name, sample, ['text']);
  writeFileSync(join(directory, 'bits'), NUMBERS.join('\n'));
  commands.push(['numbers', join(directory, 'bits')]);
  runJava(join(import.meta.dirname, 'SequenceDriver.java'), [String(BLOCK_SIZE)], {
    classpath: mavenClasspath(JARS),
    input: commands.map((words) => `${words.join('\t')}\n`).join(''),
  });
});
afterAll(() => rmSync(directory, { recursive: true }));

describe.each(LAYOUTS)('$compression compression with $codec', (layout) => {
  test.each(Object.keys(SAMPLES))('Hadoop reads our %s file', (name) => {
    const path = pathOf('ours', layout, name);
    expect(digest(resultOf('read', path))).toBe(digest(linesOf(SAMPLES[name].pairs)));
    expect(resultOf('header', path)).toBe(
      `${layout.compression!.toUpperCase()} {b=1, 来源=订单, \uff5e=before, 😀=after}`,
    );
  });

  test('Hadoop reads ours in splits, each record once', () => {
    const result = resultOf('splits', pathOf('ours', layout, 'many'));
    expect(digest(result.slice(0, -1))).toBe(digest(linesOf(SORTED)));
    expect(Number(result.at(-1))).toBeGreaterThanOrEqual(3);
  });

  test.each(Object.keys(SAMPLES))("we read Hadoop's %s file", async (name) => {
    const path = pathOf('hadoop', layout, name);
    expect(resultOf('write', path)).toBe('');
    const records = readSequenceFile(path, DECODING);
    expect(await records.header()).toMatchObject({ compression: layout.compression, metadata: METADATA });
    expect(digest(linesOf(await collect(records)))).toBe(digest(linesOf(SAMPLES[name].pairs)));
  });

  test('Hadoop gets and seeks in our MapFile', () => {
    const expected = SOUGHT.map((key) => {
      const [closest = null, value] = SORTED.find(([stored]) => stored >= key) ?? [];
      return `${closest === key ? value : null}\t${closest === key}\t${closest}\n`;
    });
    expect(resultOf('get', join(pathOf('ours', layout, 'map'), 'part-00000'))).toBe(expected.join(''));
  });

  test("we get from Hadoop's MapFile", async () => {
    const map = await openMapFile(pathOf('hadoop', layout, 'map'), DECODING);
    for (const key of SOUGHT) expect(await map.get(key), key).toBe(new Map(SORTED).get(key));
  });
});

test.each(Object.entries(SAMPLES))("our uncompressed %s file has Hadoop's bytes", expectSameBytes);

test("our MapFile has the entries of Hadoop's index", async () => {
  const ours = await collect(readSequenceFile(join(pathOf('ours', KINDS[0], 'map'), 'part-00000/index')));
  expect(ours).toHaveLength(4);
  expect(ours).toEqual(await collect(readSequenceFile(join(pathOf('hadoop', KINDS[0], 'map'), 'index'))));
});

describe.each(TYPED)('%s', (name, sample) => {
  const theirs = pathOf('hadoop', KINDS[0], name);

  test("has Hadoop's bytes", () => expectSameBytes(name, sample));

  test('is read as Hadoop wrote it', async () => {
    expect(await collect(readSequenceFile(theirs, DECODING))).toEqual(sample.pairs);
  });

  test('prints as hadoop fs -text does', async () => {
    const file = await openSequence(chunked(readFileSync(theirs)), { name, ...DECODING });
    const printed = linesOf((await collect(file.pairs())).flat(), (datum) => writableText(datum, file.keyType));
    expect(printed).toBe(resultOf('text', pathOf('ours', KINDS[0], name)));
  });
});

test('doubles and floats print as Java has since 19, and as the same numbers as this Java prints', () => {
  const answers = resultOf('numbers', join(directory, 'bits')).trimEnd().split('\n');
  expect(answers).toHaveLength(NUMBERS.length);
  const wrong = NUMBERS.filter((hex, i) => {
    const [bits, [double, newDouble, float, newFloat]] = [Buffer.from(hex, 'hex'), answers[i].split(' ')];
    const [ourDouble, ourFloat] = [javaDoubleText(bits.readDoubleBE()), javaFloatText(bits.readFloatBE())];
    const isSame = Object.is(+ourDouble, +double) && Object.is(Math.fround(+ourFloat), Math.fround(+float));
    return !isSame || ourDouble !== newDouble || ourFloat !== newFloat;
  });
  expect(wrong).toEqual([]);
});

// Each target makes its samples once, and returns the function that runs one case. That gives whether the input was
// accepted, and throws if partfile did anything but give a result or a PartfileError.
import assert from 'node:assert/strict';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import * as partfile from '../../dist/index.js';
import { codecNames } from '../../dist/kit/index.js';
import { deflateTarget } from './deflate.mjs';
import { inChunks, mutated } from './mutate.mjs';

const { convert, MemoryFileSystem, PartfileError, readRecords, save } = partfile;
const MAX_RECORD_SIZE = 1 << 20;
const BUGS = [TypeError, RangeError, ReferenceError];

/** The error that `work` fails with, if any. A bug that has been wrapped into one of our errors is still a bug. */
async function refusalOf(work) {
  try {
    await work();
    return undefined;
  } catch (error) {
    if (!(error instanceof PartfileError)) throw error;
    for (let { cause } = error; cause; { cause } = cause) if (BUGS.some((bug) => cause instanceof bug)) throw error;
    return error;
  }
}

async function outcomeOf(name, chunks, options) {
  const records = [];
  const onBadRecord = ({ line, record }, text) => void records.push({ line, record, text });
  const error = await refusalOf(async () => {
    const input = readRecords(
      { name, read: () => chunks },
      { ...options, onBadRecord, maxRecordSize: MAX_RECORD_SIZE },
    );
    for await (const pair of input) records.push([input.place.line, ...pair]);
  });
  return { records, error };
}

async function* whole(bytes) {
  yield bytes;
}

/** A file that is refused may have given more of its records first in one reading than in the other, but no others. */
async function readsAlike(name, bytes, options, random) {
  const [one, many] = [
    await outcomeOf(name, whole(bytes), options),
    await outcomeOf(name, inChunks(bytes, random), options),
  ];
  assert.equal(many.error === undefined, one.error === undefined, `only one reading fails: ${one.error ?? many.error}`);
  const shared = one.error ? Math.min(one.records.length, many.records.length) : Infinity;
  assert.deepEqual(many.records.slice(0, shared), one.records.slice(0, shared));
  return one.error === undefined;
}

const COMMON_TOKENS = ['\n', '\r\n', '\r', '\t', ' ', '北', '😀', '#', '\ufeff', '\x1a', '\0', [0xe9], [0xe4, 0xb8]];

/** `choices` are the options, of which each case takes some. */
function textTarget(names, samples, tokens, choices) {
  const all = [
    { comment: '#' },
    { invalidBytes: 'record' },
    { invalidBytes: 'record' },
    { skipFooter: 1 },
    { skipLines: 1 },
    { charset: 'GBK' },
    ...choices,
  ];
  return () => async (random, note) => {
    const options = Object.assign({}, ...all.filter(() => random.oneIn(6)));
    const [name, bytes] = [
      random.pick(names),
      mutated(random.pick(samples), random, [...COMMON_TOKENS, ...tokens, ...tokens]),
    ];
    const flags = {
      format: random.pick(['text', 'csv', 'jsonl']),
      path: random.pick([undefined, '{1}/{part}', '{a.b}/{part}']),
    };
    note({ name, options, flags }, bytes);
    const { charset: inputCharset, ...reading } = options;
    const writing = { ...flags, fileSystem: new MemoryFileSystem(), badRecords: 'divert', onWarning() {} };
    await refusalOf(() =>
      convert({ name, read: () => whole(bytes) }, '/out', { ...reading, inputCharset, ...writing }),
    );
    return readsAlike(name, bytes, options, random);
  };
}

async function written(pairs, format) {
  const fileSystem = new MemoryFileSystem();
  const { files } = await save(pairs, '/out', format, { fileSystem });
  return buffer(fileSystem.read(`/out/${files[0].path}`));
}

const PAIRS = Array.from({ length: 40 }, (_, index) => [index, `北京 ${'ab'.repeat(index)}`]);

async function sequence() {
  const samples = [];
  for (const [compression, codec] of [
    ['none'],
    ...['record', 'block'].flatMap((it) =>
      ['deflate', 'gzip', 'snappy', 'lz4', 'zstd', 'bzip2'].map((name) => [it, name]),
    ),
  ]) {
    const options = { keyType: 'vlong', valueType: 'text', compression, codec, metadata: { a: 'b' } };
    const bytes = await written(
      PAIRS.slice(0, compression === 'block' ? 40 : 5),
      new partfile.SequenceFileOutputFormat(options),
    );
    // The marker is random, and a case must be the same in every run.
    const marker = Buffer.from(bytes.subarray(bytes.indexOf('\x01a\x01b') + 4).subarray(0, 16));
    for (let at; (at = bytes.indexOf(marker)) >= 0;) bytes.fill(0xa5, at, at + 16);
    samples.push(bytes);
  }
  return (random, note) => {
    const bytes = mutated(random.pick(samples), random);
    note({}, bytes);
    return readsAlike('in', bytes, { format: 'sequence' }, random);
  };
}

async function codecs() {
  const samples = [];
  for (const codec of codecNames.filter((name) => name !== 'none')) {
    const one = await written(PAIRS, new partfile.TextOutputFormat({ codec }));
    samples.push([codec, one], [codec, Buffer.concat([one, one])]);
  }
  return (random, note) => {
    const [codec, sample] = random.pick(samples);
    const [bytes, options] = [mutated(sample, random), random.oneIn(4) ? {} : { codec }];
    note(options, bytes);
    return readsAlike('in', bytes, { ...options, invalidBytes: 'record' }, random);
  };
}

function templates() {
  const paths = [
    '{a}/{t:%Y-%m-%d/%H}/{part}',
    'x={1}/{{y}}-{task:2}-{now:%F}.{b.c}',
    '{t:year=%G/%-V%z}/{key}-{.part}',
  ];
  const times = [
    '2026-07-28T10:05:03.25+08:00',
    '[28/Jul/2026:10:05:03 +0000]',
    'Tue Jul 28 10:05:03 CST 2026',
    '1785233103',
    '2026年7月28日 下午3点',
    '23:59:01',
  ];
  const tokens = ['{', '}', ':', '%', '/', '.', '..', '_', '-', '0', '9', ' ', '\0', '北', '{a}', '%s', '@'];
  return async (random, note) => {
    const damaged = (samples, odds) =>
      random.oneIn(odds) ? String(mutated(random.pick(samples), random, tokens)) : random.pick(samples);
    const [path, value] = [
      damaged(paths, 2),
      { a: damaged(['x', '..'], 2), t: damaged(times, 2), b: { c: 1 }, part: 'p' },
    ];
    note({ value }, Buffer.from(path));
    let files = [];
    const error = await refusalOf(async () => {
      const format = new partfile.JsonLinesOutputFormat({ path, timezone: random.pick([undefined, 'Asia/Shanghai']) });
      ({ files } = await save([['k', value]], '/out', format, { fileSystem: new MemoryFileSystem() }));
    });
    for (const file of files) assert.doesNotMatch(file.path, /(^|\/)(\.\.?|)(\/|$)/);
    return error === undefined;
  };
}

async function filesIn(fileSystem, directory) {
  const files = [];
  for (const { name, type } of await fileSystem.list(directory)) {
    const path = `${directory}/${name}`;
    files.push(
      ...(type === 'directory' ? await filesIn(fileSystem, path) : [[path, await buffer(fileSystem.read(path))]]),
    );
  }
  return files;
}

const ODD_VALUES = [
  null,
  true,
  -1,
  0.5,
  1e21,
  '',
  '..',
  '/x',
  'constructor',
  [],
  [null],
  {},
  { length: 1e9 },
  undefined,
];

/** Damage that leaves the JSON valid reaches further into its reader. */
function withOddValue(bytes, random) {
  const lines = String(bytes).trim().split('\n');
  const at = random.below(lines.length);
  const root = { value: JSON.parse(lines[at]) };
  let [parent, key] = [root, 'value'];
  while (
    typeof parent[key] === 'object' &&
    Object.keys(parent[key] ?? {}).length > 0 &&
    (parent === root || !random.oneIn(4))
  ) {
    [parent, key] = [parent[key], random.pick(Object.keys(parent[key]))];
  }
  parent[key] = random.pick(ODD_VALUES);
  return Buffer.from(`${lines.with(at, JSON.stringify(root.value)).join('\n')}\n`);
}

async function manifests() {
  const pairs = PAIRS.slice(0, 4).map(([id, text]) => [null, { k: id % 2, id, text }]);
  const format = new partfile.CsvOutputFormat({ partitionBy: 'k' });
  const append = (fileSystem, mode = 'append') => save(pairs, '/out', format, { fileSystem, mode, onWarning() {} });
  const original = new MemoryFileSystem();
  await append(original);
  await append(original);
  const files = await filesIn(original, '/out');
  const metadata = files.filter(([path, bytes]) => path.includes('/.') && bytes.length > 0);
  assert.ok(metadata.length >= 2);
  const uses = {
    cat: (fileSystem) =>
      partfile.cat('/out', new Writable({ write: (_chunk, _encoding, done) => done() }), { fileSystem }),
    ...Object.fromEntries(
      ['verify', 'listFiles', 'readManifest', 'recover', 'compact'].map((name) => [
        name,
        (fileSystem) => partfile[name]('/out', { fileSystem }),
      ]),
    ),
    drop: (fileSystem) => partfile.dropPartition('/out/k=0', { fileSystem }),
    append,
    overwrite: (fileSystem) => append(fileSystem, 'overwrite-partitions'),
  };
  return async (random, note) => {
    const [target, sample] = random.pick(metadata);
    const bytes = random.oneIn(3)
      ? mutated(sample, random, [...'{}[]",:-.09\n', 'null'])
      : withOddValue(sample, random);
    const use = random.pick(Object.keys(uses));
    note({ target, use }, bytes);
    const fileSystem = new MemoryFileSystem();
    for (const [path, content] of files) {
      await fileSystem.makeDirectory(path.slice(0, path.lastIndexOf('/')));
      const file = await fileSystem.create(path);
      await file.write(path === target ? bytes : content);
      await file.close();
    }
    return (await refusalOf(() => uses[use](fileSystem))) === undefined;
  };
}

const TABLE = 'id,name,note\n1,北京,"a ""b""\nc"\n2,,x\n3,"y",\n';
const OBJECTS = [{ a: { b: 'x\n' }, n: [1.5e3, null, true] }, { a: null }, { a: { b: 2 }, 北: '😀' }];

export const TARGETS = {
  deflate: deflateTarget,
  lines: textTarget(
    ['in'],
    ['id\tname\n1\ta\\\tb\n2\t\\N\n3\tc\\\nd\\\\\n', 'a||b\r\n1||2\r\n', '1\x01\\N\n2\x01x\n'],
    ['\\', '\\N', '\\.', '||', '|', '\x01', 'id\tname\n'],
    [{ escape: 'backslash' }, { escape: 'backslash' }, { inputNull: '\\N' }, { delimiter: '||' }, { header: true }],
  ),
  patterns: textTarget(
    ['in'],
    ['北 [a] 1\nb [😀] -\n'],
    ['[', ']', '1'],
    Array(12).fill({ pattern: '^(?<a>\\S+) \\[(?<b>.)\\] (?<c>\\d)?' }),
  ),
  csv: textTarget(
    ['in.csv', 'in.csv', 'in.tsv'],
    [TABLE, TABLE.replaceAll(',', '\t'), `Report\n\n${TABLE}${TABLE}Total\n`, `sep=;\r\n${TABLE.replaceAll(',', ';')}`],
    ['"', '""', ',', ';', '|', '\\', '\\"', '---', 'id,name,note\n'],
    [{ escape: 'backslash' }, { quotes: false }, { inputNull: 'x' }, { header: false }, { keepBlankRows: true }],
  ),
  json: textTarget(
    ['in.json', 'in.jsonl'],
    [
      JSON.stringify(OBJECTS),
      JSON.stringify(OBJECTS, null, 1),
      ...[
        ['', '\n'],
        ['', ''],
        [' ', '\r\n'],
      ].map(([indent, between]) => OBJECTS.map((it) => JSON.stringify(it, null, indent)).join(between)),
    ],
    [...'{}[]",:\\-e0\x1e', '"a":', '\\u', '\\ud800', 'null', '12345678901234567890'],
    [{ splitArrays: true }, { splitArrays: false }],
  ),
  sequence,
  codecs,
  templates,
  manifests,
};

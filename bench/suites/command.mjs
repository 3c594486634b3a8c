// The command against other programs, each as a whole process.
import { renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../digest.mjs';
import { eventsFile, realFile, SCRATCH } from '../inputs.mjs';
import { compare, OUT, PARTFILE, runOnce, script, shell } from '../measure.mjs';
import { duckdb, duckdbLines, hadoop, iconvInto, mawk, polars } from '../peers/commands.mjs';
import { atMost, faster, inThirdOfMemory, noLarger } from '../targets.mjs';

const BY_HOUR = {
  flags: ['--delimiter', '|', '--path', '{19:%H}/{part}'],
  delimiter: '|',
  awk: 'substr($19, 12, 2)',
  sql: 'substr(line, -8, 2)',
};
const BY_CLASS = {
  flags: ['--delimiter', ' ', '--path', '{3}/{part}'],
  delimiter: ' ',
  awk: '$3',
  sql: "split_part(line, ' ', 3)",
};
const BY_USER = { flags: ['--delimiter', '|', '--path', '{2}/{part}'] };
const GBK = { charset: 'gbk' };

/** partfile as the peers run, without fsync, and with its default. */
function ours(input, flags, read) {
  const command = [...PARTFILE, 'write', input, '-o', OUT, ...flags];
  return [
    { name: 'partfile', command: [...command, '--no-sync'], read },
    { name: 'partfile, synced', command, read },
  ];
}

const oursInGbk = (input, split, codec, ...flags) =>
  ours(input, [...split.flags, '--charset', 'GBK', '--codec', codec, ...flags], GBK);
const hadoopInGbk = (input, codec) => ({ name: 'Hadoop', command: hadoop('text', input, codec), read: GBK });
const compareLines = async (input, runs, contenders) =>
  compare(contenders, { runs, expected: await digestOf([input]) });

function withGzip(input, split) {
  return [
    ...oursInGbk(input, split, 'gzip'),
    { name: 'iconv | pigz', command: iconvInto(input, 'pigz', '.gz'), read: GBK },
    { name: 'DuckDB', command: duckdbLines(input, split.sql, 'gzip'), read: {} },
  ];
}

function uncompressed(input, split) {
  return [
    ...ours(input, split.flags, {}),
    { name: 'mawk', command: mawk(input, split.delimiter, split.awk), read: {} },
    { name: 'DuckDB', command: duckdbLines(input, split.sql, 'none'), read: {} },
  ];
}

function byField(form, [source, options], scan, targetsFor) {
  return async ({ records, runs }) => {
    const input = eventsFile(records, { form });
    const read = { header: form === 'csv' };
    const command = duckdb(input, `FROM ${source}`, `${options}, PARTITION_BY region`);
    const library = { name: 'convert', command: script('jobs/convert.mjs', input, OUT), read };
    const peers = [
      { name: 'Polars', command: polars(input, ...scan), read },
      { name: 'DuckDB', command, read },
    ];
    const contenders = [...ours(input, ['--partition-by', 'region'], read), library, ...peers];
    const results = await compare(contenders, { runs });
    const ratio = results.convert.seconds / results.partfile.seconds;
    const likeCommand = atMost('convert takes at most 1.1× the time of the command', ratio, 1.1);
    return {
      results,
      targets: [...targetsFor(results), inThirdOfMemory(results.partfile, results.DuckDB), likeCommand],
    };
  };
}

/** Other inputs, with no target: they show whether the tuning fits only one. */
function onOtherInput(contendersFor, kind) {
  return async ({ records, runs }) => {
    const input = kind === 'real' ? realFile(statSync(eventsFile(records)).size) : eventsFile(records, { ascii: true });
    return {
      results: await compareLines(input, runs, contendersFor(input, kind === 'real' ? BY_CLASS : BY_HOUR)),
      targets: [],
    };
  };
}

const JSON_COLUMNS = 'kind user device year month day clock region text cell flags roaming time'.split(' ');

export default [
  {
    id: 'gzip',
    title: 'Command: GBK and gzip',
    async run({ records, runs }) {
      const input = eventsFile(records);
      const streams = { name: 'Node streams', command: script('peers/node-streams.mjs', input, OUT), read: GBK };
      const results = await compareLines(input, runs, [
        ...withGzip(input, BY_HOUR),
        hadoopInGbk(input, 'gzip'),
        streams,
      ]);
      const { partfile, DuckDB, Hadoop, 'iconv | pigz': pigz, 'Node streams': node } = results;
      const speeds = [
        faster(partfile, pigz, 2.5),
        faster(partfile, DuckDB, 3.5),
        faster(partfile, Hadoop, 2.5),
        faster(partfile, node, 7),
      ];
      const sizes = [noLarger(partfile, pigz, 1), noLarger(partfile, DuckDB, 1), noLarger(partfile, Hadoop)];
      return { results, targets: [...speeds, ...sizes, inThirdOfMemory(partfile, DuckDB)] };
    },
  },
  {
    id: 'gzip-1',
    title: 'Command: GBK and gzip, level 1',
    async run({ records, runs }) {
      const input = eventsFile(records);
      const results = await compareLines(input, runs, [
        oursInGbk(input, BY_HOUR, 'gzip', '--level', '1')[0],
        { name: 'iconv | igzip', command: iconvInto(input, 'igzip', '.gz', '-1'), read: GBK },
      ]);
      const [partfile, igzip] = Object.values(results);
      return { results, targets: [faster(partfile, igzip), noLarger(partfile, igzip, 1)] };
    },
  },
  {
    id: 'gzip-keys',
    title: 'Command: GBK and gzip, 10,000 keys',
    async run({ records, runs }) {
      const input = eventsFile(records, { users: 10_000 });
      const results = await compareLines(input, runs, [
        oursInGbk(input, BY_USER, 'gzip')[0],
        { name: 'iconv | pigz', command: iconvInto(input, 'pigz', '.gz'), read: GBK },
      ]);
      return { results, targets: [faster(...Object.values(results), 0.67)] };
    },
  },
  {
    id: 'cat',
    title: 'Command: cat of GBK and gzip',
    async run({ records, runs }) {
      const [input, stored] = [eventsFile(records), join(SCRATCH, 'stored')];
      runOnce(oursInGbk(input, BY_HOUR, 'gzip')[0].command);
      rmSync(stored, { recursive: true, force: true });
      renameSync(OUT, stored);
      const into = (text) => shell(`mkdir "$2"; ${text} > "$2/all"`, stored, OUT, ...PARTFILE);
      const results = await compareLines(input, runs, [
        { name: 'partfile', command: into('"${@:3}" cat "$1"'), read: {} },
        { name: 'zcat | iconv', command: into('zcat "$1"/*/*.gz | iconv -f GBK -t UTF-8'), read: {} },
      ]);
      return { results, targets: [faster(...Object.values(results), 1.5)] };
    },
  },
  {
    id: 'lz4',
    title: 'Command: GBK and lz4',
    async run({ records, runs }) {
      const input = eventsFile(records);
      const pipe = {
        name: 'iconv | lz4',
        command: iconvInto(input, 'lz4', '.lz4'),
        read: { ...GBK, format: 'lz4-frame' },
      };
      const results = await compareLines(input, runs, [
        ...oursInGbk(input, BY_HOUR, 'lz4'),
        pipe,
        hadoopInGbk(input, 'lz4'),
      ]);
      const { partfile, Hadoop, 'iconv | lz4': lz4 } = results;
      return {
        results,
        targets: [
          faster(partfile, lz4, 1.4),
          faster(partfile, Hadoop, 2),
          noLarger(partfile, Hadoop),
          noLarger(partfile, lz4),
        ],
      };
    },
  },
  {
    id: 'snappy',
    title: 'Command: GBK and snappy',
    async run({ records, runs }) {
      const input = eventsFile(records);
      const results = await compareLines(input, runs, [
        ...oursInGbk(input, BY_HOUR, 'snappy'),
        hadoopInGbk(input, 'snappy'),
      ]);
      return {
        results,
        targets: [faster(results.partfile, results.Hadoop, 2), noLarger(results.partfile, results.Hadoop)],
      };
    },
  },
  {
    id: 'plain',
    title: 'Command: UTF-8, no codec',
    async run({ records, runs }) {
      const input = eventsFile(records);
      const results = await compareLines(input, runs, uncompressed(input, BY_HOUR));
      const { partfile, DuckDB } = results;
      return {
        results,
        targets: [faster(partfile, DuckDB, 2), faster(partfile, results.mawk), inThirdOfMemory(partfile, DuckDB)],
      };
    },
  },
  {
    id: 'csv',
    title: 'Command: CSV by a field',
    run: byField(
      'csv',
      ['read_csv(INPUT, all_varchar = true)', 'FORMAT csv'],
      ['csv', 'infer_schema=False'],
      ({ partfile, Polars, DuckDB }) => [faster(partfile, Polars, 1.5), faster(partfile, DuckDB)],
    ),
  },
  {
    id: 'jsonl',
    title: 'Command: JSON Lines by a field',
    run: byField(
      'jsonl',
      [`read_ndjson(INPUT, columns = {${JSON_COLUMNS.map((name) => `"${name}": 'VARCHAR'`)}})`, 'FORMAT json'],
      ['ndjson', `schema={${JSON_COLUMNS.map((name) => `'${name}': pl.String`)}}`],
      ({ partfile, Polars, DuckDB }) => [faster(partfile, Polars, 1.25), faster(partfile, DuckDB, 1.25)],
    ),
  },
  { id: 'ascii-gzip', title: 'ASCII events: GBK and gzip', run: onOtherInput(withGzip, 'ascii') },
  { id: 'ascii-plain', title: 'ASCII events: no codec', run: onOtherInput(uncompressed, 'ascii') },
  { id: 'real-gzip', title: 'Real word list: GBK and gzip', run: onOtherInput(withGzip, 'real') },
  { id: 'real-plain', title: 'Real word list: no codec', run: onOtherInput(uncompressed, 'real') },
  {
    id: 'start',
    title: 'Start-up: ten records',
    async run({ runs }) {
      const node = { name: 'node -e 0', command: [process.execPath, '-e', '0'] };
      const [partfile, synced] = ours(eventsFile(10), [], {});
      const results = await compare([partfile, synced, node], { runs: runs * 7 });
      const ratio = results.partfile.seconds / results[node.name].seconds;
      return { results, targets: [atMost('at most 2.5× the time of node -e 0', ratio, 2.5)] };
    },
  },
];

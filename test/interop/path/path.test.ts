import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { escapeCharacters, escapePathSegment, hivePartition } from '../../../src/path/escape.js';
import { hadoopHashPartitioner, sparkHashPartitioner } from '../../../src/path/partitioner.js';
import { parseTemplate } from '../../../src/path/template.js';
import { TimePattern } from '../../../src/time/pattern.js';
import { runOrFail } from '../../support/command.js';
import { temporaryDirectory } from '../../support/temporary.js';
import { runJava } from '../support/java.js';
import { requireProgram, sparkClasspath } from '../support/tools.mjs';

type Case = [question: string, ours: string | number];

const CONTEXT = { part: 'part', task: 0, now: new Date(0), input: undefined };
const AWKWARD = [
  ...['a', 'a/', 'a/b', 'a%2Fb', 'a=', '13:14', '2024-10-24 10:02:04', '北京', '😀', 'null', '..', '../x', '/x', 'a\0'],
  ...[
    '_SUCCESS',
    '.x',
    'a._COPYING_',
    '__HIVE_DEFAULT_PARTITION__',
    ' a ',
    'a+b',
    'a,b',
    '{a,b}',
    '[a]*?',
    'a\\b',
    'a\nb',
  ],
];

const hex = (text: string) => Buffer.from(text, 'utf16le').swap16().toString('hex');
const sample = <T>(values: fc.Arbitrary<T>, numRuns: number) => fc.sample(values, { seed: 1, numRuns });

function word(value: unknown): string {
  if (typeof value === 'string') return `S${hex(value)}`;
  if (typeof value === 'boolean') return `B${value}`;
  if (typeof value === 'bigint') return `${BigInt.asIntN(64, value) === value ? 'L' : 'G'}${value}`;
  if (value instanceof Date) return `W${value.getTime()}`;
  if (Array.isArray(value)) return [`T${value.length}`, ...value.map(word)].join(' ');
  if (typeof value !== 'number') return 'N';
  if (!Number.isInteger(value) || value >= 2 ** 63 || value < -(2 ** 63)) return `D${value}`;
  return `${(value | 0) === value ? 'I' : 'L'}${BigInt(value)}`;
}

function ask(questions: string[]): string[] {
  const cwd = temporaryDirectory();
  writeFileSync(join(cwd, 'questions'), questions.join('\n'));
  runJava(join(import.meta.dirname, 'PathOracle.java'), ['questions', 'answers'], { classpath: sparkClasspath(), cwd });
  return readFileSync(join(cwd, 'answers'), 'utf8').trimEnd().split('\n');
}

function expectAgreement(cases: Case[]): void {
  const answers = ask(cases.map(([question]) => question));
  const wrong = cases.map((it, i) => [...it, answers[i]]).filter(([, ours, theirs]) => String(ours) !== theirs);
  expect(wrong.slice(0, 10)).toEqual([]);
}

function tree(paths: string[]): string {
  const root = temporaryDirectory();
  paths.forEach((path, i) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${i}\n`);
  });
  return root;
}

test("keys go to the tasks that Hadoop's and Spark's HashPartitioner pick", () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.constantFrom('\ud800', 'a\udc00\ud800b'));
  const plain = fc.oneof(text, text, fc.integer(), fc.maxSafeInteger(), fc.bigInt(), fc.boolean(), fc.constant(null));
  const edges = [2 ** 31, -(2 ** 31), 2 ** 63, -(2 ** 63), 2 ** 64, NaN, Infinity, -Infinity, 0.5, -1n, -(2n ** 63n)];
  const longs = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  const scalar = fc.oneof(
    plain,
    longs,
    fc.double(),
    fc.float(),
    fc.date({ noInvalidDate: true }),
    fc.constantFrom(...edges),
  );
  const tuple = <T>(element: fc.Arbitrary<T>) => fc.array(element, { minLength: 1, maxLength: 6 });
  const tasks = fc.constantFrom(1, 7, 10, 200, 2 ** 31 - 1);
  expectAgreement([
    ...sample(fc.tuple(plain, tasks), 10_000).map(([key, n]): Case => [
      `hadoop ${n} ${word(key)}`,
      hadoopHashPartitioner(key, null, n),
    ]),
    ...sample(fc.tuple(fc.oneof(scalar, tuple(fc.oneof(scalar, scalar, tuple(scalar)))), tasks), 20_000).map(
      ([key, n]): Case => [`spark ${n} ${word(key)}`, sparkHashPartitioner(key, null, n)],
    ),
  ]);
});

test('partitions are named as Spark names them, for every character of the basic plane that a name can hold', () => {
  const characters = Array.from({ length: 0xffff }, (_, i) => String.fromCharCode(i + 1)).filter((c) =>
    c.isWellFormed(),
  );
  const pairs = [...characters.map((c) => [`k${c}`, c]), ['k', null], ['k', ''], ['k', '😀']] as [
    string,
    string | null,
  ][];
  expectAgreement(
    pairs.map(([name, value]) => [`partition ${word(name)} ${word(value)}`, hex(hivePartition(name, value))]),
  );
});

test('Hadoop and Spark SQL read every escaped value, and lose or fail on the names that are refused', () => {
  const values = [...AWKWARD, null];
  const escaped = values.map(escapePathSegment);
  const [directories, files, colon, hidden, discovered] = ask([
    `readable ${word(tree(escaped.map((name) => `${name}/part`)))}`,
    `readable ${word(tree(escaped))}`,
    `readable ${word(tree(['13:14']))}`,
    `readable ${word(tree(['a/part', 'a/_x', 'a/.x']))}`,
    `discover ${word(tree(values.map((value) => `${hivePartition('_c0', value)}/part`)))}`,
  ]);
  expect([directories, files, colon, hidden].map(Number)).toEqual([values.length, values.length, -1, 1]);
  const [column, ...rows] = discovered.split(' ');
  expect(column).toBe('_c0');
  expect(rows.sort()).toEqual(values.map((value, i) => `${i}:${value === null ? 'null' : hex(value)}`).sort());
});

test('zones agree with java.time', () => {
  const zones = [
    'America/New_York',
    'Europe/Berlin',
    'Asia/Shanghai',
    'Asia/Kathmandu',
    'Australia/Lord_Howe',
    '-03:30',
  ];
  const halfHours = Array.from({ length: 366 * 48 }, (_, i) => Date.UTC(2020, 0, 1) + i * 1_800_000);
  const scattered = sample(fc.integer({ min: 0, max: 1_700_000_000 }), 500).map((seconds) => seconds * 1000);
  const cases = zones.flatMap((timezone) => {
    const shown = parseTemplate('{1:%F %H%M%S%z}', { timezone }).bind(CONTEXT);
    const epoch = parseTemplate('{1:%s}', { timezone }).bind(CONTEXT);
    return [...halfHours, ...scattered].flatMap((instant): Case[] => {
      const wall = new Date(instant).toISOString().slice(0, 19);
      return [
        [`zone ${timezone} ${instant}`, shown([new Date(instant)])],
        [`epoch ${timezone} ${wall}`, epoch([wall])],
      ];
    });
  });
  expectAgreement(cases);
});

test('directives agree with GNU date', () => {
  const pattern = '%Y %y %q %m %b %B %d %j %a %A %u %w %G %V %U %W %H %I %p %M %S %s %z %F %-m %-d %-H %-j';
  const seconds = Array.from({ length: 20_000 }, (_, i) => -100_000_000 + i * 83_987);
  const { stdout } = runOrFail(requireProgram('date', 'coreutils'), ['-u', '-f', '-', `+${pattern}`], {
    input: seconds.map((second) => `@${second}\n`).join(''),
    env: { ...process.env, LC_ALL: 'C' },
  });
  const ours = new TimePattern(pattern, escapeCharacters);
  expect(seconds.map((second) => ours.format(second * 1000, 0))).toEqual(stdout.trimEnd().split('\n'));
});

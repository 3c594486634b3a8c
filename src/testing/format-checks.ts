import assert from 'node:assert/strict';
import type { Charset } from '../charset/charset.js';
import { decompress } from '../codec/buffers.js';
import { codecNames, resolveCodec } from '../codec/registry.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import type { FormatOptions } from '../kit/format-options.js';
import { openJob } from '../job/job.js';
import { save } from '../job/save.js';
import type { ConformanceCheck } from './check.js';
import { StrictFileSystem } from './strict-file-system.js';

/** A format and some records for it. */
export interface FormatUnderTest<K, V> {
  /** Makes the format, with these options beside its own. */
  create(options: FormatOptions<K, V>): FileOutputFormat<K, V>;
  /** At least three records that it accepts in this order. They should differ, and some should hold text beyond ASCII. */
  readonly records: readonly (readonly [K, V])[];
  /** A record that it refuses, best one at which it fails halfway. */
  readonly refused?: readonly [K, V];
  /** The pairs in an uncompressed UTF-8 file. A format whose bytes differ from run to run needs it. */
  read?(file: Buffer): unknown;
  /** True for a format that writes bytes rather than text, so that the charset does not apply. */
  readonly binary?: boolean;
}

type Records<K, V> = FormatUnderTest<K, V>['records'];

const UTF8_MARK = /^\xef\xbb\xbf/;

/** As long as UTF-8 and different in every byte, so that widths stay and text that skips the charset stands out. */
const INVERTED: Charset = {
  name: 'inverted-UTF-8',
  encodeCodePoint: (codePoint) => Buffer.from(String.fromCodePoint(codePoint)).map((byte) => ~byte),
  createDecoder: () => assert.fail('nothing is decoded'),
};

class Trial<K, V> {
  readonly subject: FormatUnderTest<K, V>;

  constructor(subject: FormatUnderTest<K, V>) {
    this.subject = subject;
  }

  /** The files of one job, in the order of their paths; of several members, the first. */
  async files(format: FileOutputFormat<K, V>, records: Records<K, V> = this.subject.records): Promise<Buffer[]> {
    const fileSystem = new StrictFileSystem();
    const { files } = await save(records, '/out', format, { fileSystem });
    fileSystem.assertClean();
    const main = files.filter(({ path }) => format.members.length === 0 || path.includes(`/${format.members[0]}`));
    return main.map(({ path }) => fileSystem.readFile(`/out/${path}`));
  }

  /** The file that a new instance makes of these records alone. */
  async alone(records: Records<K, V> = this.subject.records): Promise<Buffer> {
    return (await this.files(this.subject.create({}), records))[0];
  }

  async assertHolds(file: Buffer | undefined, records: Records<K, V>, fault: string): Promise<void> {
    assert.ok(file, `${fault}: a file is missing`);
    const view = async (bytes: Buffer): Promise<unknown> =>
      (await this.subject.read?.(bytes)) ?? bytes.toString('latin1');
    assert.deepEqual(await view(file), await view(await this.alone(records)), fault);
  }
}

type Check = <K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>) => Promise<void>;

async function writesEveryRecord<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const { records } = subject;
  assert.ok(records.length >= 3, 'give at least three records');
  const whole = await trial.alone();
  if (subject.read) return assert.deepEqual(await subject.read(whole), records);
  for (const index of records.keys()) {
    const without = await trial.alone(records.toSpliced(index, 1));
    assert.ok(!whole.equals(without), `the file is the same without record ${index + 1}`);
  }
}

async function writesEmptyFile<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  for (const file of await trial.files(subject.create({}), []))
    assert.deepEqual((await subject.read?.(file)) ?? [], []);
}

async function servesSeveralJobs<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const format = subject.create({});
  await trial.files(format);
  await trial.assertHolds((await trial.files(format))[0], subject.records, 'the second job differs from the first');
}

async function keepsFilesApart<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  let count = 0;
  const files = await trial.files(subject.create({ generateFileNameForKeyValue: () => `${count++ % 2}/part` }));
  assert.equal(files.length, 2, 'the hook generateFileNameForKeyValue does not reach the base class');
  for (const [side, file] of files.entries()) {
    const own = subject.records.filter((_, index) => index % 2 === side);
    await trial.assertHolds(file, own, 'a file differs when another is open');
  }
}

async function rolls<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const files = await trial.files(subject.create({ maxRecords: 2 }));
  assert.equal(files.length, Math.ceil(subject.records.length / 2), 'maxRecords does not reach the base class');
  for (const [index, file] of files.entries()) {
    await trial.assertHolds(file, subject.records.slice(2 * index, 2 * index + 2), 'a rolled file is not complete');
  }
}

async function appliesHooks<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const actual = subject.records.values();
  let value: V;
  const format = subject.create({
    generateActualKey: () => ([, value] = actual.next().value!)[0],
    generateActualValue: () => value,
  });
  const [file] = await trial.files(format, subject.records.toReversed());
  await trial.assertHolds(file, subject.records, 'generateActualKey or generateActualValue has no effect');
}

async function takesEveryCodec<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const isContainer = subject.create({}).codecInside;
  for (const codec of codecNames.filter((name) => !isContainer || resolveCodec(name).hadoopClass)) {
    const [file] = await trial.files(subject.create({ codec }));
    await trial.assertHolds(isContainer ? file : await decompress(codec, file), subject.records, `${codec} differs`);
  }
}

async function takesCharset<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const [file] = await trial.files(subject.create({ charset: INVERTED }));
  const plain = (await trial.alone()).toString('latin1').replace(UTF8_MARK, '');
  const fault = 'some text skips the charset: write it with writeText or writeUtf8, not with writeBytes';
  assert.equal(Buffer.from(file.map((byte) => ~byte)).toString('latin1'), plain, fault);
}

async function survivesRefusal<K, V>(trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const fileSystem = new StrictFileSystem();
  const format = subject.create({});
  const job = await openJob('/out', format, { fileSystem });
  try {
    const task = job.openTask();
    for (const record of subject.records) {
      await assert.rejects(async () => task.write(...subject.refused!), 'the record "refused" was accepted');
      await task.write(...record);
    }
    const { files } = await job.commit([await task.commit()]);
    const { path } = files.find((file) => file.records > 0)!;
    await trial.assertHolds(fileSystem.readFile(`/out/${path}`), subject.records, 'a refused record left a trace');
  } finally {
    await job.abort();
  }
}

async function survivesAbort<K, V>(_trial: Trial<K, V>, subject: FormatUnderTest<K, V>): Promise<void> {
  const fileSystem = new StrictFileSystem();
  const failure = new Error('the source failed');
  function* failing(): Generator<(typeof subject.records)[number]> {
    yield* subject.records;
    throw failure;
  }
  await assert.rejects(save(failing(), '/out', subject.create({}), { fileSystem }), { cause: failure });
  assert.deepEqual(fileSystem.files('/out'), []);
  fileSystem.assertClean();
}

/**
 * The checks that a format must pass to be safe with any charset, codec and routing.
 *
 * @example
 * ```ts
 * const records = [['a', 1], ['北京', 2], ['c', 3]] as const;
 * for (const check of formatChecks({ create: (options) => new MyFormat(options), records })) test(check.name, check.run);
 * ```
 */
export function formatChecks<K, V>(subject: FormatUnderTest<K, V>): ConformanceCheck[] {
  const checks: Record<string, Check> = {
    'writes every record': writesEveryRecord,
    'completes a file without records': writesEmptyFile,
    'serves one job after another': servesSeveralJobs,
    'keeps files apart that are open at the same time': keepsFilesApart,
    'completes each file of a rolling series': rolls,
    'applies the hooks for keys and values': appliesHooks,
    'works with every codec': takesEveryCodec,
    ...(!subject.binary && { 'writes all its text in the charset': takesCharset }),
    ...(subject.refused && { 'goes on after a refused record as if it had not come': survivesRefusal }),
    'leaves nothing behind when the job fails': survivesAbort,
  };
  return Object.entries(checks).map(([name, check]) => ({ name, run: () => check(new Trial(subject), subject) }));
}

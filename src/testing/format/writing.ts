// What holds for every format, whatever it declares.
import assert from 'node:assert/strict';
import type { Charset } from '../../charset/charset.js';
import { openJob } from '../../job/job.js';
import { save } from '../../job/save.js';
import { StrictFileSystem } from '../strict-file-system.js';
import { assertGives, type Pair, type Trial } from './trial.js';

const UTF8_MARK = /^\xef\xbb\xbf/;

/** As long as UTF-8 and different in every byte, so that widths stay and text that skips the charset stands out. */
const INVERTED: Charset = {
  name: 'inverted-UTF-8',
  encodeCodePoint: (codePoint) => Buffer.from(String.fromCodePoint(codePoint)).map((byte) => ~byte),
  createDecoder: () => assert.fail('nothing is decoded'),
};

export async function writesEveryRecord(trial: Trial): Promise<void> {
  const { records } = trial;
  assert.ok(records.length >= 3, 'give at least three records');
  const whole = await trial.alone();
  if (trial.canRead) {
    return assertGives(trial.read(whole), records, 'the records do not come back; give them as the reader yields them');
  }
  for (const index of records.keys()) {
    const without = await trial.alone(records.toSpliced(index, 1));
    assert.ok(!whole.equals(without), `the file is the same without record ${index + 1}`);
  }
}

export async function writesEmptyFile(trial: Trial): Promise<void> {
  for (const file of await trial.files(trial.create(), [])) {
    const records = trial.read(file).then((found) => found ?? []);
    await assertGives(records, [], 'a file without records is not read as that');
  }
}

export async function servesSeveralJobs(trial: Trial): Promise<void> {
  const format = trial.create();
  await trial.files(format);
  await trial.assertHolds((await trial.files(format))[0], trial.records, 'the second job differs from the first');
}

export async function keepsFilesApart(trial: Trial): Promise<void> {
  let count = 0;
  const files = await trial.files(trial.create({ generateFileNameForKeyValue: () => `${count++ % 2}/part` }));
  assert.equal(files.length, 2, 'the hook generateFileNameForKeyValue does not reach the base class');
  for (const [side, file] of files.entries()) {
    const own = trial.records.filter((_, index) => index % 2 === side);
    await trial.assertHolds(file, own, 'a file differs when another is open');
  }
}

export async function rolls(trial: Trial): Promise<void> {
  const files = await trial.files(trial.create({ maxRecords: 2 }));
  assert.equal(files.length, Math.ceil(trial.records.length / 2), 'maxRecords does not reach the base class');
  for (const [index, file] of files.entries()) {
    await trial.assertHolds(file, trial.records.slice(2 * index, 2 * index + 2), 'a rolled file is not complete');
  }
}

export async function appliesHooks(trial: Trial): Promise<void> {
  const actual = trial.records.values();
  let value: unknown;
  const format = trial.create({
    generateActualKey: () => ([, value] = actual.next().value!)[0],
    generateActualValue: () => value,
  });
  const [file] = await trial.files(format, trial.records.toReversed());
  await trial.assertHolds(file, trial.records, 'generateActualKey or generateActualValue has no effect');
}

export async function takesCharset(trial: Trial): Promise<void> {
  const [file] = await trial.files(trial.create({ charset: INVERTED }));
  const plain = (await trial.alone()).toString('latin1').replace(UTF8_MARK, '');
  const fault =
    'some text skips the charset: write it with writeText or writeUtf8, not with writeBytes, or else declare binary';
  assert.equal(Buffer.from(file.map((byte) => ~byte)).toString('latin1'), plain, fault);
}

export async function survivesRefusal(trial: Trial): Promise<void> {
  const fileSystem = new StrictFileSystem();
  const job = await openJob('/out', trial.create(), { fileSystem });
  try {
    const task = job.openTask();
    for (const record of trial.records) {
      await assert.rejects(async () => task.write(...trial.subject.refused!), 'the record "refused" was accepted');
      await task.write(...record);
    }
    const { files } = await job.commit([await task.commit()]);
    const { path } = files.find((file) => file.records > 0)!;
    await trial.assertHolds(fileSystem.readFile(`/out/${path}`), trial.records, 'a refused record left a trace');
  } finally {
    await job.abort();
  }
}

export async function survivesAbort(trial: Trial): Promise<void> {
  const fileSystem = new StrictFileSystem();
  const failure = new Error('the source failed');
  function* failing(): Generator<Pair> {
    yield* trial.records;
    throw failure;
  }
  await assert.rejects(save(failing(), '/out', trial.create(), { fileSystem }), { cause: failure });
  assert.deepEqual(fileSystem.files('/out'), []);
  fileSystem.assertClean();
}

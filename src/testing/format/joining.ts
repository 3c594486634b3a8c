// What a format says about making one file of several: `join` and `appendable`.
import assert from 'node:assert/strict';
import { hasCode } from '../../base/errors.js';
import { appendToFile } from '../../job/append.js';
import { compact } from '../../tools/join/compact.js';
import { merge } from '../../tools/join/merge.js';
import { StrictFileSystem } from '../strict-file-system.js';
import { codecsOf } from './codecs.js';
import { assertEqual, assertGives, failureOf, orFail, type Saved, type Trial } from './trial.js';

function merged(trial: Trial, { fileSystem }: Saved): Promise<unknown> {
  const input = { ...trial.ownOptions('input', 'unrecorded'), format: trial.format };
  return merge('/out', trial.loosePath, { input, fileSystem });
}

async function compacted(trial: Trial, { fileSystem }: Saved): Promise<number> {
  const options = { ...trial.ownOptions('input', 'unrecorded'), format: trial.format, fileSystem };
  return (await compact('/out', options)).joined.flatMap(({ from }) => from).length;
}

export async function joinsFiles(trial: Trial): Promise<void> {
  const remedy =
    trial.format.join === 'bytes'
      ? 'files with a trailer, or with a header not from out.writeHeader, cannot be joined by "bytes"'
      : 'the reader must yield just what the writer takes, or else join must be "never"';
  const codecs = await codecsOf(trial);
  for (const codec of new Set([codecs[0], codecs.at(-1)!])) {
    const saved = await trial.save(trial.create({ codec, maxRecords: codec === codecs[0] ? 2 : 1 }));
    await orFail(merged(trial, saved), `merge fails: ${remedy}`);
    const file = saved.fileSystem.readFile(trial.loosePath);
    await trial.assertHolds(file, trial.records, `merge changes the records: ${remedy}`);
    const count = await orFail(compacted(trial, saved), `compact fails: ${remedy}`);
    assertEqual(
      count,
      saved.files.length,
      'compact leaves files apart: declare describeJoined if their layouts differ',
    );
    await assertGives(trial.readSaved(saved), trial.records, `compact changes the records: ${remedy}`);
  }
}

export async function staysApart(trial: Trial): Promise<void> {
  const saved = await trial.save(trial.create({ maxRecords: 1 }));
  const { fileSystem } = saved;
  const contents = (): unknown => fileSystem.files().map((path) => [path, fileSystem.readFile(`/${path}`)]);
  const before = contents();
  if (trial.format.join === 'never') {
    assert.ok(hasCode(await failureOf(() => merged(trial, saved)), 'UNSUPPORTED'), 'merge does not refuse the files');
  }
  assertEqual(await compacted(trial, saved), 0, 'compact joins the files: declare their members, or join as "never"');
  assertEqual(contents(), before, 'files that are not joined have changed');
  await assertGives(
    trial.readSaved(saved),
    trial.records,
    'the files do not give their records: declare their members',
  );
}

export async function appendsOrRefuses(trial: Trial): Promise<void> {
  const { records, loosePath } = trial;
  const format = trial.create();
  const declared = format.appendable ?? trial.subject.format?.appendable;
  const fileSystem = new StrictFileSystem();
  const before = await trial.alone(records.slice(0, 1));
  fileSystem.writeFile(loosePath, before);
  const refusal = await failureOf(() => appendToFile(records.slice(1), loosePath, format, { fileSystem }));
  const after = fileSystem.readFile(loosePath);
  fileSystem.assertClean();
  if (refusal) {
    assert.ok(!declared, `the format is declared appendable, but fails to append\n${String(refusal)}`);
    return assert.ok(after.equals(before), 'an append that was refused has changed the file');
  }
  assert.notEqual(declared, false, 'records were appended, though appendable is false');
  const fault = 'appended records do not come back: write no header if out.appending, or declare appendable as false';
  await trial.assertHolds(after, records, fault);
}

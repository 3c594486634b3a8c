// What a format says about its names, its options and its contents.
import assert from 'node:assert/strict';
import { resolveCodec } from '../../codec/registry.js';
import { traitsOf } from '../../kit/declarations.js';
import { valuesOf } from '../../kit/declared-options.js';
import type { FormatOptions } from '../../kit/format-options.js';
import { MAGIC_SIZE } from '../../kit/open-input.js';
import { codecsOf } from './codecs.js';
import { intercept } from './open-file.js';
import { assertEqual, assertGives, failureOf, type Trial } from './trial.js';

const COMMON_OPTIONS: FormatOptions = {
  ...{ unmappable: 'replace', path: 'a/{part}', partitionBy: 'a', fieldNames: ['a', 'b'], timezone: 'Asia/Tokyo' },
  ...{ dateOrder: 'dmy', baseName: 'a', extension: '.a', numOfTrailingLegs: 1, lazy: true },
  ...{ maxRecords: 1, maxBytes: 1, maxAge: 1 },
  ...{ generateLeafFileName: String, generateFileNameForKeyValue: String, getInputFileBasedOutputFileName: String },
  ...{ generateActualKey: String, generateActualValue: String },
};
const PLAIN_TEXTS: readonly string[] = [
  '',
  'Plain text, in a line that is longer than the head of a file is.\n',
  'a\n',
];

export async function namesFiles(trial: Trial): Promise<void> {
  const { name, extension = '' } = trial.format;
  const codec = (await codecsOf(trial)).at(-1)!;
  const format = trial.create({ codec });
  const [file] = (await trial.save(format)).files;
  const member = format.members.length > 0 ? `/${format.members[0]}` : '';
  const ending = extension + member + (traitsOf(format).codecInside ? '' : resolveCodec(codec).extension);
  assert.ok(file.path.endsWith(ending), `${file.path} does not end in ${ending}: let create leave \`extension\` alone`);
  // A format without a reader that is made of a built-in one is recorded as that.
  const recorded = trial.hasReader || format.layout.format === 'custom' ? name : format.layout.format;
  assertEqual(file.layout.format, recorded, 'the manifest has another name: do not give `format` to out.describe');
}

export async function passesOptionsOn(trial: Trial): Promise<void> {
  for (const [name, value] of Object.entries(COMMON_OPTIONS)) {
    const failure = await failureOf(() => trial.create({ [name]: value as unknown }));
    assert.ok(!failure, `create must pass \`${name}\` on to the constructor of the base\n${String(failure)}`);
  }
  let count = 0;
  const format = trial.create({
    wrap: (next) => ({ ...next, write: (key, value) => (++count === 2 ? undefined : next.write(key, value)) }),
  });
  const [file] = await trial.files(format);
  await trial.assertHolds(
    file,
    trial.records.toSpliced(1, 1),
    'a record that the layer of `wrap` drops is not dropped',
  );
}

export async function recordsOptions(trial: Trial): Promise<void> {
  const { format, records, subject } = trial;
  const written = trial.create();
  const saved = await trial.save(written);
  // A class that names its own layout records what it likes, and its reader takes that from `input.layout`.
  if (written.layout.format !== format.name) {
    let got: object | undefined;
    const spy = trial.varied({
      open: undefined,
      async *read(_input, options) {
        got = options;
        yield* [];
      },
    });
    await trial.readSaved(saved, spy);
    const fault = 'the reader gets other options than the writer had: do not give their names to out.describe';
    assertEqual(got, valuesOf(format.options, subject.options ?? {}), fault);
  }
  const fault = 'the manifest does not lead the reader to the records: have `layout` hold each option that it needs';
  await assertGives(trial.readSaved(saved), records, fault);
}

export async function agreesWithClass(trial: Trial): Promise<void> {
  const { format } = trial;
  const made = trial.create();
  const sorted = (trait: unknown): unknown => (Array.isArray(trait) ? trait.toSorted() : trait);
  for (const trait of ['binary', 'codecInside', 'appendable'] as const) {
    // The tools that read see only the definition, and need the first two.
    const declared = format[trait] ?? (trait === 'appendable' ? made[trait] : false);
    const fault = `the class and the definition differ in ${trait}: declare the same in both`;
    assertEqual(sorted(declared), sorted(made[trait] ?? declared), fault);
  }
  if (made.members.length > 0) assertEqual(format.members, made.members, "give the definition the class's members");
}

export async function writesBytes(trial: Trial): Promise<void> {
  let hasBytes = false;
  const format = intercept(trial.create(), (create, out) => {
    for (const method of ['writeBytes', 'writeBlock', 'encodeWith', 'member'] as const) {
      const call = (out[method] as (...args: unknown[]) => unknown).bind(out);
      Object.assign(out, { [method]: (...args: unknown[]) => ((hasBytes = true), call(...args)) });
    }
    return create();
  });
  await trial.files(format);
  assert.ok(hasBytes, 'the format writes only text: leave binary out, so that it can be written in any charset');
}

export async function matchesOwnFiles(trial: Trial): Promise<void> {
  const matches = (file: Buffer): boolean => trial.format.matches!(file.subarray(0, MAGIC_SIZE));
  for (const codec of traitsOf(trial.create()).codecInside ? await codecsOf(trial) : ['none']) {
    for (const records of [trial.records, trial.records.slice(-1), []]) {
      const files = (await trial.files(trial.create({ codec }), records)).filter(({ length }) => length > 0);
      const own = `its own file of ${records.length} records with the codec ${codec}`;
      assert.ok(files.every(matches), `matches must accept the first ${MAGIC_SIZE} bytes of ${own}`);
    }
  }
  for (const text of PLAIN_TEXTS) {
    const failure = await failureOf(() => assert.ok(!matches(Buffer.from(text)), 'it gave true'));
    assert.ok(!failure, `matches must give false for a file that holds ${JSON.stringify(text)}\n${String(failure)}`);
  }
}

export async function writesMembers(trial: Trial): Promise<void> {
  const format = trial.create({ maxRecords: 2 });
  const saved = await trial.save(format);
  for (const member of format.members) {
    const paths = saved.files.map(({ path }) => `/out/${path.slice(0, path.lastIndexOf('/'))}/${member}`);
    const isWritten = paths.some((path) => saved.fileSystem.readFile(path).length > 0);
    assert.ok(isWritten, `the member "${member}" stays empty: write it through out.member, or do not list it`);
  }
  if (!trial.hasReader) return;
  await assertGives(trial.readSaved(saved), trial.records, 'only the first of the members must be read, and give all');
}

// What a definition says about the fast way of `convert`: `rows`, `copiesText` and `spellingOf`.
import assert from 'node:assert/strict';
import { builtInFormats } from '../../formats/public.js';
import type { FormatSpecification } from '../../kit/format-definition.js';
import { convert } from '../../tools/convert/convert.js';
import type { ConvertOptions } from '../../tools/convert/options.js';
import { StrictFileSystem } from '../strict-file-system.js';
import { intercept } from './open-file.js';
import { orFail, type Trial } from './trial.js';

/** These have what a writer of rows is likely to get wrong: escapes, nulls, empty fields and typed values. */
const SAMPLES: Readonly<Record<string, string>> = {
  text: 'a\t北京\t1\nb\t"x", \\y\t2\nc\t\t3\n',
  csv: 'id,text,n\na,北京,1\nb,"""x"", \\y",2\nc,,3\nd,"",4\ne,"quoted",5\n',
  jsonl:
    '{"id":"a","text":"北京","n":1}\n{"id":"b","text":"\\"x\\", \\\\y","n":2.5}\n{"id":"c","text":null,"n":true}\n',
};

/** The start of a file goes by the record, so the rows that matter stand after so much text. */
const BEFORE_BATCHES = 112 << 10;
const SIGNS = ' !"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~';

/** Lengthens an input until it makes batches. A sample also gets each sign that a writer may have to escape. */
function forBatches(name: string, input: string | Buffer): string {
  const lineOf = (text: string): string => {
    if (name === 'jsonl') return `${JSON.stringify({ id: text, text, n: 6 })}\n`;
    return name === 'csv' ? `${`"${text.replaceAll('"', '""')}",`.repeat(2)}6\n` : `${text}\t${text}\t6\n`;
  };
  const text = String(input);
  const rows = text.slice(name === 'csv' ? text.indexOf('\n') + 1 : 0);
  const isSample = typeof input === 'string';
  const filler = isSample ? lineOf('x'.repeat(500)) : rows;
  const signs = isSample ? [...SIGNS].flatMap((sign) => [`${sign}x`, `x${sign}y`, `x${sign}`]) : [];
  return (
    text + filler.repeat(BEFORE_BATCHES / (filler.length || 1)) + signs.map(lineOf).join('') + rows + filler.repeat(4)
  );
}

/** The file that `convert` makes of `input`. */
async function converted(trial: Trial, input: Buffer | string, options: ConvertOptions): Promise<Buffer> {
  const fileSystem = new StrictFileSystem();
  fileSystem.writeFile('/in', input);
  const all = { ...trial.ownOptions('output'), format: trial.format, ...options, fileSystem };
  const { files } = await convert('/in', '/out', all);
  return fileSystem.readFile(`/out/${files.find(({ records }) => records > 0)!.path}`);
}

/** Holds the way by rows to the way that `other` chooses, for each input that this other way accepts. */
async function compareWays(trial: Trial, other: ConvertOptions, fault: string, isBatched = false): Promise<void> {
  let compared = 0;
  let refusal: unknown;
  for (const inputFormat of builtInFormats.filter(({ name }) => name in SAMPLES)) {
    const { name } = inputFormat;
    // A format with a schema refuses the samples, so the subject's records are tried too, where the input can hold them.
    const own = await trial.files(inputFormat.create()).catch(() => []);
    const [first, second] = name === 'text' ? [1, 2] : ['id', 'text'];
    for (const input of [SAMPLES[name], ...own]) {
      // Long inputs take time, so the subject's records are lengthened only if it refuses the samples.
      if (isBatched && typeof input !== 'string' && compared > 0) break;
      const text = isBatched ? forBatches(name, input) : input;
      const common: ConvertOptions = isBatched ? { inputFormat, badRecords: 'divert' } : { inputFormat };
      for (const choice of [{}, { key: first }, { key: first, value: second }, { value: [second, first] }]) {
        const run = (way: ConvertOptions): Promise<Buffer> => converted(trial, text, { ...common, ...choice, ...way });
        const model = await run(other).catch((error: unknown) => void (refusal ??= error));
        if (model === undefined) continue;
        const where = `${fault}\nThe input is ${JSON.stringify(String(input))}, with ${JSON.stringify(choice)}.`;
        await trial.assertAlike(await orFail(run({}), where), model, () => run(other), where);
        compared++;
      }
    }
  }
  assert.ok(compared > 0, `convert can write no lines, CSV or JSON Lines in this format\n${String(refusal)}`);
}

export function writesRowsAsValues(trial: Trial): Promise<void> {
  const fault = 'rows give another file than plain values: writeRow must heed row.kinds, and keep no row';
  return compareWays(trial, { wrap: (next) => next }, fault);
}

export function copiesSameText(trial: Trial): Promise<void> {
  const fault = 'copiesText changes the file: have it give true only where writeRow uses nothing but row.text';
  return compareWays(trial, { format: trial.varied({ copiesText: undefined }) }, fault);
}

export function spellsAsItWrites(trial: Trial): Promise<void> {
  const fault = 'batches give another file than single rows: spellingOf must avoid all that writeRow treats specially';
  const create: FormatSpecification['create'] = (options, source) =>
    intercept(trial.format.create(options, source), (make) => Object.assign(make(), { spellingOf: undefined }));
  return compareWays(trial, { format: trial.varied({ create }) }, fault, true);
}

export async function convertsOwnFiles(trial: Trial): Promise<void> {
  const fault = 'records change when convert writes them again: writeRow must write what write does';
  const options = { ...trial.ownOptions('input'), inputFormat: trial.format };
  await trial.assertHolds(await orFail(converted(trial, await trial.alone(), options), fault), trial.records, fault);
}

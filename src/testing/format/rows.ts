// What a definition says about the fast way of `convert`: `rows` and `copiesText`.
import assert from 'node:assert/strict';
import { builtInFormats } from '../../formats/public.js';
import { convert } from '../../tools/convert/convert.js';
import type { ConvertOptions } from '../../tools/convert/options.js';
import { StrictFileSystem } from '../strict-file-system.js';
import { orFail, type Trial } from './trial.js';

/** These have what a writer of rows is likely to get wrong: escapes, nulls, empty fields and typed values. */
const SAMPLES: Readonly<Record<string, string>> = {
  text: 'a\t北京\t1\nb\t"x", \\y\t2\nc\t\t3\n',
  csv: 'id,text,n\na,北京,1\nb,"""x"", \\y",2\nc,,3\nd,"",4\ne,"quoted",5\n',
  jsonl:
    '{"id":"a","text":"北京","n":1}\n{"id":"b","text":"\\"x\\", \\\\y","n":2.5}\n{"id":"c","text":null,"n":true}\n',
};

/** The file that `convert` makes of `input`. */
async function converted(trial: Trial, input: Buffer | string, options: ConvertOptions): Promise<Buffer> {
  const fileSystem = new StrictFileSystem();
  fileSystem.writeFile('/in', input);
  const all = { ...trial.ownOptions('output'), format: trial.format, ...options, fileSystem };
  const { files } = await convert('/in', '/out', all);
  return fileSystem.readFile(`/out/${files.find(({ records }) => records > 0)!.path}`);
}

/** Holds the way by rows to the way that `other` chooses, for each input that this other way accepts. */
async function compareWays(trial: Trial, other: ConvertOptions, fault: string): Promise<void> {
  let compared = 0;
  let refusal: unknown;
  for (const inputFormat of builtInFormats.filter(({ name }) => name in SAMPLES)) {
    const { name } = inputFormat;
    // A format with a schema refuses the samples, so the subject's records are tried too, where the input can hold them.
    const own = await trial.files(inputFormat.create()).catch(() => []);
    const [first, second] = name === 'text' ? [1, 2] : ['id', 'text'];
    for (const input of [SAMPLES[name], ...own]) {
      for (const choice of [{}, { key: first }, { key: first, value: second }, { value: [second, first] }]) {
        const run = (way: ConvertOptions): Promise<Buffer> =>
          converted(trial, input, { inputFormat, ...choice, ...way });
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

export async function convertsOwnFiles(trial: Trial): Promise<void> {
  const fault = 'records change when convert writes them again: writeRow must write what write does';
  const options = { ...trial.ownOptions('input'), inputFormat: trial.format };
  await trial.assertHolds(await orFail(converted(trial, await trial.alone(), options), fault), trial.records, fault);
}

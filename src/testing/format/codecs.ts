// How a format takes the codecs: around the file, or inside it.
import assert from 'node:assert/strict';
import { hasCode } from '../../base/errors.js';
import { decompress } from '../../codec/buffers.js';
import { codecNames, resolveCodec } from '../../codec/registry.js';
import { traitsOf } from '../../kit/declarations.js';
import { failureOf, type Trial } from './trial.js';

/** A header that only names another codec changes no more bytes than this. */
const CODEC_ID_SIZE = 4;

/** The built-in codecs that the format must take. Unless it lists them, a container may refuse those that Hadoop lacks. */
export async function codecsOf(trial: Trial): Promise<string[]> {
  const { codecInside } = traitsOf(trial.create());
  if (typeof codecInside === 'object') return codecNames.filter((codec) => codecInside.includes(codec));
  const taken: string[] = [];
  for (const codec of codecNames) {
    const isOptional = codecInside && codec !== 'none' && !resolveCodec(codec).hadoopClass;
    if (!isOptional || !hasCode(await failureOf(() => trial.create({ codec })), 'INVALID_OPTION')) taken.push(codec);
  }
  return taken;
}

export async function takesEveryCodec(trial: Trial): Promise<void> {
  const { codecInside } = traitsOf(trial.create());
  for (const codec of await codecsOf(trial)) {
    const [file] = await trial.files(trial.create({ codec }));
    await trial.assertHolds(codecInside ? file : await decompress(codec, file), trial.records, `${codec} differs`);
  }
}

export async function appliesCodecInside(trial: Trial): Promise<void> {
  const codecs = await codecsOf(trial);
  let plain: string | undefined;
  for (const codec of codecs) {
    const { extension, hadoopClass = codec } = resolveCodec(codec);
    const { files, contents } = await trial.save(trial.create({ codec }));
    const stored = contents[0].toString('latin1').replaceAll(hadoopClass, '').replaceAll(codec, '');
    if (codec === 'none') plain = stored;
    if (codec === 'none') continue;
    assert.ok(!files[0].path.endsWith(extension), `readers would take ${files[0].path} for ${codec}: end it otherwise`);
    const whole = await decompress(codec, contents[0]).catch(() => '');
    assert.ok(whole.length === 0, `the file is one stream of ${codec}: leave codecInside out, and the core does that`);
    const changed = plain?.length === stored.length ? [...stored].filter((it, at) => it !== plain![at]) : undefined;
    assert.ok(
      changed === undefined || changed.length > CODEC_ID_SIZE,
      `${codec} leaves the records as they are: pass each block through compressBlock(out.codec, block, out.level)`,
    );
  }
  const listed = trial.subject.format?.codecInside ?? trial.create().codecInside;
  for (const codec of typeof listed === 'object' ? codecNames.filter((it) => !listed.includes(it)) : []) {
    const refusal = await failureOf(() => trial.files(trial.create({ codec })));
    assert.ok(hasCode(refusal, 'INVALID_OPTION'), `${codec} is not refused, though codecInside does not list it`);
  }
}

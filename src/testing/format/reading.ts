// What holds for the reader of a definition.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { traitsOf } from '../../kit/declarations.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import type { FormatInput } from '../../input/format-input.js';
import { readRecords } from '../../tools/read-records.js';
import { codecsOf } from './codecs.js';
import { assertGives, failureOf, orFail, type Pair, type Trial } from './trial.js';

/** The core gathers this much text into one chunk to look at it, so small chunks must come after that. */
const TEXT_SAMPLE_SIZE = 64 << 10;
/** This many bytes at the end of a file arrive in small chunks. */
const CHUNKED_SIZE = 2 << 10;
/** A file is cut at about this many places, and one byte after each. */
const CUTS = 60;
/** A reader that takes this many steps for each byte of a file will never end. */
const STEPS_PER_BYTE = 100;

export async function readsEveryCodec(trial: Trial): Promise<void> {
  for (const codec of await codecsOf(trial)) {
    const saved = await trial.save(trial.create({ codec }));
    await assertGives(
      trial.readSaved(saved),
      trial.records,
      `the reader does not give the records back under ${codec}`,
    );
  }
}

export async function readsCharsets(trial: Trial): Promise<void> {
  for (const charset of ['GB18030', 'UTF-16BE']) {
    const fault = `the reader fails in ${charset}: take the text from input.lines() or input.text(), not input.bytes`;
    await assertGives(trial.readSaved(await trial.save(trial.create({ charset }))), trial.records, fault);
  }
}

export async function readsChunks(trial: Trial): Promise<void> {
  const { records, file } = await longFile(
    trial,
    CHUNKED_SIZE + (traitsOf(trial.create()).binary ? 0 : TEXT_SAMPLE_SIZE),
  );
  const start = Math.max(0, file.length - CHUNKED_SIZE);
  for (const size of [1, 2, 7, 100]) {
    async function* read(): AsyncGenerator<Buffer> {
      yield Buffer.from(file.subarray(0, start));
      for (let at = start; at < file.length; at += size) yield Buffer.from(file.subarray(at, at + size));
    }
    const fault = `the reader fails on a stream in chunks of ${size} bytes: a chunk may end anywhere, and a stream has no manifest`;
    // To detect a codec, the core would gather the whole stream into one chunk.
    await assertGives(trial.readLoose({ name: trial.loosePath, read }, { codec: 'none' }), records, fault);
  }
}

/** The records, each repeated so that they fill `size` bytes. A format that refuses a repeat gets them once. */
async function longFile(trial: Trial, size: number): Promise<{ records: readonly Pair[]; file: Buffer }> {
  let [records, file] = [trial.records, await trial.alone()];
  while (file.length < size && records.length < size) {
    const doubled = records.flatMap((record) => [record, record]);
    if (await failureOf(async () => (file = await trial.alone(doubled)))) break;
    records = doubled;
  }
  return { records, file };
}

export function haveFields(records: readonly Pair[]): boolean {
  return records.every(([, value]) => value && Object.getPrototypeOf(value) === Object.prototype);
}

export async function readsPartitions(trial: Trial): Promise<void> {
  const records = trial.records.map(([key, value], index): Pair => {
    return [key, { ...(value as object), checkedPartition: index < 2 ? 'a' : 'b/北京' }];
  });
  const saved = await trial.save(trial.create({ partitionBy: 'checkedPartition' }), records);
  const fault = 'the values of the directories do not come back: a reader made by open must add input.partition';
  await assertGives(trial.readSaved(saved), records, fault);
}

export async function noticesTruncation(trial: Trial): Promise<void> {
  const { records } = trial;
  const file = await trial.alone();
  const stride = Math.ceil(file.length / CUTS);
  const sizes = [...file.keys()].filter((size) => size > 0 && (size % stride < 2 || size >= file.length - 2));
  let lastSilent: number | undefined;
  for (const size of sizes) {
    const cut = `a file that is cut to ${size} of its ${file.length} bytes`;
    const steps = { left: STEPS_PER_BYTE * (file.length + records.length) };
    const found = await trial.readBytes(file.subarray(0, size), limited(trial, steps)).catch(() => undefined);
    assert.ok(steps.left > 0, `the reader never ends on ${cut}: throw when the bytes run out`);
    if (found === undefined || isDeepStrictEqual(found, records)) continue;
    // No reader can notice a cut that leaves a complete file, but one byte more cannot be such a cut too.
    const start = records.slice(0, found.length);
    const isComplete = isDeepStrictEqual(found, start) && size >= ((await trial.alone(start))?.length ?? 0);
    assert.ok(
      isComplete && lastSilent !== size - 1,
      `${cut} gives ${found.length} records and no error: throw if a record or the end of the file is not whole`,
    );
    lastSilent = size;
  }
}

/** The definition with a reader that fails once it has used up its steps. An endless loop would starve any timer. */
function limited(trial: Trial, steps: { left: number }): FormatDefinition {
  const { format } = trial;
  const step = (): void => assert.ok(--steps.left > 0);
  const count = <T extends object>(target: T, ...methods: (keyof T)[]): T => {
    for (const method of methods) {
      const call = (target[method] as (...args: unknown[]) => unknown).bind(target);
      Object.assign(target, { [method]: (...args: unknown[]) => (step(), call(...args)) });
    }
    return target;
  };
  const counted = (input: FormatInput): FormatInput => (count(input.bytes, 'peek'), count(input, 'readAt'));
  if (format.open) {
    return trial.varied({ open: async (input, own) => count(await format.open!(counted(input), own), 'fill', 'next') });
  }
  return trial.varied({
    async *read(input, own) {
      for await (const item of format.read!(counted(input), own)) yield (step(), item);
    },
  });
}

export async function stopsEarly(trial: Trial): Promise<void> {
  const codecs = traitsOf(trial.create()).codecInside ? [undefined] : ['none', 'gzip'];
  for (const codec of codecs) {
    const { fileSystem } = await trial.save(trial.create(codec === undefined ? {} : { codec }));
    const options = { ...trial.ownOptions('input'), format: trial.format, fileSystem };
    for (const count of [1, trial.records.length, Infinity]) {
      const reading = async (): Promise<void> => {
        const records = readRecords('/out', options)[Symbol.asyncIterator]();
        for (let taken = 0; taken < count && !(await records.next()).done;) taken++;
        await records.return?.();
        fileSystem.assertClean();
      };
      const when = count === Infinity ? 'at the end' : `after record ${count}`;
      await orFail(reading(), `reading does not stop cleanly ${when}: await each read, and let the clean-up not throw`);
    }
  }
}

// What a writer says about its state: `bufferedBytes`, `flush` and `isStateless`.
import assert from 'node:assert/strict';
import { intercept, OpenFile } from './open-file.js';
import { failureOf, orFail, type Pair, type Trial } from './trial.js';

const LEAST_MEMORY_BUDGET = 64 << 10;
const OPEN_FILES = 20;
/** A writer is given this many records at most to fill a block. */
const MOST_REPEATS = 5000;

export async function countsBufferedBytes(trial: Trial): Promise<void> {
  await OpenFile.written(trial.create(), async ({ layer, writer }) => {
    const hasBoth = typeof writer.bufferedBytes === 'number' && typeof writer.flush === 'function';
    assert.ok(hasBoth, 'give the writer both a number bufferedBytes and a method flush, as neither counts alone');
    const write = async (record: Pair): Promise<void> => {
      const [held, position] = [writer.bufferedBytes!, layer.out.position];
      await layer.write(...record);
      const isCounted = writer.bufferedBytes! > held || layer.out.position > position;
      assert.ok(
        isCounted,
        'a record is neither written nor counted: add it to bufferedBytes, or give writeBlock a size',
      );
    };
    for (const [index, record] of trial.records.entries()) {
      await write(record);
      if (index > 0 && index < trial.records.length - 1) continue;
      const held = writer.bufferedBytes;
      await layer.flush();
      assert.ok(held === 0 || writer.bufferedBytes < held, `bufferedBytes must fall from ${held} after a flush`);
    }
  });
}

export async function survivesFlush(trial: Trial): Promise<void> {
  const { records } = trial;
  for (let count = 0; count <= records.length; count++) {
    for (const waits of [true, false]) {
      const file = await OpenFile.written(trial.create(), async ({ layer }) => {
        for (const record of records.slice(0, count)) await layer.write(...record);
        const flushing = layer.flush();
        flushing.catch(() => {});
        // The second flush finds nothing to write.
        if (waits) await flushing.then(() => layer.flush());
        for (const record of records.slice(count)) await layer.write(...record);
        await flushing;
      });
      const remedy = waits ? 'write each buffered record once' : 'take the buffered records before any await';
      await trial.assertHolds(file, records, `a flush after ${count} records changes them: ${remedy}`);
    }
  }
}

export async function survivesTinyBudget(trial: Trial): Promise<void> {
  let count = 0;
  const format = trial.create({ generateFileNameForKeyValue: () => `${count++ % OPEN_FILES}/part` });
  // Each byte counts as a thousand, so that a few records overfill the budget.
  intercept(format, (create) => {
    const writer = create();
    return {
      write: (key, value) => writer.write(key, value),
      flush: () => writer.flush?.(),
      close: () => writer.close(),
      abort: () => writer.abort(),
      get bufferedBytes() {
        return (writer.bufferedBytes ?? 0) * 1000;
      },
    };
  });
  const records = trial.records.flatMap((record) => Array<Pair>(OPEN_FILES).fill(record));
  const { contents } = await trial.save(format, records, { memoryBudget: LEAST_MEMORY_BUDGET, maxOpenFiles: 2 });
  const fault = 'records change when memory is short: flush must write those of its own file, once';
  for (let index = 0; index < OPEN_FILES; index++) await trial.assertHolds(contents[index], trial.records, fault);
}

export async function keepsBlockOnRefusal(trial: Trial): Promise<void> {
  const accepted: Pair[] = [];
  const writing = OpenFile.written(trial.create(), async ({ layer }) => {
    const refuse = (): Promise<void> =>
      assert.rejects(async () => layer.write(...trial.subject.refused!), 'the record "refused" was accepted');
    for (const record of trial.records) {
      await layer.write(...record);
      accepted.push(record);
      await layer.flush();
      await refuse();
    }
    // The last record is repeated until the writer ends a block by itself, unless the format refuses a repeat.
    const [last, position] = [trial.records.at(-1)!, layer.out.position];
    while (layer.out.position === position && accepted.length < MOST_REPEATS) {
      if (await failureOf(() => layer.write(...last))) break;
      accepted.push(last);
      await refuse();
    }
  });
  const fault = 'a refused record takes others with it: write blocks with out.writeBlock';
  await trial.assertHolds(await orFail(writing, fault), accepted, fault);
}

export async function rollsBySize(trial: Trial): Promise<void> {
  const { records } = trial;
  const sizes: number[] = [];
  await OpenFile.written(trial.create(), async ({ layer }) => {
    for (const record of records.slice(0, -1)) {
      const before = layer.size;
      await layer.write(...record);
      const fault = 'maxBytes does not see a record that the writer holds back: give it bufferedBytes and flush';
      assert.notEqual(layer.size, before, fault);
      sizes.push(layer.size);
    }
  });
  const most = Math.max(...sizes);
  for (const maxBytes of new Set([1, sizes[0] + 1, most])) {
    const { files, contents } = await trial.save(trial.create({ maxBytes }));
    assert.ok(files.length > 1 || maxBytes > most, 'maxBytes does not reach the base class');
    const left = [...records];
    for (const [index, file] of contents.entries()) {
      await trial.assertHolds(file, left.splice(0, files[index].records), 'a file that is rolled by size is not whole');
    }
    assert.equal(left.length, 0, 'records are lost when files are rolled by size');
  }
}

export async function takesRecordsBack(trial: Trial): Promise<void> {
  const written = (maxBytes: number): Promise<Buffer> =>
    OpenFile.written(trial.create(), async ({ layer }) => {
      for (const record of trial.records) {
        if ((await layer.writeWithin(...record, maxBytes)) === false) await layer.write(...record);
      }
    });
  const fault = 'a record that is taken back leaves a trace in the writer: leave isStateless out';
  await trial.assertAlike(await written(0), await written(Infinity), () => written(Infinity), fault);
}

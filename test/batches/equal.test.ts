// BATCH_SEED and BATCH_CASES make a longer run, or repeat one.
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { randomFrom } from '../fuzz/mutate.mjs';
import { bothWays } from './support.js';
import { trialFrom } from './trials.js';

const [SEED, CASES] = [Number(process.env.BATCH_SEED ?? 13), Number(process.env.BATCH_CASES ?? 300)];

test(
  'batches give the files, bad records, notices and errors that single records give',
  async () => {
    const seen = { inRuns: 0, withBadRecords: 0, withError: 0 };
    for (let number = 1; number <= CASES; number++) {
      const trial = trialFrom(randomFrom(SEED, number));
      const { byRecord, byBatch, inRuns } = await bothWays(trial);
      expect(byBatch, `case ${number}: ${inspect([Object.keys(trial.inputs), trial.options])}`).toEqual(byRecord);
      if (inRuns === 0) continue;
      seen.inRuns++;
      seen.withBadRecords += Number((byBatch.report?.rejected ?? 0) > 0);
      seen.withError += Number(byBatch.error !== undefined);
    }
    expect(seen.inRuns).toBeGreaterThan(CASES / 3);
    expect(seen.withBadRecords).toBeGreaterThan(CASES / 10);
    expect(seen.withError).toBeGreaterThan(CASES / 100);
  },
  CASES * 1000,
);

import { describe, expect, it } from 'vitest';
import { firstWrite, overwrite, SCENARIOS, type Scenario } from './scenarios.js';
import { OUT } from './snapshot.js';
import { sweep } from './sweep.js';

describe.each([
  { store: 'a disk', objectStore: false },
  { store: 'an object store', objectStore: true },
])('on $store, a failure or a crash at any call leaves the old state or the new', ({ objectStore }) => {
  it.each(SCENARIOS)('$name', async (scenario) => {
    const { jobCalls, recoveryCalls, faults } = await sweep(scenario, { objectStore });
    // Each call of the job is crashed and failed, and each call of a recovery is failed.
    expect(recoveryCalls).toBeGreaterThan(0);
    expect(faults).toBeGreaterThanOrEqual(2 * jobCalls + recoveryCalls);
    if (process.env.SHOW_FAULTS) console.log(`${faults} faults`);
  });
});

describe('the sweep finds', () => {
  /** The scenario, on a file system that `spoil` has changed. */
  const spoilt = (scenario: Scenario, spoil: (fs: any) => void): Scenario => ({
    ...scenario,
    async setUp(base) {
      const work = await scenario.setUp(base);
      return (fs) => (spoil(fs), work(fs));
    },
  });

  it('a job that does not sync', async () => {
    await expect(sweep(firstWrite('error', { sync: false }))).rejects.toThrow(/a power cut .*changed the outcome/);
  });

  it('a single directory that is not synced', async () => {
    const skipOneSync = (fs: any) => {
      const { syncDirectory } = fs;
      fs.syncDirectory = async (path: string) => path === `${OUT}/a` || syncDirectory(path);
    };
    await expect(sweep(spoilt(overwrite(), skipOneSync))).rejects.toThrow(/_SUCCESS stands beside a mix: _SUCCESS$/);
  });

  it('a _SUCCESS that stays during the commit', async () => {
    const keepSuccess = (fs: any) => {
      const rename = fs.rename.bind(fs);
      fs.rename = async (from: string, to: string) => from === `${OUT}/_SUCCESS` || rename(from, to);
    };
    await expect(sweep(spoilt(overwrite(), keepSuccess))).rejects.toThrow(/_SUCCESS stands beside a mix/);
  });

  it('a handle that is left open after a failure', async () => {
    const leak = (fs: any) => {
      const create = fs.create.bind(fs);
      fs.create = async (path: string) => {
        const file = await create(path);
        const write = (bytes: Uint8Array) =>
          file.write(bytes).catch((error: Error) => {
            file.close = async () => {};
            throw error;
          });
        return { write, sync: () => file.sync(), close: () => file.close() };
      };
    };
    await expect(sweep(spoilt(overwrite(), leak))).rejects.toThrow(/failure at .*never closed/s);
  });
});

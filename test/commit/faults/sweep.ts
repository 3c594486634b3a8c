// Fails and crashes a scenario at every call, does the same to its recovery, and holds each result to the promise.
import assert from 'node:assert/strict';
import { readPosition } from '../../../src/commit/manifest/read-manifest.js';
import { hasCode, PartfileError } from '../../../src/base/errors.js';
import { abortJob } from '../../../src/job/distributed.js';
import { recover, verify } from '../../../src/tools/maintenance.js';
import { StrictFileSystem } from '../../../src/testing/strict-file-system.js';
import type { FileSystemCall, StrictFileSystemOptions } from '../../../src/testing/strict-file-system.js';
import { METADATA } from '../../support/temporary.js';
import type { Scenario } from './scenarios.js';
import { contentsOf, fingerprintOf, OUT, withoutIds } from './snapshot.js';

type Outcome = 'old' | 'new';
type Work = (fs: StrictFileSystem) => Promise<unknown>;

/** The seeds of the power cuts that keep a part of what was not synced. */
const PARTIAL_CUTS = 3;

const changesSomething = ({ method }: FileSystemCall) => !['stat', 'list', 'read'].includes(method);
const needsSpace = ({ method }: FileSystemCall) => ['create', 'write', 'makeDirectory'].includes(method);
const describeCall = ({ method, path }: FileSystemCall) => `${method} ${withoutIds(path)}`;
const failureOf = (work: Promise<unknown>) =>
  work.then(
    () => undefined,
    (error) => error,
  );

async function recoverIfThere(fileSystem: StrictFileSystem) {
  try {
    return await recover(OUT, { fileSystem });
  } catch (error) {
    if (!hasCode(error, 'NOT_FOUND') || error.reason !== 'there is no such directory') throw error;
  }
}

async function during<T>(context: string, work: () => Promise<T>) {
  try {
    return await work();
  } catch (error) {
    throw new Error(`${context}\n${(error as Error).message}`, { cause: error });
  }
}

class Sweep {
  readonly counts = { jobCalls: 0, recoveryCalls: 0, faults: 0 };
  readonly outcomes = new Map<string, Outcome>();
  readonly #sweptRecoveries = new Set<string>();
  readonly #repeated = new Set<string>();
  readonly #bystander: { files: string[]; uploads: string[] };
  #seed = 0;

  constructor(
    readonly scenario: Scenario,
    readonly base: StrictFileSystem,
    readonly work: Work,
  ) {
    this.#bystander = scenario.hasBystander
      ? { files: base.files(`${OUT}/_temporary`), uploads: base.pendingUploads }
      : { files: [], uploads: [] };
  }

  async run() {
    assert.equal(this.#stateOf(this.base), 'old');
    const healthy = this.base.restart();
    await this.work(healthy);
    const calls = [...healthy.calls];
    this.counts.jobCalls = calls.length;
    await this.#checkEnd(healthy, undefined);
    assert.deepEqual(healthy.files(`${OUT}/_temporary`), this.#bystander.files);
    for (const call of calls) {
      await during(`crash at ${call.number}, ${describeCall(call)}`, () => this.#crashJob(call));
      await during(`failure at ${call.number}, ${describeCall(call)}`, () => this.#failJob(call));
    }
  }

  async #crashJob(call: FileSystemCall) {
    const isDivisible = ['write', 'remove'].includes(call.method) || (call.method === 'rename' && this.base.uploads);
    for (const when of isDivisible ? (['before', 'midway'] as const) : (['before'] as const)) {
      const fs = this.base.restart();
      fs.crashAt(call.number, { when });
      await failureOf(this.work(fs));
      assert(fs.crashed, 'the call was never made');
      for (const powerCut of fs.uploads ? [false] : [false, true]) {
        await this.#fault(`${when}, power cut: ${powerCut}`, async () => {
          const state = fs.restart({ powerCut });
          const outcome = await this.#outcomeOf(state);
          await this.#repeatWork(state, outcome);
          await this.#sweepRecovery(state);
        });
      }
      for (let cut = 0; cut < PARTIAL_CUTS && !fs.uploads && changesSomething(call); cut++) {
        const seed = ++this.#seed;
        await this.#fault(`${when}, seed ${seed}`, () => this.#outcomeOf(fs.restart({ powerCut: true, seed })));
      }
    }
  }

  async #failJob(call: FileSystemCall) {
    const faults: Record<string, (fs: StrictFileSystem) => void> = { before: (fs) => fs.failAt(call.number) };
    if (changesSomething(call)) faults.after = (fs) => fs.failAt(call.number, { when: 'after' });
    if (needsSpace(call)) {
      const isRefused = (later: FileSystemCall) => later.number >= call.number && needsSpace(later);
      faults['full disk'] = (fs) => fs.failAt(isRefused, { times: Infinity, code: 'NO_SPACE' });
    }
    for (const [name, inject] of Object.entries(faults)) {
      await this.#fault(name, async () => {
        const fs = this.base.restart();
        // A failure among the steps of a commit starts the way back, on which the process may die too.
        const isUndone = name === 'after' && call.method !== 'syncDirectory' && call.method !== 'remove';
        const deaths = isUndone ? statesOnTheWay(fs, call.number, (at) => hasJournal(at)) : [];
        inject(fs);
        await this.#checkEnd(fs, await failureOf(this.work(fs)));
        for (const [next, state] of deaths) await this.#fault(`then a crash at ${next}`, () => this.#checkDeath(state));
      });
    }
  }

  #fault(description: string, check: () => Promise<unknown>) {
    this.counts.faults++;
    return during(description, check);
  }

  /** Work that returned has published for good. Work that failed has changed nothing, or says that it has. */
  async #checkEnd(fs: StrictFileSystem, error: unknown) {
    assertNoLeak(fs, error);
    if (hasCode(error, 'COMMIT_INTERRUPTED')) return this.#checkDeath(fs.restart());
    const expected = error ? 'old' : 'new';
    assert.equal(this.#stateOf(fs), expected, `the state must be the ${expected} one after: ${error}`);
    assert.equal(await this.#outcomeOf(fs.restart()), expected, 'the recovery changed the outcome');
    assert.equal(await this.#outcomeOf(fs.restart({ powerCut: true })), expected, 'a power cut changed the outcome');
  }

  async #checkDeath(state: StrictFileSystem) {
    await this.#outcomeOf(state);
    if (!state.uploads) await this.#fault('power cut', () => this.#outcomeOf(state.restart({ powerCut: true })));
  }

  /** States whose recoveries make the same calls are swept once. */
  async #sweepRecovery(state: StrictFileSystem) {
    const healthy = state.restart();
    const deaths = statesOnTheWay(healthy, 0, () => true);
    await recoverIfThere(healthy);
    const trace = healthy.calls.map(describeCall).join('\n');
    if (this.#sweptRecoveries.has(trace)) return;
    this.#sweptRecoveries.add(trace);
    this.counts.recoveryCalls += healthy.calls.length;
    for (const [next, dead] of deaths) await this.#fault(`recovery crashes at ${next}`, () => this.#checkDeath(dead));
    for (const call of healthy.calls) {
      await this.#fault(`recovery fails at ${call.number}, ${describeCall(call)}`, async () => {
        const fs = state.restart();
        fs.failAt(call.number);
        assertNoLeak(fs, await failureOf(recoverIfThere(fs)));
        await this.#outcomeOf(fs);
      });
    }
  }

  /** The same work again, with no `recover` before it. */
  async #repeatWork(state: StrictFileSystem, outcome: Outcome) {
    const { repeats } = this.scenario;
    const hasSuccess = contentsOf(state).includes('_SUCCESS');
    if (outcome === 'new' && repeats !== 'always' && (repeats === undefined || hasSuccess)) return;
    const fs = state.restart();
    const key = await fingerprintOf(fs);
    if (this.#repeated.has(key)) return;
    this.#repeated.add(key);
    await during('the rerun', () => this.work(fs));
    assert.equal(this.#stateOf(fs), 'new');
    assert.equal(this.#stateOf(fs.restart({ powerCut: true })), 'new', 'a power cut undid the rerun');
    await this.#assertTidy(fs, 'new');
  }

  /** Checks a state as it is found, and gives what a recovery makes of it. */
  async #outcomeOf(state: StrictFileSystem): Promise<Outcome> {
    const key = await fingerprintOf(state);
    const known = this.outcomes.get(key);
    if (known) return known;
    const found = contentsOf(state);
    if (found.includes('_SUCCESS')) assert(this.#stateOf(state), `_SUCCESS stands beside a mix: ${found}`);
    const fs = state.restart();
    await recoverIfThere(fs);
    const outcome = this.#stateOf(fs);
    assert(outcome, `the recovery left a mix: ${contentsOf(fs)}`);
    this.outcomes.set(key, outcome);
    await this.#assertTidy(fs, outcome);
    if (!this.scenario.isPlainFile && !fs.uploads) {
      const later = fs.restart({ powerCut: true });
      assert.equal(await this.#outcomeOf(later), outcome, 'a power cut after the recovery changed the outcome');
    }
    return outcome;
  }

  async #assertTidy(fileSystem: StrictFileSystem, outcome: Outcome) {
    const { scenario } = this;
    const staged = () => fileSystem.files(`${OUT}/_temporary`);
    for (const path of scenario.isDistributed ? staged() : []) {
      if (/\/(\.job|job\.json)$/.test(path)) await abortJob(OUT, path.split('/')[0], { fileSystem });
    }
    assert.deepEqual({ files: staged(), uploads: fileSystem.pendingUploads }, this.#bystander);
    if (staged().length === 0) assert.equal(await fileSystem.stat(`${OUT}/_temporary`), undefined);
    assertNoLeak(fileSystem, undefined);
    if (scenario.isPlainFile || scenario[outcome].length === 0) {
      return assert.deepEqual(fileSystem.files(`${OUT}/.partfile`), []);
    }
    const metadata = new Set(fileSystem.files(OUT).flatMap((path) => /^[_.]partfile/.exec(path) ?? []));
    assert.deepEqual([...metadata], [scenario.migrates && outcome === 'old' ? '_partfile' : '.partfile']);
    await scenario.check?.(fileSystem);
    assert.deepEqual((await verify(OUT, { fileSystem })).problems, []);
    const position = await readPosition({ fs: fileSystem, path: OUT, display: OUT }, 'source');
    assert.equal(position, scenario.positions?.[outcome]);
  }

  #stateOf(fs: StrictFileSystem) {
    const found = String(contentsOf(fs));
    return (['old', 'new'] as const).find((name) => String(this.scenario[name].toSorted()) === found);
  }
}

const hasJournal = (fs: StrictFileSystem) => fs.files(`${OUT}/${METADATA}`).includes('.journal');

/** Collects what a crash at each call after `start` would leave. One after a call that only reads leaves nothing new. */
function statesOnTheWay(fs: StrictFileSystem, start: number, isWanted: (fs: StrictFileSystem) => boolean) {
  const states: [string, StrictFileSystem][] = [];
  fs.failAt((call) => {
    const previous = fs.calls[call.number - 2];
    if (call.number > start && previous && changesSomething(previous) && isWanted(fs)) {
      states.push([describeCall(call), fs.restart()]);
    }
    return false;
  });
  return states;
}

/** An upload that a failure leaves pending is the recovery's to abort, and is looked for after that. */
function assertNoLeak(fs: StrictFileSystem, error: unknown) {
  assert(error === undefined || error instanceof PartfileError, `not a PartfileError: ${error}`);
  try {
    fs.assertClean();
  } catch (fault) {
    const lines = (fault as Error).message.split('\n').slice(1);
    if (!lines.every((line) => line.includes('the upload was neither'))) throw fault;
  }
}

/** Rejects with the first broken promise and the faults that led to it. */
export async function sweep(scenario: Scenario, options: StrictFileSystemOptions = {}) {
  const base = new StrictFileSystem(options);
  const work = await scenario.setUp(base);
  const run = new Sweep(scenario, base, work);
  // Stack traces of the planned errors would take most of the time.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    await run.run();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    base.crash();
  }
  assert.deepEqual(new Set(run.outcomes.values()), new Set(['old', 'new']));
  return run.counts;
}

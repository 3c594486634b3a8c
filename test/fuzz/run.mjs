// npm run fuzz -- [--seed N] [--cases N | --minutes N | --case N] [TARGET...]
// Each target runs in a worker, which this thread watches for a hang, a crash and too much memory.
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect, parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { randomFrom } from './mutate.mjs';

/** The inputs are at most a megabyte, and so are their records. The process needs about a third of this. */
const MOST_MEMORY = 1 << 30;

async function runCases({ targets, name, seed, first, last, milliseconds }) {
  const { TARGETS } = await import(targets);
  const run = await TARGETS[name]();
  const end = Date.now() + milliseconds;
  const counts = { accepted: 0, refused: 0 };
  for (let number = first; number <= last && Date.now() < end; number++) {
    const note = (setting, bytes) => parentPort.postMessage({ number, setting, bytes: new Uint8Array(bytes) });
    counts[(await run(randomFrom(seed, number), note)) ? 'accepted' : 'refused']++;
  }
  parentPort.postMessage({ counts });
}

/** Gives the counts of a target's cases, or the case that failed and why. */
function watch(job, patience) {
  return new Promise((settle) => {
    const worker = new Worker(import.meta.filename, {
      workerData: job,
      resourceLimits: { maxOldGenerationSizeMb: 512 },
    });
    let [current, since] = [{}, Date.now()];
    const finish = (outcome) => {
      clearInterval(timer);
      worker.removeAllListeners('exit');
      void worker.terminate().then(() => settle(outcome));
    };
    const fail = (failure) => finish({ ...current, failure });
    const timer = setInterval(() => {
      if (process.memoryUsage.rss() > MOST_MEMORY) fail('it takes more than 1 GiB');
      else if (Date.now() - since > patience) fail('it hangs');
    }, 20);
    worker.on('message', (message) => (message.counts ? finish(message) : ([current, since] = [message, Date.now()])));
    // The messages that were sent before an error may still be on their way.
    worker.on(
      'error',
      (error) => (worker.removeAllListeners('exit'), setTimeout(() => fail(inspect(error, { depth: 4 })), 100)),
    );
    worker.on('exit', () => fail('it waits for something that never comes'));
  });
}

async function main() {
  const numbers = ['seed', 'cases', 'case', 'minutes', 'patience'];
  const options = Object.fromEntries([...numbers, 'targets'].map((name) => [name, { type: 'string' }]));
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const targets = pathToFileURL(resolve(values.targets ?? join(import.meta.dirname, 'targets.mjs'))).href;
  const known = Object.keys((await import(targets)).TARGETS);
  if (!positionals.every((name) => known.includes(name)) || !numbers.every((name) => Number(values[name] ?? 0) >= 0)) {
    console.error(
      `Usage: npm run fuzz -- [--seed N] [--cases N | --minutes N | --case N] [TARGET...]\nTargets: ${known.join(' ')}`,
    );
    return 2;
  }
  const names = positionals.length > 0 ? positionals : known;
  const seed = Number(values.seed ?? Math.floor(Math.random() * 1e9));
  const [first, last] = [Number(values.case ?? 1), Number(values.case ?? values.cases ?? Infinity)];
  const milliseconds = last < Infinity ? Infinity : (Number(values.minutes ?? 10) * 60_000) / names.length;
  let status = 0;
  for (const name of names) {
    const job = { targets, name, seed, first, last, milliseconds };
    const { counts, failure, number, setting, bytes } = await watch(job, Number(values.patience ?? 60) * 1000);
    if (counts) {
      console.log(`${name}: ${counts.accepted} accepted, ${counts.refused} refused, with the seed ${seed}`);
      continue;
    }
    const file = join(tmpdir(), `partfile-fuzz-${name}-${seed}-${number}`);
    if (bytes?.length > 0) writeFileSync(file, bytes);
    console.log(`${name} FAILED with ${inspect(setting)} on ${file}: ${failure.slice(0, 3000)}`);
    console.log(`To repeat it: npm run fuzz -- --seed ${seed} --case ${number} ${name}`);
    status = 1;
  }
  return status;
}

if (isMainThread) process.exitCode = await main();
else await runCases(workerData);

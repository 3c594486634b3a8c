// npm run bench -- [--records N] [--runs N] [--optional-peers] [--update-docs] [JOB...]
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { optionalPeers } from '../test/interop/support/tools.mjs';
import { SCRATCH } from './inputs.mjs';
import { chart, machine, targetsTable, timesTable } from './report.mjs';
import command from './suites/command.mjs';
import dataset from './suites/dataset.mjs';
import deflate from './suites/deflate.mjs';
import input from './suites/input.mjs';
import library from './suites/library.mjs';
import scale from './suites/scale.mjs';

const JOBS = [...command, ...deflate, ...library, ...scale, ...input, ...dataset];
const DOCS = join(import.meta.dirname, '../docs');

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    records: { type: 'string', default: '2000000' },
    runs: { type: 'string', default: '5' },
    'optional-peers': { type: 'boolean' },
    'update-docs': { type: 'boolean' },
  },
});
const settings = { records: Number(values.records), runs: Number(values.runs) };
const ids = JOBS.map(({ id }) => id);
if (
  !positionals.every((id) => ids.includes(id)) ||
  !Object.values(settings).every((n) => Number.isInteger(n) && n > 0)
) {
  console.error(
    `Usage: npm run bench -- [--records N] [--runs N] [--optional-peers] [--update-docs] [JOB...]\nJobs: ${ids.join(' ')}`,
  );
  process.exit(2);
}

// The figures are those of a default install, unless the add-ons that need a compiler are asked for.
if (values['optional-peers']) process.env.NODE_PATH = optionalPeers();

// Each job's last outcome is kept, so that the docs can be made from several shorter runs.
const outcomeFile = (id) => join(SCRATCH, `outcome-${id}-${settings.records}-${settings.runs}.json`);
mkdirSync(SCRATCH, { recursive: true });
console.log(`${machine()}\n`);
const outcomes = [];
for (const { id, title, run } of JOBS.filter(({ id }) => positionals.length === 0 || positionals.includes(id))) {
  const outcome = { id, title, ...(await run(settings)) };
  writeFileSync(outcomeFile(id), JSON.stringify(outcome));
  outcomes.push(outcome);
  console.log(`${timesTable([outcome])}\n`);
}
console.log(targetsTable(outcomes));

if (values['update-docs']) {
  const all = ids.map((id) => JSON.parse(readFileSync(outcomeFile(id), 'utf8')));
  const conditions = `Measured on ${machine()}, with ${settings.records.toLocaleString('en')} records and ${settings.runs} runs.`;
  const sections = { conditions, targets: targetsTable(all), times: timesTable(all) };
  const page = join(DOCS, 'performance.md');
  const fill = (_all, name) => `<!-- bench: ${name} -->\n\n${sections[name]}\n\n<!-- end -->`;
  writeFileSync(page, readFileSync(page, 'utf8').replace(/<!-- bench: (\w+) -->[^]*?<!-- end -->/g, fill));
  writeFileSync(join(DOCS, 'performance.svg'), chart(all));
  execFileSync('npx', ['prettier', '--write', page]);
}

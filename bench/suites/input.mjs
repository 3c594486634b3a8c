// Inputs of an awkward shape: very many columns, one very large field, and JSON that is one array.
import { cachedFile, eventObjects } from '../inputs.mjs';
import { compare, OUT, PARTFILE } from '../measure.mjs';
import { atMost, withinMemory } from '../targets.mjs';

const WIDE_ROWS = 100;
const write = (input, ...flags) => [...PARTFILE, 'write', input, '-o', OUT, '--no-sync', '--quiet', ...flags];

function wideFile(columns, format) {
  const names = Array.from({ length: columns }, (_, index) => `c${100_000 + index}`);
  return cachedFile(`wide-${columns}.${format}`, function* () {
    if (format === 'csv') yield names.join();
    for (let row = 0; row < WIDE_ROWS; row++) {
      const values = names.map((_, index) => (row * 7 + index) % 1000);
      yield format === 'csv' ? values.join() : `{${names.map((name, index) => `"${name}":${values[index]}`)}}`;
    }
  });
}

async function wide({ runs }) {
  const [results, targets] = [{}, []];
  for (const [from, to] of [
    ['csv', 'csv'],
    ['csv', 'jsonl'],
    ['jsonl', 'csv'],
  ]) {
    const contenders = [5000, 50_000].map((columns) => ({
      name: `${from} to ${to}, ${columns.toLocaleString('en')}`,
      command: write(wideFile(columns, from), '--format', to),
    }));
    const [few, many] = Object.values(await compare(contenders, { runs }));
    Object.assign(results, { [few.name]: few, [many.name]: many });
    targets.push(atMost(`${from} to ${to} in at most 10× the time`, many.seconds / few.seconds, 10));
  }
  return { results, targets };
}

async function largeField({ runs }) {
  const input = cachedFile('large-field.csv', () => ['id,text', `1,"${'a""'.repeat(20e6)}"`]);
  const ways = {
    'to CSV': [],
    "to Spark's CSV": ['--output-escape', 'backslash'],
    'to JSON Lines': ['--format', 'jsonl'],
  };
  const contenders = Object.entries(ways).map(([name, flags]) => ({ name, command: write(input, ...flags) }));
  const results = await compare(contenders, { runs });
  return { results, targets: Object.values(results).map((result) => withinMemory(result, 600e6)) };
}

async function jsonArray({ records, runs }) {
  const count = Math.ceil(records / 4);
  const lines = cachedFile(`objects-${count}.jsonl`, function* () {
    for (const event of eventObjects(count)) yield JSON.stringify(event);
  });
  const array = cachedFile(`objects-${count}.json`, function* () {
    let before = '[';
    for (const event of eventObjects(count)) {
      yield before + JSON.stringify(event, null, 2);
      before = ',';
    }
    yield ']';
  });
  const contenders = Object.entries({ 'JSON Lines': lines, 'one indented array': array });
  const results = await compare(
    contenders.map(([name, input]) => ({ name, command: write(input), read: {} })),
    { runs },
  );
  const [byLine, whole] = Object.values(results);
  return { results, targets: [atMost('at most 1.25× the memory of JSON Lines', whole.peak / byLine.peak, 1.25)] };
}

export default [
  { id: 'wide', title: 'Ten times the columns', run: wide },
  { id: 'large-field', title: 'One field of 60 MB', run: largeField },
  { id: 'json-array', title: 'JSON as one array', run: jsonArray },
];

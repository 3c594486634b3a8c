// More records and more keys, in GBK and gzip, under `ulimit -n 256` and with the default limits.
import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { crc32, gzipSync, inflateRawSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { eventFields, eventsFile, repeatedFile } from '../inputs.mjs';
import { compare, OUT, PARTFILE, script, shell } from '../measure.mjs';
import { atMost, withinMemory } from '../targets.mjs';

const GBK = { charset: 'gbk' };
const count = (number) => number.toLocaleString('en');

function writeBy(path) {
  const flags = ['--delimiter', '|', '--path', path, '--charset', 'GBK', '--codec', 'gzip', '--no-sync'];
  return [...PARTFILE, 'write', '-o', OUT, ...flags];
}

function piped(input, copies, path) {
  const text = 'ulimit -n 256; for copy in $(seq "$2"); do cat "$1"; done | "${@:3}"';
  return shell(text, input, `${copies}`, ...writeBy(path));
}

function fromFile(input, copies, path) {
  return shell('ulimit -n 256; "$@"', ...writeBy(path), repeatedFile(input, copies));
}

/** Checks that each user has one single-member file with its records in order, and sizes them compressed whole. */
function inspectByUser(records, users) {
  return (files) => {
    const expected = new Map();
    for (const fields of eventFields(records, { users })) {
      expected.set(fields[1], crc32(`${fields.join('|')}\n`, expected.get(fields[1]) ?? 0));
    }
    if (files.length !== expected.size) throw new Error(`${files.length} files for ${expected.size} keys`);
    let sortedSize = 0;
    for (const path of files) {
      const file = readFileSync(path);
      const { buffer, engine } = inflateRawSync(file.subarray(10), { info: true });
      if (10 + engine.bytesWritten + 8 !== file.length) throw new Error(`${path} has several members`);
      if (crc32(iconv.decode(buffer, 'gbk')) !== expected.get(basename(dirname(path))))
        throw new Error(`${path} differs`);
      sortedSize += gzipSync(buffer).length;
    }
    return { sortedSize };
  };
}

function byUser(records, users, commandFor = fromFile) {
  const command = commandFor(eventsFile(records, { users }), 1, '{2}/{part}');
  return {
    name: `${count(users)} keys${commandFor === piped ? ' from a pipe' : ''}`,
    command,
    read: GBK,
    inspect: inspectByUser(records, users),
  };
}

/** The targets compare the first two sizes. Further ones show where the memory levels off. */
function tenfold(commandFor, inputOptions, path, ...further) {
  return async ({ records }) => {
    const input = eventsFile(records, inputOptions);
    const contenders = [1, 10, ...further].map((copies) => ({
      name: `${count(records * copies)} records`,
      command: commandFor(input, copies, path),
    }));
    const results = await compare(contenders, { runs: 1 });
    const [few, many] = Object.values(results);
    const time = atMost('at most 11× the time', many.seconds / few.seconds, 11);
    return { results, targets: [time, atMost('flat memory: at most 1.25× the peak', many.peak / few.peak, 1.25)] };
  };
}

export default [
  { id: 'records', title: 'Ten times the records, 24 keys', run: tenfold(fromFile, {}, '{19:%H}/{part}') },
  { id: 'records-pipe', title: 'Ten times the records, from a pipe', run: tenfold(piped, {}, '{19:%H}/{part}', 30) },
  {
    id: 'records-keys',
    title: 'Ten times the records, 10,000 keys',
    run: tenfold(fromFile, { users: 10_000 }, '{2}/{part}'),
  },
  {
    id: 'keys',
    title: 'Ten times the keys',
    async run({ records, runs }) {
      const results = {};
      for (const users of [1000, 10_000]) {
        const [job] = Object.values(await compare([byUser(records, users)], { runs }));
        const command = script('jobs/create-files.mjs', OUT, `${users}`, `${job.size}`);
        Object.assign(
          results,
          { [job.name]: job },
          await compare([{ name: `creating ${count(users)} files`, command }], { runs }),
        );
      }
      const [few, fewFiles, many, manyFiles] = Object.values(results);
      const [extra, needed] = [many.seconds - few.seconds, manyFiles.seconds - fewFiles.seconds];
      const measured = `${extra.toFixed(2)} s against ${needed.toFixed(2)} s`;
      const time = { text: 'no more extra time than creating the files needs', measured, met: extra <= needed };
      return {
        results,
        targets: [time, atMost('at most 1.15× the size of the same records sorted', many.size / many.sortedSize, 1.15)],
      };
    },
  },
  {
    id: 'many-keys',
    title: '100,000 keys',
    async run({ records }) {
      const results = await compare([byUser(records, 100_000), byUser(records, 100_000, piped)], { runs: 1 });
      return { results, targets: Object.values(results).map((result) => withinMemory(result)) };
    },
  },
];

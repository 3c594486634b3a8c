// The library against other libraries. Only the writing is timed; the peak of memory includes the input strings.
import { digestOf } from '../digest.mjs';
import { eventsFile } from '../inputs.mjs';
import { compare, OUT, script } from '../measure.mjs';
import { hadoop } from '../peers/commands.mjs';
import { atMost, faster, noLarger } from '../targets.mjs';

// With strings it measures its whole buffer at each write, so a larger one only makes it slower.
const SONIC_BOOM_SETTINGS = [
  ...[1024, 4096, 16_000].map((minLength) => ({ sync: true, minLength })),
  ...[16_000, 1 << 16, 1 << 20].map((size) => ({
    sync: true,
    minLength: size,
    maxWrite: 2 * size,
    contentMode: 'buffer',
  })),
  { sync: false, minLength: 1 << 16, maxWrite: 1 << 17, contentMode: 'buffer' },
];

function strings(name, writer, input, setting, read) {
  const [node, ...rest] = script('jobs/strings.mjs', writer, input, OUT, setting);
  return { name, command: [node, '--expose-gc', ...rest], read };
}

function holdsLoopBriefly({ longestHold, firstHold }) {
  return Object.entries({ 'while writing': longestHold, 'when the first job opens': firstHold }).map(
    ([when, hold]) => ({
      text: `the event loop held for at most about 20 ms ${when}`,
      measured: `${Math.round(hold * 1000)} ms`,
      met: hold < 0.025,
    }),
  );
}

function toUtf8(inputOptions) {
  return async ({ records, runs }) => {
    const input = eventsFile(records, inputOptions);
    const sample = eventsFile(Math.ceil(records / 8), inputOptions);
    const settings = SONIC_BOOM_SETTINGS.map((setting) => JSON.stringify(setting));
    const trials = await compare(
      settings.map((setting) => strings(setting, 'sonic-boom', sample, setting)),
      { runs: 1 },
    );
    const best = Object.values(trials).reduce((a, b) => (b.seconds < a.seconds ? b : a)).name;
    const contenders = [
      strings('partfile', 'text', input, '{}', {}),
      strings('sonic-boom', 'sonic-boom', input, best, {}),
    ];
    const results = await compare(contenders, { runs, expected: await digestOf([input]) });
    return { results, targets: [faster(results.partfile, results['sonic-boom'])] };
  };
}

function toSequenceFile(codec) {
  return async ({ records, runs }) => {
    const input = eventsFile(records);
    const read = { format: 'sequence' };
    const peer = { name: 'Hadoop, warmed up', command: hadoop('sequence', input, codec), read };
    const results = await compare([strings('partfile', 'sequence', input, codec, read), peer], { runs });
    return {
      results,
      targets: [faster(results.partfile, results[peer.name]), noLarger(results.partfile, results[peer.name])],
    };
  };
}

async function importing({ runs }) {
  const node = { name: 'node -e 0', command: [process.execPath, '-e', '0'] };
  const results = await compare([{ name: 'partfile', command: script('jobs/import.mjs') }, node], { runs: runs * 7 });
  const ratio = results.partfile.seconds / results[node.name].seconds;
  return { results, targets: [atMost('at most 2× the time of node -e 0', ratio, 2)] };
}

export default [
  { id: 'import', title: "Library: import 'partfile'", run: importing },
  { id: 'strings-utf8', title: 'Library: strings to UTF-8', run: toUtf8({}) },
  { id: 'strings-ascii', title: 'Library: ASCII strings to UTF-8', run: toUtf8({ ascii: true }) },
  {
    id: 'strings-gbk',
    title: 'Library: strings to GBK',
    async run({ records, runs }) {
      const [input, read] = [eventsFile(records), { charset: 'gbk' }];
      const contenders = [
        strings('partfile', 'text', input, '{"charset":"GBK"}', read),
        strings('iconv-lite', 'iconv-lite', input, '', read),
      ];
      const results = await compare(contenders, { runs, expected: await digestOf([input]) });
      return {
        results,
        targets: [faster(results.partfile, results['iconv-lite'], 4), ...holdsLoopBriefly(results.partfile)],
      };
    },
  },
  {
    id: 'strings-gzip',
    title: 'Library: strings to GBK and gzip',
    async run({ records, runs }) {
      const [input, read] = [eventsFile(records), { charset: 'gbk' }];
      const contenders = [
        strings('partfile', 'text', input, '{"charset":"GBK","codec":"gzip"}', read),
        strings('iconv-lite, zlib', 'node:zlib', input, '', read),
      ];
      return { results: await compare(contenders, { runs, expected: await digestOf([input]) }), targets: [] };
    },
  },
  { id: 'sequence-deflate', title: 'Library: SequenceFile, deflate blocks', run: toSequenceFile('deflate') },
  { id: 'sequence-snappy', title: 'Library: SequenceFile, snappy blocks', run: toSequenceFile('snappy') },
];

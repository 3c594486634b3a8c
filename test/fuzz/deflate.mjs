// Holds our deflate to zlib's inflate, which also checks the sums.
import assert from 'node:assert/strict';
import { gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { compress } from '../../dist/index.js';
import { compressBlock } from '../../dist/kit/index.js';

/** The sizes at which something turns: the kernel's least, the window, a stored block, the tokens, a block, a piece. */
const EDGES = [0, 4096, 16_384, 32_256, 32_768, 65_535, 98_304, 131_070];
const LARGE_EDGES = [524_288, 1_048_576];

/** Each fills a range of the bytes. */
const FILLERS = [
  function noise(bytes, start, end, { below, pick }) {
    const kinds = pick([2, 3, 16, 200, 256]);
    for (let at = start; at < end; at++) bytes[at] = below(kinds);
  },
  function run(bytes, start, end, { pick }) {
    bytes.fill(pick([0, 0x20, 0xff]), start, end);
  },
  /** Counts that fall this fast make a tree deeper than deflate allows. */
  function skewed(bytes, start, end, { below }) {
    for (let at = start; at < end; at++)
      bytes[at] = below(2) * 64 + Math.floor(-Math.log((1 + below(1e9)) / 1e9) / 0.48);
  },
  function repeats(bytes, start, end, { below, pick }) {
    for (let at = start; at < end; at++) {
      const distance = pick([1, 2, 3, 7, 257, 1 + below(40_000), 32_767, 32_768, 32_769, 65_535, 65_536]);
      const stop = Math.min(end, at + pick([3, 4, 5, 6, 7, 16, 17, 257, 258, 259, below(600)]));
      for (; at < stop; at++) bytes[at] = at >= distance ? bytes[at - distance] : below(256);
      if (at < end) bytes[at] = below(256);
    }
  },
  function words(bytes, start, end, { below, pick }) {
    const all = Array.from({ length: 1 + below(300) }, () => `${below(36 ** (1 + below(6))).toString(36)} `);
    for (let at = start; at < end;) at += bytes.write(pick(all), at, end - at);
  },
];

const WAYS = [
  async (bytes, level) => gunzipSync(await compress('gzip', bytes, level)),
  async (bytes, level) => inflateSync(await compress('deflate', bytes, level)),
  async (bytes, level) => inflateRawSync(await compressBlock('deflate', bytes, level)),
];

export const deflateTarget = () => async (random, note) => {
  const edge = random.pick(random.oneIn(40) ? LARGE_EDGES : EDGES);
  const bytes = Buffer.alloc(random.oneIn(3) ? random.below(150_000) : Math.max(0, edge + random.below(19) - 9));
  for (let start = 0, end; start < bytes.length; start = end) {
    end = Math.min(bytes.length, start + 1 + random.below(random.pick([50, 5000, 1e5, 1e7])));
    random.pick(FILLERS)(bytes, start, end, random);
  }
  const [level, way] = [random.below(10), random.below(WAYS.length)];
  note({ level, way }, bytes);
  assert.ok(bytes.equals(await WAYS[way](bytes, level)), 'zlib reads other bytes');
  return true;
};

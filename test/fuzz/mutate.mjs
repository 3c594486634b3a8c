// Seeded randomness, and the ways in which a sample is damaged.

/** A source of random choices. The same numbers give the same choices on any machine. */
export function randomFrom(...numbers) {
  let state = numbers.reduce((hash, number) => Math.imul(hash ^ number, 0x9e3779b1) ^ (hash >>> 15), 1);
  const below = (limit) => {
    let mixed = (state = (state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  };
  return { below, pick: (list) => list[below(list.length)], oneIn: (count) => below(count) === 0 };
}

/** Lengths and counts that break a reader which trusts them. */
const NUMBERS = [
  '00',
  'ff',
  '7f',
  '80',
  '00000000',
  'ffffffff',
  '7fffffff',
  'ffffff7f',
  '80000000',
  '8c7fffffff',
  'ffffffff0f',
];

/** The sample with a few changes. `tokens` are what means something to its parser. */
export function mutated(sample, random, tokens = []) {
  let bytes = Buffer.from(sample);
  const splice = (at, count, added) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + count)]);
  const token = () => (tokens.length > 0 ? Buffer.from(random.pick(tokens)) : Buffer.from(random.pick(NUMBERS), 'hex'));
  const piece = () => {
    const start = random.below(bytes.length);
    return bytes.subarray(start, start + 1 + random.below(24));
  };
  const changes = [
    (at) => splice(at, 0, token()),
    (at, added = token()) => splice(at, added.length, added),
    (at) => splice(at, 1 + random.below(8), Buffer.alloc(0)),
    (at) => splice(at, 0, piece()),
    (at) => splice(at, 1, Buffer.of(bytes[at] ^ (1 << random.below(tokens.length > 0 ? 7 : 8)))),
    (at) => (random.oneIn(3) ? bytes.subarray(0, at) : splice(at, 0, token())),
    (at, added = token()) => splice(at, 0, Buffer.alloc(added.length * (random.oneIn(20) ? 40_000 : 9), added)),
  ];
  for (let left = random.below(5); left > 0; left--) {
    // Headers and trailers are small, and would seldom be hit otherwise.
    const near = Math.min(random.below(40), bytes.length);
    bytes = random.pick(changes)(
      random.pick([near, bytes.length - near, random.below(bytes.length), random.below(bytes.length)]),
    );
  }
  return bytes;
}

/** The bytes in chunks of changing sizes. */
export async function* inChunks(bytes, random) {
  const most = Math.max(random.pick([1, 3, 17, 200]), bytes.length >> 7);
  for (let at = 0, size; at < bytes.length; at += size) yield bytes.subarray(at, at + (size = 1 + random.below(most)));
}

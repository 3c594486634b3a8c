import { describe, expect, test } from 'vitest';
import type { Codec } from '../../src/codec/codec.js';
import { codecNames, resolveCodec } from '../../src/codec/registry.js';
import { codecChecks, type CodecCheckOptions } from '../../src/testing/codec-checks.js';

describe.each(codecNames)('%s', (name) => {
  for (const check of codecChecks(resolveCodec(name))) test(check.name, check.run);
});

async function failures(codec: Codec, options?: CodecCheckOptions): Promise<string[]> {
  const names: string[] = [];
  for (const check of codecChecks(codec, options)) await check.run().catch(() => names.push(check.name));
  return names;
}

const [none, gzip] = [resolveCodec('none'), resolveCodec('gzip')];
const forgiving: Codec = {
  ...gzip,
  async *decode(chunks) {
    try {
      yield* gzip.decode(chunks);
    } catch {
      return;
    }
  },
};
const same = (bytes: Uint8Array) => bytes;
const scratch = Buffer.alloc(1 << 21);
let sharedEncoder = gzip.createEncoder(6);

const BROKEN: [fault: string, check: string, codec: Codec][] = [
  ['has an extension without a dot', 'valid name', { ...gzip, extension: 'gz' }],
  ['swallows truncation', 'cut short', forgiving],
  ['swallows a read error', 'failure of the source', forgiving],
  ['claims every file', 'plain text', { ...gzip, matches: () => true }],
  ['cuts large blocks', 'oversized', { ...none, createEncoder: () => ({ encode: (b) => b.subarray(0, 1 << 19) }) }],
  ['treats bytes as text', 'every byte', { ...none, createEncoder: () => ({ encode: (b) => Buffer.from(String(b)) }) }],
  ['has a wrong shortcut', 'shortcuts', { ...gzip, decompressSync: (bytes) => bytes }],
  ['ignores the limit of a raw block', 'raw blocks', { ...none, rawBlocks: { compress: same, decompress: same } }],
  [
    'pads a raw block to its limit',
    'raw blocks',
    { ...none, rawBlocks: { compress: same, decompress: (bytes, limit) => Buffer.concat([bytes], limit) } },
  ],
  ['fails at one level', 'level', { ...gzip, levels: { min: 0, max: 10, default: 6 } }],
  [
    'reuses its output buffer',
    'encoded at the same time',
    { ...none, createEncoder: () => ({ encode: (b) => (scratch.set(b), scratch.subarray(0, b.length)) }) },
  ],
  [
    'shares state between files',
    'keeps files apart',
    {
      ...gzip,
      createEncoder() {
        sharedEncoder = gzip.createEncoder(6);
        const [header, trailer] = [() => sharedEncoder.header!(), () => sharedEncoder.trailer!()];
        return { header, trailer, encode: (block) => sharedEncoder.encode(block) };
      },
    },
  ],
  [
    'reuses the chunks it yields',
    'byte by byte',
    {
      ...none,
      async *decode(chunks) {
        for await (const chunk of chunks) yield (scratch.set(chunk), scratch.subarray(0, chunk.length));
      },
    },
  ],
  [
    'skips a header only once',
    'appended stream',
    {
      ...none,
      createEncoder: () => ({ header: () => Uint8Array.of(1), encode: (block) => block }),
      async *decode(chunks) {
        let skip = 1;
        for await (const chunk of chunks) yield chunk.subarray(Math.max(0, skip--));
      },
    },
  ],
];

test.each(BROKEN)('a codec that %s fails the check on "%s"', async (_fault, check, codec) => {
  await expect(
    codecChecks(codec)
      .find(({ name }) => name.includes(check))!
      .run(),
  ).rejects.toThrow();
});

test('a format may declare that it cannot detect truncation', async () => {
  expect(await failures(forgiving, { detectsTruncation: false })).toEqual(['passes on a failure of the source']);
});

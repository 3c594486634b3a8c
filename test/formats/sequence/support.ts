import { SequenceFileOutputFormat } from '../../../src/formats/sequence/sequence-file-output-format.js';
import type { SequenceFileOptions } from '../../../src/formats/sequence/sequence-options.js';
import type { Writable } from '../../../src/formats/sequence/writables/writable.js';
import { openSequence, type SequenceDecoding } from '../../../src/formats/sequence/read/open-sequence.js';
import { chunked } from '../../codec/samples.js';
import { bytesOf } from '../../support/memory.js';

export type Pair = [key: any, value: any];
export type Options = SequenceFileOptions<any, any>;

export const MARKER = Buffer.from('0123456789abcdef');
export const CODECS = ['deflate', 'gzip', 'snappy', 'lz4', 'zstd', 'bzip2'];
export const LAYOUTS: Options[] = [
  { compression: 'none', codec: 'none' },
  ...CODECS.flatMap((codec): Options[] => [
    { compression: 'record', codec },
    { compression: 'block', codec },
  ]),
];
/** One layout of each kind of compression. */
export const KINDS: Options[] = LAYOUTS.slice(0, 3);

export const POINT: Writable<{ x: number; name: string }> = {
  className: 'com.example.Point',
  write({ x, name }, out) {
    out.writeInt(x);
    out.writeText(name);
  },
  read: (input) => ({ x: input.readInt(), name: input.readText() }),
  compare: (a, b) => a.readInt() - b.readInt(),
  toText: ({ x, name }) => `${name}@${x}`,
};

/** Pairs of text, sorted by key. */
export function numbered(count: number, valueSize = 10): Pair[] {
  return Array.from({ length: count }, (_, i) => [`key ${String(i).padStart(6, '0')}`, `${i} 北京`.padEnd(valueSize)]);
}

export function fileOf(pairs: Iterable<Pair>, options: Options = {}): Promise<Buffer> {
  return bytesOf(pairs, new SequenceFileOutputFormat({ syncMarker: MARKER, ...options }));
}

export async function pairsOf(file: Uint8Array, options: SequenceDecoding = {}, chunkSize?: number): Promise<Pair[]> {
  const open = await openSequence(chunked(file, chunkSize), { name: 'the-file', ...options });
  return (await collect(open.pairs())).flat();
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Where each sync entry starts. */
export function syncPositions(file: Buffer): number[] {
  const [entry, positions] = [Buffer.concat([Buffer.alloc(4, 0xff), MARKER]), [] as number[]];
  for (let at = -1; (at = file.indexOf(entry, at + 1)) >= 0;) positions.push(at);
  return positions;
}

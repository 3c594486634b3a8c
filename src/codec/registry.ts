import { PartfileError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import { bzip2 } from './bzip2/bzip2.js';
import type { Codec } from './codec.js';
import { deflate } from './deflate/deflate.js';
import { gzip } from './deflate/gzip.js';
import { lz4Frame } from './lz4/frame.js';
import { lz4 } from './lz4/lz4.js';
import { none } from './none.js';
import { snappyFramed } from './snappy/framed.js';
import { snappy } from './snappy/snappy.js';
import { zstd } from './zstd/zstd.js';

/** Where two codecs share an extension, Hadoop's comes first. */
const BUILT_IN: readonly Codec[] = [none, gzip, deflate, snappy, lz4, snappyFramed, lz4Frame, zstd, bzip2];

/**
 * These are the names of the built-in codecs.
 *
 * @example
 * ```ts
 * const remedy = `Use one of: ${codecNames.join(', ')}.`;
 * ```
 */
export const codecNames: readonly string[] = BUILT_IN.map((codec) => codec.name);

const ALIASES: ReadonlyMap<string, string> = new Map([
  ['uncompressed', 'none'],
  ['zlib', 'deflate'],
  ['org.apache.hadoop.io.compress.deflatecodec', 'deflate'],
  ['deflatecodec', 'deflate'],
]);

function spellingsOf({ name, extension, hadoopClass = name }: Codec): string[] {
  const fullName = hadoopClass.toLowerCase();
  const simpleName = fullName.slice(fullName.lastIndexOf('.') + 1);
  return [name, extension, extension.slice(1), fullName, simpleName, simpleName.replace(/codec$/, '')].filter(Boolean);
}

/**
 * Finds the codec with this name, extension or Hadoop class name, in any case. A codec object is checked and returned.
 *
 * @example
 * ```ts
 * resolveCodec('org.apache.hadoop.io.compress.GzipCodec').extension; // '.gz'
 * ```
 */
export function resolveCodec(codec: string | Codec): Codec {
  if (typeof codec !== 'string') return BUILT_IN.includes(codec) ? codec : checkCodec(codec);
  const spelling = ALIASES.get(codec.toLowerCase()) ?? codec.toLowerCase();
  const found =
    BUILT_IN.find(({ name }) => name === spelling) ?? BUILT_IN.find((c) => spellingsOf(c).includes(spelling));
  if (found) return found;
  const hadoopClasses = BUILT_IN.flatMap(({ hadoopClass }) => hadoopClass ?? []);
  const isClassName = /^\w+(\.\w+){2,}$/.test(codec);
  throw new PartfileError('INVALID_OPTION', `there is no codec "${codec}"`, {
    remedy: isClassName ? `Use one of: ${hadoopClasses.join(', ')}.` : suggestName(codec, codecNames),
  });
}

function faultOf(codec: Codec): string | undefined {
  const { name, extension, hadoopClass, blockSize, levels } = codec;
  const rawBlocks = codec.rawBlocks as Record<string, unknown> | undefined;
  if (typeof name !== 'string' || name === '') return 'has no name';
  if (typeof extension !== 'string' || !/^(\.[^/\\\p{Cc}]*[^./\\\p{Cc}])?$/u.test(extension)) {
    return 'needs an extension that is empty, or starts with a dot and has no slash';
  }
  for (const method of ['createEncoder', 'decode'] as const) {
    if (typeof codec[method] !== 'function') return `has no method ${method}`;
  }
  for (const method of ['matches', 'compressSync', 'decompressSync'] as const) {
    if (codec[method] !== undefined && typeof codec[method] !== 'function')
      return `has a ${method} that is no function`;
  }
  if (rawBlocks !== undefined && [rawBlocks?.compress, rawBlocks?.decompress].some((it) => typeof it !== 'function')) {
    return 'needs the functions compress and decompress in rawBlocks';
  }
  if (hadoopClass !== undefined && typeof hadoopClass !== 'string') return 'has a hadoopClass that is no string';
  if (blockSize !== undefined && !(Number.isSafeInteger(blockSize) && blockSize > 0)) {
    return 'has a blockSize that is no positive whole number';
  }
  if (levels === undefined) return undefined;
  const bounds = [levels?.min, levels?.default, levels?.max];
  if (bounds.every(Number.isInteger) && bounds[0] <= bounds[1] && bounds[1] <= bounds[2]) return undefined;
  return 'needs levels of whole numbers with min <= default <= max';
}

function checkCodec(codec: Codec): Codec {
  const fault = typeof codec === 'object' && codec !== null ? faultOf(codec) : 'is neither a name nor an object';
  if (fault === undefined) return codec;
  const subject = typeof codec?.name === 'string' && codec.name ? `the codec "${codec.name}"` : 'the codec';
  throw new PartfileError('INVALID_OPTION', `${subject} ${fault}`, {
    remedy: `Give an object with name, extension, createEncoder and decode, or one of: ${codecNames.join(', ')}.`,
  });
}

/**
 * Gives the level to compress with, which is the codec's default if none is given. It refuses a level that the codec lacks.
 *
 * @example
 * ```ts
 * resolveLevel(resolveCodec('gzip')); // 6
 * ```
 */
export function resolveLevel(codec: Codec, level?: number): number | undefined {
  const { name, levels } = codec;
  if (level === undefined) return levels?.default;
  if (levels && Number.isInteger(level) && level >= levels.min && level <= levels.max) return level;
  throw new PartfileError('INVALID_OPTION', `the codec ${name} has no level ${levels ? String(level) : 'to set'}`, {
    remedy: levels
      ? `Give a whole number from ${levels.min} to ${levels.max}.`
      : 'Leave `level` out, or choose a codec that has levels, such as gzip or zstd.',
  });
}

function codecsNamedBy(path: string, codecs: readonly Codec[]): Codec[] {
  const name = path.toLowerCase();
  return codecs.filter(({ extension }) => extension !== '' && name.endsWith(extension.toLowerCase()));
}

/** Gives the codec that a file's extension stands for, as in Hadoop. Any other extension gives `none`. */
export function codecForPath(path: string): Codec {
  return codecsNamedBy(path, BUILT_IN)[0] ?? none;
}

/**
 * Finds the codec of a file from `head`, which is its first 512 KiB or all of it. The content decides. Where that
 * matches no codec the extension does, so that a damaged file is reported and not read as text. The `custom` codecs
 * are tried first.
 */
export function detectCodec(path: string, head: Uint8Array, custom: readonly Codec[] = []): Codec {
  const codecs = [...custom, ...BUILT_IN];
  const named = codecsNamedBy(path, codecs);
  return (
    named.find((codec) => codec.matches?.(head) ?? true) ??
    codecs.find((codec) => codec.matches?.(head)) ??
    named[0] ??
    none
  );
}

/** A path without the extension that names its codec. */
export function withoutCodecExtension(path: string): string {
  return path.slice(0, path.length - codecForPath(path).extension.length);
}

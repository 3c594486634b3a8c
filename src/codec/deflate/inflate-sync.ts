import type * as Zlib from 'node:zlib';
import { loadAddOn } from '../../base/load.js';
import { asBuffer } from '../../bytes/as-buffer.js';
import { zlib } from '../dependencies.js';
import { MOST_AT_ONCE } from '../parser.js';
import { adler32 } from './checksums.js';

type Format = 'gzip' | 'deflate';
export type SyncInflater = (format: Format, bytes: Uint8Array, limit: number) => Uint8Array | undefined;

/** Only this part of the `zlib-sync` add-on is used. */
export interface ZlibSync {
  Inflate: new (options: { chunkSize: number; windowBits: number }) => {
    readonly err: number;
    readonly result: Buffer;
    push(bytes: Buffer, isLast: boolean): void;
  };
}

const Z_STREAM_END = 1;
/** zlib-sync takes no limit on its output, so its input must be too small to make much. */
const LARGEST_FOR_ADDON = 2048;
/** zlib-sync can neither reset nor free an inflater, so each stream loses up to 40 KB for good. This bounds the loss. */
const MOST_ADDON_STREAMS = 128;

function expectedSize(bytes: Uint8Array): number {
  return Math.min(bytes.length * 6 + 64, MOST_AT_ONCE);
}

function trailerFor(format: Format, content: Uint8Array): Buffer {
  const trailer = Buffer.alloc(format === 'gzip' ? 8 : 4);
  if (format === 'gzip') trailer.writeUInt32LE(content.length, trailer.writeUInt32LE(zlib().crc32(content)));
  else trailer.writeUInt32BE(adler32(content));
  return trailer;
}

function inflateByAddon({ Inflate }: ZlibSync, format: Format, bytes: Buffer): Uint8Array | undefined {
  const inflate = new Inflate({ chunkSize: expectedSize(bytes), windowBits: format === 'gzip' ? 31 : 15 });
  // There must be exactly one push, since each shrinks the add-on's buffer, and a second can then write past its end.
  inflate.push(bytes, true);
  if (inflate.err !== Z_STREAM_END) return undefined;
  // The add-on does not say how much it read. If the trailer is found nowhere earlier, it read all of the input.
  const { result } = inflate;
  const trailer = trailerFor(format, result);
  return bytes.indexOf(trailer) === bytes.length - trailer.length ? result : undefined;
}

function inflateByNode(format: Format, bytes: Uint8Array, limit: number): Uint8Array | undefined {
  const maxOutputLength = Math.max(1, Math.min(limit, MOST_AT_ONCE));
  const options = { info: true, chunkSize: expectedSize(bytes), maxOutputLength };
  try {
    const result: unknown = zlib()[format === 'gzip' ? 'gunzipSync' : 'inflateSync'](bytes, options);
    const { buffer, engine } = result as { buffer: Buffer; engine: Zlib.Zlib };
    return engine.bytesWritten === bytes.length ? buffer : undefined;
  } catch {
    return undefined;
  }
}

export function loadZlibSync(): ZlibSync | undefined {
  return loadAddOn<ZlibSync>('zlib-sync');
}

/** Makes a function that inflates on the terms of `Codec.decompressSync`. */
export function createSyncInflater(addon: ZlibSync | undefined): SyncInflater {
  let addonStreams = 0;
  return (format, bytes, limit) => {
    if (bytes.length < 2 || bytes.length > MOST_AT_ONCE) return undefined;
    const suitsAddon = addon && bytes.length <= LARGEST_FOR_ADDON && addonStreams++ < MOST_ADDON_STREAMS;
    const result =
      (suitsAddon ? inflateByAddon(addon, format, asBuffer(bytes)) : undefined) ?? inflateByNode(format, bytes, limit);
    return result && result.length <= limit ? result : undefined;
  };
}

let inflater: SyncInflater | undefined;

export const inflateAtOnce: SyncInflater = (format, bytes, limit) =>
  (inflater ??= createSyncInflater(loadZlibSync()))(format, bytes, limit);

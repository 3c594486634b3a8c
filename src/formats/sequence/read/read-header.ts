import { PartfileError } from '../../../base/public.js';
import { damaged } from '../writables/data-reader.js';
import { MAGIC, MARKER_SIZE, VERSION, type SequenceHeader } from '../header.js';
import type { ChunkWindow } from './chunk-window.js';

const LONGEST_CLASS_NAME = 0xffff;
const MOST_METADATA_ENTRIES = 1 << 16;

/**
 * Whether a file that starts with `head` is a SequenceFile, of any version. Hive's text may start with the same four
 * bytes, so the name of a Java class must follow. In a damaged file, Hadoop's own package or a NUL will do.
 */
export function isSequenceFile(head: Uint8Array): boolean {
  const start = String.fromCharCode(...head.subarray(0, 64));
  if (!start.startsWith(MAGIC) || !(head[3] >= 1 && head[3] <= VERSION)) return false;
  if (start.includes('\0') || start.includes('org.apache.')) return true;
  // Up to version 3, the length of that name had two bytes, of which the first was a NUL.
  if (head[3] < 4) return false;
  const name = head[4] < 0x80 ? start.slice(5, 5 + head[4]) : start.slice(7);
  return /^[\w$.\x80-\xff]*$/.test(name) && (head[3] === VERSION || name.includes('.'));
}

/** Reads the header, whose metadata may hold up to `limit` bytes. */
export async function readHeader(
  input: ChunkWindow,
  limit: number,
): Promise<{ header: SequenceHeader; marker: Buffer }> {
  await input.has(MAGIC.length);
  if (!MAGIC.startsWith(input.bytes.toString('latin1', 0, MAGIC.length))) {
    throw new PartfileError('CORRUPT_DATA', `this is not a SequenceFile, which starts with "${MAGIC}"`, {
      remedy: 'Check the path, or read the file in its own format.',
    });
  }
  const version = (await input.nextBytes(MAGIC.length + 1))[MAGIC.length];
  if (version !== VERSION) {
    throw new PartfileError('UNSUPPORTED', `the SequenceFile has version ${version}, not ${VERSION}`, {
      remedy: 'Rewrite it with a current release of Hadoop.',
    });
  }
  const keyClass = await readString(input, LONGEST_CLASS_NAME);
  const valueClass = await readString(input, LONGEST_CLASS_NAME);
  const [isCompressed, hasBlocks] = await input.nextBytes(2);
  if (isCompressed > 1 || hasBlocks > isCompressed) throw damaged('its header names no known kind of compression');
  const compression = hasBlocks ? 'block' : isCompressed ? 'record' : 'none';
  const codecClass = isCompressed ? await readString(input, LONGEST_CLASS_NAME) : undefined;
  const metadata = await readMetadata(input, limit);
  const marker = Buffer.from(await input.nextBytes(MARKER_SIZE));
  return { header: { keyClass, valueClass, compression, codecClass, metadata }, marker };
}

async function readMetadata(input: ChunkWindow, limit: number): Promise<Record<string, string>> {
  const count = (await input.nextBytes(4)).readInt32BE();
  if (count < 0 || count > MOST_METADATA_ENTRIES) throw damaged(`its header claims ${count} entries of metadata`);
  const end = input.position + Math.max(limit, LONGEST_CLASS_NAME);
  const entries: [string, string][] = [];
  while (entries.length < count) {
    entries.push([await readString(input, end - input.position), await readString(input, end - input.position)]);
  }
  return Object.fromEntries(entries);
}

async function readString(input: ChunkWindow, limit: number): Promise<string> {
  const length = await input.nextVInt();
  if (length < 0 || length > limit) throw damaged(`its header claims a string of ${length} bytes`);
  return (await input.nextBytes(length)).toString();
}

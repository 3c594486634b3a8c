import { checkOptionNames, withDetails } from '../../../base/public.js';
import { DataReader, damaged } from '../writables/data-reader.js';
import { DataWriter } from '../writables/data-writer.js';
import type { SequenceHeader } from '../header.js';
import { checkOrdered } from './map-file-output-format.js';
import { WRITABLES } from '../writables/built-in.js';
import { readRange, resolveLocation, type Location } from '../../../fs/public.js';
import { memberOf, openAt, READ_OPTION_NAMES, type SequenceReadOptions } from '../read/read-sequence-file.js';

/** A MapFile whose index is in memory. It holds no file open. */
export interface MapFile<K, V> {
  /** The header of its data. */
  readonly header: SequenceHeader;
  /** The value of the first record with this key, or undefined if there is none. */
  get(key: K): Promise<V | undefined>;
}

interface IndexEntry {
  readonly key: Buffer;
  readonly position: number;
}

/**
 * Loads the index of a MapFile, to look values up by key.
 *
 * @example
 * ```ts
 * const names = await openMapFile<number, string>('out/part-00000');
 * console.log(await names.get(2));
 * ```
 */
export async function openMapFile<K = unknown, V = unknown>(
  pathOrUrl: string | URL,
  options: SequenceReadOptions = {},
): Promise<MapFile<K, V>> {
  checkOptionNames(options, READ_OPTION_NAMES);
  const directory = await resolveLocation(pathOrUrl, options.fileSystem);
  const place = await memberOf(directory, 'data');
  const data = await openAt(place, options);
  await data.close();
  const { header, keyType, valueType } = data;
  checkOrdered(keyType);
  const size = (await place.fs.stat(await (place.fs.realPath?.(place.path) ?? place.path)))?.size ?? 0;
  const index = await readIndex(await memberOf(directory, 'index'), size, options);
  const [stored, sought] = [new DataReader(), new DataReader()];

  async function get(key: K): Promise<V | undefined> {
    const serialized = new DataWriter();
    serialized.role = 'key';
    keyType.write(key, serialized);
    const order = (bytes: Buffer, start?: number, end?: number): number =>
      keyType.compare!(stored.reset(bytes, start, end), sought.reset(serialized.bytes, 0, serialized.length));
    // Equal keys may start before their entry, so the search starts at the last entry that is less.
    let [low, high] = [0, index.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (order(index[middle].key) < 0) low = middle;
      else high = middle - 1;
    }
    const position = index[low]?.position ?? data.headerSize;
    for await (const batch of data.batchesAt(position, readRange(place, position))) {
      for (let i = 0; i < batch.length; i++) {
        const found = order(batch.keys, batch.keyStarts[i], batch.keyEnds[i]);
        if (found > 0) return undefined;
        if (found === 0) return data.decode(valueType, batch.values, batch.valueStarts[i], batch.valueEnds[i]) as V;
      }
    }
    return undefined;
  }
  return { header, get };
}

async function readIndex(place: Location, dataSize: number, options: SequenceReadOptions): Promise<IndexEntry[]> {
  const file = await openAt(place, options);
  const entries: IndexEntry[] = [];
  for await (const batch of file.batches()) {
    for (let i = 0; i < batch.length; i++) {
      const position = Number(file.decode(WRITABLES.long, batch.values, batch.valueStarts[i], batch.valueEnds[i]));
      if (position <= 0 || position >= dataSize) {
        throw withDetails(damaged(`it points to byte ${position} of ${dataSize} in the data`), { path: place.display });
      }
      entries.push({ key: batch.key(i), position });
    }
  }
  return entries;
}

import type { Catalog, CatalogEntry } from '../../commit/manifest/catalog.js';
import type { RecordedFile } from '../../commit/manifest/entries.js';
import type { Snapshot } from '../../commit/manifest/snapshot.js';
import { hasCode, PartfileError, unlessFailing } from '../../base/errors.js';
import type { FileSystem } from '../../fs/file-system.js';
import { resolveLocation, type Location } from '../../fs/location.js';
import { childOf } from '../../fs/places.js';
import { joinPath, nameOf, parentOf } from '../../fs/paths.js';
import { parseHivePartition } from '../../path/escape.js';
import { nearMatch } from '../../base/suggest.js';
import { builtInFormats } from '../../formats/public.js';
import { readRange } from '../../fs/ranges.js';
import type { HiveValue, InputFile } from '../../input/input-file.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import { inReadingOrder } from '../../path/series.js';
import { expandGlob, hasWildcard } from './glob.js';
import { withoutMembers } from './members.js';
import { catalogForReading, checked, differsFromManifest } from './recorded.js';
import { followLinks, isSkippedName, listBelow, type FoundFile, type Listing } from './walk.js';

/** How often the files are looked for anew because a commit replaced some meanwhile. */
const MOST_TRIES = 5;

/** An input with what the manifests around it say. */
export interface FoundInput extends InputFile {
  readonly recorded?: RecordedFile;
  /** The output that recorded it, unless it lies within another output inside that one. */
  readonly owner?: Snapshot;
  /** Whether other files belong to it, as an index does, which would be wrong for any other bytes. */
  readonly hasMembers?: boolean;
  /** Whether it was named itself, rather than found in a directory or by a glob. */
  readonly isNamed?: boolean;
}

export interface FindOptions {
  /** The file system that plain paths are on. The local one by default. */
  fileSystem?: FileSystem;
  /** Checks the files of an output against its manifest while they are read. True by default. */
  verify?: boolean;
  /** The formats whose members are known. The built-in ones by default. */
  formats?: readonly FormatDefinition[];
}

/** A file or a directory that was named or matched, as it was before any manifest was read. */
interface Sighting {
  readonly place: Location;
  readonly realPath: string;
  readonly size: number;
  /** What lies below a directory. A file has no listing. */
  readonly listing: Listing | undefined;
  /** Whether it was matched only after the manifests were read. Then only what they record of it counts. */
  readonly isLate: boolean;
}

/**
 * The files that paths, URLs, directories and globs stand for, in order. A name that exists is never a glob.
 * Of an output they are whole commits only, whatever jobs do meanwhile.
 */
export async function findInputs(
  patterns: readonly (string | URL)[],
  options: FindOptions = {},
): Promise<FoundInput[]> {
  const places: Location[] = [];
  for (const pattern of patterns) places.push(await resolveLocation(pattern, options.fileSystem));
  return findInputsAt(places, options);
}

export async function findInputsAt(places: readonly Location[], options: FindOptions = {}): Promise<FoundInput[]> {
  for (let tries = 1; ; tries++) {
    const finder = new InputFinder(options.verify !== false, options.formats ?? builtInFormats);
    try {
      return await finder.find(places);
    } catch (error) {
      // The listing or the manifest may be from before a commit that replaced files, and the other from after it.
      if (tries === MOST_TRIES || !hasCode(error, 'CORRUPT_DATA')) throw error;
      if (tries > 1 && !(await finder.catalog.hasChanged())) throw error;
    }
  }
}

/** A task without records leaves a file that may have no header, and says nothing about the others. */
export function withRecords(inputs: FoundInput[]): FoundInput[] {
  const filled = inputs.filter(({ recorded }) => recorded?.records !== 0);
  return filled.length > 0 ? filled : inputs.slice(0, 1);
}

async function sight(place: Location, isLate: boolean = false): Promise<Sighting | undefined> {
  const status = await followLinks(place);
  const listing = status?.type === 'directory' ? await listBelow(place) : undefined;
  return status && { place, realPath: status.realPath, size: status.size, listing, isLate };
}

async function sightAll(places: readonly Location[], isLate: boolean): Promise<Sighting[]> {
  const sightings: (Sighting | undefined)[] = [];
  for (const place of places) sightings.push(await sight(place, isLate));
  return sightings.filter((sighting) => sighting !== undefined);
}

/** Appends are read in the order of their commits, and after all else. The sort keeps the order within each. */
function inCommitOrder(inputs: FoundInput[]): FoundInput[] {
  return inputs.sort((a, b) => (a.recorded?.appendedAt ?? 0) - (b.recorded?.appendedAt ?? 0));
}

/**
 * Lists everything before it reads any manifest. A listed file of a commit is then either recorded, with all the other
 * files of that commit, or known to be pending.
 */
class InputFinder {
  readonly catalog: Catalog;
  readonly #verifies: boolean;
  readonly #formats: readonly FormatDefinition[];

  constructor(verifies: boolean, formats: readonly FormatDefinition[]) {
    this.#formats = formats;
    this.#verifies = verifies;
    this.catalog = catalogForReading(!verifies);
  }

  async find(places: readonly Location[]): Promise<FoundInput[]> {
    const operands: (Sighting | { glob: Location; matches: Sighting[] })[] = [];
    for (const place of places) {
      const named = await sight(place);
      const matches = named || !hasWildcard(place.display) ? [] : await sightAll(await expandGlob(place), false);
      if (!named && matches.length === 0) throw await notFound(place);
      operands.push(named ?? { glob: place, matches });
    }
    const inputs: FoundInput[][] = [];
    for (const operand of operands) {
      inputs.push(
        inCommitOrder(
          'glob' in operand ? await this.#matchedBy(operand.glob, operand.matches) : await this.#filesOf(operand, true),
        ),
      );
    }
    return inputs.flat();
  }

  /** A commit may have added matches while the glob was expanded, so it is expanded again once the manifests are read. */
  async #matchedBy(glob: Location, matches: readonly Sighting[]): Promise<FoundInput[]> {
    const found: { path: string; inputs: FoundInput[] }[] = [];
    const add = async (sightings: readonly Sighting[]): Promise<void> => {
      for (const sighting of sightings)
        found.push({ path: sighting.place.path, inputs: await this.#filesOf(sighting, false) });
    };
    await add(matches);
    if (await this.catalog.hasOutputs()) {
      const known = new Set(matches.map(({ place }) => place.path));
      await add(
        await sightAll(
          (await expandGlob(glob)).filter(({ path }) => !known.has(path)),
          true,
        ),
      );
    }
    return inReadingOrder(found).flatMap(({ inputs }) => inputs);
  }

  async #filesOf(sighting: Sighting, isNamed: boolean): Promise<FoundInput[]> {
    const { place, realPath, size, listing, isLate } = sighting;
    if (listing) return this.#filesBelow(sighting, listing);
    const entry = await this.catalog.entryOf({ ...place, path: realPath });
    const isRead = entry === 'pending' ? isNamed : entry || !isLate;
    return isRead ? [{ ...this.#inputAt(place, size, entry === 'pending' ? undefined : entry, ''), isNamed }] : [];
  }

  async #filesBelow({ place, realPath, isLate }: Sighting, listing: Listing): Promise<FoundInput[]> {
    const listed = listing.files.map(({ path }) => path);
    const view = await this.catalog.view({ ...place, path: realPath }, listed, listing.nested);
    const sizeNow = async (path: string): Promise<number | undefined> =>
      (await followLinks(childOf(place, path)))?.size;
    const files: FoundFile[] = [];
    for (const file of listing.files) {
      // A file that nothing records is a stranger's, or is that of a commit which is pending or was undone since.
      const isUnknown = view.outputs.length > 0 && !view.entries.has(file.path);
      if (isUnknown && (isLate || view.isPending(file.path) || (await sizeNow(file.path)) === undefined)) continue;
      files.push(file);
    }
    const known = new Set(listed);
    for (const [path, { recorded, isRequired }] of view.entries) {
      if (!recorded || !isRequired || known.has(path) || path.split('/').some(isSkippedName)) continue;
      const size = await sizeNow(path);
      if (size !== undefined) files.push({ path, size });
      else if (this.#verifies) throw differsFromManifest(childOf(place, path).display, 'the file is missing');
    }
    const inputs = inReadingOrder(files).map(({ path, size }) =>
      this.#inputAt(childOf(place, path), size, view.entries.get(path), path),
    );
    return withoutMembers(inputs, this.#formats);
  }

  #inputAt(location: Location, size: number, entry: CatalogEntry | undefined, within: string): FoundInput {
    const { fs, path, display: name } = location;
    const { recorded, owner } = entry ?? {};
    const isChecked = this.#verifies && recorded !== undefined;
    if (isChecked && size !== recorded.bytes) {
      throw differsFromManifest(name, `the file has ${size} bytes, but its job wrote ${recorded.bytes}`);
    }
    const read = (): AsyncIterable<Uint8Array> => (isChecked ? checked(fs.read(path), recorded, name) : fs.read(path));
    let checking: Promise<void> | undefined;
    async function* readSome(start: number, end: number): AsyncGenerator<Uint8Array> {
      // A checksum holds only for the whole file, so that is read once before any part of it is trusted.
      if (isChecked) await (checking ??= readThrough(read()));
      yield* readRange(location, start, end);
    }
    return {
      name,
      location,
      size,
      recorded,
      owner,
      partition: hiveValuesOf(within, recorded),
      read,
      readRange: readSome,
    };
  }
}

/**
 * As in Spark, only directories below the one that was named count. Within its own output, a job records how many it
 * made from fields.
 */
function hiveValuesOf(within: string, recorded: RecordedFile | undefined): HiveValue[] {
  const directories = within.split('/').slice(0, -1);
  if (recorded !== undefined) {
    const levelsAbove = recorded.path.split('/').length - 1 - directories.length;
    const count = Number(recorded.layout.partitionFields ?? 0);
    directories.splice(Math.max(0, count - levelsAbove));
  }
  return directories.map(parseHivePartition).filter((value) => value !== undefined);
}

async function readThrough(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const chunk of chunks) void chunk;
}

async function notFound({ fs, path, display }: Location): Promise<PartfileError> {
  const neighbours = (await unlessFailing(fs.list(parentOf(path)))) ?? [];
  const names = neighbours.map(({ name }) => name);
  const match = hasWildcard(display) ? undefined : nearMatch(nameOf(path), names, 2);
  const reason = hasWildcard(display) ? 'nothing matches this pattern' : 'there is no such file or directory';
  const remedy = match === undefined ? 'Check the path.' : `Did you mean "${joinPath(parentOf(display), match)}"?`;
  return new PartfileError('NOT_FOUND', reason, { path: display, remedy });
}

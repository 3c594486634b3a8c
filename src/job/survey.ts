// Before its first record, a job surveys the tables that its files will join.
import type { Charset } from '../charset/charset.js';
import { parentLocation } from '../commit/manifest/catalog.js';
import { findOutput, Output } from '../commit/output.js';
import { keepsOldFiles, type SaveMode } from '../commit/committer.js';
import { readState } from '../commit/manifest/state.js';
import type { Survey, TableRecord } from '../commit/manifest/tables.js';
import { unlessFailing } from '../base/errors.js';
import type { Location } from '../fs/location.js';
import { joinPath, nameOf } from '../fs/paths.js';
import { parseHivePartition } from '../path/escape.js';
import { partitioningOf } from '../path/series.js';
import { sampleTables } from './sample-tables.js';

/** A neighbour may be empty or no output, so a few are tried. */
const MOST_NEIGHBOURS = 3;

/** `charset` is the job's own, in which the header of another program's file is tried. */
export async function surveyTables(location: Location, mode: SaveMode, charset?: Charset): Promise<Survey> {
  const { output, status } = keepsOldFiles(mode) ? await findOutput(location) : {};
  const own = status?.type === 'directory' ? { ...location, path: output!.root } : undefined;
  const tables = own ? ((await readState(output!))?.tables ?? (await sampleTables(own, charset))) : [];
  // What lies around the output may be another user's, and is no reason for the job to fail.
  const around = await unlessFailing(
    tablesAround(location, charset),
    'ACCESS_DENIED',
    'CORRUPT_DATA',
    'UNSUPPORTED',
    'NOT_FOUND',
  );
  return { tables, enclosing: [], neighbouring: [], ...around };
}

/** The tables of which a `name=value` directory is a partition, by the names that they have within it. */
async function tablesAround(location: Location, charset: Charset | undefined): Promise<Partial<Survey>> {
  if (!parseHivePartition(nameOf(location.path))) return {};
  let within = '';
  for (let place = location; parseHivePartition(nameOf(place.path));) {
    within = joinPath(nameOf(place.path), within);
    place = parentLocation(place)!;
    const state = await readState(new Output(place));
    if (!state) continue;
    const prefix = partitioningOf(`${within}/`);
    const tables = (state.tables ?? (await sampleTables(place, charset))).filter(({ name }) => name.startsWith(prefix));
    return {
      enclosing: tables.map((table) => ({ ...shownFrom(place, table), name: table.name.slice(prefix.length) })),
    };
  }
  return { neighbouring: await neighbouringTables(location) };
}

async function neighbouringTables(location: Location): Promise<TableRecord[]> {
  const parent = new Output(parentLocation(location)!);
  const own = nameOf(location.path);
  const names = (await parent.list('')).map(({ name }) => name).sort();
  const neighbours = names.filter((name) => name !== own && name.startsWith(own.slice(0, own.indexOf('=') + 1)));
  for (const neighbour of neighbours
    .slice(-MOST_NEIGHBOURS)
    .reverse()
    .map((name) => parent.below(name))) {
    const tables = (await readState(neighbour))?.tables;
    if (tables?.length) return tables.map((table) => shownFrom(neighbour, table));
  }
  return [];
}

function shownFrom({ display }: { display: string }, table: TableRecord): TableRecord {
  return { ...table, path: joinPath(display, table.path) };
}

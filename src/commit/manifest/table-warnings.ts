// This module warns of what readers will get wrong because a job's files differ from the others of their table.
import { nameOf, parentOf } from '../../fs/paths.js';
import type { Warn } from '../../base/warnings.js';
import type { TableRecord } from './tables.js';

/** This stands for the unknown charset of another program's file whose bytes are not UTF-8. */
export const NOT_UTF_8 = 'not UTF-8';

const ONLY_PARTITIONS = /^(?:[^/]+=\/)*[^/]*$/;

/** A difference in words, and what to do about it. */
type Difference = readonly [what: string, remedy: string];

/**
 * Returns a function that warns of each way in which a written table differs from an earlier one. If there is no
 * earlier table of its name, it is compared with `first`, the record of the job's own first file in it.
 */
export function differenceWarner(
  earlier: readonly TableRecord[],
  warn: Warn,
): (table: TableRecord, first: TableRecord | undefined) => void {
  const byName = new Map(earlier.toReversed().map((table) => [table.name, table]));
  return (table, first) => {
    const same = byName.get(table.name) ?? first;
    const [other, differences] = same ? [same, differencesWithin(table, same)] : differencesFromKin(table, earlier);
    for (const [what, remedy] of differences)
      warn(`${table.path} differs from ${other!.path}: ${what}. ${remedy}`, what);
  };
}

function differencesWithin(table: TableRecord, other: TableRecord): Difference[] {
  return [...differentSettings(table, other), ...differentColumns(table, other)];
}

/**
 * Compares a new table with the most similar earlier ones. It may hold another kind of record, so only the partitioning
 * and the settings are compared, and not the columns.
 */
function differencesFromKin(
  table: TableRecord,
  earlier: readonly TableRecord[],
): [TableRecord | undefined, Difference[]] {
  const kin = earlier.filter(({ name }) => nameOf(name) === nameOf(table.name));
  const rival = ONLY_PARTITIONS.test(table.name) ? kin.find(({ name }) => ONLY_PARTITIONS.test(name)) : undefined;
  if (rival) {
    const by = ({ name }: TableRecord): string => parentOf(name).replaceAll('=', '').replaceAll('/', ', ') || 'nothing';
    const remedy = 'Spark refuses such a table or reads only a part of it. Partition all its files alike.';
    return [
      rival,
      [[`it is partitioned by ${by(table)}, not by ${by(rival)}`, remedy], ...differentSettings(table, rival)],
    ];
  }
  const comparable = kin.length > 0 ? kin : earlier;
  const found = comparable.map((other) => differentSettings(table, other, kin.length > 0 ? undefined : ['charset']));
  return found.length === 0 || found.some((it) => it.length === 0)
    ? [undefined, []]
    : [comparable.at(-1), found.at(-1)!];
}

function differentSettings({ settings }: TableRecord, other: TableRecord, only?: readonly string[]): Difference[] {
  const differs = (name: string): boolean => {
    const [ours, theirs] = [settings[name], other.settings[name]];
    return ours !== undefined && theirs !== undefined && (theirs === NOT_UTF_8 ? ours === 'UTF-8' : ours !== theirs);
  };
  const names = only ?? (differs('format') ? ['format', 'charset'] : Object.keys(settings));
  return names.filter(differs).map((name) => {
    const theirs = other.settings[name] === NOT_UTF_8 ? 'another' : other.settings[name];
    return [`its ${name} is ${settings[name]}, not ${theirs}`, `Other programs read a directory with one ${name}.`];
  });
}

function differentColumns({ columns: ours }: TableRecord, { columns: theirs, isGuessed }: TableRecord): Difference[] {
  if (ours === undefined || theirs === undefined || areSameColumns(ours, theirs)) return [];
  if (isGuessed && !ours.some((name) => theirs.includes(name))) return [];
  const remedy = 'Spark reads columns by their position. Give every job the same columns.';
  return [[`its columns are ${ours.join(', ')}, not ${theirs.join(', ')}`, remedy]];
}

export function areSameColumns(ours: readonly string[], theirs: readonly string[]): boolean {
  return ours === theirs || (ours.length === theirs.length && ours.every((name, index) => name === theirs[index]));
}

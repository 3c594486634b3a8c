import { PartfileError } from '../base/errors.js';
import { kindOf } from '../base/describe.js';
import { isThenable } from '../base/thenable.js';
import { asPair, atOnce, Refusal, Site } from './blame.js';
import { closing, drain, DRY, type Cursor, type Dry } from './cursor.js';
import { newOrigin, type Pair, type Partitions, type Plan } from './plan.js';
import { perform, Run, type ActionOptions } from './run.js';
import { LentCursor } from './user-elements.js';
import { snapshot, storedCopy } from './values/copy.js';
import { KeyRanker } from './values/keys.js';

// These actions return a value. They keep only snapshots of elements, because a function upstream may reuse the object
// that it returns.

type Options = ActionOptions | undefined;

/** Calls `work` on each partition in turn. `work` must close the cursor that it is given. */
function eachPartition<T>(
  plan: Plan<T>,
  operator: string,
  options: Options,
  work: (cursor: Cursor<T>, site: Site, index: number) => Promise<void>,
): Promise<void> {
  return perform(plan, options, async (partitions, run) => {
    for (let index = 0; index < partitions.count; index++) {
      const origin = newOrigin();
      await work(partitions.cursor(index, origin), new Site(run, operator, index, origin), index);
    }
  });
}

/** Hands each element to `visit`, waits for any promise from it, and blames `site` for what it throws. */
function visitAll<T>(cursor: Cursor<T>, site: Site, visit: (element: T) => unknown): Promise<void> {
  return drain(cursor, (element) => {
    let result: unknown;
    try {
      result = visit(element);
    } catch (error) {
      throw site.blame(error);
    }
    if (isThenable(result)) return site.settle(result) as Promise<void>;
  });
}

export function foreach<T>(
  plan: Plan<T>,
  visit: (element: T) => unknown,
  options: Options,
  operator: string = 'foreach',
): Promise<void> {
  return eachPartition(plan, operator, options, (cursor, site) => visitAll(cursor, site, visit));
}

export function foreachPartition<T>(
  plan: Plan<T>,
  visit: (elements: AsyncIterableIterator<T>, index: number) => unknown,
  options: Options,
): Promise<void> {
  return eachPartition(plan, 'foreachPartition', options, async (cursor, site, index) => {
    const lent = new LentCursor(cursor);
    const visiting = async (): Promise<unknown> => visit(lent.elements, index);
    await closing(lent, () => lent.watch(site.settle(visiting())));
  });
}

export async function collect<T>(plan: Plan<T>, options: Options): Promise<T[]> {
  const elements: T[] = [];
  await foreach(plan, (element) => void elements.push(snapshot(element)), options, 'collect');
  return elements;
}

export async function count<T>(plan: Plan<T>, options: Options): Promise<number> {
  let total = 0;
  await foreach(plan, () => void total++, options, 'count');
  return total;
}

export function take<T>(plan: Plan<T>, wanted: number, options: Options): Promise<T[]> {
  const nothing: Plan<T> = async () => ({ count: 0 }) as Partitions<T>;
  return perform(wanted === 0 ? nothing : plan, options, async (partitions) => {
    const taken: T[] = [];
    for (let index = 0; index < partitions.count && taken.length < wanted; index++) {
      const cursor = partitions.cursor(index, newOrigin());
      await closing(cursor, async () => {
        while (taken.length < wanted && (await cursor.refill())) {
          for (let element; taken.length < wanted && (element = cursor.next()) !== DRY;) taken.push(snapshot(element));
        }
      });
    }
    return taken;
  });
}

export async function first<T>(plan: Plan<T>, options: Options): Promise<T> {
  const taken = await take(plan, 1, options);
  if (taken.length === 0) throw emptyDataset('first', 'Use take(1), which gives an empty array.');
  return taken[0];
}

/**
 * Finds the first elements in order. It holds at most twice as many, and skips any that rank after the last it kept.
 */
export async function takeOrdered<T>(
  plan: Plan<T>,
  wanted: number,
  keyOf: (element: T) => unknown,
  isAscending: boolean,
  options: Options,
): Promise<T[]> {
  if (wanted === 0) return take(plan, 0, options);
  const ranker = new KeyRanker();
  const compare = (a: string, b: string): number => (a === b ? 0 : a < b === isAscending ? -1 : 1);
  const kept: { rank: string; element: T }[] = [];
  let lastRank: string | undefined;
  const trim = (): void => void kept.sort((a, b) => compare(a.rank, b.rank)).splice(wanted);
  const offer = (element: T): void => {
    const rank = ranker.rankOf(atOnce(keyOf(element)));
    if (lastRank !== undefined && compare(rank, lastRank) >= 0) return;
    if (kept.push({ rank, element: snapshot(element) }) < 2 * wanted) return;
    trim();
    lastRank = kept[wanted - 1].rank;
  };
  await foreach(plan, offer, options, 'takeOrdered');
  trim();
  return kept.map(({ element }) => element);
}

export async function countByKey<K>(plan: Plan<Pair<K>>, options: Options): Promise<Map<K, number>> {
  const ranker = new KeyRanker();
  const counts = new Map<string, [K, number]>();
  const tally = (pair: Pair<K>): void => {
    const rank = ranker.rankOf(asPair(pair)[0]);
    const entry = counts.get(rank);
    if (entry === undefined) counts.set(rank, [storedCopy(pair[0]), 1]);
    else entry[1]++;
  };
  await foreach(plan, tally, options, 'countByKey');
  return new Map(counts.values());
}

/** Folds each partition and then their totals. That is Spark's order, which decides how a sum is rounded. */
async function fold<T>(
  plan: Plan<T>,
  operator: string,
  admit: (element: T) => T,
  reducer: (a: T, b: T) => T,
  options: Options,
): Promise<T | Dry> {
  const add = (total: T | Dry, value: T): T => (total === DRY ? value : atOnce(reducer(total, value)));
  let merged: T | Dry = DRY;
  await eachPartition(plan, operator, options, async (cursor, site) => {
    let total = DRY as T | Dry;
    await visitAll(cursor, site, (element) => void (total = add(total, admit(element))));
    try {
      if (total !== DRY) merged = snapshot(add(merged, snapshot(total)));
    } catch (error) {
      throw site.blame(error);
    }
  });
  return merged;
}

export async function reduce<T>(plan: Plan<T>, reducer: (a: T, b: T) => T, options: Options): Promise<T> {
  const total = await fold(plan, 'reduce', snapshot, reducer, options);
  if (total === DRY) throw emptyDataset('reduce', 'Add a neutral element with union.');
  return total;
}

export async function sum(plan: Plan<number>, options: Options): Promise<number> {
  const total = await fold(plan, 'sum', asNumber, (a, b) => a + b, options);
  return total === DRY ? 0 : total;
}

function asNumber(element: unknown): number {
  if (typeof element === 'number') return element;
  throw new Refusal(`an element is ${kindOf(element)}, not a number`, 'Convert it with map first, or use reduce.');
}

function emptyDataset(operator: string, remedy: string): PartfileError {
  return new PartfileError('INVALID_INPUT', `${operator} needs an element, and the dataset is empty`, { remedy });
}

export async function* iterate<T>(plan: Plan<T>, options: Options): AsyncGenerator<T> {
  const run = new Run(options);
  let cursor: Cursor<T> | undefined;
  try {
    const partitions = await run.open(plan);
    for (let index = 0; index < partitions.count; index++) {
      cursor = partitions.cursor(index, newOrigin());
      while (await cursor.refill()) {
        for (let element = cursor.next(); element !== DRY; element = cursor.next()) {
          yield snapshot(element);
          run.check();
        }
      }
      await cursor.close();
      cursor = undefined;
    }
  } catch (error) {
    await cursor?.close().catch(() => {});
    cursor = undefined;
    throw error;
  } finally {
    await closing(run, async () => cursor?.close());
  }
}

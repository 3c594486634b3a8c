import { asPair, atOnce } from './blame.js';
import { DRY } from './cursor.js';
import { flatMap, map } from './narrow.js';
import type { Pair, Partitions, Placement, Plan } from './plan.js';
import type { Run } from './run.js';
import { Combiner, reduceOwned, TotalAssembler, type Aggregation } from './shuffle/combiner.js';
import { hashPlacement, isSamePlacement, placementFor } from './shuffle/placement.js';
import { RangeSampler } from './shuffle/ranges.js';
import { dealingStart } from './shuffle/round-robin.js';
import type { Segment } from './shuffle/segments.js';
import { ShuffleOutput, type Assembler, type ShuffleRecord } from './shuffle/shuffle-reader.js';
import { ShuffleWriter, type KeyOrder } from './shuffle/shuffle-writer.js';
import { storedCopy } from './values/copy.js';

// These operators shuffle. Each says which records it writes, and how they become elements again.

type Count = number | undefined;

/** The tags of the two sides of a join. The right side is written first, so its records come first for each key. */
const [LEFT, RIGHT] = [0, 1];
/** The tag of a sorted element that is its own key, and is not stored twice. */
const SAME_AS_KEY = 1;

function queueWriting(
  run: Run,
  operator: string,
  order: KeyOrder,
  write: (writer: ShuffleWriter) => Promise<void>,
): () => Promise<readonly Segment[]> {
  return run.queueShuffle(async () => {
    const writer = new ShuffleWriter(run, operator, order);
    await write(writer);
    return writer.finish();
  });
}

function shuffle<T>(
  run: Run,
  operator: string,
  placement: Placement,
  write: (writer: ShuffleWriter) => Promise<void>,
  assembler: () => Assembler<T>,
): Partitions<T> {
  const output = new ShuffleOutput(run, operator, { placement }, queueWriting(run, operator, { placement }, write));
  return {
    count: placement.count,
    placement: placement.count > 0 ? placement : undefined,
    cursor: (index, origin) => output.cursor(index, origin, assembler()),
  };
}

function withoutPlacement<T>(partitions: Partitions<T>): Partitions<T> {
  return { ...partitions, placement: undefined };
}

function feedPairs(writer: ShuffleWriter, input: Partitions<Pair>, tag: number): Promise<void> {
  return writer.feed(input, () => ({ add: (pair) => writer.write(asPair(pair)[0], pair[1], tag) }));
}

function storedValues<T>(): Assembler<T> {
  return { add: (record) => record.value() as T };
}

export function partitionBy<P extends Pair>(parent: Plan<P>, placement: Placement): Plan<P> {
  return async (run) => {
    const input = await run.open(parent);
    if (isSamePlacement(input.placement, placement)) return input;
    const write = (writer: ShuffleWriter): Promise<void> =>
      writer.feed(input, () => ({ add: (pair) => writer.writeUnsorted(asPair(pair)[0], pair) }));
    return shuffle(run, 'partitionBy', placement, write, storedValues<P>);
  };
}

/** Partitions by range. The pairs are set aside while their keys are sampled, so the input is read once, in order. */
export function partitionByRange<P extends Pair>(parent: Plan<P>, count: number): Plan<P> {
  return async (run) => {
    const input = await run.open(parent);
    const sampler = new RangeSampler(count);
    const order = { placement: hashPlacement(1) };
    const written = queueWriting(run, 'partitionBy', order, (writer) =>
      writer.feed(input, () => ({
        add(pair) {
          sampler.offerKey(asPair(pair)[0]);
          writer.writeUnsorted(null, pair);
        },
      })),
    );
    await written();
    const output = new ShuffleOutput(run, 'partitionBy', order, written);
    const setAside: Plan<P> = async () => ({
      count: 1,
      cursor: (index, origin) => output.cursor(index, origin, storedValues<P>()),
    });
    return run.open(partitionBy(setAside, sampler.ranges(false).placement));
  };
}

export function repartition<T>(parent: Plan<T>, count: number, operator: string): Plan<T> {
  return async (run) => {
    const input = await run.open(parent);
    const write = (writer: ShuffleWriter): Promise<void> =>
      writer.feed(input, (index) => {
        let position = dealingStart(index, count);
        return { add: (element) => writer.writeUnsorted((position = (position + 1) % count), element) };
      });
    return withoutPlacement(shuffle(run, operator, hashPlacement(count), write, storedValues<T>));
  };
}

/** How a sort is ordered and cut. */
export interface Sorting {
  readonly operator: string;
  readonly isDescending: boolean;
  readonly count: Count;
}

/** Sorts the input at once, because the number of partitions is known only when all keys have been seen. */
async function sort<T, U>(
  run: Run,
  input: Partitions<T>,
  { operator, isDescending, count = input.count }: Sorting,
  write: (writer: ShuffleWriter, element: T) => void,
  read: (record: ShuffleRecord) => U,
): Promise<Partitions<U>> {
  const sampler = new RangeSampler(count);
  const written = queueWriting(run, operator, { isDescending, sampler }, (writer) =>
    writer.feed(input, () => ({ add: (element) => write(writer, element) })),
  );
  await written();
  const { placement, starts } = sampler.ranges(isDescending);
  const output = new ShuffleOutput(run, operator, { isDescending }, written, starts);
  return { count: placement.count, placement, cursor: (index, origin) => output.cursor(index, origin, { add: read }) };
}

export function sortByKey<P extends Pair>(parent: Plan<P>, sorting: Sorting): Plan<P> {
  const write = (writer: ShuffleWriter, pair: P): void => writer.write(asPair(pair)[0], pair[1]);
  const read = (record: ShuffleRecord): P => [record.key(), record.value()] as Pair as P;
  return async (run) => sort(run, await run.open(parent), sorting, write, read);
}

export function sortBy<T>(parent: Plan<T>, keyOf: (element: T) => unknown, sorting: Sorting): Plan<T> {
  const write = (writer: ShuffleWriter, element: T): void => {
    const key = atOnce(keyOf(element));
    if (Object.is(key, element)) writer.write(key, null, SAME_AS_KEY);
    else writer.write(key, element);
  };
  const read = (record: ShuffleRecord): T => (record.tag === SAME_AS_KEY ? record.key() : record.value()) as T;
  return async (run) => withoutPlacement(await sort(run, await run.open(parent), sorting, write, read));
}

function combine<K, V, U>(
  run: Run,
  operator: string,
  input: Partitions<Pair<K, V>>,
  placement: Placement,
  aggregation: Aggregation<V, U>,
): Partitions<[K, U]> {
  const write = (writer: ShuffleWriter): Promise<void> =>
    writer.feed(input, (index) => new Combiner(writer, aggregation, index, run.workspace.combineLimit));
  return shuffle(run, operator, placement, write, () => new TotalAssembler<K, V, U>(aggregation));
}

export function combineByKey<K, V, U>(
  parent: Plan<Pair<K, V>>,
  aggregation: Aggregation<V, U>,
  count: Count,
  operator: string,
): Plan<[K, U]> {
  return async (run) => {
    const input = await run.open(parent);
    return combine(run, operator, input, placementFor([input], count), aggregation);
  };
}

export function reduction<V>(reducer: (a: V, b: V) => V): Aggregation<V, V> {
  const add = (total: V, value: V): V => reduceOwned(reducer, total, value);
  return { start: (value) => value, add, merge: add };
}

/**
 * Makes an aggregation in which each key of each input partition starts from a copy of `zero`, a stored copy itself.
 */
export function aggregation<V, U>(
  zero: U,
  add: (total: U, value: V) => U,
  merge: (a: U, b: U) => U,
): Aggregation<V, U> {
  return {
    start: (value) => reduceOwned(add, storedCopy(zero), value),
    add: (total, value) => reduceOwned(add, total, value),
    merge: (total, other) => reduceOwned(merge, total, other),
  };
}

/** Gathers the values of each key into one array for each side, and hands them to `finish`. */
function groups<T>(sides: number, finish: (key: unknown, values: unknown[][]) => T): Assembler<T> {
  let key: unknown;
  let values: unknown[][] = [];
  return {
    add(record, isFirst) {
      if (isFirst) values = sides === 1 ? [[]] : [[], []];
      if (isFirst || (record.tag === LEFT && values[LEFT].length === 0)) key = record.key();
      values[record.tag].push(record.value());
      return DRY;
    },
    endKey: () => finish(key, values),
  };
}

function group<K, V>(run: Run, operator: string, input: Partitions<Pair<K, V>>, to: Placement): Partitions<[K, V[]]> {
  const assembler = (): Assembler<[K, V[]]> => groups(1, (key, values) => [key as K, values[LEFT] as V[]]);
  return shuffle(run, operator, to, (writer) => feedPairs(writer, input, LEFT), assembler);
}

export function groupByKey<K, V>(parent: Plan<Pair<K, V>>, count: Count): Plan<[K, V[]]> {
  return async (run) => {
    const input = await run.open(parent);
    return group(run, 'groupByKey', input, placementFor([input], count));
  };
}

export function groupBy<K, T>(parent: Plan<T>, keyOf: (element: T) => K, count: Count): Plan<[K, T[]]> {
  const keyed = map(parent, (element): [K, T] => [atOnce(keyOf(element)), element], 'groupBy');
  return async (run) => {
    const input = await run.open(keyed);
    return group(run, 'groupBy', input, placementFor([input], count));
  };
}

function shuffleBoth<T>(
  run: Run,
  operator: string,
  [left, right]: readonly Partitions<Pair>[],
  placement: Placement,
  assembler: () => Assembler<T>,
): Partitions<T> {
  const write = async (writer: ShuffleWriter): Promise<void> => {
    await feedPairs(writer, right, RIGHT);
    await feedPairs(writer, left, LEFT);
  };
  return shuffle(run, operator, placement, write, assembler);
}

export function cogroup<K, V, W>(left: Plan<Pair<K, V>>, right: Plan<Pair<K, W>>, count: Count): Plan<[K, [V[], W[]]]> {
  const assembler = (): Assembler<[K, [V[], W[]]]> => groups(2, (key, values) => [key as K, values as [V[], W[]]]);
  return async (run) => {
    const inputs = await run.openAll<Partitions<Pair>>([left, right]);
    return shuffleBoth(run, 'cogroup', inputs, placementFor(inputs, count), assembler);
  };
}

/** Joins by key, holding only the right side of one key in memory. Each result has its own copy of key and values. */
export function join<K, V, W>(left: Plan<Pair<K, V>>, right: Plan<Pair<K, W>>, count: Count): Plan<[K, [V, W]]> {
  function* matches(key: K, value: V, others: readonly W[]): Generator<[K, [V, W]]> {
    for (const other of others) yield [storedCopy(key), [storedCopy(value), storedCopy(other)]];
  }
  const assembler = (): Assembler<Iterable<[K, [V, W]]> & object> => {
    let others: W[] = [];
    return {
      add(record, isFirst) {
        if (isFirst) others = [];
        if (record.tag === RIGHT) others.push(record.value() as W);
        else if (others.length === 1) return [[record.key() as K, [record.value() as V, storedCopy(others[0])]]];
        else if (others.length > 1) return matches(record.key() as K, record.value() as V, others);
        return DRY;
      },
      endKey: () => DRY,
    };
  };
  const joined: Plan<Iterable<[K, [V, W]]> & object> = async (run) => {
    const inputs = await run.openAll<Partitions<Pair>>([left, right]);
    return shuffleBoth(run, 'join', inputs, placementFor(inputs, count), assembler);
  };
  return flatMap(joined, (results) => results, 'join', true);
}

function asKeys<T>(parent: Plan<T>, operator: string): Plan<Pair<T, null>> {
  return map(parent, (element) => [element, null], operator);
}

/** Places a whole pair by its key, because Spark leaves pairs in the partition of their key when it can. */
function byKeyOfPair(placement: Placement): Placement {
  const partitionOf = (pair: unknown): number => placement.partitionOf(asPair(pair as Pair)[0]);
  return { count: placement.count, rule: partitionOf, partitionOf };
}

export function distinct<T>(parent: Plan<T>, count: Count): Plan<T> {
  const keyed = asKeys(parent, 'distinct');
  const nothing = reduction<null>(() => null);
  return async (run) => {
    const { placement, count: inputCount } = await run.open(parent);
    const kept = (count ?? inputCount) === inputCount ? placement : undefined;
    const target = kept ? byKeyOfPair(kept) : hashPlacement(count ?? inputCount);
    const combined = combine(run, 'distinct', await run.open(keyed), target, nothing);
    const totals: Plan<[T, null]> = async () => combined;
    const keys = await run.open(map(totals, (pair) => pair[0], 'distinct'));
    return { ...keys, placement: kept };
  };
}

/** With `keepsCommon`, passes each left element that the right side has, once. Otherwise it passes all the others. */
function sieve<T>(keepsCommon: boolean): Assembler<T> {
  let isPassing = false;
  return {
    add(record, isFirst) {
      if (isFirst) isPassing = (record.tag === RIGHT) === keepsCommon;
      if (record.tag === RIGHT || !isPassing) return DRY;
      isPassing = !keepsCommon;
      return record.key() as T;
    },
    endKey: () => DRY,
  };
}

export function intersection<T>(left: Plan<T>, right: Plan<T>, count: Count): Plan<T> {
  return async (run) => {
    const inputs = await run.openAll([asKeys(left, 'intersection'), asKeys(right, 'intersection')]);
    return withoutPlacement(shuffleBoth(run, 'intersection', inputs, placementFor(inputs, count), () => sieve(true)));
  };
}

export function subtract<T>(left: Plan<T>, right: Plan<T>, count: Count): Plan<T> {
  return async (run) => {
    const { placement, count: inputCount } = await run.open(left);
    const hashing = hashPlacement(count ?? inputCount);
    const keepsPlaces = placement !== undefined && (count === undefined || isSamePlacement(placement, hashing));
    const inputs = await run.openAll([asKeys(left, 'subtract'), asKeys(right, 'subtract')]);
    const target = keepsPlaces ? byKeyOfPair(placement) : hashing;
    return withoutPlacement(shuffleBoth(run, 'subtract', inputs, target, () => sieve<T>(false)));
  };
}

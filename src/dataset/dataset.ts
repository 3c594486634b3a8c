import { PartfileError } from '../base/errors.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import { FORMAT_OPTION_NAMES } from '../kit/format-options.js';
import { SequenceFileOutputFormat } from '../formats/sequence/sequence-file-output-format.js';
import { SEQUENCE_OPTION_NAMES, type SequenceFileOptions } from '../formats/sequence/sequence-options.js';
import type { WritableType, WritableValue } from '../formats/sequence/writables/writable.js';
import type { TextFormatOptions } from '../formats/text/text-output-format.js';
import type { JobOptions } from '../job/job-options.js';
import type { JobReport } from '../job/report.js';
import { checkChoice, checkOptionNames } from '../base/options.js';
import { LINE_OPTION_NAMES } from '../writer/line-writer.js';
import * as actions from './actions.js';
import { aCount, aFlag, aFunction, anyPartitionCount, aPartitionCount, wrongArgument } from './arguments.js';
import { Refusal } from './blame.js';
import * as narrow from './narrow.js';
import { asObjects, OBJECT_OPTION_NAMES, type ObjectFileOptions } from './object-file.js';
import type { Plan } from './plan.js';
import * as regroup from './regroup.js';
import { ACTION_OPTION_NAMES, perform, type ActionOptions } from './run.js';
import { asLines, jobAndFormatOptions, saveAs, writePair } from './saves.js';
import { customPlacement, hashPlacement } from './shuffle/placement.js';
import type { Elements } from './user-elements.js';
import { storedCopy } from './values/copy.js';
import * as wide from './wide.js';

/** Any value at all. As a bound, it makes TypeScript take `[word, 1]` for a pair and not for a mixed array. */
export type AnyElement = NonNullable<unknown> | null | undefined | readonly [AnyElement, AnyElement];

/** The options of {@link Dataset.takeOrdered}. */
export interface OrderOptions<T> extends ActionOptions {
  /** Gives the key to order an element by. The default is the element itself. */
  by?: (element: T) => unknown;
  /** Whether the least come first, as they do by default. */
  ascending?: boolean;
}

/**
 * A dataset holds elements in partitions and has the operators of Spark's RDD, computed in this process. A
 * transformation only describes a new dataset; each action computes what it needs from the sources. Keys compare by
 * value. Where `partitions` may be left out, their number is the one that Spark would choose.
 *
 * @example
 * ```ts
 * await textFile('logs/*.gz')
 *   .flatMap((line) => line.split(' '))
 *   .map((word) => [word, 1])
 *   .reduceByKey((a, b) => a + b, 4)
 *   .saveAsHadoopFile('counts', new TextOutputFormat({ codec: 'gzip' }));
 * ```
 */
export class Dataset<T> implements AsyncIterable<T> {
  readonly #plan: Plan<T>;

  private constructor(plan: Plan<T>) {
    this.#plan = plan;
  }

  /** @internal */
  static of<T>(plan: Plan<T>): Dataset<T> {
    return new Dataset(plan);
  }

  static #planOf<T>(operator: string, other: Dataset<T>): Plan<T> {
    if (typeof other === 'object' && other !== null && #plan in other) return other.#plan;
    throw wrongArgument(operator, other, 'Give a dataset, such as parallelize makes.');
  }

  /**
   * Calls an operator of your own with this dataset and `args`, so that it can stand in a chain.
   *
   * @example
   * ```ts
   * const scale = (numbers: Dataset<number>, factor: number) => numbers.map((number) => number * factor);
   * await parallelize([1, 2]).apply(scale, 10).sum(); // 30
   * ```
   */
  apply<Args extends unknown[], R>(operator: (dataset: Dataset<T>, ...args: Args) => R, ...args: Args): R {
    return aFunction('apply', operator)(this, ...args);
  }

  /** Replaces each element. For asynchronous work, use {@link flatMap} or {@link mapPartitions}. */
  map<U extends AnyElement>(change: (element: T) => U): Dataset<U> {
    return new Dataset(narrow.map(this.#plan, aFunction('map', change)));
  }

  /** Replaces each element with any number of elements. */
  flatMap<U extends AnyElement>(expand: (element: T) => Elements<U>): Dataset<U> {
    return new Dataset(narrow.flatMap(this.#plan, aFunction('flatMap', expand)));
  }

  /** Keeps the elements that pass a type guard, as that type. */
  filter<U extends T>(keep: (element: T) => element is U): Dataset<U>;
  /** Keeps the elements for which `keep` returns something truthy. */
  filter(keep: (element: T) => unknown): Dataset<T>;
  filter(keep: (element: T) => unknown): Dataset<T> {
    return new Dataset(narrow.filter(this.#plan, aFunction('filter', keep)));
  }

  /** Replaces the elements of each partition. `change` is usually an async generator. */
  mapPartitions<U extends AnyElement>(change: (elements: AsyncIterableIterator<T>) => Elements<U>): Dataset<U> {
    aFunction('mapPartitions', change);
    return new Dataset(narrow.mapPartitions(this.#plan, (_index, elements) => change(elements), 'mapPartitions'));
  }

  /** Works like {@link mapPartitions}, but also passes the number of the partition. */
  mapPartitionsWithIndex<U extends AnyElement>(
    change: (index: number, elements: AsyncIterableIterator<T>) => Elements<U>,
  ): Dataset<U> {
    const operator = 'mapPartitionsWithIndex';
    return new Dataset(narrow.mapPartitions(this.#plan, aFunction(operator, change), operator));
  }

  /** Pairs each distinct result of `keyOf` with its elements, which must fit in memory. */
  groupBy<K extends AnyElement>(keyOf: (element: T) => K, partitions?: number): Dataset<[K, T[]]> {
    return new Dataset(wide.groupBy(this.#plan, aFunction('groupBy', keyOf), anyPartitionCount('groupBy', partitions)));
  }

  /** Keeps one of each set of equal elements. */
  distinct(partitions?: number): Dataset<T> {
    return new Dataset(wide.distinct(this.#plan, anyPartitionCount('distinct', partitions)));
  }

  /** Joins neighbouring partitions until there are at most `partitions`. With `shuffle`, it is {@link repartition}. */
  coalesce(partitions: number, shuffle: boolean = false): Dataset<T> {
    const count = aPartitionCount('coalesce', partitions);
    if (aFlag('coalesce', 'shuffle', shuffle)) return new Dataset(wide.repartition(this.#plan, count, 'coalesce'));
    return new Dataset(regroup.coalesce(this.#plan, count));
  }

  /** Deals the elements out evenly over exactly this many partitions. */
  repartition(partitions: number): Dataset<T> {
    return new Dataset(wide.repartition(this.#plan, aPartitionCount('repartition', partitions), 'repartition'));
  }

  /** Sorts across all partitions by the result of `keyOf`. Elements with equal keys keep their order. */
  sortBy(keyOf: (element: T) => unknown, ascending: boolean = true, partitions?: number): Dataset<T> {
    return new Dataset(wide.sortBy(this.#plan, aFunction('sortBy', keyOf), sorting('sortBy', ascending, partitions)));
  }

  /** All the elements of this dataset and of the others, duplicates included. */
  union<U = T>(...others: Dataset<U>[]): Dataset<T | U> {
    return new Dataset(regroup.union<T | U>([this.#plan, ...others.map((other) => Dataset.#planOf('union', other))]));
  }

  /** The elements that both datasets have, once each. */
  intersection(other: Dataset<T>, partitions?: number): Dataset<T> {
    const count = anyPartitionCount('intersection', partitions);
    return new Dataset(wide.intersection(this.#plan, Dataset.#planOf('intersection', other), count));
  }

  /** The elements that `other` lacks, duplicates included. */
  subtract(other: Dataset<T>, partitions?: number): Dataset<T> {
    const count = anyPartitionCount('subtract', partitions);
    return new Dataset(wide.subtract(this.#plan, Dataset.#planOf('subtract', other), count));
  }

  /** Pairs elements by position. Both datasets must have as many partitions, and as many elements in each. */
  zip<U>(other: Dataset<U>): Dataset<[T, U]> {
    return new Dataset(regroup.zip(this.#plan, Dataset.#planOf('zip', other)));
  }

  /**
   * Moves each pair to the partition of its key, and keeps their order there. The partition is the one that Spark's
   * `HashPartitioner` picks, or that of a range of keys, or the number that a function returns.
   */
  partitionBy<K, V>(
    this: Dataset<readonly [K, V]>,
    partitions: number,
    partitioner: 'hash' | 'range' | ((key: K, partitions: number) => number) = 'hash',
  ): Dataset<[K, V]> {
    const plan = this.#plan as Plan<[K, V]>;
    const count = aPartitionCount('partitionBy', partitions);
    if (typeof partitioner === 'function')
      return new Dataset(wide.partitionBy(plan, customPlacement(count, partitioner)));
    checkChoice('partitioner', partitioner, ['hash', 'range']);
    if (partitioner === 'range') return new Dataset(wide.partitionByRange(plan, count));
    return new Dataset(wide.partitionBy(plan, hashPlacement(count)));
  }

  /** Pairs each key with its values, in their order. The values of one key must fit in memory. */
  groupByKey<K, V>(this: Dataset<readonly [K, V]>, partitions?: number): Dataset<[K, V[]]> {
    return new Dataset(wide.groupByKey(this.#plan, anyPartitionCount('groupByKey', partitions)));
  }

  /** Reduces the values of each key, first within each partition. `reducer` may change its arguments. */
  reduceByKey<K, V>(this: Dataset<readonly [K, V]>, reducer: (a: V, b: V) => V, partitions?: number): Dataset<[K, V]> {
    const reduction = wide.reduction(aFunction('reduceByKey', reducer));
    const count = anyPartitionCount('reduceByKey', partitions);
    return new Dataset(wide.combineByKey(this.#plan, reduction, count, 'reduceByKey'));
  }

  /**
   * Within each partition, folds the values of each key into a copy of `zero` with `add`. Then `merge` joins those
   * totals. Both functions may change their arguments.
   */
  aggregateByKey<K, V, U>(
    this: Dataset<readonly [K, V]>,
    zero: U,
    add: (total: U, value: V) => U,
    merge: (a: U, b: U) => U,
    partitions?: number,
  ): Dataset<[K, U]> {
    const operator = 'aggregateByKey';
    const aggregation = wide.aggregation(copyOfZero(zero), aFunction(operator, add), aFunction(operator, merge));
    return new Dataset(wide.combineByKey(this.#plan, aggregation, anyPartitionCount(operator, partitions), operator));
  }

  /** Sorts across all partitions by key. Pairs with equal keys keep their order. */
  sortByKey<K, V>(this: Dataset<readonly [K, V]>, ascending: boolean = true, partitions?: number): Dataset<[K, V]> {
    return new Dataset(wide.sortByKey(this.#plan as Plan<[K, V]>, sorting('sortByKey', ascending, partitions)));
  }

  /** Replaces each value, and leaves the keys where they are. */
  mapValues<K, V, U extends AnyElement>(this: Dataset<readonly [K, V]>, change: (value: V) => U): Dataset<[K, U]> {
    return new Dataset(narrow.mapValues(this.#plan, aFunction('mapValues', change)));
  }

  /** Pairs each value with each of `other` that has the same key. The values of one key in `other` must fit in memory. */
  join<K, V, W>(
    this: Dataset<readonly [K, V]>,
    other: Dataset<readonly [K, W]>,
    partitions?: number,
  ): Dataset<[K, [V, W]]> {
    return new Dataset(wide.join(this.#plan, Dataset.#planOf('join', other), anyPartitionCount('join', partitions)));
  }

  /** Pairs each key of either dataset with its values here and its values in `other`. */
  cogroup<K, V, W>(
    this: Dataset<readonly [K, V]>,
    other: Dataset<readonly [K, W]>,
    partitions?: number,
  ): Dataset<[K, [V[], W[]]]> {
    const count = anyPartitionCount('cogroup', partitions);
    return new Dataset(wide.cogroup(this.#plan, Dataset.#planOf('cogroup', other), count));
  }

  /** The number of partitions. After a sort or a range partitioning, finding it takes a pass over the input. */
  getNumPartitions(options?: ActionOptions): Promise<number> {
    return perform(this.#plan, options, async (partitions) => partitions.count);
  }

  /** All elements, partition by partition. */
  collect(options?: ActionOptions): Promise<T[]> {
    return actions.collect(this.#plan, options);
  }

  /** The number of elements. */
  count(options?: ActionOptions): Promise<number> {
    return actions.count(this.#plan, options);
  }

  /** The first element. An empty dataset is an error. */
  first(options?: ActionOptions): Promise<T> {
    return actions.first(this.#plan, options);
  }

  /** The first `count` elements. No later one is computed, except to feed a shuffle. */
  async take(count: number, options?: ActionOptions): Promise<T[]> {
    return actions.take(this.#plan, aCount('take', count, 0), options);
  }

  /** The least `count` elements in order, without a shuffle. */
  async takeOrdered(count: number, options: OrderOptions<T> = {}): Promise<T[]> {
    const operator = 'takeOrdered';
    checkOptionNames(options, [...ACTION_OPTION_NAMES, 'by', 'ascending']);
    const { by = (element: T): T => element, ascending = true, ...rest } = options;
    const isAscending = aFlag(operator, 'ascending', ascending);
    return actions.takeOrdered(this.#plan, aCount(operator, count, 0), aFunction(operator, by), isAscending, rest);
  }

  /** The number of pairs for each key, in the order in which the keys first appear. */
  countByKey<K>(this: Dataset<readonly [K, unknown]>, options?: ActionOptions): Promise<Map<K, number>> {
    return actions.countByKey(this.#plan, options);
  }

  /** Reduces each partition, and then their results in order. An empty dataset is an error. */
  async reduce(reducer: (a: T, b: T) => T, options?: ActionOptions): Promise<T> {
    return actions.reduce(this.#plan, aFunction('reduce', reducer), options);
  }

  /** The sum of the elements, or 0 if there are none. */
  sum(this: Dataset<number>, options?: ActionOptions): Promise<number> {
    return actions.sum(this.#plan, options);
  }

  /** Calls `visit` on each element in order, and waits for any promise that it returns. */
  async foreach(visit: (element: T) => unknown, options?: ActionOptions): Promise<void> {
    return actions.foreach(this.#plan, aFunction('foreach', visit), options);
  }

  /** Calls `visit` on each partition in order, and waits for any promise that it returns. */
  async foreachPartition(
    visit: (elements: AsyncIterableIterator<T>, index: number) => unknown,
    options?: ActionOptions,
  ): Promise<void> {
    return actions.foreachPartition(this.#plan, aFunction('foreachPartition', visit), options);
  }

  /** Yields the elements one at a time. To end the action, read them all or call `return`, as `for await` does. */
  toLocalIterator(options?: ActionOptions): AsyncIterableIterator<T> {
    return actions.iterate(this.#plan, options);
  }

  /** Calls {@link toLocalIterator} without options. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return this.toLocalIterator();
  }

  /**
   * Writes each element as a line. An array is written as Spark writes a tuple, such as `(a,1)`.
   *
   * @example
   * ```ts
   * await lines.saveAsTextFile('out', { charset: 'GBK', codec: 'gzip', mode: 'overwrite' });
   * ```
   */
  async saveAsTextFile(
    directory: string | URL,
    options: JobOptions & TextFormatOptions<null, T> = {},
  ): Promise<JobReport> {
    const names = [...FORMAT_OPTION_NAMES, ...LINE_OPTION_NAMES];
    const [job, format] = jobAndFormatOptions<TextFormatOptions<null, T>>(options, names);
    return saveAs(this.#plan, directory, asLines(format), job);
  }

  /** Writes pairs as SequenceFiles. Keys and values are `text` unless `keyType` and `valueType` say otherwise. */
  async saveAsSequenceFile<KeyType extends WritableType = 'text', ValueType extends WritableType = 'text'>(
    this: Dataset<readonly [WritableValue<NoInfer<KeyType>>, WritableValue<NoInfer<ValueType>>]>,
    directory: string | URL,
    options: JobOptions & SequenceFileOptions<KeyType, ValueType> = {},
  ): Promise<JobReport> {
    const [job, rest] = jobAndFormatOptions<SequenceFileOptions<KeyType, ValueType>>(options, SEQUENCE_OPTION_NAMES);
    const format = new SequenceFileOutputFormat(rest);
    return saveAs(this.#plan, directory, { operator: 'saveAsSequenceFile', format, write: writePair }, job);
  }

  /** Writes plain data for {@link objectFile} to read. The encoding is partfile's own, not Java's serialization. */
  async saveAsObjectFile(directory: string | URL, options: JobOptions & ObjectFileOptions<T> = {}): Promise<JobReport> {
    const [job, format] = jobAndFormatOptions<ObjectFileOptions<T>>(options, OBJECT_OPTION_NAMES);
    return saveAs(this.#plan, directory, asObjects(format), job);
  }

  /** Writes pairs in any format. */
  saveAsHadoopFile<K, V>(
    this: Dataset<readonly [NoInfer<K>, NoInfer<V>]>,
    directory: string | URL,
    format: FileOutputFormat<K, V>,
    options: JobOptions = {},
  ): Promise<JobReport> {
    return saveAs(this.#plan, directory, { operator: 'saveAsHadoopFile', format, write: writePair }, options);
  }
}

function sorting(operator: string, ascending: boolean, partitions: number | undefined): wide.Sorting {
  const isDescending = !aFlag(operator, 'ascending', ascending);
  return { operator, isDescending, count: anyPartitionCount(operator, partitions) };
}

function copyOfZero<U>(zero: U): U {
  try {
    return storedCopy(zero);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const reason = `aggregateByKey cannot start from this zero: ${error.message}`;
    throw new PartfileError('INVALID_OPTION', reason, { remedy: error.remedy });
  }
}

import { toPartfileError } from '../base/errors.js';
import { aFunction, aPartitionCount, wrongArgument } from './arguments.js';
import { Site } from './blame.js';
import { Dataset, type AnyElement } from './dataset.js';
import { sliceStart } from './regroup.js';
import { computedCursor, type Elements } from './user-elements.js';

/**
 * Cuts elements into partitions as Spark does. The first action reads them into memory, where they stay for later
 * actions. To stream instead, use {@link defineDataset}.
 *
 * @example
 * ```ts
 * await parallelize([1, 2, 3, 4, 5], 2).saveAsTextFile('out'); // 1 and 2 in part-00000, the rest in part-00001
 * ```
 */
export function parallelize<T extends AnyElement>(elements: Iterable<T> & object, partitions: number = 1): Dataset<T> {
  if (typeof elements !== 'object' || elements === null || !(Symbol.iterator in elements)) {
    throw wrongArgument('parallelize', elements, 'Give an array or another iterable. For a stream, use defineDataset.');
  }
  const count = aPartitionCount('parallelize', partitions);
  // A failure is remembered too, because a generator that has thrown would pass for an empty one the next time.
  let reading: Promise<T[]> | undefined;
  const read = async (): Promise<T[]> => {
    try {
      return Array.from(elements);
    } catch (error) {
      throw toPartfileError(error, 'USER_CODE_FAILED', 'parallelize failed');
    }
  };
  return Dataset.of(async (run) => {
    const all = await (reading ??= read());
    const start = (index: number): number => sliceStart(index, all.length, count);
    return {
      count,
      cursor(index, origin) {
        origin.inputFile = undefined;
        const site = new Site(run, 'parallelize', index, origin);
        return computedCursor(site, () => (count === 1 ? all : all.slice(start(index), start(index + 1))));
      },
    };
  });
}

/** A dataset of your own. `P` describes one partition: a page, a range of ids, a file. */
export interface DatasetDefinition<P, T> {
  /** The name that errors use for the dataset. The default is `defineDataset`. */
  name?: string;
  /** The partitions, or a function that lists them anew for each action. */
  partitions: readonly P[] | (() => readonly P[] | PromiseLike<readonly P[]>);
  /** Gives the elements of one partition, from the start each time that it is called. `signal` is the action's. */
  compute(partition: P, context: { index: number; signal: AbortSignal | undefined }): Elements<T>;
  /** The partition's name for `{input}`, the path hooks and errors. */
  inputFile?(partition: P): string | undefined;
}

/**
 * Makes a dataset from its partitions and the way to compute each. Nothing is computed before an action needs it.
 *
 * @example
 * ```ts
 * const orders = defineDataset({
 *   partitions: ['2026-07-27', '2026-07-28'],
 *   compute: (day, { signal }) => database.streamOrders(day, { signal }),
 * });
 * ```
 */
export function defineDataset<P, T extends AnyElement>(definition: DatasetDefinition<P, T>): Dataset<T> {
  const { name = 'defineDataset', partitions } = definition;
  if (typeof partitions !== 'function') checkPartitions(name, partitions);
  aFunction(`${name}, as compute,`, (definition as { compute: unknown }).compute);
  return Dataset.of(async (run) => {
    let parts: readonly P[];
    let names: (string | undefined)[];
    try {
      const listed =
        typeof partitions === 'function' ? await run.unlessAborted(partitions.call(definition)) : partitions;
      parts = [...checkPartitions(name, listed)];
      names = parts.map((part) => definition.inputFile?.(part));
    } catch (error) {
      throw toPartfileError(error, 'USER_CODE_FAILED', `${name} failed to list its partitions`);
    }
    return {
      count: parts.length,
      cursor(index, origin) {
        origin.inputFile = names[index];
        const compute = (): Elements<T> => definition.compute(parts[index], { index, signal: run.signal });
        return computedCursor(new Site(run, name, index, origin), compute);
      },
    };
  });
}

function checkPartitions<P>(name: string, partitions: readonly P[]): readonly P[] {
  if (Array.isArray(partitions)) return partitions as readonly P[];
  throw wrongArgument(`${name}, as partitions,`, partitions, 'Give an array, or a function that returns one.');
}

import type { MemoryBudget } from '../bytes/budget.js';
import type { RecordWriter } from './record-writer.js';

const CONCURRENT_CLOSES = 32;
/** What closing a file counts as against the event loop's turn, in bytes. */
const CLOSING_COST = 4096;

/** The writer of one path. */
export interface RouteWriter<K, V> extends RecordWriter<K, V> {
  /** Whether no record has been accepted, and none is being written. */
  readonly isEmpty: boolean;
}

/** Decides where a record goes and what is written there. */
export interface Router<K, V> {
  pathOf(key: K, value: V): string;
  actualKey(key: K, value: V): K;
  actualValue(key: K, value: V): V;
  /** Checks a path that is seen for the first time, and opens its writer. It gets the record that led there. */
  open(path: string, key: K, value: V): RouteWriter<K, V>;
  /** Drops a writer whose first record was refused. */
  withdraw(writer: RecordWriter<K, V>): void;
}

/** Sends each record to the writer of its path, which is created on demand. */
export class RoutingWriter<K, V> implements RecordWriter<K, V> {
  readonly #router: Router<K, V>;
  readonly #budget: MemoryBudget;
  readonly #writers: Map<string, RecordWriter<K, V>> = new Map();
  /** The writer of the only path so far, which saves a job of one file the lookup. */
  #only: { path: string; writer: RecordWriter<K, V> } | undefined;

  constructor(router: Router<K, V>, budget: MemoryBudget) {
    this.#router = router;
    this.#budget = budget;
  }

  write(key: K, value: V): void | Promise<void> {
    const router = this.#router;
    const path = router.pathOf(key, value);
    const actualKey = router.actualKey(key, value);
    const actualValue = router.actualValue(key, value);
    const only = this.#only;
    const writer = only !== undefined && only.path === path ? only.writer : this.#writers.get(path);
    if (writer !== undefined) return writer.write(actualKey, actualValue);
    return this.#writeFirst(path, router.open(path, key, value), actualKey, actualValue);
  }

  close(): Promise<void> {
    return this.#endAll((writer) => writer.close());
  }

  abort(): Promise<void> {
    return this.#endAll((writer) => writer.abort());
  }

  #writeFirst(path: string, writer: RouteWriter<K, V>, key: K, value: V): void | Promise<void> {
    try {
      const waiting = writer.write(key, value);
      this.#only = this.#writers.set(path, writer).size === 1 ? { path, writer } : undefined;
      return waiting && this.#withdrawIfRefused(waiting, path, writer);
    } catch (error) {
      this.#router.withdraw(writer);
      throw error;
    }
  }

  #withdrawIfRefused(waiting: Promise<void>, path: string, writer: RouteWriter<K, V>): Promise<void> {
    return waiting.catch((error: unknown) => {
      if (writer.isEmpty && this.#writers.get(path) === writer) {
        this.#writers.delete(path);
        this.#only = undefined;
        this.#router.withdraw(writer);
      }
      throw error;
    });
  }

  /** Ends every writer, whatever happens to the others, and then reports the earliest failure. */
  async #endAll(end: (writer: RecordWriter<K, V>) => void | Promise<void>): Promise<void> {
    this.#only = undefined;
    const failures: unknown[] = [];
    const entries = this.#writers.entries();
    const endSome = async (): Promise<void> => {
      for (const [path, writer] of entries) {
        this.#writers.delete(path);
        try {
          await end(writer);
        } catch (error) {
          if (failures.length === 0) failures.push(error);
        }
        await this.#budget.afterWork(CLOSING_COST);
      }
    };
    await Promise.all(Array.from({ length: Math.min(CONCURRENT_CLOSES, this.#writers.size) }, endSome));
    if (failures.length > 0) throw failures[0];
  }
}

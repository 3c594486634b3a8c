import { forEachLimited } from '../base/pool.js';
import { Departures, openChecked } from './layers.js';
import type { RecordWriter } from './record-writer.js';
import type { Run, RunWriter } from './runs.js';

const CONCURRENT_CLOSES = 32;

/**
 * Sends each record to the writer of its route, which is opened for the route's first record. Routes are compared as
 * the keys of a `Map` are. A writer that refuses its first record is aborted, and the route is opened anew for the next.
 *
 * @example
 * ```ts
 * const writer = new RoutingWriter(
 *   (city: string, _sale: number) => city,
 *   (city) => openRecordWriter(createWriteStream(`${escapePathSegment(city)}.txt`), new TextOutputFormat()),
 * );
 * ```
 */
export class RoutingWriter<K, V, Route = string> implements RecordWriter<K, V> {
  readonly #routeOf: (key: K, value: V) => Route;
  readonly #open: (route: Route) => RecordWriter<K, V>;
  readonly #writers: Map<Route, RecordWriter<K, V>> = new Map();
  /** The writers whose only record may yet be refused. */
  readonly #unproven: Set<RecordWriter<K, V>> = new Set();
  readonly #departures: Departures = new Departures();
  /** While there is just one route, this saves the lookup. */
  #only: { route: Route; writer: RecordWriter<K, V> } | undefined;

  constructor(routeOf: (key: K, value: V) => Route, open: (route: Route) => RecordWriter<K, V>) {
    this.#routeOf = routeOf;
    this.#open = open;
  }

  /** How many routes have a writer. */
  get routes(): number {
    return this.#writers.size;
  }

  write(key: K, value: V): void | Promise<void> {
    const route = this.#routeOf(key, value);
    const only = this.#only;
    if (only !== undefined && only.route === route) return only.writer.write(key, value);
    const writer = this.#writers.get(route);
    if (writer === undefined) return this.#writeFirst(route, key, value);
    if (this.#unproven.size > 0) this.#unproven.delete(writer);
    return writer.write(key, value);
  }

  /** @internal A route takes no run before its first record. */
  writeRunTo(route: Route, run: Run): void | Promise<void> {
    return (this.#writers.get(route) as Partial<RunWriter> | undefined)?.writeRun?.(run);
  }

  /** Closes every writer, whatever happens to the others, and then reports the earliest failure. */
  close(): Promise<void> {
    return this.#departures.close(() => this.#endAll((writer) => writer.close()));
  }

  abort(): Promise<void> {
    return this.#departures.abort(() => this.#endAll((writer) => writer.abort()));
  }

  #writeFirst(route: Route, key: K, value: V): void | Promise<void> {
    this.#departures.checkOpen();
    const writer = openChecked(this.#open, route);
    let waiting: void | Promise<void>;
    try {
      waiting = writer.write(key, value);
    } catch (error) {
      this.#departures.add(() => writer.abort());
      throw error;
    }
    this.#writers.set(route, writer);
    this.#only = this.#writers.size === 1 && !waiting ? { route, writer } : undefined;
    return waiting && this.#withdrawIfRefused(waiting, route, writer);
  }

  async #withdrawIfRefused(waiting: Promise<void>, route: Route, writer: RecordWriter<K, V>): Promise<void> {
    this.#unproven.add(writer);
    try {
      await waiting;
    } catch (error) {
      if (this.#unproven.has(writer) && this.#writers.delete(route)) this.#departures.add(() => writer.abort());
      throw error;
    } finally {
      this.#unproven.delete(writer);
    }
  }

  async #endAll(end: (writer: RecordWriter<K, V>) => void | Promise<void>): Promise<void> {
    this.#only = undefined;
    await forEachLimited(this.#writers, CONCURRENT_CLOSES, async ([route, writer]) => {
      await this.#departures.attempt(() => end(writer));
      this.#writers.delete(route);
    });
  }
}

import { asPair, atOnce, Site } from './blame.js';
import { closing, DRY, type Cursor, type Dry } from './cursor.js';
import type { Pair, Plan } from './plan.js';
import { computedCursor, LentCursor, UserElements, type Elements } from './user-elements.js';

// Each of these operators turns one input partition into one output partition.

type Wrap<T, U> = (input: Cursor<T>, site: Site, index: number) => Cursor<U>;

function narrow<T, U>(parent: Plan<T>, operator: string, keepsKeys: boolean, wrap: Wrap<T, U>): Plan<U> {
  return async (run) => {
    const input = await run.open(parent);
    return {
      count: input.count,
      placement: keepsKeys ? input.placement : undefined,
      cursor: (index, origin) => wrap(input.cursor(index, origin), new Site(run, operator, index, origin), index),
    };
  };
}

/** Passes on what `step` returns for each element, unless that is `DRY`. */
class StepCursor<T, U> implements Cursor<U> {
  readonly #input: Cursor<T>;
  readonly #site: Site;
  readonly #step: (element: T) => U | Dry;

  constructor(input: Cursor<T>, site: Site, step: (element: T) => U | Dry) {
    this.#input = input;
    this.#site = site;
    this.#step = step;
  }

  next(): U | Dry {
    const step = this.#step;
    for (;;) {
      const element = this.#input.next();
      if (element === DRY) return DRY;
      try {
        const result = atOnce(step(element));
        if (result !== DRY) return result;
      } catch (error) {
        throw this.#site.blame(error);
      }
    }
  }

  refill(): Promise<boolean> {
    return this.#input.refill();
  }

  close(): Promise<void> {
    return this.#input.close();
  }
}

class FlatMapCursor<T, U> implements Cursor<U> {
  readonly #input: Cursor<T>;
  readonly #site: Site;
  readonly #expand: (element: T) => Elements<U>;
  readonly #results: UserElements<U>;
  #isInputDry: boolean = true;

  constructor(input: Cursor<T>, site: Site, expand: (element: T) => Elements<U>) {
    this.#input = input;
    this.#site = site;
    this.#expand = expand;
    this.#results = new UserElements(site);
  }

  next(): U | Dry {
    const results = this.#results;
    const expand = this.#expand;
    for (;;) {
      if (results.isActive) {
        const result = results.next();
        if (result !== DRY || results.isActive) return result;
      }
      const element = this.#input.next();
      this.#isInputDry = element === DRY;
      if (element === DRY) return DRY;
      try {
        results.start(expand(element));
      } catch (error) {
        throw this.#site.blame(error);
      }
    }
  }

  async refill(): Promise<boolean> {
    if (this.#isInputDry) return this.#input.refill();
    await this.#results.refill();
    return true;
  }

  close(): Promise<void> {
    return closing(this.#input, () => this.#results.close());
  }
}

export function map<T, U>(parent: Plan<T>, change: (element: T) => U, operator: string = 'map'): Plan<U> {
  return narrow(parent, operator, false, (input, site) => new StepCursor(input, site, change));
}

export function mapValues<K, V, U>(
  parent: Plan<Pair<K, V>>,
  change: (value: V) => U,
  operator: string = 'mapValues',
): Plan<[K, U]> {
  const step = (pair: Pair<K, V>): [K, U] => [asPair(pair)[0], atOnce(change(pair[1]))];
  return narrow(parent, operator, true, (input, site) => new StepCursor(input, site, step));
}

export function filter<T>(parent: Plan<T>, keep: (element: T) => unknown): Plan<T> {
  const step = (element: T): T | Dry => (atOnce(keep(element)) ? element : DRY);
  return narrow(parent, 'filter', true, (input, site) => new StepCursor(input, site, step));
}

export function flatMap<T, U>(
  parent: Plan<T>,
  expand: (element: T) => Elements<U>,
  operator: string = 'flatMap',
  keepsKeys: boolean = false,
): Plan<U> {
  return narrow(parent, operator, keepsKeys, (input, site) => new FlatMapCursor(input, site, expand));
}

export function mapPartitions<T, U>(
  parent: Plan<T>,
  change: (index: number, elements: AsyncIterableIterator<T>) => Elements<U>,
  operator: string,
): Plan<U> {
  return narrow(parent, operator, false, (input, site, index) => {
    const lent = new LentCursor(input);
    const results = computedCursor(site, () => change(index, lent.elements));
    return {
      next: () => results.next(),
      refill: () => lent.watch(results.refill()),
      close: () => closing(lent, () => results.close()),
    };
  });
}

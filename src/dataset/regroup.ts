import { PartfileError } from '../base/errors.js';
import { closing, DRY, type Cursor, type Dry } from './cursor.js';
import { newOrigin, type Plan } from './plan.js';
import { isSamePlacement } from './shuffle/placement.js';
import { snapshot } from './values/copy.js';

// These operators put whole partitions together, without a shuffle.

/** Gives the start of slice `index` when `length` things are cut into `slices` slices, as Spark cuts them. */
export function sliceStart(index: number, length: number, slices: number): number {
  return Math.floor((index * length) / slices);
}

/** Reads `count` cursors in turn, with one open at a time. */
export class ChainCursor<T> implements Cursor<T> {
  readonly #count: number;
  readonly #open: (position: number) => Cursor<T>;
  #position: number = 0;
  #current: Cursor<T> | undefined;

  constructor(count: number, open: (position: number) => Cursor<T>) {
    this.#count = count;
    this.#open = open;
  }

  next(): T | Dry {
    return this.#current === undefined ? DRY : this.#current.next();
  }

  async refill(): Promise<boolean> {
    while (!(await this.#current?.refill())) {
      await this.close();
      if (this.#position === this.#count) return false;
      this.#current = this.#open(this.#position++);
    }
    return true;
  }

  async close(): Promise<void> {
    const current = this.#current;
    this.#current = undefined;
    await current?.close();
  }
}

export function coalesce<T>(parent: Plan<T>, wanted: number): Plan<T> {
  return async (run) => {
    const input = await run.open(parent);
    const count = Math.min(wanted, input.count);
    return {
      count,
      cursor(index, origin) {
        const [start, end] = [sliceStart(index, input.count, count), sliceStart(index + 1, input.count, count)];
        return new ChainCursor(end - start, (position) => input.cursor(start + position, origin));
      },
    };
  };
}

/** Concatenates datasets. As in Spark, those whose keys are spread by one rule are joined partition by partition. */
export function union<T>(parents: readonly Plan<T>[]): Plan<T> {
  return async (run) => {
    const inputs = (await run.openAll(parents)).filter((input) => input.count > 0);
    const placement = inputs[0]?.placement;
    if (placement && inputs.every((input) => isSamePlacement(input.placement, placement))) {
      return {
        count: placement.count,
        placement,
        cursor: (index, origin) => new ChainCursor(inputs.length, (at) => inputs[at].cursor(index, origin)),
      };
    }
    return {
      count: inputs.reduce((sum, input) => sum + input.count, 0),
      cursor(index, origin) {
        let at = 0;
        while (index >= inputs[at].count) index -= inputs[at++].count;
        return inputs[at].cursor(index, origin);
      },
    };
  };
}

class ZipCursor<T, U> implements Cursor<[T, U]> {
  readonly #left: Cursor<T>;
  readonly #right: Cursor<U>;
  readonly #index: number;
  #unmatched: T | Dry = DRY;
  #isRightStarted: boolean = false;

  constructor(left: Cursor<T>, right: Cursor<U>, index: number) {
    this.#left = left;
    this.#right = right;
    this.#index = index;
  }

  next(): [T, U] | Dry {
    // The left element is copied, because both sides may come from one function that reuses its result.
    const left = this.#unmatched === DRY ? snapshot(this.#left.next()) : this.#unmatched;
    if (left === DRY) return DRY;
    const right = this.#nextRight();
    this.#unmatched = right === DRY ? left : DRY;
    return right === DRY ? DRY : [left, right];
  }

  async refill(): Promise<boolean> {
    if (this.#unmatched !== DRY) {
      if (await this.#refillRight()) return true;
      throw this.#unequal('first');
    }
    if (await this.#left.refill()) return true;
    do {
      if (this.#nextRight() !== DRY) throw this.#unequal('second');
    } while (await this.#refillRight());
    return false;
  }

  close(): Promise<void> {
    return closing(this.#right, () => this.#left.close());
  }

  #nextRight(): U | Dry {
    return this.#isRightStarted ? this.#right.next() : DRY;
  }

  #refillRight(): Promise<boolean> {
    this.#isRightStarted = true;
    return this.#right.refill();
  }

  #unequal(longer: string): PartfileError {
    const reason = `zip failed in partition ${this.#index}: the ${longer} dataset has more elements there`;
    return new PartfileError('INVALID_INPUT', reason, {
      remedy: 'Zip datasets with as many elements in each partition, or give them keys and use join.',
    });
  }
}

export function zip<T, U>(first: Plan<T>, second: Plan<U>): Plan<[T, U]> {
  return async (run) => {
    const [left, right] = [await run.open(first), await run.open(second)];
    if (left.count !== right.count) {
      throw new PartfileError('INVALID_INPUT', `zip was given ${left.count} and ${right.count} partitions`, {
        remedy: 'Zip datasets with as many partitions, or give them keys and use join.',
      });
    }
    return {
      count: left.count,
      cursor: (index, origin) => new ZipCursor(left.cursor(index, origin), right.cursor(index, newOrigin()), index),
    };
  };
}

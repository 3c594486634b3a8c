/** Something that holds a handle which it can give up between calls. */
export interface HandleHolder {
  /** Closes the handle. Never rejects. */
  evict(): Promise<void>;
}

interface Waiter {
  readonly wake: () => void;
  next?: Waiter;
}

/** Counts open handles, and closes the least recently used idle one when another is needed. */
export class HandlePool {
  #free: number;
  /** In order of last use. A long-lived Set that changes this often leaves its old tables as garbage. */
  readonly #idle: HandleHolder[] = [];
  #firstWaiter: Waiter | undefined;
  #lastWaiter: Waiter | undefined;

  constructor(limit: number) {
    this.#free = limit;
  }

  /** Resolves when the caller may open one handle. It must then call `give` or `park`. */
  async take(): Promise<void> {
    if (this.#free > 0) {
      this.#free--;
      return;
    }
    if (this.#idle.length > 0) return this.#idle.shift()!.evict();
    return new Promise((wake) => {
      const waiter: Waiter = { wake };
      if (this.#lastWaiter) this.#lastWaiter.next = waiter;
      else this.#firstWaiter = waiter;
      this.#lastWaiter = waiter;
    });
  }

  /** The caller's handle is closed. */
  give(): void {
    const waiter = this.#nextWaiter();
    if (waiter) waiter.wake();
    else this.#free++;
  }

  /** The holder keeps its handle until another needs the place. */
  park(holder: HandleHolder): void {
    const waiter = this.#nextWaiter();
    if (waiter) void holder.evict().then(waiter.wake);
    else this.#idle.push(holder);
  }

  /** Takes back a parked handle. False if there is none. */
  resume(holder: HandleHolder): boolean {
    const place = this.#idle.lastIndexOf(holder);
    if (place >= 0) this.#idle.splice(place, 1);
    return place >= 0;
  }

  /** Runs work that holds one handle at a time. */
  async use<T>(work: () => Promise<T>): Promise<T> {
    await this.take();
    try {
      return await work();
    } finally {
      this.give();
    }
  }

  #nextWaiter(): Waiter | undefined {
    const waiter = this.#firstWaiter;
    this.#firstWaiter = waiter?.next;
    if (!this.#firstWaiter) this.#lastWaiter = undefined;
    return waiter;
  }
}

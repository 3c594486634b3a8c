import { Semaphore } from '../../base/pool.js';

/** Something that holds a handle which it can give up between calls. */
export interface HandleHolder {
  /** Closes the handle. It never rejects. */
  evict(): Promise<void>;
}

/** Counts open handles, and closes the least recently used idle one when another is needed. */
export class OpenHandles extends Semaphore {
  /** The holders are in order of last use. A Set that changed this often would leave its old tables as garbage. */
  readonly #idle: HandleHolder[] = [];

  /** Resolves when the caller may open one handle. It must then call `give` once that is closed, or `park`. */
  override take(): Promise<void> {
    return this.free === 0 && this.#idle.length > 0 ? this.#idle.shift()!.evict() : super.take();
  }

  /** Lets the holder keep its handle until another caller needs the place. */
  park(holder: HandleHolder): void {
    const wake = this.nextWaiter();
    if (wake) void holder.evict().then(wake);
    else this.#idle.push(holder);
  }

  /** Takes back a parked handle. Returns false if the holder has none. */
  resume(holder: HandleHolder): boolean {
    const place = this.#idle.lastIndexOf(holder);
    if (place >= 0) this.#idle.splice(place, 1);
    return place >= 0;
  }
}

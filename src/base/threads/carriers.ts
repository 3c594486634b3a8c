/** Smaller blocks are not worth keeping memory for. */
const SMALLEST_KEPT = 32 << 10;
const MOST_SPARES = 32;

/** The memory in which blocks travel to a thread and back. It is reused, as fresh pages cost more than the copy. */
export class Carriers {
  #spares: ArrayBuffer[] = [];

  /** A carrier that starts with these bytes. */
  load(bytes: Uint8Array): ArrayBuffer {
    const isKept = bytes.length >= SMALLEST_KEPT;
    const fits = ({ byteLength }: ArrayBuffer): boolean => byteLength >= bytes.length && byteLength < 4 * bytes.length;
    const index = isKept ? this.#spares.findLastIndex(fits) : -1;
    const carrier = index >= 0 ? this.#spares.splice(index, 1)[0] : new ArrayBuffer(bytes.length * (isKept ? 1.25 : 1));
    new Uint8Array(carrier).set(bytes);
    return carrier;
  }

  give(carrier: ArrayBuffer): void {
    if (carrier.byteLength >= SMALLEST_KEPT && this.#spares.push(carrier) > MOST_SPARES) this.#spares.shift();
  }

  clear(): void {
    this.#spares = [];
  }
}

/** `next` returns this when no element is at hand. */
export const DRY: unique symbol = Symbol('dry');
export type Dry = typeof DRY;

/**
 * A cursor makes one pass over one partition. Elements arrive in batches, so only `refill` makes a promise. Within a
 * batch, each element passes through every operator before the next is touched. So nothing is computed before it is
 * needed, and a function may return the same object each time.
 */
export interface Cursor<T> {
  next(): T | Dry;
  /** Waits for more elements once `next` has run dry. It resolves to false at the end of the partition. */
  refill(): Promise<boolean>;
  /** Releases what the cursor holds, whether or not it has been read to its end. */
  close(): Promise<void>;
}

/** Runs `work` and then closes `resource`. If both fail, the first error is the one reported. */
export async function closing<R>(resource: { close(): Promise<void> }, work: () => Promise<R>): Promise<R> {
  let result: R;
  try {
    result = await work();
  } catch (error) {
    await resource.close().catch(() => {});
    throw error;
  }
  await resource.close();
  return result;
}

/** Hands every element to `visit`, waiting whenever that returns a promise, and closes the cursor. */
export function drain<T>(cursor: Cursor<T>, visit: (element: T) => void | Promise<void>): Promise<void> {
  return closing(cursor, async () => {
    while (await cursor.refill()) await visitBatch(cursor, visit);
  });
}

/** Works like {@link drain}, but only for the elements that are at hand. */
async function visitBatch<T>(cursor: Cursor<T>, visit: (element: T) => void | Promise<void>): Promise<void> {
  for (let element = cursor.next(); element !== DRY; element = cursor.next()) {
    const waiting = visit(element);
    if (waiting !== undefined) await waiting;
  }
}

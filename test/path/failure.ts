import { PartfileError } from '../../src/base/errors.js';

/** The error that `action` must throw. */
export function failure(action: () => unknown): PartfileError {
  let result: unknown;
  try {
    result = action();
  } catch (error) {
    if (error instanceof PartfileError) return error;
    throw error;
  }
  throw new Error(`Expected an error, but got ${String(result)}`);
}

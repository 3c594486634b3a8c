import { toPartfileError, type PartfileError } from '../base/errors.js';

/** Remembers the first failure among the files of one writer, however far in the background it happened. */
export class FailureLatch {
  error: PartfileError | undefined;

  /** Returns the first failure, which may be an earlier one. */
  trip(error: unknown, doing: string = 'writing failed'): PartfileError {
    return (this.error ??= toPartfileError(error, 'IO_FAILED', doing));
  }

  check(): void {
    if (this.error !== undefined) throw this.error;
  }
}

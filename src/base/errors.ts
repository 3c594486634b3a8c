/**
 * What went wrong, in a form to branch on. A code keeps its meaning in later releases; new ones may be added.
 * `docs/errors.md` explains each.
 */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_RECORD'
  | 'UNMAPPABLE_CHARACTER'
  | 'INVALID_PATH'
  | 'PATH_CONFLICT'
  | 'TOO_MANY_FILES'
  | 'OUTPUT_EXISTS'
  | 'OUTPUT_LOCKED'
  | 'NOT_AN_OUTPUT'
  | 'INVALID_RECEIPT'
  | 'COMMIT_INTERRUPTED'
  | 'INVALID_INPUT'
  | 'AMBIGUOUS_INPUT'
  | 'CORRUPT_DATA'
  | 'NOT_FOUND'
  | 'ALREADY_EXISTS'
  | 'ACCESS_DENIED'
  | 'NO_SPACE'
  | 'UNAVAILABLE'
  | 'IO_FAILED'
  | 'UNSUPPORTED'
  | 'MISSING_DEPENDENCY'
  | 'USER_CODE_FAILED'
  | 'CLOSED'
  | 'ABORTED';

/** Where an error arose and what to do about it. */
export interface ErrorDetails {
  /** The file or directory concerned. */
  path?: string;
  /** The line of that file, from 1. */
  line?: number;
  /** The number of the record, from 1. */
  record?: number;
  /** A sentence that says what to do. */
  remedy?: string;
  /** The error that led to this one. */
  cause?: unknown;
}

// A plug-in may be linked to another copy of this package; a registered symbol is the same in both.
const BRAND: symbol = Symbol.for('partfile.error');

/**
 * The one kind of error that partfile raises. Its message reads `place: reason. remedy`.
 *
 * @example
 * ```ts
 * try {
 *   await save(pairs, 'out', format);
 * } catch (error) {
 *   if (!(error instanceof PartfileError) || error.code !== 'OUTPUT_EXISTS') throw error;
 * }
 * ```
 */
export class PartfileError extends Error {
  override readonly name: string = 'PartfileError';
  /** What went wrong, in a form to branch on. */
  readonly code: ErrorCode;
  /** The cause in words, without the place and the remedy. */
  readonly reason: string;
  declare readonly remedy?: string;
  declare readonly path?: string;
  declare readonly line?: number;
  declare readonly record?: number;

  /** @param reason A clause with no full stop, such as `the row has 3 fields, not 4`. */
  constructor(code: ErrorCode, reason: string, details: ErrorDetails = {}) {
    const { cause, ...facts } = details;
    super(composeMessage(reason, details), cause === undefined ? undefined : { cause });
    this.code = code;
    this.reason = reason;
    Object.assign(this, Object.fromEntries(Object.entries(facts).filter(([, fact]) => fact !== undefined)));
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== PartfileError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

function composeMessage(reason: string, { path, line, record, remedy }: ErrorDetails): string {
  const place = [path, line === undefined ? record !== undefined && `record ${record}` : `line ${line}`]
    .filter(Boolean)
    .join(', ');
  return `${place && `${place}: `}${reason}${/[.?!]$/.test(reason) ? '' : '.'}${remedy ? ` ${remedy}` : ''}`;
}

/** A copy of `error` in which the given details replace its own. */
export function withDetails(error: PartfileError, details: ErrorDetails): PartfileError {
  const { path, line, record, remedy, cause } = error;
  const copy = new PartfileError(error.code, error.reason, { path, line, record, remedy, cause, ...details });
  copy.stack = error.stack?.replace(error.message, () => copy.message);
  return copy;
}

/** Turns anything that was thrown into a {@link PartfileError}. `doing` names what failed, as in `the source of records failed`. */
export function toPartfileError(
  error: unknown,
  code: ErrorCode,
  doing: string,
  details: ErrorDetails = {},
): PartfileError {
  if (error instanceof PartfileError) return error;
  const message = error instanceof Error ? error.message : String(error);
  return new PartfileError(code, `${doing}: ${message}`, { ...details, cause: error });
}

/** Whether `error` is a {@link PartfileError} with one of these codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is PartfileError {
  return error instanceof PartfileError && codes.includes(error.code);
}

/** The result of `work`, or undefined if it fails with one of these codes. If no code is given, any failure counts. */
export async function unlessFailing<T>(work: T | PromiseLike<T>, ...codes: ErrorCode[]): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codes.length === 0 || hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

/** Whether the fault lies in one record, so that the writer that raised it is still usable. */
export function isRefusedRecord(error: unknown): error is PartfileError {
  return hasCode(error, 'INVALID_RECORD', 'UNMAPPABLE_CHARACTER', 'INVALID_PATH');
}

/** The error for work that `signal` has cancelled. */
export function abortedBy(signal: AbortSignal): PartfileError {
  return new PartfileError('ABORTED', 'the work was cancelled', { cause: signal.reason });
}

import { PartfileError, type ErrorCode } from '../base/errors.js';

/** One call to a {@link StrictFileSystem}, to one of its open files or to its uploads. */
export interface FileSystemCall {
  /** Its place among the calls, from 1. */
  readonly number: number;
  /** The name of the method. */
  readonly method:
    | 'create'
    | 'append'
    | 'read'
    | 'stat'
    | 'list'
    | 'makeDirectory'
    | 'rename'
    | 'remove'
    | 'syncDirectory'
    | 'truncate'
    | 'write'
    | 'sync'
    | 'close'
    | 'seal'
    | 'abort'
    | 'complete'
    | 'abortAll';
  /** The path concerned, which for `rename` is the old one. */
  readonly path: string;
  /** For `rename`, the new path. */
  readonly to?: string;
  /** The bytes written or read, or the entries listed. Until a call that reads has run, it is 0. */
  readonly size: number;
}

/** Chooses calls: by number, by the name of the method, or by a test. */
export type CallSelector = number | FileSystemCall['method'] | ((call: FileSystemCall) => boolean);

/** How a chosen call goes wrong. */
export interface FaultOptions {
  /**
   * Whether the call has had no effect (`before`, the default), its whole effect (`after`), or part of it (`midway`). A
   * part is half of a write or of a recursive removal, or the copy of a rename on an object store. Other calls are
   * atomic.
   */
  when?: 'before' | 'midway' | 'after';
  /** How many of the chosen calls fail. The default is one, and `Infinity` fails them all. */
  times?: number;
  /** The code of the error. The default is `IO_FAILED`. */
  code?: ErrorCode;
}

interface Fault extends Required<FaultOptions> {
  readonly selector: CallSelector;
  readonly crashes: boolean;
}

type CallFacts = Pick<FileSystemCall, 'method' | 'path' | 'to'> & { size?: number };

/** Records every call, and makes the chosen ones fail. */
export class CallGate {
  readonly calls: FileSystemCall[] = [];
  readonly misuses: string[] = [];
  hasCrashed: boolean = false;
  #faults: Fault[] = [];
  readonly #onCrash: () => void;

  constructor(onCrash: () => void) {
    this.#onCrash = onCrash;
  }

  plan(selector: CallSelector, options: FaultOptions, crashes: boolean): void {
    const { when = 'before', times = 1, code = 'IO_FAILED' } = options;
    this.#faults.push({ selector, when, times, code, crashes });
  }

  clearFaults(): void {
    this.#faults = [];
  }

  crash(): void {
    this.hasCrashed = true;
    this.#onCrash();
  }

  /** Makes the error for a broken rule, and remembers it, since the caller may swallow it. */
  misuse(path: string, reason: string, code: ErrorCode = 'INVALID_OPTION'): PartfileError {
    if (!this.hasCrashed) this.misuses.push(`${path}: ${reason}`);
    return new PartfileError(code, `misuse of the file system: ${reason}`, { path });
  }

  /** Runs `effect` later, as real I/O would, so that a missing `await` shows. */
  async pass<T>(facts: CallFacts, effect: (isPartial: boolean, call: { size: number }) => T): Promise<T> {
    await Promise.resolve();
    const { path } = facts;
    if (this.hasCrashed) throw crashed(path);
    const call = { number: this.calls.length + 1, size: 0, ...facts };
    this.calls.push(call);
    const fault = this.#faults.find(({ selector, times }) => times > 0 && selects(selector, call));
    if (!fault) return effect(false, call);
    fault.times--;
    try {
      if (fault.when !== 'before') effect(fault.when === 'midway', call);
    } catch {
      // The injected failure takes the place of the call's own.
    }
    if (!fault.crashes) throw new PartfileError(fault.code, `${call.method} failed, as the test planned`, { path });
    this.crash();
    throw crashed(path);
  }
}

function selects(selector: CallSelector, call: FileSystemCall): boolean {
  return typeof selector === 'function' ? selector(call) : selector === call.number || selector === call.method;
}

function crashed(path: string): PartfileError {
  return new PartfileError('IO_FAILED', 'the process has crashed, as the test planned', { path });
}

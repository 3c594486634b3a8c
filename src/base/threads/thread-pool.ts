import { toPartfileError } from '../errors.js';
import { isSliceOver, nextSlice } from '../pace.js';
import { coreCount } from '../pool.js';
import { Carriers } from './carriers.js';
import { Hand, type Job, type Task } from './hand.js';
import type { Outcome } from './messages.js';

/** Starting a thread takes about as long as this much quick work. */
const BYTES_BEFORE_THREADS = 4 << 20;
const IDLE_MS = 3000;

export interface Result<Note> extends Outcome<Note> {
  /** Says that `bytes`, which start at a multiple of eight, will not be read again. */
  readonly release: () => void;
}

/**
 * Runs tasks on worker threads, which start on demand and end when all are idle. Quick jobs are done on this thread
 * until a worker is ready, so a little work starts none. Where none can start, all jobs are done here.
 */
export class ThreadPool {
  readonly #size: number;
  readonly #hands: Set<Hand> = new Set();
  readonly #waiting: Job[] = [];
  readonly #carriers: Carriers = new Carriers();
  #bytesAsked: number = 0;
  #cannotStart: boolean = false;
  #isWorkingHere: boolean = false;
  #retirement: NodeJS.Timeout | undefined;

  constructor(size: number) {
    this.#size = size;
  }

  get threadCount(): number {
    return this.#hands.size;
  }

  /** Says that `size` bytes of work are to come, so that the first thread can start in the meantime. */
  expect(size: number): void {
    if (size <= BYTES_BEFORE_THREADS || this.#hands.size > 0 || this.#cannotStart) return;
    this.#retireLater();
    this.#start();
  }

  /** `bytes` must stay unchanged until the promise settles, and `setup` for good. */
  run<Setup, Note>(task: Task<Setup, Note>, bytes: Uint8Array, setup: Setup, isQuick: boolean): Promise<Result<Note>> {
    return new Promise((resolve, reject) => {
      this.#bytesAsked += bytes.length;
      this.#waiting.push({
        task,
        bytes,
        setup,
        isQuick,
        resolve: (carrier, size, note) => resolve(this.#resultIn(carrier, size, note as Note)),
        reject: (error) => reject(toPartfileError(error, 'IO_FAILED', 'a worker thread failed')),
      });
      this.#dispatch();
    });
  }

  /** Does a task on this thread, and gives the result as `run` does. */
  async runHere<Setup, Note>(task: Task<Setup, Note>, bytes: Uint8Array, setup: Setup): Promise<Result<Note>> {
    const pending = task.perform(bytes, setup);
    // The outcome is valid only until the task runs again, which an `await` would allow.
    const outcome = pending instanceof Promise ? await pending : pending;
    this.#retireLater();
    return this.#resultIn(this.#carriers.load(outcome.bytes), outcome.bytes.length, outcome.note);
  }

  #resultIn<Note>(carrier: ArrayBuffer, size: number, note: Note): Result<Note> {
    return { bytes: new Uint8Array(carrier, 0, size), note, release: () => this.#carriers.give(carrier) };
  }

  #dispatch(): void {
    for (let hand; this.#waiting.length > 0 && (hand = this.#freestHand());) {
      const job = this.#waiting.shift()!;
      try {
        hand.give(job, this.#carriers.load(job.bytes));
      } catch (error) {
        job.reject(error);
      }
    }
    this.#retireLater();
    if (this.#needsAnotherHand()) this.#start();
    if (!this.#isWorkingHere && this.#jobForHere() >= 0) void this.#workHere();
  }

  #freestHand(): Hand | undefined {
    let freest: Hand | undefined;
    for (const hand of this.#hands)
      if (hand.hasRoom && hand.jobs.length < (freest?.jobs.length ?? Infinity)) freest = hand;
    return freest;
  }

  /** The number of threads at most doubles while the last ones start, so that a burst does not start them all. */
  #needsAnotherHand(): boolean {
    const { size } = this.#hands;
    if (this.#waiting.length === 0 || this.#cannotStart || size >= this.#size) return false;
    if (size === 0) return this.#bytesAsked > BYTES_BEFORE_THREADS || this.#waiting.some(({ isQuick }) => !isQuick);
    if (size === this.#size - 1 && this.#waiting.every(({ task }) => task.sparesCore)) return false;
    return size < 2 * [...this.#hands].filter(({ isReady }) => isReady).length;
  }

  #start(): void {
    const onEnd = (hand: Hand | undefined): void => {
      if (hand && !this.#hands.delete(hand)) return;
      this.#cannotStart ||= !hand?.isReady;
      this.#dispatch();
    };
    try {
      const hand: Hand = new Hand(
        () => this.#dispatch(),
        () => onEnd(hand),
      );
      this.#hands.add(hand);
    } catch {
      // Node's permission model, or a limit on the process, may forbid threads.
      onEnd(undefined);
    }
  }

  /** The index of the first waiting job that this thread should do, or -1. */
  #jobForHere(): number {
    if (this.#waiting.length === 0 || [...this.#hands].some(({ isReady }) => isReady)) return -1;
    return this.#cannotStart && this.#hands.size === 0 ? 0 : this.#waiting.findIndex(({ isQuick }) => isQuick);
  }

  async #workHere(): Promise<void> {
    this.#isWorkingHere = true;
    for (let index; await this.#turn(), (index = this.#jobForHere()) >= 0;) {
      const [job] = this.#waiting.splice(index, 1);
      await this.runHere(job.task, job.bytes, job.setup as never).then(
        ({ bytes, note }) => job.resolve(bytes.buffer as ArrayBuffer, bytes.length, note),
        (error) => job.reject(error),
      );
    }
    this.#isWorkingHere = false;
  }

  async #turn(): Promise<void> {
    while (isSliceOver()) await nextSlice();
  }

  #retireLater(): void {
    this.#retirement = this.#retirement?.refresh() ?? setTimeout(() => this.#retire(), IDLE_MS).unref();
  }

  #retire(): void {
    this.#retirement = undefined;
    if (this.#waiting.length > 0 || [...this.#hands].some(({ jobs }) => jobs.length > 0)) return;
    for (const hand of this.#hands) hand.end();
    this.#hands.clear();
    this.#carriers.clear();
    this.#bytesAsked = 0;
  }
}

let shared: ThreadPool | undefined;

/** All work of this process shares one thread for each core. */
export function threads(): ThreadPool {
  return (shared ??= new ThreadPool(coreCount()));
}

/** Runs a task, and gives a copy of its bytes that the caller may keep. */
export async function runAndKeep<Setup, Note>(
  task: Task<Setup, Note>,
  bytes: Uint8Array,
  setup: Setup,
  isQuick: boolean,
): Promise<Outcome<Note>> {
  const result = await threads().run(task, bytes, setup, isQuick);
  const kept = Buffer.from(result.bytes);
  result.release();
  return { bytes: kept, note: result.note };
}

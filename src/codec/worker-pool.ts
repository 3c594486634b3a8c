import type * as Os from 'node:os';
import type * as Threads from 'node:worker_threads';
import { toPartfileError } from '../base/errors.js';
import { loadModule } from '../base/load.js';

interface Job {
  readonly bytes: Uint8Array;
  readonly level: number;
  resolve(result: Uint8Array): void;
  reject(error: Error): void;
}

interface Hand {
  readonly worker: Threads.Worker;
  /** The worker answers these in order. */
  readonly jobs: Job[];
  retirement?: NodeJS.Timeout;
}

/** A worker has one job in hand and one waiting, so that it does not idle while the main thread is busy. */
const JOBS_PER_WORKER = 2;
const IDLE_MS = 3000;

export function coreCount(): number {
  return loadModule<typeof Os>('node:os').availableParallelism();
}

/** Runs one task on several threads. They start on demand, end when idle, and keep the process alive only while busy. */
export class WorkerPool {
  /** So many jobs are not yet done. */
  load: number = 0;
  readonly #hands = new Set<Hand>();
  readonly #waiting: Job[] = [];

  /** @param program This is the text of a script that calls `serve`, as an import with `?program` gives it. */
  constructor(
    readonly program: string,
    readonly size: number,
    readonly workerData?: unknown,
  ) {}

  get threadCount(): number {
    return this.#hands.size;
  }

  /** `bytes` must stay unchanged until the promise settles. */
  async run(bytes: Uint8Array, level: number): Promise<Uint8Array> {
    this.load++;
    try {
      return await new Promise<Uint8Array>((resolve, reject) => {
        this.#waiting.push({ bytes, level, resolve, reject });
        this.#dispatch();
      });
    } catch (error) {
      throw toPartfileError(error, 'IO_FAILED', 'a compression thread failed');
    } finally {
      this.load--;
    }
  }

  #dispatch(): void {
    while (this.#waiting.length > 0) {
      try {
        const hand = this.#freestHand();
        if (hand === undefined) return;
        const bytes = new Uint8Array(this.#waiting[0].bytes);
        hand.worker.postMessage({ bytes, level: this.#waiting[0].level }, [bytes.buffer]);
        hand.jobs.push(this.#waiting.shift()!);
        clearTimeout(hand.retirement);
        hand.worker.ref();
      } catch (error) {
        this.#waiting.shift()!.reject(error as Error);
      }
    }
  }

  #freestHand(): Hand | undefined {
    let freest: Hand | undefined;
    for (const hand of this.#hands) if (hand.jobs.length < (freest?.jobs.length ?? JOBS_PER_WORKER)) freest = hand;
    return freest?.jobs.length !== 0 && this.#hands.size < this.size ? this.#start() : freest;
  }

  #start(): Hand {
    const { Worker } = loadModule<typeof Threads>('node:worker_threads');
    // The application's flags and preloads are not for these threads: --input-type=module would break `require`.
    const worker = new Worker(this.program, { workerData: this.workerData, eval: true, execArgv: [], env: {} });
    const hand: Hand = { worker, jobs: [] };
    worker.on('message', (result: Uint8Array | string) => {
      const job = hand.jobs.shift();
      if (typeof result === 'string') job?.reject(new Error(result));
      else job?.resolve(result);
      this.#dispatch();
      if (hand.jobs.length > 0) return;
      worker.unref();
      hand.retirement = setTimeout(() => {
        this.#hands.delete(hand);
        void worker.terminate();
      }, IDLE_MS).unref();
    });
    const lose = (error: Error): void => {
      this.#hands.delete(hand);
      for (const job of hand.jobs.splice(0)) job.reject(error);
      this.#dispatch();
    };
    worker.on('error', lose).on('exit', (code) => lose(new Error(`it ended with status ${code}`)));
    this.#hands.add(hand);
    return hand;
  }
}

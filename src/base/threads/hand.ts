import type * as Threads from 'node:worker_threads';
import { loadModule } from '../load.js';
import type { Answer, Perform, Request } from './messages.js';
import shell from './worker.js?program';

/** One kind of work, which gives the same result on any thread. */
export interface Task<Setup, Note> {
  readonly perform: Perform<Setup, Note>;
  /** The module that exports `perform`, as an import with `?program` gives it. */
  readonly program: string;
  /** Whether its results keep the main thread busy, so that it starts no thread for the last core. */
  readonly sparesCore?: boolean;
}

export interface Job {
  readonly task: Task<never, unknown>;
  readonly bytes: Uint8Array;
  readonly setup: unknown;
  /** Whether it takes only a few milliseconds, so that it may be done on the main thread. */
  readonly isQuick: boolean;
  resolve(carrier: ArrayBuffer, size: number, note: unknown): void;
  reject(error: unknown): void;
}

/** A thread has one job in hand and one waiting, so that it does not idle while the main thread is busy. */
const LEAST_JOBS = 2;
/** Small jobs are soon done, so it takes more of them. */
const [MOST_JOBS, ENOUGH_BYTES] = [32, 512 << 10];

/** One worker thread, which keeps the process alive only while it has jobs. */
export class Hand {
  isReady: boolean = false;
  /** The thread answers these in order. */
  readonly jobs: Job[] = [];
  readonly #worker: Threads.Worker;
  readonly #known: Map<object, { number: number; setup: unknown }> = new Map();
  #bytes: number = 0;

  /** `onChange` is called when the thread can take more, and `onEnd` when it has gone and its jobs have failed. */
  constructor(onChange: () => void, onEnd: () => void) {
    const { Worker } = loadModule<typeof Threads>('node:worker_threads');
    // The application's flags and preloads are not for these threads: --input-type=module would break `require`.
    this.#worker = new Worker(shell, { eval: true, execArgv: [], env: {} });
    this.#worker.on('message', (answer: Answer) => {
      this.#hear(answer);
      onChange();
    });
    const lose = (error: Error): void => {
      for (const job of this.jobs.splice(0)) job.reject(error);
      onEnd();
    };
    this.#worker.on('error', lose).on('exit', (code) => lose(new Error(`it ended with status ${code}`)));
  }

  get hasRoom(): boolean {
    const count = this.jobs.length;
    return this.isReady && (count < LEAST_JOBS || (count < MOST_JOBS && this.#bytes < ENOUGH_BYTES));
  }

  give(job: Job, carrier: ArrayBuffer): void {
    const known = this.#known.get(job.task);
    const request: Request = {
      task: known?.number ?? this.#known.size,
      program: known ? undefined : job.task.program,
      setup: known?.setup === job.setup ? undefined : job.setup,
      carrier,
      size: job.bytes.length,
    };
    this.#worker.postMessage(request, [carrier]);
    this.#known.set(job.task, { number: request.task, setup: job.setup });
    this.#bytes += request.size;
    if (this.jobs.push(job) === 1) this.#worker.ref();
  }

  end(): void {
    void this.#worker.terminate();
  }

  #hear(answer: Answer): void {
    this.isReady = true;
    const job = answer === null ? undefined : this.jobs.shift();
    if (this.jobs.length === 0) this.#worker.unref();
    if (job === undefined || answer === null) return;
    this.#bytes -= job.bytes.length;
    if (typeof answer === 'string') job.reject(new Error(answer));
    else job.resolve(answer.carrier, answer.size, answer.note);
  }
}

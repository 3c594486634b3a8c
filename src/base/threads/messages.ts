// What the pool and its threads say to each other.

/** What a task makes of a block. `bytes` need only be valid until the task runs again. */
export interface Outcome<Note> {
  readonly bytes: Uint8Array;
  readonly note: Note;
}

/** A task is the export `perform` of a module. Its setup and its note are copied between threads. */
export type Perform<Setup, Note> = (bytes: Uint8Array, setup: Setup) => Outcome<Note> | Promise<Outcome<Note>>;

/** The start of `carrier` is the block. The answer goes back in the same memory if it fits. */
export interface Request {
  readonly task: number;
  /** The task's script, when the thread first needs it. */
  readonly program: string | undefined;
  /** This is undefined if it is the same as in the task's last request, so that a large one is copied only once. */
  readonly setup: unknown;
  readonly carrier: ArrayBuffer;
  readonly size: number;
}

/** A string is the message of an error. A thread first sends null, once it has started. */
export type Answer = { readonly carrier: ArrayBuffer; readonly size: number; readonly note: unknown } | string | null;

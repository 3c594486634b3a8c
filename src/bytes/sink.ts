/** Where the bytes of one file go. The caller awaits each call before it makes the next. */
export interface ByteSink {
  /** Takes all of `chunk`, which the caller may reuse once the promise has settled. */
  write(chunk: Uint8Array): Promise<void>;
  /** Completes the file. */
  close(): Promise<void>;
  /** Gives the file up and releases what it holds. It never rejects, and may follow any call, even one that failed. */
  abort(): Promise<void>;
  /** Makes a pending call settle, ahead of `abort`. Only a sink that can stall for good needs it. */
  interrupt?(): void;
  /** Tells `listener` of a failure that happens while no call is pending, as when a stream's peer goes away. */
  onFailure?(listener: (error: Error) => void): void;
}

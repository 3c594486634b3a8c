// A stream may keep a chunk after it has called back, as PassThrough does, so both sinks hand over copies.
import type { Writable } from 'node:stream';
import { PartfileError } from '../base/errors.js';
import type { ByteSink } from '../bytes/sink.js';

/** A sink over a Node or a web stream. With `end` false, the stream stays open when the sink closes or aborts. */
export function sinkOver(stream: Writable | WritableStream<Uint8Array>, end: boolean): ByteSink {
  return 'getWriter' in stream ? new WebStreamSink(stream, end) : new NodeStreamSink(stream, end);
}

/** A sink that can fail from outside, which ends its pending call and refuses every later one. */
abstract class InterruptibleSink {
  #failure: Error | undefined;
  #rejectPending: ((error: Error) => void) | undefined;
  #listener: ((error: Error) => void) | undefined;

  interrupt(): void {
    this.stopTelling();
    this.fail(aborted());
  }

  onFailure(listener: (error: Error) => void): void {
    this.#listener = listener;
    if (this.#failure) listener(this.#failure);
  }

  /** What happens to the stream from now on is no failure of the writer. */
  protected stopTelling(): void {
    this.#listener = undefined;
  }

  protected fail(error: unknown): void {
    this.#failure ??= error instanceof Error ? error : new Error(String(error));
    this.#rejectPending?.(this.#failure);
    this.#listener?.(this.#failure);
  }

  protected perform(step: (done: (error?: unknown) => void) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      this.#rejectPending = reject;
      step((error) => (error ? this.fail(error) : resolve()));
    });
  }
}

class NodeStreamSink extends InterruptibleSink implements ByteSink {
  readonly #stream: Writable;
  readonly #ends: boolean;
  readonly #onError = (error: Error): void => this.fail(error);
  readonly #onClose = (): void => this.fail(new Error('the stream was closed before the last record'));

  constructor(stream: Writable, ends: boolean) {
    super();
    this.#stream = stream;
    this.#ends = ends;
    stream.on('error', this.#onError).on('close', this.#onClose);
    // An HTTP response whose client has left already emits nothing more, and may never call back.
    if (stream.errored) this.fail(stream.errored);
    else if (stream.destroyed || stream.writableEnded) this.#onClose();
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.perform((done) => this.#stream.write(Buffer.from(chunk), done));
  }

  async close(): Promise<void> {
    // A stream closes right after it has finished, before this call has been resumed.
    this.stopTelling();
    if (this.#ends) await this.perform((done) => this.#stream.end(done));
    else this.#detach();
  }

  async abort(): Promise<void> {
    // The error tells whoever reads the stream not to take what it got for the whole.
    if (this.#ends) this.#stream.destroy(aborted());
    else if (!this.#stream.errored) this.#detach();
  }

  #detach(): void {
    this.#stream.off('error', this.#onError).off('close', this.#onClose);
  }
}

class WebStreamSink extends InterruptibleSink implements ByteSink {
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #ends: boolean;

  constructor(stream: WritableStream<Uint8Array>, ends: boolean) {
    super();
    this.#writer = stream.getWriter();
    this.#ends = ends;
    this.#writer.closed.catch((error: unknown) => this.#refused(error));
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.#follow(() => this.#writer.write(new Uint8Array(chunk)));
  }

  async close(): Promise<void> {
    this.stopTelling();
    if (this.#ends) await this.#follow(() => this.#writer.close());
    this.#writer.releaseLock();
  }

  async abort(): Promise<void> {
    // This is not awaited, since a stream finishes aborting only after a pending write, which may never end.
    if (this.#ends) this.#writer.abort(aborted()).catch(() => {});
    this.#writer.releaseLock();
  }

  #follow(step: () => Promise<void>): Promise<void> {
    return this.perform((done) => void step().then(done, (error: unknown) => this.#refused(error)));
  }

  /** A reader may cancel a stream without giving a reason. */
  #refused(reason: unknown): void {
    this.fail(reason ?? new Error('the stream was cancelled before the last record'));
  }
}

function aborted(): PartfileError {
  return new PartfileError('ABORTED', 'the writer was aborted');
}

import type { Writable } from 'node:stream';
import type { ByteSink } from '../bytes/sink.js';
import { PartfileError } from '../base/errors.js';

// A stream may keep a chunk after it has called back, as PassThrough does, so both sinks hand over copies.

/** A sink over a Node or a web stream. With `end` false, the stream stays open when the sink closes or aborts. */
export function sinkOver(stream: Writable | WritableStream<Uint8Array>, end: boolean): ByteSink {
  return 'getWriter' in stream ? new WebStreamSink(stream, end) : new NodeStreamSink(stream, end);
}

/** A sink whose pending call can be made to fail from outside. */
abstract class InterruptibleSink {
  #failure: Error | undefined;
  #rejectPending: ((error: Error) => void) | undefined;

  interrupt(): void {
    this.fail(new PartfileError('ABORTED', 'the writer was aborted'));
  }

  protected fail(error: Error): void {
    this.#rejectPending?.((this.#failure ??= error));
    this.#failure ??= error;
  }

  protected perform(step: (done: (error?: Error | null) => void) => void): Promise<void> {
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
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.perform((done) => this.#stream.write(Buffer.from(chunk), done));
  }

  async close(): Promise<void> {
    if (this.#ends) await this.perform((done) => this.#stream.end(done));
    else this.#detach();
  }

  async abort(): Promise<void> {
    // With an error, so that whoever reads the stream does not take what it got for the whole.
    if (this.#ends) this.#stream.destroy(new PartfileError('ABORTED', 'the writer was aborted'));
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
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.#follow(() => this.#writer.write(new Uint8Array(chunk)));
  }

  async close(): Promise<void> {
    if (this.#ends) await this.#follow(() => this.#writer.close());
    this.#writer.releaseLock();
  }

  async abort(): Promise<void> {
    // Not awaited: a stream finishes aborting only after a pending write, which may never end.
    if (this.#ends) this.#writer.abort(new PartfileError('ABORTED', 'the writer was aborted')).catch(() => {});
    this.#writer.releaseLock();
  }

  #follow(step: () => Promise<void>): Promise<void> {
    return this.perform((done) => {
      step().then(
        () => done(),
        (error: unknown) => done(error instanceof Error ? error : new Error(String(error))),
      );
    });
  }
}

import type { Readable } from 'node:stream';
import { PartfileError } from '../../base/errors.js';
import { checkRange } from '../byte-range.js';
import { networkError, timedOut } from './network-errors.js';
import type { RetryPolicy } from './retry.js';

/** Yields the chunks of an answer. Only the time spent waiting for the server counts towards `timeout`. */
export async function* chunksOf(body: Readable, timeout: number, server: string, path: string): AsyncGenerator<Buffer> {
  const watch = (): NodeJS.Timeout => setTimeout(() => body.destroy(timedOut(timeout)), timeout);
  let timer = watch();
  try {
    for await (const chunk of body) {
      clearTimeout(timer);
      yield chunk as Buffer;
      timer = watch();
    }
  } catch (error) {
    throw networkError(error, server, path);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Reads a range of a file through `readFrom`, and goes on from the same byte after a failure. Progress renews the
 * retries. Whatever a server sends beyond `end` is dropped.
 */
export async function* resumingRead(
  policy: RetryPolicy,
  start: number,
  end: number,
  readFrom: (offset: number) => AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  checkRange(start, end);
  for (let offset = start, failures = 0; offset < end;) {
    try {
      for await (const chunk of readFrom(offset)) {
        if (offset < end) yield chunk.subarray(0, end - offset);
        offset += chunk.length;
        failures = 0;
        if (offset > end) return;
      }
      return;
    } catch (error) {
      await policy.pauseOrThrow(error, ++failures);
    }
  }
}

export function replacedWhileRead(path: string): PartfileError {
  return new PartfileError('IO_FAILED', 'the file was replaced while it was being read', {
    path,
    remedy: 'Read it again.',
  });
}

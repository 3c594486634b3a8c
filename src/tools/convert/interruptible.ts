import { abortedBy } from '../../base/errors.js';

const QUIET_TIME = 100;
const LONGEST_DRAIN = 1000;

/**
 * Fails with ABORTED once the signal has fired, even while a read hangs. With `drains` it first takes what is on its
 * way. It never ends normally after the signal, as a producer that died with it may have stopped within a line.
 */
export async function* interruptible(
  chunks: AsyncIterable<Uint8Array>,
  signal: AbortSignal,
  drains: boolean,
): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let isReading = false;
  let deadline = Infinity;
  let timer: NodeJS.Timeout | undefined;
  let giveUp: (() => void) | undefined;
  const stopWaitingSoon = (): void => {
    deadline = Math.min(deadline, Date.now() + LONGEST_DRAIN);
    timer = setTimeout(giveUp!, drains ? QUIET_TIME : 0);
  };
  signal.addEventListener('abort', stopWaitingSoon);
  try {
    while (!signal.aborted || (drains && Date.now() < deadline)) {
      clearTimeout(timer);
      isReading = true;
      const result = await new Promise<IteratorResult<Uint8Array> | undefined>((resolve, reject) => {
        giveUp = () => resolve(undefined);
        if (signal.aborted) stopWaitingSoon();
        iterator.next().then(resolve, reject);
      });
      if (result === undefined) break;
      isReading = false;
      if (!result.done) yield result.value;
      else if (signal.aborted) break;
      else return;
    }
    throw abortedBy(signal);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', stopWaitingSoon);
    if (!isReading) await iterator.return?.();
  }
}

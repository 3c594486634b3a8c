import type * as Stream from 'node:stream';
import { PartfileError } from '../base/errors.js';
import { loadModule } from '../base/load.js';
import { isThenable } from '../base/thenable.js';
import { checkPair } from '../record/pair.js';
import type { RecordWriter } from './record-writer.js';

/**
 * A `Writable` of `[key, value]` pairs, for `pipeline`. Ending it closes the writer; destroying it aborts the writer.
 *
 * @example
 * ```ts
 * await pipeline(pairs, toWritable(openRecordWriter(createWriteStream('out.txt'), new TextOutputFormat())));
 * ```
 */
export function toWritable<K, V>(writer: RecordWriter<K, V>): Stream.Writable {
  const { Writable } = loadModule<typeof Stream>('node:stream');
  let isClosed = false;
  return new Writable({
    objectMode: true,
    write(pair: readonly [K, V], _encoding, done): void {
      settle(() => writer.write(checkPair(pair)[0], pair[1]), done);
    },
    final(done): void {
      settle(async () => {
        await writer.close();
        isClosed = true;
      }, done);
    },
    destroy(error, done): void {
      settle(
        () => (isClosed ? undefined : writer.abort()),
        () => done(error),
      );
    },
  });
}

function settle(step: () => void | Promise<void>, done: (error?: Error) => void): void {
  let waiting: void | Promise<void>;
  try {
    waiting = step();
  } catch (error) {
    return done(error as Error);
  }
  if (!isThenable(waiting)) return done();
  Promise.resolve(waiting).then(
    () => done(),
    (error?: Error) => done(error ?? new PartfileError('USER_CODE_FAILED', 'the writer failed and gave no reason')),
  );
}

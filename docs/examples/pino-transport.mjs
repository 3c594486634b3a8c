// A pino transport. It files the log under the date and hour of each entry, in batches that appear whole.
import { writeSync } from 'node:fs';
import { PassThrough, Writable } from 'node:stream';
import { convert } from 'partfile';

export default function partfileTransport({ directory, overrides }) {
  const lines = new PassThrough();
  const converted = convert(lines, directory, {
    inputFormat: 'jsonl',
    path: '{time:%Y-%m-%d/%H}/{part}',
    extension: 'auto',
    codec: 'gzip',
    commitEvery: 60_000,
    badRecords: 'divert',
    ...overrides,
  });
  const transport = new Writable({
    write: (chunk, _encoding, done) => lines.write(chunk, done),
    // pino waits for this when the process ends, so the last batch is committed first.
    final(done) {
      lines.end();
      converted.then(() => done(), done);
    },
  });
  converted.catch((error) => {
    // A process that is exiting hears no event, and shows nothing that a worker gives to the console.
    writeSync(2, `The log was not written: ${error.message}\n`);
    transport.destroy(error);
  });
  return transport;
}

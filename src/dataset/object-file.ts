import { ByteBuffer } from '../bytes/byte-buffer.js';
import { PartfileError, withDetails } from '../base/errors.js';
import { SequenceFileOutputFormat } from '../formats/sequence/sequence-file-output-format.js';
import { SEQUENCE_OPTION_NAMES, type SequenceFileOptions } from '../formats/sequence/sequence-options.js';
import type { Writable } from '../formats/sequence/writables/writable.js';
import { WRITABLES } from '../formats/sequence/writables/built-in.js';
import type { OpenSequence } from '../formats/sequence/read/open-sequence.js';
import { Refusal } from './blame.js';
import type { Saving } from './saves.js';
import { ValueReader, writeValue } from './values/encoding.js';

// An object file is a SequenceFile of NullWritable and BytesWritable, with one encoded value in each record. Every
// version that was ever written must stay readable.

const VERSION_NOTE = 'partfile.objects.version';
const VERSION = '1';
const LENGTH_SIZE = 4;

/** An object file takes the options of a SequenceFile, except that the types are fixed and no field is left out. */
export type ObjectFileOptions<T> = Omit<
  SequenceFileOptions<'null', Writable<T>>,
  'keyType' | 'valueType' | 'partitionBy'
>;

export const OBJECT_OPTION_NAMES: readonly string[] = SEQUENCE_OPTION_NAMES.filter(
  (name) => !['keyType', 'valueType', 'partitionBy'].includes(name),
);

/** The Writable does the encoding, so that the path hooks see the elements themselves and not their bytes. */
function objectWritable(): Writable<unknown> {
  const encoded = new ByteBuffer();
  return {
    className: WRITABLES.bytes.className,
    write(value, out) {
      encoded.length = 0;
      try {
        writeValue(encoded, value);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        throw new PartfileError('INVALID_RECORD', error.message, { remedy: error.remedy });
      }
      WRITABLES.bytes.write(encoded.contents(), out);
    },
    read: (input) => WRITABLES.bytes.read(input),
  };
}

export function asObjects<T>(options: ObjectFileOptions<T>): Saving<T, null | undefined, unknown> {
  return {
    operator: 'saveAsObjectFile',
    format: new SequenceFileOutputFormat({
      ...(options as ObjectFileOptions<unknown>),
      keyType: 'null',
      valueType: objectWritable(),
      metadata: { ...options.metadata, [VERSION_NOTE]: VERSION },
    }),
    write: (task, element) => task.write(null, element),
  };
}

function checkVersion(version: string | undefined, path: string): void {
  if (version === VERSION) return;
  if (version !== undefined) {
    const reason = `the object file has version ${version}, and this release reads up to ${VERSION}`;
    throw new PartfileError('UNSUPPORTED', reason, { path, remedy: 'Upgrade partfile.' });
  }
  throw new PartfileError('UNSUPPORTED', "this SequenceFile is not one of partfile's object files", {
    path,
    remedy: "Read it with sequenceFile. Spark's object files hold Java's serialization, which needs the JVM.",
  });
}

function decode(reader: ValueReader, bytes: Buffer, start: number, end: number): unknown {
  if (end - start >= LENGTH_SIZE && bytes.readInt32BE(start) === end - start - LENGTH_SIZE) {
    reader.reset(bytes, start + LENGTH_SIZE, end);
    const value = reader.value();
    if (reader.position === end) return value;
  }
  throw new PartfileError('CORRUPT_DATA', 'a stored value has a false length', { remedy: 'Write the data again.' });
}

/** Yields the elements of an object file in batches, and then closes the file. */
export async function* readObjects(file: OpenSequence, path: string): AsyncGenerator<unknown[]> {
  try {
    checkVersion(file.header.metadata[VERSION_NOTE], path);
    const reader = new ValueReader();
    let record = 0;
    for await (const { values, valueStarts, valueEnds } of file.batches()) {
      yield valueStarts.map((start, i) => {
        record++;
        try {
          return decode(reader, values, start, valueEnds[i]);
        } catch (error) {
          throw error instanceof PartfileError ? withDetails(error, { path, record }) : error;
        }
      });
    }
  } finally {
    await file.close();
  }
}

import type { FormatOptions } from '../kit/format-options.js';
import { SequenceFileOutputFormat } from '../formats/sequence/sequence-file-output-format.js';
import type { SequenceFileOptions } from '../formats/sequence/sequence-options.js';
import type { Writable } from '../formats/sequence/writables/writable.js';
import { rawWritable } from '../formats/sequence/writables/built-in.js';
import type { RecordWriter } from '../writer/record-writer.js';
import type { SequenceRows } from '../formats/sequence/read/sequence-reader.js';

type Raw = Writable<Uint8Array>;

/** The format that takes the serialized records of `file`, and is laid out like it unless `options` say otherwise. */
export function formatLikeSequence(
  { sequence }: SequenceRows,
  options: FormatOptions<never, never> & Pick<SequenceFileOptions, 'compression'>,
): SequenceFileOutputFormat<Raw, Raw> {
  const { keyClass, valueClass, metadata, compression } = sequence.header;
  const keepsCodec = options.codec === undefined && options.compression !== 'none' && compression !== 'none';
  return new SequenceFileOutputFormat({
    ...(options as SequenceFileOptions<Raw, Raw>),
    ...(keepsCodec && { codec: sequence.codec, compression: options.compression ?? compression }),
    keyType: rawWritable(keyClass),
    valueType: rawWritable(valueClass),
    metadata,
  });
}

/** Copies every record without decoding it, and closes the file. */
export async function copySequence(file: SequenceRows, writer: RecordWriter<Uint8Array, Uint8Array>): Promise<void> {
  file.needFields(0);
  try {
    while (await file.fill()) {
      while (file.next()) {
        const waiting = writer.write(file.rawKey, file.rawValue);
        if (waiting) await waiting;
      }
    }
  } finally {
    await file.close();
  }
}

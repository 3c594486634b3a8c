import { DataWriter } from './writables/data-writer.js';

/** What a SequenceFile compresses: nothing, each value, or many keys and values at a time. */
export type SequenceCompression = 'none' | 'record' | 'block';

/** What a SequenceFile says about itself. */
export interface SequenceHeader {
  /** The Java class of the keys. */
  readonly keyClass: string;
  /** The Java class of the values. */
  readonly valueClass: string;
  /** What is compressed. */
  readonly compression: SequenceCompression;
  /** The Java class of the codec, if there is one. */
  readonly codecClass: string | undefined;
  /** The writer's own notes. */
  readonly metadata: Readonly<Record<string, string>>;
}

/** The files in the directory of a MapFile. */
export const MAP_FILE_MEMBERS: readonly string[] = ['data', 'index'];

export const MAGIC = 'SEQ';
export const VERSION = 6;
export const MARKER_SIZE = 16;
/** This stands in the place of a record's length before each marker. */
export const SYNC_ESCAPE = -1;
export const SYNC_SIZE: number = 4 + MARKER_SIZE;
/** Before each record stand its length and its key's length. */
export const RECORD_PREFIX = 8;

/** The header up to its sync marker, which differs from file to file. */
export function encodeHeader({ keyClass, valueClass, compression, codecClass, metadata }: SequenceHeader): Buffer {
  const out = new DataWriter();
  out.writeBytes(Buffer.from(MAGIC));
  out.writeByte(VERSION);
  out.writeText(keyClass);
  out.writeText(valueClass);
  out.writeBoolean(compression !== 'none');
  out.writeBoolean(compression === 'block');
  if (codecClass !== undefined) out.writeText(codecClass);
  const entries = Object.entries(metadata).sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  out.writeInt(entries.length);
  for (const text of entries.flat()) out.writeText(text);
  return out.contents();
}

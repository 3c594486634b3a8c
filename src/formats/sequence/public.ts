export type { SequenceCompression, SequenceHeader } from './header.js';
export { MapFileOutputFormat, type MapFileOptions } from './map/map-file-output-format.js';
export { openMapFile, type MapFile } from './map/open-map-file.js';
export type { SequenceDecoding } from './read/open-sequence.js';
export { readSequenceFile, type SequenceFileRecords, type SequenceReadOptions } from './read/read-sequence-file.js';
export { SequenceFileOutputFormat } from './sequence-file-output-format.js';
export { sequenceFormat } from './sequence-format.js';
export type { SequenceFileOptions } from './sequence-options.js';
export type {
  DataInput,
  DataOutput,
  Writable,
  WritableType,
  WritableValue,
  WritableValues,
} from './writables/writable.js';

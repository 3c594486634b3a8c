export type { SequenceCompression, SequenceHeader } from './header.js';
export { MapFileOutputFormat, type MapFileOptions } from './map/map-file-output-format.js';
export { SequenceFileOutputFormat } from './sequence-file-output-format.js';
export type { SequenceFileOptions } from './sequence-options.js';
export type {
  DataInput,
  DataOutput,
  Writable,
  WritableType,
  WritableValue,
  WritableValues,
} from './writables/writable.js';

export { LineRecordWriter, type LineOptions } from './line-writer.js';
export type { RecordOutput, RecordWriter, Table } from './record-writer.js';
export type { RollingLimits } from './rolling-writer.js';
export type { Serializer } from '../record/text-of.js';
export type { UnmappablePolicy } from '../file/text-encoding.js';
export { toWritable } from './to-writable.js';

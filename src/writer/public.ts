export { checkField, checkLineOptions, LineRecordWriter, type LineOptions } from './line-writer.js';
export type { FormatWriter, MeasuredWriter, RecordWriter } from './record-writer.js';
export { RollingWriter, type RollingLimits } from './rolling-writer.js';
export { RoutingWriter } from './routing-writer.js';
export type { RowShape, RowSpelling } from './row-spelling.js';
export { toWritable } from './to-writable.js';

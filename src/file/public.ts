export type { FormatOutput, RecordOutput, Table } from './record-output.js';
export { TextEncoding, type UnmappablePolicy } from './text-encoding.js';

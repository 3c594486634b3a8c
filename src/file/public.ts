export type { FormatOutput, RecordOutput, StoredBlock, Table } from './record-output.js';
export { TextEncoding, type UnmappablePolicy } from './text-encoding.js';

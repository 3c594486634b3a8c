export { compact, type CompactOptions, type CompactResult } from './compact.js';
export { listFiles, type ListedFile } from './list-files.js';
export { merge, type MergeOptions, type MergeResult } from './merge.js';
export type { InputFormat, InputOptions } from './read-options.js';
export { readRecords, type ReadOptions, type RecordPlace, type Records } from './read-records.js';
export * from './sequence/public.js';

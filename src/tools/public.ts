export { compact, type CompactOptions, type CompactResult } from './join/compact.js';
export { listFiles, type ListedFile } from './list-files.js';
export { merge, type MergeOptions, type MergeResult } from './join/merge.js';
export type { InputFormat, InputOptions } from '../input/input-options.js';
export { readRecords, type ReadOptions, type RecordPlace, type Records } from './read-records.js';
export * from '../formats/sequence/read/public.js';

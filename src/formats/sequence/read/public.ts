export { openMapFile, type MapFile } from '../map/open-map-file.js';
export type { SequenceDecoding } from './open-sequence.js';
export { readSequenceFile, type SequenceFileRecords, type SequenceReadOptions } from './read-sequence-file.js';

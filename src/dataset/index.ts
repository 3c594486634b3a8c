/**
 * This module puts Spark's RDD operators in front of the writers, inside one process. Start with {@link parallelize} or
 * {@link textFile}.
 *
 * @module partfile/dataset
 */
export { Dataset, type AnyElement, type OrderOptions } from './dataset.js';
export { objectFile, sequenceFile, textFile, type FileSourceOptions, type TextFileOptions } from './file-sources.js';
export type { ObjectFileOptions } from './object-file.js';
export type { ActionOptions } from './run.js';
export { defineDataset, parallelize, type DatasetDefinition } from './sources.js';
export type { Elements } from './user-elements.js';

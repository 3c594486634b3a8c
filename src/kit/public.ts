export type { OptionDeclaration, OptionDeclarations, OptionValues } from './declared-options.js';
export { defineFormat } from './define-format.js';
export { FileOutputFormat } from './file-output-format.js';
export type { FormatDefinition, FormatSpecification } from './format-definition.js';
export { checkPathKeepsPartition, type FormatSource } from './format-source.js';
export type { FormatOptions, FormatTraits, PathHooks, TaskContext } from './format-options.js';
export { NullOutputFormat } from './null-output-format.js';
export { openRecordWriter, type StreamRecordWriter } from './stream-writer.js';

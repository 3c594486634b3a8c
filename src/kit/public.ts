export { FileOutputFormat } from './file-output-format.js';
export type { FormatOptions, PathHooks, TaskContext } from './format-options.js';
export { fromHadoopConfiguration, type HadoopOptions } from '../tools/hadoop-configuration.js';
export { NullOutputFormat } from './null-output-format.js';
export { openRecordWriter, type StreamRecordWriter } from './stream-writer.js';
export {
  MultipleTextOutputFormat,
  TextOutputFormat,
  type TextFormatOptions,
} from '../formats/text/text-output-format.js';
export type { CsvFormatOptions } from '../formats/csv/csv-options.js';
export { CsvOutputFormat } from '../formats/csv/csv-output-format.js';
export { JsonLinesOutputFormat, type JsonLinesFormatOptions } from '../formats/jsonl/json-lines-output-format.js';
export { JsonNumber } from '../record/json-text.js';

export { csvFormat } from './csv-format.js';
export type { CsvFormatOptions } from './csv-options.js';
export { CsvOutputFormat } from './csv-output-format.js';

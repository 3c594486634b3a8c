export { jsonLinesFormat } from './json-lines-format.js';
export { JsonLinesOutputFormat, type JsonLinesFormatOptions } from './json-lines-output-format.js';

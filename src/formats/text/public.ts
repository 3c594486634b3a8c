export { textFormat } from './text-format.js';
export { MultipleTextOutputFormat, TextOutputFormat, type TextFormatOptions } from './text-output-format.js';

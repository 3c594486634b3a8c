import type { FormatDefinition } from '../kit/public.js';
import { csvFormat } from './csv/public.js';
import { jsonLinesFormat } from './jsonl/public.js';
import { sequenceFormat } from './sequence/public.js';
import { textFormat } from './text/public.js';

/** The definitions of the built-in formats. Text comes last, as a file is read as that if nothing speaks for another. */
export const builtInFormats: readonly FormatDefinition[] = Object.freeze([
  csvFormat,
  jsonLinesFormat,
  sequenceFormat,
  textFormat,
]);

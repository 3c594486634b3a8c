/**
 * The lower-level parts that authors of formats need. The built-in formats and the command use nothing but these and
 * what `partfile` exports.
 *
 * @module partfile/kit
 */
export { checkChoice, checkCount, checkOptionNames, mention, respell, type Respelling } from '../base/public.js';
export { forEachLimited, isSliceOver, nextSlice } from '../base/public.js';
export { hasCode, nearMatch, suggestName, toPartfileError, withDetails } from '../base/public.js';
export * from '../bytes/public.js';
export {
  codecNames,
  compressBlock,
  compressSync,
  decompressBlock,
  decompressSync,
  resolveLevel,
} from '../codec/public.js';
export { TextEncoding } from '../file/public.js';
export { displayOf, joinPath, readRange } from '../fs/public.js';
export { LineParser, RowParser, TextReader } from '../input/public.js';
export type {
  AsideSettings,
  ByteStream,
  Dialect,
  Leftover,
  RecordReader,
  TextReaderSetup,
  UsualLines,
} from '../input/public.js';
export { FieldKind, fieldsOf, findField, isNested, JsonRows, jsonText, Row, RowBuilder } from '../record/public.js';
export { memberOf, serialized, textOf, type Fields, type TextOutput } from '../record/public.js';
export { checkField, checkLineOptions, type RowShape, type RowSpelling } from '../writer/public.js';
export { checkPathKeepsPartition } from './public.js';

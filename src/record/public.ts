export { findField, memberOf, type FieldReference } from './field-selector.js';
export type { FileFacts, FileLayout } from './file-facts.js';
export { JsonRows, type TextOutput } from './json-rows.js';
export { JsonNumber, jsonText } from './json-text.js';
export { fieldsOf, isNested, type Fields } from './plain-rows.js';
export { RowBuilder } from './row-builder.js';
export { FieldKind, Row } from './row.js';
export { serialized, textOf, type Serializer } from './text-of.js';

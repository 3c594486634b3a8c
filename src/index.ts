/**
 * Writes records to partitioned, charset-encoded, compressed files, all or nothing. Start with {@link save}, or with
 * {@link convert} for records that are in files.
 *
 * @module partfile
 */
export { PartfileError, type ErrorCode, type ErrorDetails, type WarningOptions } from './base/public.js';
export * from './charset/public.js';
export { compress, decompress, resolveCodec, streamCodec } from './codec/public.js';
export type { BlockEncoder, Codec, StreamCodecOptions } from './codec/public.js';
export * from './commit/public.js';
export type { FormatOutput, RecordOutput, StoredBlock, Table, UnmappablePolicy } from './file/public.js';
export * from './formats/csv/public.js';
export * from './formats/jsonl/public.js';
export * from './formats/public.js';
export * from './formats/sequence/public.js';
export * from './formats/text/public.js';
export { LocalFileSystem, MemoryFileSystem, resolveLocation } from './fs/public.js';
export type { DirectoryEntry, FileStatus, FileSystem, Location, Permissions } from './fs/public.js';
export type { Upload, Uploads, WritableFile } from './fs/public.js';
export type { FormatInput, HiveValue, ReaderOptions, ReadItem } from './input/public.js';
export * from './job/public.js';
export { defineFormat, FileOutputFormat, NullOutputFormat, openRecordWriter } from './kit/public.js';
export type { FormatDefinition, FormatOptions, FormatSource, FormatSpecification, FormatTraits } from './kit/public.js';
export type { OptionDeclaration, OptionDeclarations, OptionValues } from './kit/public.js';
export type { PathHooks, StreamRecordWriter, TaskContext } from './kit/public.js';
export * from './path/public.js';
export { JsonNumber, type FieldReference, type FileFacts, type FileLayout, type Serializer } from './record/public.js';
export * from './tools/public.js';
export { LineRecordWriter, RollingWriter, RoutingWriter, toWritable } from './writer/public.js';
export type { FormatWriter, LineOptions, MeasuredWriter, RecordWriter, RollingLimits } from './writer/public.js';

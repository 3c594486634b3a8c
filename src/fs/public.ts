export type {
  DirectoryEntry,
  FileStatus,
  FileSystem,
  Permissions,
  Upload,
  Uploads,
  WritableFile,
} from './file-system.js';
export { LocalFileSystem } from './local.js';
export { resolveLocation, type Location } from './location.js';
export { MemoryFileSystem } from './memory.js';
export { joinPath } from './paths.js';
export { readRange } from './ranges.js';
export { displayOf } from './places.js';

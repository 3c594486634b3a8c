import { readRecords, type FileSystem, type ReadOptions } from '../../src/index.js';
import { StrictFileSystem } from '../../src/testing/index.js';
import { writeWholeFile } from '../../src/fs/whole-files.js';
import { chunked } from '../codec/samples.js';

export async function diskWith(files: Record<string, string | Uint8Array> = {}) {
  const fileSystem = new StrictFileSystem();
  for (const [path, content] of Object.entries(files)) {
    await fileSystem.makeDirectory(path.slice(0, path.lastIndexOf('/')) || '/');
    await writeWholeFile(fileSystem, path, content);
  }
  return fileSystem;
}

export async function valuesIn(fileSystem: FileSystem, paths: string | string[], options: ReadOptions = {}) {
  const values: any[] = [];
  for await (const [, value] of readRecords(paths, { fileSystem, ...options })) values.push(value);
  return values;
}

/** The values of one file that arrives in chunks of this size. No handle may stay open, whatever happens. */
export async function valuesOf(
  name: string,
  content: string | Uint8Array,
  options: ReadOptions = {},
  chunkSize = 1 << 16,
) {
  const fileSystem = await diskWith({ [`/${name}`]: content });
  const read = fileSystem.read.bind(fileSystem);
  fileSystem.read = async function* (path) {
    for await (const chunk of read(path)) yield* chunked(chunk, chunkSize);
  };
  try {
    return await valuesIn(fileSystem, `/${name}`, options);
  } finally {
    fileSystem.assertClean();
  }
}

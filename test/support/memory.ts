import { Writable } from 'node:stream';
import type { FileOutputFormat } from '../../src/kit/file-output-format.js';
import { openRecordWriter } from '../../src/kit/stream-writer.js';
import { MemoryFileSystem } from '../../src/fs/memory.js';
import { readWholeFile } from '../../src/fs/whole-files.js';
import { save, type SaveOptions } from '../../src/job/save.js';
import type { FileSystem } from '../../src/fs/file-system.js';

/** A stream that keeps what it is given. */
export class Collector extends Writable {
  readonly chunks: Buffer[] = [];

  override _write(chunk: Buffer, _encoding: string, done: () => void) {
    this.chunks.push(chunk);
    done();
  }

  get bytes() {
    return Buffer.concat(this.chunks);
  }
}

/** The bytes of one file that holds these records. */
export async function bytesOf(pairs: Iterable<readonly [any, any]>, format: FileOutputFormat<any, any>) {
  const stream = new Collector();
  const writer = openRecordWriter(stream, format);
  for (const [key, value] of pairs) await writer.write(key, value);
  await writer.close();
  return stream.bytes;
}

/** The files below `directory` that Hadoop would read, by relative path. */
export async function visibleContents(
  fs: FileSystem,
  directory = '/out',
  prefix = '',
): Promise<Record<string, Buffer>> {
  const files: Record<string, Buffer> = {};
  if (!(await fs.stat(directory))) return files;
  for (const { name, type } of await fs.list(directory)) {
    if (/^[_.]/.test(name)) continue;
    if (type === 'directory')
      Object.assign(files, await visibleContents(fs, `${directory}/${name}`, `${prefix}${name}/`));
    else files[prefix + name] = await readWholeFile(fs, `${directory}/${name}`);
  }
  return files;
}

export async function visibleTexts(fs: FileSystem, directory = '/out'): Promise<Record<string, string>> {
  return Object.fromEntries(Object.entries(await visibleContents(fs, directory)).map(([path, b]) => [path, String(b)]));
}

/** Saves to a new in-memory file system, and returns the text of each visible file. */
export async function savedTexts(pairs: any, format: FileOutputFormat<any, any>, options: SaveOptions<any, any> = {}) {
  const fileSystem = new MemoryFileSystem();
  await save(pairs, '/out', format, { fileSystem, ...options });
  return visibleTexts(fileSystem);
}

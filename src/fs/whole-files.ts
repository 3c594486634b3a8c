import { unlessFailing } from '../base/errors.js';
import type { FileSystem, WritableFile } from './file-system.js';

/** The contents of a file that fits in memory. */
export async function readWholeFile(fs: FileSystem, path: string): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of fs.read(path)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Creates a file, which must not exist, with these contents. A string is written as UTF-8. */
export async function writeWholeFile(
  fs: FileSystem,
  path: string,
  contents: Uint8Array | string,
  { sync = false }: { sync?: boolean } = {},
): Promise<void> {
  const chunks = contents.length === 0 ? [] : [typeof contents === 'string' ? Buffer.from(contents) : contents];
  await writeAndClose(await fs.create(path), chunks, sync);
}

/** Writes the chunks to an open file and closes it, even after a failure. The first failure is the one reported. */
export async function writeAndClose(
  file: WritableFile,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  sync: boolean,
): Promise<void> {
  try {
    for await (const chunk of chunks) await file.write(chunk);
    if (sync) await file.sync();
  } catch (error) {
    await unlessFailing(file.close());
    throw error;
  }
  await file.close();
}
